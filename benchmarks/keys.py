"""`find_key` on a tall table, beside the GROUP BY that only checks its answer."""

import json
from pathlib import Path

from benchmarks.harness import cost, processes, python, table, times
from benchmarks.tables import lineitem, real, written

_CONNECT = """
import json, sys, tempfile, duckdb
path, config, *key = sys.argv[1:]
spill = tempfile.TemporaryDirectory()
con = duckdb.connect(config={"temp_directory": spill.name, **json.loads(config)})
con.execute("SET enable_progress_bar = false")
"""
_FIND = f"""{_CONNECT}
import duckqid
assert duckqid.find_key(path, con=con, timeout=None).columns == tuple(key)
"""
_CHECK = f"""{_CONNECT}
assert not con.sql(f"SELECT 1 FROM '{{path}}' GROUP BY {{', '.join(key)}} HAVING count(*) > 1").fetchall()
"""
_LINE = ["l_orderkey", "l_linenumber"]


def run(folder: Path) -> str:
    in_order = lineitem(folder, scale=1)
    shuffle = "FROM read_parquet(?) ORDER BY hash(8 * l_orderkey + l_linenumber)"
    shuffled = written(folder / "lineitem_shuffled.parquet", shuffle, str(in_order))
    rows = [
        _row("TPC-H `lineitem`, 6 million rows", in_order, _LINE),
        _row("the same rows, shuffled", shuffled, _LINE),
        _row("`lineitem`, 60 million rows, `memory_limit` 2 GB", lineitem(folder, scale=10), _LINE, memory_limit="2GB"),
        _row("`acs_persons`", real(folder, "acs_persons", ".parquet"), ["SERIALNO", "SPORDER"]),
    ]
    return table(["Parquet file", "`find_key`", "in GROUP BYs"], rows)


def _row(label: str, path: Path, key: list[str], **config: str) -> list[str]:
    commands = {
        name: python(code, path, json.dumps(config), *key) for name, code in (("find", _FIND), ("check", _CHECK))
    }
    find, check = processes(commands, repeats=5).values()
    return [label, cost(find), times(find, check)]
