"""Every kind of source, and what a call does to the caller's connection."""

import itertools
import logging
import signal
import threading
import traceback
from datetime import date, datetime
from decimal import Decimal

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pytest

import duckqid

LINES = "SELECT range // 3 AS basket, 'line ' || range % 3 AS line, 1 AS shop FROM range(3000)"

FORMS = {
    "table": lambda con: "t",
    "qualified": lambda con: 'memory."odd schema"."a.b"',
    "name with a space": lambda con: "order lines",
    "view": lambda con: "V",
    "temporary table": lambda con: "scratch",
    "registered frame": lambda con: "registered",
    "select": lambda con: "-- why; not\nSELECT * FROM t WHERE line <> 'é;'; -- done",
    "relation": lambda con: con.table("scratch").filter("shop = 1"),
    "arrow table": lambda con: con.table("t").to_arrow_table(),
    "arrow batch": lambda con: con.table("t").to_arrow_table().combine_chunks().to_batches()[0],
    "arrow stream": lambda con: con.table("t").to_arrow_table().to_reader(100),
    "stream from the same connection": lambda con: con.table("t").to_arrow_reader(),
    "arrow dataset": lambda con: pyarrow.dataset.dataset(con.table("t").to_arrow_table()),
    "pandas": lambda con: pd.DataFrame(con.table("t").fetchall(), columns=["basket", "line", "shop"]),
    "polars": lambda con: pl.from_arrow(con.table("t").to_arrow_table()),
    "lazy polars": lambda con: pl.from_arrow(con.table("t").to_arrow_table()).lazy(),
}


@pytest.fixture
def shop(con):
    con.execute(f"""
        CREATE TABLE t AS {LINES}; CREATE VIEW v AS FROM t; CREATE TEMP TABLE scratch AS FROM t;
        CREATE SCHEMA "odd schema"; CREATE TABLE "odd schema"."a.b" AS FROM t; CREATE TABLE "order lines" AS FROM t""")
    con.register("registered", con.table("t").to_arrow_table())
    return con


def state(con):
    objects = (
        "table_name FROM duckdb_tables()",
        "view_name FROM duckdb_views()",
        "database_name FROM duckdb_databases()",
    )
    return [
        con.sql(f"SELECT {what} ORDER BY ALL").fetchall() for what in (*objects, "name, value FROM duckdb_settings()")
    ]


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_answers_and_leaves_nothing_behind(form, shop, route):
    before = state(shop)
    assert duckqid.find_key(form(shop), con=shop, sample_size=20).columns == ("basket", "line")
    assert duckqid.find(form(shop), con=shop).measure.unseparated_pairs == 3000
    assert duckqid.find(form(shop), con=shop, verify=False).columns == ("basket", "line")
    assert duckqid.measure(form(shop), "line", con=shop).k == 1000
    assert duckqid.risk(form(shop), "basket", sensitive="line", con=shop).l_diversity == 3
    assert state(shop) == before


def test_a_read_only_database_is_enough(tmp_path, route):
    with duckdb.connect(tmp_path / "shop.db") as con:
        con.execute(f"CREATE TABLE t AS {LINES}; CREATE VIEW v AS SELECT DISTINCT * FROM t")
    with duckdb.connect(tmp_path / "shop.db", read_only=True) as con:
        assert duckqid.find_key("v", con=con).columns == ("basket", "line")


def test_a_call_sees_and_spares_the_open_transaction(shop, route, tmp_path):
    shop.execute("BEGIN; INSERT INTO t SELECT * FROM t LIMIT 1")
    assert duckqid.find_key("t", con=shop).columns is duckqid.find_key("v", con=shop).columns is None
    assert duckqid.find("t", con=shop).measure.rows == 3001
    (tmp_path / "bad.parquet").write_text("not Parquet")
    causes = {
        "missing": "no table, view or file",
        "SELECT FROM WHERE": "syntax error",
        "SELECT nothing FROM t": '"nothing" not found',
        tmp_path / "bad.parquet": "is damaged",
    }
    for bad, cause in causes.items():
        with pytest.raises(duckqid.SourceError, match=cause):
            duckqid.find(bad, con=shop)
    shop.execute("COMMIT")
    assert shop.sql("SELECT count(*) FROM t").fetchall() == [(3001,)]


def test_a_half_read_result_does_not_block_a_call(shop):
    shop.execute("FROM t").fetchone()
    assert duckqid.measure("t", "shop", con=shop).k == 3000


def test_a_failure_midway_leaves_nothing_behind_and_quotes_no_cell(shop, route, caplog):
    caplog.set_level(logging.DEBUG, "duckqid")
    shop.execute("CREATE VIEW broken AS SELECT DISTINCT line::INTEGER AS n FROM t")
    before = state(shop)
    with pytest.raises(duckqid.SourceError, match="Conversion Error") as failure:
        duckqid.find_key("broken", con=shop)
    assert "line 0" not in "".join(traceback.format_exception(failure.value)) + caplog.text
    assert "broken" in caplog.text
    assert state(shop) == before


@pytest.mark.parametrize("as_relation", [False, True])
def test_ctrl_c_stops_a_query_and_leaves_nothing_behind(as_relation, shop):
    if as_relation and duckdb.__version__.startswith("1."):
        pytest.skip("DuckDB 1.5 cannot interrupt a relation's connection, and this query is one endless task")
    before = state(shop)
    endless = "SELECT range % 5 AS a, count(*) AS b FROM range(1000000000000) GROUP BY a"
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        duckqid.find_key(shop.sql(endless) if as_relation else endless, con=shop)
    assert state(shop) == before


@pytest.mark.parametrize(
    "sql",
    [
        "DROP TABLE t",
        "SELECT 1; DROP TABLE t",
        "SELECT 1) AS a; DROP TABLE t; SELECT * FROM (SELECT 1",
        "SELECT 1) AS a, (SELECT 2",
        "WITH gone AS (DELETE FROM t RETURNING *) SELECT * FROM gone",
        "INSERT INTO t SELECT * FROM t",
        "PRAGMA enable_profiling",
        "t; DROP TABLE t",
    ],
)
def test_anything_but_one_select_is_refused_before_it_runs(sql, shop):
    before = state(shop)
    with pytest.raises(
        duckqid.SourceError, match=r"one (valid )?SELECT|data-modifying|no table, view or file named 't; DROP"
    ):
        duckqid.find(sql, con=shop)
    assert (state(shop), shop.sql("SELECT count(*) FROM t").fetchall()) == (before, [(3000,)])


def test_an_unknown_table_suggests_the_nearest(shop):
    with pytest.raises(duckqid.SourceError, match="did you mean 'scratch'"):
        duckqid.find("scrach", con=shop)


@pytest.mark.parametrize("source", [42, [1, 2], None, "", pd.Series([1]), pa.chunked_array([[1]])], ids=type)
def test_what_is_no_table_is_refused(source):
    with pytest.raises(duckqid.SourceError, match="; give a table"):
        duckqid.find(source)


@pytest.mark.parametrize("call", [duckqid.find_key, duckqid.sketch])
def test_a_spent_stream_is_not_an_empty_table(call):
    stream = pa.table({"a": [1, 1]}).to_reader()
    call(stream)
    with pytest.raises(duckqid.SourceError, match="only once"):
        call(stream)


def test_a_query_that_changes_between_passes_gives_no_verdict(con):
    ticks = itertools.count()
    con.create_function("tick", lambda _: next(ticks), ["BIGINT"], "BIGINT", side_effects=True)
    with pytest.raises(duckqid.SourceError, match="changed while it was read"):
        duckqid.find("SELECT range AS a FROM range(1000) WHERE tick(range) < 1500", con=con)


def test_a_named_pandas_index_is_a_column():
    frame = pd.DataFrame({"email": ["a", "b"], "sex": ["F", "F"]})
    assert duckqid.mask(frame.set_index("email"), min_k=2).dropped == ("email",)
    assert duckqid.find_key(frame[["sex"]]).columns is None


NANOSECONDS = pd.date_range("2020", periods=2, freq="ns", tz="UTC")
ODD_ONES = {
    "decimals": [Decimal("1.0"), Decimal("1.01")],
    "whole and not": [1, 1.1],
    "zoned nanoseconds": NANOSECONDS,
    "nanosecond spans": NANOSECONDS - NANOSECONDS[0],
    "bins": pd.cut([5, 15], [0, 10, 20]),
    "periods": pd.period_range("2020", periods=2, freq="M"),
}


@pytest.mark.parametrize("values", ODD_ONES.values(), ids=ODD_ONES)
def test_one_odd_value_among_thousands_in_pandas_stays_apart(values):
    column = pd.Series(values, dtype=object if isinstance(values, list) else None).iloc[[0, 1, *[0] * 10_000]]
    assert duckqid.risk(pd.DataFrame({"a": column}), "a").group_sizes == {1: 1, 10_001: 1}


def test_a_strided_pandas_column_keeps_its_values():
    assert not duckqid.find_key(pd.DataFrame({"a": pd.array([1, None, 1, None], dtype="Int64")}).iloc[::2])


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"odd": [1, "1"], "id": [1, 2]}),
        pd.DataFrame({"odd": [2**60 + 1, 0.5], "id": [1, 2]}, dtype=object),
        pd.DataFrame({"odd": [date(2020, 1, 1), datetime(2020, 1, 1, 12)], "id": [1, 2]}),
        pd.DataFrame({"odd": [1j, 2j], "id": [1, 2]}),
        pl.DataFrame({"odd": pl.Series([object(), object()], dtype=pl.Object), "id": [1, 2]}),
    ],
)
def test_a_column_that_cannot_be_compared_is_refused_only_when_used(frame):
    assert duckqid.find_key(frame, exclude="odd").columns == ("id",)
    for call in duckqid.find, duckqid.find_key, duckqid.duplicates, lambda frame: duckqid.measure(frame, "odd"):
        with pytest.raises(duckqid.ColumnError, match="'odd' holds"):
            call(frame)


def test_names_that_differ_only_in_case_are_never_confused():
    assert duckqid.risk(pa.table({"id": [1, 1], "ID": [1, 2]}), "ID").k == 1
    with pytest.raises(duckqid.ColumnError, match="could be any of id, ID_1"):
        duckqid.risk('SELECT 1 AS id, range AS "ID" FROM range(2)', "ID")
    with pytest.raises(duckqid.SourceError, match="more than one column named 'a'"):
        duckqid.find(pd.DataFrame([[1, 2]], columns=["a", "a"]))


def test_an_error_lists_no_values_of_an_enum(con):
    con.execute("CREATE TABLE t (a ENUM('secret', 'it''s secret'))")
    with pytest.raises(duckqid.SourceError, match="ENUM") as failure:
        duckqid.find("SELECT sum(a) FROM t", con=con)
    assert "secret" not in str(failure.value)
