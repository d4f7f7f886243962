"""The macros in the real DuckDB CLI, where there is no Python."""

import json

import duckdb
import pytest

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
        SELECT columns AS answer FROM qid_find_key('SELECT b, c, a FROM ''t.csv''');
        SELECT l_diversity AS answer FROM qid_risk('t.csv', ['a'], sensitive := 'c');""")
    assert done.stderr == ""
    answers = [json.loads(line)["answer"] for line in done.stdout.splitlines()]
    assert answers == [493, 276, True, 31_200, 20, "000", ["a", "b"], ["b", "a"], 2]


def test_a_read_only_database_is_enough(shell, tmp_path):
    with duckdb.connect(tmp_path / "shop.duckdb") as con:
        con.execute("CREATE TABLE orders AS SELECT range % 2 AS paid, range AS id FROM range(5000)")
    done = shell("SELECT columns FROM qid_find('orders');", "-readonly", "shop.duckdb")
    assert json.loads(done.stdout) == {"columns": ["id"]}


@pytest.mark.parametrize(
    ("macro", "command"),
    [
        ("qid_rank('t', top := 3)", "rank"),
        ("qid_find_all('t')", "find-all"),
        ("qid_find_all_keys('t')", "find-all-keys"),
        ("qid_find_table_keys()", "find-table-keys"),
        ("qid_mask('t', min_k := 5)", "mask"),
        ("qid_find('t', smallest := true)", "find"),
        ("qid_find_key('t', costs := {a: 2})", "find-key"),
    ],
)
def test_what_needs_python_says_so_and_names_the_command(shell, macro, command):
    done = shell(f"CREATE TABLE t AS SELECT 1 AS a; FROM {macro};")
    assert done.returncode == 1
    assert f"needs Python. At a shell, run: duckqid {command} --help" in done.stderr
