import duckdb
import pytest

import duckqid
from tests.macros.asking import row, rows, store

BUDGET = "SELECT 'line ' || range % 3 AS name, 2000 + range // 3 AS year, range * 3.17 AS amount FROM range(60)"


def test_each_table_is_a_row_with_pythons_answer(con):
    duckqid.register(con)
    assert rows(con, "find_table_keys") == []
    store(con, BUDGET, "budget")
    con.execute("CREATE TABLE shops (id INT PRIMARY KEY); INSERT INTO shops VALUES (1), (2)")
    con.execute("CREATE TEMP TABLE passing AS SELECT 1 AS a")
    budget, shops, passing = rows(con, "find_table_keys")
    assert (budget["table"], budget["rows"], budget["declared"]) == ("budget", 60, None)
    assert (budget["likely"], budget["columns"], shops["declared"]) == (["name", "year"], ["amount"], ["id"])
    assert (passing["columns"], "only qid_find_key" in passing["error"]) == (None, True)
    assert row(con, "find_table_keys", tables="Budget", max_size=1)["likely"] == ["amount"]
    with pytest.raises(duckdb.Error, match="did you mean 'shops'"):
        rows(con, "find_table_keys", tables=["shop"])


def test_it_says_that_it_sees_only_what_is_committed(con):
    duckqid.register(con)
    con.execute("CREATE TABLE t AS SELECT range AS id FROM range(3)")
    con.execute("BEGIN; INSERT INTO t VALUES (0); CREATE TABLE fresh (a INT)")
    old, fresh = rows(con, "find_table_keys")
    assert (old["rows"], "not yet committed" in old["notes"][0], "not yet committed" in fresh["error"]) == (
        3,
        True,
        True,
    )


def test_another_source_is_read_only_where_the_connection_may_read_files(con, tmp_path):
    duckqid.register(con)
    (tmp_path / "towns.csv").write_text("town\nAyr\nPerth\n")
    assert row(con, "find_table_keys", str(tmp_path))["likely"] == ["town"]
    con.execute("SET enable_external_access = false")
    with pytest.raises(duckdb.Error, match="enable_external_access"):
        rows(con, "find_table_keys", str(tmp_path))


def test_both_kinds_of_qid_find_key_offer_the_grain(stock, db):
    for con in (stock, db):
        found = row(con, "find_key", BUDGET)
        assert (found["columns"], found["likely"], found["notes"]) == (["amount"], ["name", "year"], [])
        assert row(con, "find_key", BUDGET, exclude="year")["likely"] == ["amount"]
        assert row(con, "find", BUDGET)["likely"] is None
