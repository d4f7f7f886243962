import csv

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from tests import oracle
from tests.tables import random_case

LIMITS = [{"min_k": 2}, {"max_unique": 0.3}, {"max_separation": 0.9}, {"min_k": 3, "max_separation": 0.6}]


@pytest.mark.parametrize("timeout", [None, 0])
@pytest.mark.parametrize("seed", range(40))
def test_mask_is_maximal_and_when_proven_largest(seed, timeout, con, patient):
    case, limits = random_case(seed), LIMITS[seed % 4]
    keep = case.names[-1:] if seed % 3 == 0 else []
    found = duckqid.mask(case.arrow, keep=keep, nulls=case.nulls, timeout=timeout, con=con, **limits)
    offered = [names for names in oracle.subsets(case.names) if set(keep) <= set(names)]
    allowed = [names for names in offered if oracle.publishable(case.rows, names, nulls=case.nulls, **limits)]
    assert found.columns in (allowed or [None])
    if allowed:
        assert not any(set(found.columns) < set(names) for names in allowed)
        assert sorted(found.columns + found.dropped) == case.names
        assert found.largest or timeout == 0
        assert not found.largest or len(found.columns) == len(allowed[-1])


def test_mask_says_when_keep_alone_breaks_the_limit(tmp_path):
    found = duckqid.mask("SELECT range AS id FROM range(9)", min_k=2, keep="id", output=tmp_path / "out.csv")
    assert (found.columns, found.measure.k) == (None, 1)
    assert "keep (id) alone break min_k" in found.notes[0]
    assert list(tmp_path.iterdir()) == []


def test_low_separation_is_not_called_safe():
    found = duckqid.mask(pa.table({"v": ["a"] * 999 + ["b"]}), max_separation=0.01)
    assert found.columns == ("v",)
    assert "1 row unique" in found.notes[0]


def test_mask_needs_a_limit():
    with pytest.raises(duckqid.OptionError, match="needs a limit"):
        duckqid.mask("SELECT 1 AS a")


def test_the_masked_table_is_written_with_all_its_rows(tmp_path):
    source = "SELECT range AS id, range % 2 AS a FROM range(10)"
    duckqid.mask(source, min_k=5, output=tmp_path / "out.parquet")
    assert pq.read_table(tmp_path / "out.parquet").to_pydict() == {"a": [0, 1] * 5}


def test_a_written_csv_starts_no_formula(tmp_path):
    cells = ["=1+1", "+cmd", "-2+3", "@x", "\tx", " =x", "'=x", "-5", "-1.5e3", "a=b"]
    duckqid.mask(pa.table({"=name": cells}), min_k=1, output=tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as file:
        written = [cell for (cell,) in csv.reader(file)]
    assert written == ["'=name", *("'" + cell for cell in cells[:7]), *cells[7:]]


def test_values_that_count_as_equal_are_written_alike(con, tmp_path):
    con.execute(
        "CREATE TABLE t (name VARCHAR COLLATE nocase, x DOUBLE); INSERT INTO t VALUES ('Al', 0), ('AL', '-0.0')"
    )
    assert duckqid.mask("t", min_k=2, con=con, output=tmp_path / "out.csv").columns == ("name", "x")
    assert (tmp_path / "out.csv").read_text() == "name,x\nAl,0.0\nAl,0.0\n"


@pytest.mark.parametrize("form", ["path", "query", "view of a view of a glob", "relation"])
def test_the_output_never_replaces_the_input(form, con, tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("id,a\n1,x\n2,x\n")
    (tmp_path / "link.csv").symlink_to(path)
    con.execute(f"CREATE VIEW raw AS FROM '{tmp_path}/t*.csv'; CREATE VIEW v AS FROM raw")
    source = {"path": path, "query": f"FROM '{path}'", "relation": con.read_csv(str(path))}.get(form, "v")
    with pytest.raises(duckqid.OutputError, match="the input"):
        duckqid.mask(source, min_k=2, output=tmp_path / "link.csv", con=con)
    assert path.read_text() == "id,a\n1,x\n2,x\n"


def test_the_rows_that_are_written_are_those_that_were_judged(tmp_path, route):
    noisy = "SELECT (random() * 1000)::INT AS age FROM range(3000)"
    found = duckqid.mask(noisy, max_unique=1, output=tmp_path / "out.parquet")
    assert duckqid.measure(tmp_path / "out.parquet", "age") == found.measure


def test_a_column_cannot_be_both_kept_and_excluded():
    with pytest.raises(duckqid.OptionError, match="both keep and exclude"):
        duckqid.mask("SELECT 1 AS a, 2 AS b", min_k=1, keep="b", exclude="b")
