"""Every kind of output against every kind of input: none replaces it, under whatever name it is reached."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import duckdb
import polars as pl
import pyarrow.dataset as ds
import pytest

import duckqid

#: It is also the name under which the hierarchy of the column `a` is saved.
INPUT = Path("d/a.csv")


def view(con):
    con.execute(f"CREATE VIEW v AS FROM '{INPUT}'")
    return {"source": "v", "con": con}


def table_macro(con):
    con.execute(f"CREATE MACRO m() AS TABLE FROM '{INPUT}'")
    return {"source": "FROM m()", "con": con}


def linked(link):
    def source(con):
        link(INPUT.absolute(), "link.csv")
        return {"source": "link.csv"}

    return source


def database(connect):
    def source(con):
        INPUT.unlink()
        with closing(connect(str(INPUT.with_suffix(".db")))) as db:
            db.execute("CREATE TABLE t AS SELECT 1 AS a UNION ALL SELECT 1")
            db.commit()
        INPUT.symlink_to("a.db")
        return {"source": "t", "con": "d/a.db"}

    return source


SOURCES = {
    "file": lambda con: {"source": INPUT},
    "folder": lambda con: {"source": "d"},
    "pattern": lambda con: {"source": "*/*.csv"},
    "symbolic link": linked(os.symlink),
    "hard link": linked(os.link),
    "view": view,
    "table macro": table_macro,
    "relation": lambda con: {"source": con.read_csv(str(INPUT))},
    "Polars scan": lambda con: {"source": pl.scan_csv(INPUT)},
    "Arrow dataset": lambda con: {"source": ds.dataset("d", format="csv")},
    "Arrow stream": lambda con: {"source": ds.dataset("d", format="csv").scanner().to_reader()},
    "DuckDB file": database(duckdb.connect),
    "SQLite file": database(sqlite3.connect),
}


def report(**source):
    Path("page.html").symlink_to(INPUT)
    duckqid.report(path="page.html", **source)


OUTPUTS = {
    "release": lambda **source: duckqid.anonymize(columns="a", min_k=2, output=INPUT, **source),
    "hierarchies": lambda **source: duckqid.anonymize(columns="a", min_k=2, save_hierarchies="d", **source),
    "mask": lambda **source: duckqid.mask(min_k=2, output=INPUT, **source),
    "risky rows": lambda **source: duckqid.risky_rows(columns="a", output=INPUT, **source),
    "sketch": lambda **source: duckqid.sketch(**source).save(INPUT),
    "report": report,
}


@pytest.fixture(autouse=True)
def people(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    INPUT.parent.mkdir()
    INPUT.write_text("id,a\n" + "".join(f"{n},{n % 2}\n" for n in range(20)))


@pytest.mark.parametrize("write", OUTPUTS.values(), ids=OUTPUTS)
@pytest.mark.parametrize("make", SOURCES.values(), ids=SOURCES)
def test_no_output_replaces_an_input(con, make, write):
    source = make(con)
    before = INPUT.read_bytes()
    with pytest.raises(duckqid.OutputError, match=r"is the input itself|may be (the|an) input"):
        write(**source)
    assert INPUT.read_bytes() == before


@pytest.mark.parametrize("output", [{"output": "d/a.csv"}, {"save_hierarchies": "d"}])
def test_no_output_replaces_a_hierarchy_that_was_given(output):
    INPUT.write_text("0;*\n1;*\n")
    with pytest.raises(duckqid.OutputError, match="is the input itself"):
        duckqid.anonymize("SELECT 0 AS a, 1 AS b FROM range(5)", ["a", "b"], hierarchies={"b": INPUT}, **output)
    assert INPUT.read_text() == "0;*\n1;*\n"


def test_no_macro_replaces_an_input_and_the_same_call_runs_again(con):
    duckqid.register(con)
    con.execute(f"CREATE VIEW v AS FROM '{INPUT}'; CREATE TEMP TABLE t AS FROM v")
    before = INPUT.read_bytes()
    call = "WITH cte AS (FROM v) FROM qid_anonymize(?, 'a', save_hierarchies := ?)"
    for source in "v", "t", "cte", "FROM v", str(INPUT):
        with pytest.raises(duckdb.Error, match=r"is the input itself|may be the input"):
            con.execute(call, [source, "d"]).fetchall()
    assert INPUT.read_bytes() == before
    assert con.execute(call, ["v", "saved"]).fetchall() == con.execute(call, ["v", "saved"]).fetchall()
