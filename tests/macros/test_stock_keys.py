"""The stock qid_find_key against brute force, and against Python."""

import json
import random

import duckdb
import pytest

import duckqid
from duckqid._macros.scripts import stock_sql
from tests import oracle
from tests.macros.asking import call, row, store
from tests.tables import DATA, random_case, real


def assert_right(found, case, names, max_size=None):
    keys = oracle.minimal_sets(case.rows, names, nulls=case.nulls, max_size=max_size)
    assert (found["smallest"], found["complete"]) == (bool(keys), True)
    assert found["columns"] in ([list(key) for key in keys if len(key) == len(keys[0])] or [None])
    measured = names if found["columns"] is None else found["columns"]
    assert found["measure"]["columns"] == measured
    assert found["measure"]["groups"] == oracle.figures(case.rows, measured, case.nulls)["groups"]
    prefixes = [
        oracle.figures(case.rows, measured[: end + 1], case.nulls) for end in range(len(found["columns"] or []))
    ]
    assert [step["unique_rows"] for step in found["steps"]] == [figures["unique_rows"] for figures in prefixes]


def test_the_cli_finds_a_smallest_key_or_proves_that_there_is_none(shell, tmp_path):
    questions = []
    with duckdb.connect(tmp_path / "cases.duckdb") as con:
        for seed in range(16):
            case, rng = random_case(seed), random.Random(seed)
            con.register("arrow_case", case.arrow)
            store(con, "FROM arrow_case", f"t{seed}")
            options = {
                "max_size": rng.choice([None, None, 2]),
                "not_null": seed % 4 == 3,
                "sample_size": rng.choice([None, 2]),
            }
            questions.append((case, options, f"FROM {call('find_key', f't{seed}', nulls=case.nulls, **options)};"))
    done = shell("\n".join(query for *_, query in questions), "-readonly", "cases.duckdb")
    assert done.stderr == ""
    for (case, options, _), line in zip(questions, done.stdout.splitlines(), strict=True):
        usable = [name for name in case.names if not options["not_null"] or all(r[name] is not None for r in case.rows)]
        assert_right(json.loads(line), case, usable, options["max_size"])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"exclude": ["ID", "a"]},
        {"exclude": ["id", "b"], "not_null": True},
        {"columns": ["a", "c"], "nulls": "distinct"},
        {"exclude": "id", "max_size": 1},
        {"columns": "c", "not_null": True},
    ],
)
def test_the_fields_and_the_notes_are_those_of_python(stock, db, options):
    select = "SELECT range % 7 AS a, 'v' || range % 11 AS b, nullif(range % 13, 0) AS c, range AS id FROM range(90)"
    found, expected = row(stock, "find_key", select, **options), row(db, "find_key", select, **options)
    assert list(found) == list(expected)
    assert found == expected


def test_the_last_row_of_a_tall_table_refutes_a_key(stock):
    store(stock, "SELECT range % 599999 AS id, range // 300000 AS half FROM range(600000)")
    assert row(stock, "find_key", "t")["columns"] == ["id", "half"]


def test_keys_go_by_real_equality_and_not_by_hashes(stock):
    store(stock, "SELECT 1 AS a, unnest([NULL, [], [NULL]]::INTEGER[][]) AS b")
    assert row(stock, "find_key", "t")["columns"] == ["b"]
    store(stock, "SELECT if(range = 2999, 'N7', 'n' || range) COLLATE nocase AS a, range // 1500 AS b FROM range(3000)")
    assert row(stock, "find_key", "t")["columns"] == ["a", "b"]


@pytest.mark.parametrize(
    "cell",
    [
        "if(range = 2999, '-0.0'::DOUBLE, range)",
        "CASE range WHEN 0 THEN 'nan'::FLOAT WHEN 2999 THEN '-nan'::FLOAT ELSE range END",
        "if(range = 2999, INTERVAL 24 HOURS, to_days(range::INTEGER))",
        "if(range = 2999, 'e' || chr(769) || 0, chr(233) || range) COLLATE de",
    ],
    ids=["zeros", "NaNs", "intervals", "a language"],
)
def test_equal_values_that_are_stored_differently_refute_a_key_from_afar(stock, cell):
    store(stock, f"SELECT {cell} AS a FROM range(3000)")
    assert row(stock, "find_key", "t")["columns"] is None


def test_an_identifier_wins_over_an_amount(stock):
    store(stock, "SELECT range || '.50' AS paid, repeat('word ', 20) || range AS text, range AS order_no FROM range(9)")
    assert row(stock, "find_key", "t")["columns"] == ["order_no"]
    assert row(stock, "find_key", "t", exclude="order_no")["columns"] == ["text"]
    assert "measurements (paid)" in row(stock, "find_key", "t", columns="paid")["notes"][0]


@pytest.mark.parametrize("limit", ["qid__work_allowed() AS 1", "qid__breadth() AS 2"])
def test_past_its_bound_it_gives_a_minimal_key_and_says_so(con, limit):
    con.execute(f"{stock_sql()} CREATE OR REPLACE TEMP MACRO {limit}")
    store(con, f"SELECT {', '.join(f'hash(range * 12 + {c}) % 4 AS c{c}' for c in range(12))} FROM range(40)")
    found = row(con, "find_key", "t")
    assert tuple(found["columns"]) in duckqid.find_all_keys("t", con=con).sets
    assert (found["smallest"], found["complete"]) == (False, False)
    assert "a smaller key may exist" in found["notes"][0]
    undecided = row(con, "find_key", "t", max_size=len(duckqid.find_key("t", con=con).columns) - 1)
    assert (undecided["columns"], undecided["complete"]) == (None, False)


@pytest.mark.parametrize("name", ["hepatitis", "abalone"])
def test_the_known_sizes_of_real_keys(stock, name):
    found = row(stock, "find_key", real(f"{name}.parquet"))
    expected = json.loads((DATA / "expected.json").read_text())[name]["a_smallest_key"]
    assert (len(found["columns"]), found["smallest"]) == (len(expected), True)
