"""The macros that call Python see what the connection sees, and leave it as it was."""

import gc

import duckdb
import pandas as pd
import pytest

import duckqid
from duckqid._macros.udfs import register
from duckqid._macros.wording import SQL
from duckqid._results.result import as_plain_data
from tests import oracle
from tests.macros.asking import row, rows, store, store_case
from tests.tables import random_case


@pytest.mark.parametrize("seed", range(10))
def test_the_keys_are_those_of_brute_force(db, seed):
    case = random_case(seed)
    store_case(db, case)
    expected = [list(key) for key in oracle.minimal_sets(case.rows, case.names, nulls=case.nulls)]
    assert [key["columns"] for key in rows(db, "find_all_keys", "t", nulls=case.nulls)] == (expected or [None])


def test_views_temporary_tables_and_frames_are_sources(db):
    db.execute("CREATE TEMP TABLE passing AS SELECT 1 AS a, range AS b FROM range(3)")
    db.execute("CREATE TEMP VIEW seen AS SELECT a, b AS c FROM passing")
    db.register("frame", pd.DataFrame({"d": ["x", "y"], "e": [1, 1]}))
    assert [row(db, "find_key", name)["columns"] for name in ("passing", "seen", "frame")] == [["b"], ["c"], ["d"]]


def test_registering_in_a_transaction_neither_ends_it_nor_hides_its_rows(con):
    store(con, "SELECT unnest([1, 2]) AS a")
    con.execute("BEGIN; INSERT INTO t SELECT abs(-2); SELECT count(*) FROM duckdb_functions()").fetchall()
    register(con)
    assert row(con, "find_key", "t")["columns"] is None
    con.execute("ROLLBACK")
    register(con)
    assert row(con, "find_key", "t")["columns"] == ["a"]


def test_a_read_only_database_can_be_registered_twice_and_from_a_cursor(tmp_path):
    with duckdb.connect(tmp_path / "shop.duckdb") as con:
        store(con, "SELECT unnest([1, 2]) AS a")
    with duckdb.connect(tmp_path / "shop.duckdb", read_only=True) as con:
        with con.cursor() as cursor:
            register(cursor)
        register(con)
        register(con)
        gc.collect()
        assert row(con, "find_key", "t")["columns"] == ["a"]


def test_a_prepared_statement_answers_from_the_rows_of_the_moment(db, tmp_path):
    store(db, "SELECT unnest([1, 2]) AS a")
    path = tmp_path / "t.csv"
    path.write_text("a\n1\n2\n")
    db.execute(f"PREPARE keys AS SELECT x.columns, y.columns FROM qid_find_key('t') x, qid_find_key('{path}') y")
    assert db.execute("EXECUTE keys").fetchall() == [(["a"], ["a"])]
    db.execute("INSERT INTO t VALUES (2)")
    path.write_text("a\n1\n1\n")
    assert db.execute("EXECUTE keys").fetchall() == [(None, None)]


def test_a_file_goes_through_the_python_reader(db, tmp_path):
    path = tmp_path / "export.csv"
    path.write_bytes("Orders, exported today\n\nbasket;line\n1;1\n1;2\n2;1\n".encode("utf-16"))
    assert row(db, "find_key", str(path)) == as_plain_data(duckqid.find_key(path), SQL)


def test_a_connection_that_may_not_read_files_does_not(con, tmp_path):
    (tmp_path / "t.csv").write_text("a\n1\n2\n")
    register(con)
    con.execute("SET enable_external_access = false")
    with pytest.raises(duckdb.PermissionException, match="file system operations are disabled"):
        row(con, "find_key", str(tmp_path / "t.csv"))


def test_the_types_still_decide_between_equally_small_keys(db):
    cells = {
        "fraction": "range / 4",
        "numerals": "range || '.50'",
        "nested": "[range]",
        "prose": "repeat('word ', 20) || range",
        "whole": "range::HUGEINT",
        "day": "DATE '2020-01-01' + range::INTEGER",
        "token": "md5(range::VARCHAR)::UUID",
    }
    store(db, f"SELECT {', '.join(f'{cell} AS {name}' for name, cell in cells.items())} FROM range(50)")
    taken = []
    for _ in cells:
        found = row(db, "find_key", "t", exclude=taken)
        assert found == duckqid.find_key("t", exclude=taken, con=db).to_dict()
        taken += found["columns"]
    assert taken[:3] == ["whole", "token", "day"]


def test_costs_may_be_a_map(db):
    store(db, "SELECT range AS id, range AS other FROM range(5)")
    assert db.execute("SELECT columns FROM qid_find_key('t', costs := MAP {'id': 1.5})").fetchall() == [(["other"],)]


def test_a_listing_without_sets_still_says_why(db):
    store(db, "SELECT unnest([1, 1]) AS a")
    found = row(db, "find_all_keys", "t")
    assert (found["columns"], found["complete"]) == (None, True)
    assert "1 surplus row" in found["notes"][0]


def test_notes_and_errors_are_in_the_words_of_sql(db):
    store(db, "SELECT range % 2 AS a, range // 2 AS b FROM range(4)")
    assert "max_size := 1" in row(db, "find_key", "t", max_size=1)["notes"][0]
    assert "qid_duplicates(source, ['a'])" in row(db, "find_key", "t", columns="a")["notes"][0]


def test_an_error_is_one_line_and_leaves_the_connection_usable(db):
    store(db, "SELECT 1 AS a")
    with pytest.raises(duckdb.Error, match=r"^Invalid Input Error: mask needs a limit[^\n]*$"):
        row(db, "mask", "t")
    assert row(db, "mask", "t", min_k=1)["columns"] == ["a"]


def test_the_last_of_a_million_rows_breaks_a_key_under_a_small_memory_limit(con):
    register(con)
    con.execute("SET memory_limit = '100MB'; SET threads = 2")
    con.execute("CREATE VIEW t AS SELECT range % 999999 AS id, range // 500000 AS half FROM range(1000000)")
    assert row(con, "find_key", "t")["columns"] == ["id", "half"]
