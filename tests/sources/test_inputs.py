"""No output replaces a file behind its source, and the same call can run again over its earlier output."""

from pathlib import Path

import polars as pl
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

import duckqid

CSV, PARQUET = "people.csv", "d/people.parquet"


def after(setup, source):
    return lambda con: con.execute(setup) and source


def registered(data):
    return lambda con: con.register("people", data()) and "people"


#: Each source, and a file behind it.
KNOWN = {
    "bare name": (lambda con: "FROM people.csv", CSV),
    "comment": (lambda con: "-- don't share\nFROM 'people.csv'", CSV),
    "computed": (lambda con: "FROM read_csv('people' || '.csv')", CSV),
    "double quotes": (lambda con: 'FROM read_csv("people.csv")', CSV),
    "file URL": (lambda con: f"FROM '{Path(CSV).absolute().as_uri()}'", CSV),
    "folder": (lambda con: "FROM read_parquet('d')", PARQUET),
    "statistics alone": (lambda con: "SELECT count(*) AS n FROM read_parquet(['d/*.parquet'])", PARQUET),
    "subquery": (lambda con: "FROM range(3) WHERE range IN (SELECT id FROM 'people.csv')", CSV),
    "variable": (after("SET VARIABLE f = 'people.csv'", "FROM read_csv(getvariable('f'))"), CSV),
    "search path": (after("SET file_search_path = 'd'", "FROM read_parquet('people.parquet')"), PARQUET),
    "views": (after("CREATE SCHEMA s; CREATE VIEW s.a AS FROM people.csv; CREATE VIEW b AS FROM s.a", "b"), CSV),
    "relation": (lambda con: con.read_csv(CSV).filter("id > 0"), CSV),
    "Arrow dataset": (lambda con: ds.dataset([ds.dataset("d")]), PARQUET),
    "Polars scan": (lambda con: pl.concat([pl.scan_csv(CSV), pl.scan_parquet("d/*.parquet")]), PARQUET),
}
UNKNOWN = {
    "table macro": (after("CREATE OR REPLACE MACRO m(f) AS TABLE FROM read_csv(f)", "FROM m('people.csv')"), CSV),
    "scalar macro": (after("CREATE OR REPLACE MACRO m() AS (SELECT max(id) FROM people.csv)", "SELECT m() AS n"), CSV),
    "query_table": (lambda con: "FROM query_table('d/people.parquet')", PARQUET),
    "registered dataset": (registered(lambda: ds.dataset("d")), PARQUET),
    "Arrow scanner": (lambda con: ds.dataset("d").scanner(), PARQUET),
    "Polars over a dataset": (lambda con: pl.scan_pyarrow_dataset(ds.dataset("d")), PARQUET),
}


@pytest.fixture(autouse=True)
def people(con, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("d").mkdir()
    for path in CSV, PARQUET:
        con.execute(f"COPY (SELECT range AS id, range % 2 AS a FROM range(20)) TO '{path}'")


@pytest.mark.parametrize(("make", "path"), KNOWN.values(), ids=KNOWN)
def test_a_known_input_is_kept_and_any_other_file_is_replaced(con, make, path):
    source, before = make(con), Path(path).read_bytes()
    with pytest.raises(duckqid.OutputError, match="is the input itself"):
        duckqid.mask(source, min_k=1, output=path, con=con)
    assert Path(path).read_bytes() == before
    Path("out.parquet").write_text("earlier")
    duckqid.mask(source, min_k=1, output="out.parquet", con=con)
    assert pq.read_table("out.parquet").num_rows > 0


@pytest.mark.parametrize(("make", "path"), UNKNOWN.values(), ids=UNKNOWN)
def test_with_unknown_inputs_no_file_is_changed_but_the_same_call_runs_again(con, make, path):
    before = Path(path).read_bytes()
    with pytest.raises(duckqid.OutputError, match="input"):
        duckqid.sketch(make(con), con=con).save(path)
    assert Path(path).read_bytes() == before
    for _ in range(2):
        duckqid.mask(make(con), min_k=1, output="out.parquet", con=con)


def test_pages_and_sketches_keep_off_the_input_too(tmp_path, monkeypatch):
    Path("people.html").write_bytes(before := Path(CSV).read_bytes())
    query = "FROM read_csv('people' || '.html')"
    with pytest.raises(duckqid.OutputError, match="is the input itself"):
        duckqid.report(query, "people.html")
    sketch = duckqid.sketch(query)
    monkeypatch.chdir("d")
    with pytest.raises(duckqid.OutputError, match="is the input itself"):
        sketch.save("../people.html")
    assert (tmp_path / "people.html").read_bytes() == before


def test_pages_and_sketches_of_a_stream_can_be_made_again():
    for _ in range(2):
        duckqid.report(ds.dataset("d").scanner(), "page.html")
        duckqid.sketch(ds.dataset("d").scanner()).save("people.sketch")
    with pytest.raises(duckqid.OutputError, match="may be the input"):
        duckqid.sketch(ds.dataset("d").scanner()).save(PARQUET)


def test_what_comes_through_a_pipe_may_be_any_file(run):
    before = Path(CSV).read_text()
    done = run("mask", "-", "--min-k", 2, "--output", CSV, input=before)
    assert (done.returncode, Path(CSV).read_text()) == (2, before)
    assert CSV in done.stderr


def test_an_attached_database_is_an_input(con):
    con.execute("ATTACH 'shop.db'; CREATE TABLE shop.t AS FROM people.csv")
    for path in "shop.db", "shop.db.wal":
        with pytest.raises(duckqid.OutputError, match="is the input itself"):
            duckqid.sketch("shop.t", con=con).save(path)
