"""The macros in the real DuckDB CLI, where there is no Python."""

import json

import duckdb

from duckqid._macros.scripts import stock_sql
from tests.tables import ROOT


def test_the_assembled_file_is_not_stale():
    fresh = stock_sql() == (ROOT / "sql" / "duckqid.sql").read_text(encoding="utf-8")
    assert fresh, "run: duckqid sql > sql/duckqid.sql"


def test_reading_the_file_prints_nothing_even_twice(shell):
    done = shell(".read duckqid.sql")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_every_macro_answers_about_a_file(shell, tmp_path):
    lines = [f"{n // 40},{n % 40:03},{n % 2}\n" for n in range(1600)]
    (tmp_path / "t.csv").write_text("a,b,c\n" + "".join(lines))
    done = shell("""
        SELECT qid_sample_size(13) AS answer;
        SELECT count(*) AS answer FROM qid_sample('./t.csv');
        SELECT accepted AS answer FROM qid_check('t.csv', ['a', 'b']);
        SELECT unseparated_pairs::BIGINT AS answer FROM qid_estimate('t.csv', ['a']);
        SELECT k AS answer FROM qid_measure('t.csv', ['a', 'c']);
        SELECT "values".b AS answer FROM qid_duplicates('t.csv', ['b'], max_results := 1);
        SELECT list_sort(columns) AS answer FROM qid_find('t.csv');
        SELECT l_diversity AS answer FROM qid_risk('t.csv', ['a'], sensitive := 'c');""")
    assert done.stderr == ""
    answers = [json.loads(line)["answer"] for line in done.stdout.splitlines()]
    assert answers == [493, 276, True, 31_200, 20, "000", ["a", "b"], 2]


def test_a_read_only_database_is_enough(shell, tmp_path):
    with duckdb.connect(tmp_path / "shop.duckdb") as con:
        con.execute("CREATE TABLE orders AS SELECT range % 2 AS paid, range AS id FROM range(5000)")
    done = shell("SELECT columns FROM qid_find('orders');", "-readonly", "shop.duckdb")
    assert json.loads(done.stdout) == {"columns": ["id"]}


def test_the_users_settings_do_not_change_an_answer(shell):
    questions = """
        SELECT columns, steps FROM qid_find('t');
        FROM qid_estimate('t', 'a', sample_size := 500);
        SELECT * REPLACE (round(t_closeness, 9) AS t_closeness) FROM qid_risk('t', 'a', sensitive := 'b');
        FROM qid_duplicates('t', 'b', max_results := 2);"""
    table = "CREATE TABLE t AS SELECT range % 50 AS a, nullif(range // 50, 3) AS b FROM range(2000);"
    settings = "SET integer_division = true; SET default_order = 'desc'; SET default_null_order = 'nulls_first';"
    usual = shell(table + questions)
    assert len(usual.stdout.splitlines()) == 5
    assert shell(table + settings + questions).stdout == usual.stdout
