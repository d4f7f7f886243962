"""`qid_risk` by person and with weights, and `qid_risky_rows`, give what Python gives."""

import math

import duckdb
import pytest

import duckqid
from duckqid._macros.wording import SQL
from duckqid._results.result import as_plain_data
from tests.macros.asking import row, rows, store, store_case
from tests.privacy.risk_oracle import random_survey


def assert_like_python(con, source, columns, **options):
    expected = as_plain_data(duckqid.risk(source, columns, **options, con=con), SQL)
    found = row(con, "risk", source, columns, **options)
    assert list(found) == list(expected)
    assert found == {name: pytest.approx(v) if isinstance(v, float) else v for name, v in expected.items()}


@pytest.mark.parametrize("seed", [1, 3, 6, 7, 8, 11, 13, 15, 16, 21, 23])
def test_people_and_weights_need_no_python(stock, seed):
    case = random_survey(seed, rows=[0] if seed == 21 else [8, 40, 40], width=[3])
    store_case(stock, case)
    assert_like_python(stock, "t", case.names[: 1 + seed % 2], sensitive="c", threshold=0.25, **case.options)


def test_weights_near_one_and_people_under_a_collation(stock):
    store(
        stock, "SELECT range // 3 AS a, ['x', 'X', 'y'][range % 3 + 1] COLLATE nocase AS who, 1.0001 AS w FROM range(5)"
    )
    assert_like_python(stock, "t", ["a"], person="who", weights="w")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": "blank"}, "a weight is missing"),
        ({"weights": "small"}, "a weight is negative or below 1"),
        ({"weights": "word"}, "a weight is not a number"),
        ({"person": "A"}, "both columns and person"),
        ({"person": ["word"]}, "person must be the name of a column"),
        ({"nulls": "any"}, "'wildcard'"),
        ({"population": 100}, "needs Python"),
        ({"nulls": "wildcard"}, "needs Python"),
    ],
)
def test_what_the_stock_macro_cannot_answer_is_named(stock, options, message):
    store(stock, "SELECT range AS a, nullif(range + 1, 2) AS blank, range AS small, 'zq' AS word FROM range(3)")
    with pytest.raises(duckdb.Error, match=message) as raised:
        row(stock, "risk", "t", "a", **options)
    assert "zq" not in str(raised.value)


@pytest.mark.parametrize("options", [{"population": 500, "person": "who"}, {"nulls": "wildcard", "weights": "weight"}])
def test_a_registered_connection_has_the_other_options(db, options):
    store_case(db, random_survey(4, rows=[40], width=[3]))
    assert_like_python(db, "t", ["a", "b"], **options)


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_risky_rows_has_a_row_for_each(db, seed):
    case = random_survey(seed, rows=[25], width=[4])
    store_case(db, case)
    db.execute("CREATE OR REPLACE TEMP VIEW v AS FROM t")
    options = {"threshold": 0.01, "max_results": 7, **case.options}
    expected = as_plain_data(duckqid.risky_rows("t", case.names, **options, con=db), SQL)
    listed = expected.pop("rows")
    for each in listed:
        each["values"] = {name: None if value is None else str(value) for name, value in each["values"].items()}
    assert len(listed) == 7
    for source in ("t", "v"):
        assert rows(db, "risky_rows", source, case.names, **options) == [each | expected for each in listed]


def test_no_row_at_risk_is_no_row_and_a_huge_score_is_infinite(db):
    names = [f"c{n}" for n in range(172)]
    store(db, f"SELECT {', '.join(f'range AS {name}' for name in names)} FROM range(2)")
    assert rows(db, "risky_rows", "t", "c0", threshold=1) == []
    assert [each["suda"] for each in rows(db, "risky_rows", "t", names)] == [math.inf] * 2
