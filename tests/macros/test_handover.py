"""How a source reaches Python: in place where that is provably the same, and else as a faithful copy."""

import _thread
import gc
import time
import weakref

import duckdb
import pytest

import duckqid
from duckqid._macros import calls, copies
from tests.macros.asking import row, rows, store


@pytest.fixture
def copied(monkeypatch):
    """The number of rows in each copy that has been made."""
    counts, finish = [], copies.Copy.finish
    monkeypatch.setattr(copies.Copy, "finish", lambda copy, rows: (counts.append(rows), finish(copy, rows)))
    return counts


@pytest.fixture
def shop(con):
    store(con, "SELECT range AS a, 9 - range AS b, range % 2 AS c FROM range(10)")
    duckqid.register(con)
    return con


def keys(con, source="t"):
    return [key["columns"] for key in rows(con, "find_all_keys", source)]


def test_a_stored_table_is_not_copied(shop, copied):
    assert keys(shop) == keys(shop, "memory.main.T") == [["a"], ["b"]]
    shop.execute("BEGIN")
    assert keys(shop) == [["a"], ["b"]]
    assert copied == []


@pytest.mark.parametrize("source", ["a_view", "temporary_table", "FROM t"])
def test_risk_copies_nothing_just_to_look_for_a_person(shop, copied, source):
    shop.execute("CREATE VIEW a_view AS FROM t; CREATE TEMP TABLE temporary_table AS FROM t")
    assert row(shop, "risk", source, "c") == row(shop, "risk", "t", "c")
    assert copied == []


@pytest.mark.parametrize("source", ['it\'s."My.Visits"', 'memory.it\'s."my.visits"'])
def test_risk_looks_for_a_person_in_a_stored_table_of_any_schema(shop, source):
    shop.execute("""
        CREATE SCHEMA "it's";
        CREATE TABLE "it's"."My.Visits" AS SELECT range // 5 AS patient_id, range // 50 AS ward FROM range(500)""")
    assert "patient_id looks like a person's id" in row(shop, "risk", source, "ward")["notes"][0]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("INSERT INTO t VALUES (0, 10, 0)", [["b"]]),
        ("UPDATE t SET a = 0 WHERE a = 2", [["b"]]),
        ("DELETE FROM t WHERE a = 1; INSERT INTO t VALUES (0, 8, 0)", [["b"]]),
        ("ALTER TABLE t ALTER a TYPE BIGINT USING a % 4", [["b"]]),
        ("ALTER TABLE t RENAME a TO z", [["z"], ["b"]]),
        ("CREATE OR REPLACE TABLE t AS SELECT 0::BIGINT AS a, b, c FROM t", [["b"]]),
        ("CREATE TABLE u AS SELECT b FROM t; DROP TABLE t; ALTER TABLE u RENAME TO t", [["b"]]),
    ],
)
def test_an_uncommitted_change_is_seen(shop, change, expected):
    shop.execute(f"BEGIN; {change}")
    assert keys(shop) == expected


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE t SET a = 0",
        "DELETE FROM t WHERE a = 1; INSERT INTO t VALUES (0, 8, 0)",
        "ALTER TABLE t ALTER a TYPE BIGINT USING 0",
        "CREATE OR REPLACE TABLE t AS SELECT 0::BIGINT AS a, b, c FROM t",
    ],
)
def test_what_others_commit_after_the_transaction_began_is_not_seen(shop, change):
    shop.execute("BEGIN; FROM t").fetchall()
    with shop.cursor() as other:
        other.execute(change)
    assert keys(shop) == [["a"], ["b"]]


@pytest.mark.parametrize(
    ("setting_up", "cte"),
    [
        ("CREATE TEMP TABLE t AS SELECT 0 AS a, b, c FROM t", ""),
        ("CREATE TEMP VIEW t AS SELECT 0 AS a, b, c FROM memory.main.t", ""),
        ("CREATE TEMP VIEW t AS SELECT 0 AS a, b, c AS rowid FROM memory.main.t", ""),
        ("CREATE SCHEMA s; CREATE TABLE s.t AS SELECT 0 AS a, b, c FROM t; USE s", ""),
        ("ATTACH ':memory:' AS other; CREATE TABLE other.t AS SELECT 0 AS a, b, c FROM t; USE other", ""),
        ("SELECT 1", "WITH t AS (SELECT 0 AS a, b, c FROM main.t)"),
        ("SELECT 1", "WITH t AS (SELECT 0 AS a, b, c AS ROWID FROM main.t)"),
    ],
)
def test_a_name_means_what_it_means_to_the_caller(shop, setting_up, cte):
    shop.execute(setting_up)
    assert shop.execute(f"{cte} SELECT columns FROM qid_find_all_keys('t')").fetchall() == [(["b"],)]


@pytest.fixture
def seen(monkeypatch):
    """What each call finds in its source: the types, and the rows as text."""
    found = []

    def look(source, con, **options):
        table = con.sql(f"FROM {source.sql}")
        found.append((table.types, table.select("COLUMNS(*)::VARCHAR").fetchall()))
        return []

    monkeypatch.setitem(calls.CALLS, "rank", look)
    return found


def test_a_copy_has_the_real_types_and_values(db, seen):
    select = """SELECT COLUMNS(lambda name: NOT regexp_matches(name, 'union|variant|geometry|large_enum|empty_struct'))
        FROM test_all_types()"""
    rows(db, "rank", select)
    table = db.sql(select)
    assert seen == [(table.types, table.select("COLUMNS(*)::VARCHAR").fetchall())]


def test_text_within_lists_and_structs_survives_a_copy(db, seen):
    texts = ["NULL", "", " a ", "a, b", "[x]", "it''s", '"', "\\", "{k: 1}", "a=b", "\n"]
    select = f"""SELECT [x, NULL] AS list, {{a: x}} AS struct, MAP {{x: [x]}} AS map, NULL AS nothing
        FROM unnest(['{"', '".join(texts)}']) AS texts(x)"""
    rows(db, "rank", select)
    assert seen[0][1] == db.sql(select).select("COLUMNS(*)::VARCHAR").fetchall()


@pytest.mark.parametrize("word", ["'x'", "'x' COLLATE nocase"])
def test_a_copy_keeps_the_order_of_rows_and_has_only_the_columns_needed(con, seen, word):
    duckqid.register(con)
    con.execute("SET threads = 4; SET preserve_insertion_order = false")
    con.execute(f"CREATE TEMP TABLE t AS SELECT range AS n, {word} AS word, 1 AS other FROM range(130000)")
    rows(con, "rank", "t", columns=["N", "word"])
    assert seen[0][1] == [(str(n), "x", None) for (n,) in con.sql("SELECT n FROM t ORDER BY rowid").fetchall()]


def test_names_are_matched_as_in_python_though_only_some_columns_are_sent(db):
    select = 'SELECT range AS "É", range AS " b", 1 AS c FROM range(3)'
    assert [row(db, "find_key", select, columns=name)["columns"] for name in ("é", "b", "c ")] == [["É"], [" b"], None]
    with pytest.raises(duckdb.Error, match="exclude leaves no column"):
        row(db, "find_key", "SELECT 1 AS a", exclude="a")


def test_several_macros_share_a_query_on_one_thread(shop):
    shop.execute("SET threads = 1")
    query = "SELECT columns FROM qid_find_key('t') UNION ALL SELECT columns FROM qid_find_key('SELECT b FROM t')"
    assert shop.execute(query).fetchall() == [(["a"],), (["b"],)]


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_ctrl_c_stops_the_search(shop, monkeypatch, threads):
    finished = []

    def search(source, con, **options):
        _thread.interrupt_main()
        time.sleep(0.01)
        finished.append(True)
        return []

    shop.execute(f"SET threads = {threads}")
    monkeypatch.setitem(calls.CALLS, "rank", search)
    for source in ("t", "FROM t") * 3:
        with pytest.raises(duckdb.Error, match="Query interrupted"):
            rows(shop, "rank", source)
    assert finished == []
    assert keys(shop) == [["a"], ["b"]]


def test_a_registered_connection_is_freed_with_its_last_name():
    con = duckdb.connect()
    duckqid.register(con)
    row(con, "find_key", "SELECT 1 AS a")
    gone = weakref.ref(con)
    del con
    gc.collect()
    assert gone() is None


@pytest.mark.parametrize("locked", [False, True])
@pytest.mark.parametrize("kind", ["TABLE", "TEMP TABLE"])
def test_instants_fall_into_the_days_of_the_callers_time_zone(shop, kind, locked):
    shop.execute(f"""SET TimeZone = 'America/Los_Angeles'; SET lock_configuration = {locked}; CREATE {kind} visits AS
        SELECT TIMESTAMPTZ '2023-12-31 20:00' + to_minutes(range % 10) + to_days(range // 10 * 40) AS seen
        FROM range(20)""")
    assert shop.sql("SELECT min(seen) FROM qid_anonymize('visits', 'seen')").fetchall() == [("2023-12-31",)]


def test_an_enum_keeps_its_order_in_a_copy(db, seen):
    rows(db, "rank", "SELECT 'M'::ENUM('S', 'M', 'L') AS size")
    [([type_], _)] = seen
    assert str(type_) == "ENUM('S', 'M', 'L')"


@pytest.mark.parametrize("call", ["qid_risk('{}', 'a')", "qid_risk('{}', 'a', population := 99)"])
def test_a_macro_over_a_view_of_a_macro_answers_or_says_what_to_do(shop, call):
    shop.execute("CREATE TEMP VIEW release AS FROM qid_anonymize('t', 'a')")
    over_the_view = f"SELECT k FROM {call.format('release')}"
    if duckdb.__version__.startswith("1."):
        assert shop.sql(over_the_view).fetchall() == [(10,)]
    else:
        with pytest.raises(duckdb.BinderException, match="first store the rows of the inner macro in a table"):
            shop.sql(over_the_view)
    shop.execute("CREATE TABLE stored AS FROM release")
    assert shop.sql(f"SELECT k FROM {call.format('stored')}").fetchall() == [(10,)]
