"""No answer depends on the connection's settings, but for a default collation on the caller's own tables."""

import duckdb
import pytest

import duckqid
from duckqid._macros.scripts import stock_sql
from tests.macros.asking import row, store

#: Those of one group do not hide each other's effects.
SETTINGS = {
    "order": "SET default_order = 'desc'; SET default_null_order = 'nulls_first'",
    "threads": "SET preserve_insertion_order = false; SET threads = 4",
    "arithmetic": "SET integer_division = true; SET ieee_floating_point_ops = false",
    "collation": "SET default_collation = 'nocase.noaccent'",
    "arrow": """SET arrow_output_version = '1.4'; SET produce_arrow_string_view = true;
        SET arrow_output_list_view = true; SET arrow_large_buffer_size = true; SET arrow_lossless_conversion = true""",
    "names": """CREATE SCHEMA elsewhere; SET search_path = 'elsewhere,main'; SET preserve_identifier_case = false;
        SET TimeZone = 'Asia/Kathmandu'; SET lock_configuration = true""",
}
#: The names differ only as a collation would not see. No values do.
TABLE = """
    SELECT range % 50 AS e, nullif(range // 50, 3) AS "é", 'v' || range % 7 AS "É", range % 2 = 0 AS even,
        [range % 3] AS list
    FROM range(2000)"""
STOCK = [
    "SELECT qid_sample_size(13, max_size := 3)",
    "FROM qid_sample('t', sample_size := 9, exclude := 'é')",
    "FROM qid_check('t', ['e', 'é'], sampling := 'pairs', sample_size := 300)",
    "FROM qid_estimate('t', 'e', sample_size := 500)",
    "FROM qid_measure('t', ['É', 'é'], nulls := 'distinct')",
    "FROM qid_duplicates('t', 'é', max_results := 2)",
    "FROM qid_find('t')",
    "FROM qid_find('SELECT *, 1 AS a, 1 AS b, 1 AS c, 1 AS d, 1 AS f, 1 AS g, 1 AS h FROM t')",  # wide enough for slots
    "FROM qid_find_key('t', not_null := false)",
    "SELECT * REPLACE (round(t_closeness, 9) AS t_closeness) FROM qid_risk('t', 'e', sensitive := ['é', 'É'])",
]
REGISTERED = [
    "FROM qid_find_key('t')",
    "FROM qid_find_all_keys('FROM t', exclude := 'É')",
    "FROM qid_rank('FROM t', top := 3)",
]


def answers(settings):
    with duckdb.connect() as con:
        store(con, TABLE)
        con.execute(f"{settings}; {stock_sql()}")
        found = [con.execute(question).fetchall() for question in STOCK]
        duckqid.register(con)
        return found + [con.execute(question).fetchall() for question in REGISTERED]


@pytest.fixture(scope="module")
def usual():
    return answers("SELECT 1")


@pytest.mark.parametrize("settings", SETTINGS.values(), ids=SETTINGS)
def test_settings_do_not_change_an_answer(settings, usual):
    for question, found, expected in zip(STOCK + REGISTERED, answers(settings), usual, strict=True):
        assert found == expected, question


@pytest.mark.parametrize("scope", ["GLOBAL", "SESSION"])
def test_a_default_collation_counts_for_tables_and_not_for_files(con, tmp_path, scope):
    store(con, "SELECT unnest(['x', 'X', 'y', 'Y']) AS a, 1 AS b")
    files = [str(tmp_path / f"t.{suffix}") for suffix in ("csv", "parquet", "json")]
    for file in files:
        con.execute(f"COPY t TO '{file}'")
    con.execute(f"SET {scope} default_collation = 'nocase'; {stock_sql()}")
    assert [row(con, "risk", source, "a")["k"] for source in ["t", *files]] == [2, 1, 1, 1]
    assert [row(con, "find_key", source)["columns"] for source in ("t", files[0])] == [None, ["a"]]
    duckqid.register(con)
    assert [row(con, "find_key", source)["columns"] for source in ("t", "FROM t", files[0])] == [None, None, ["a"]]
