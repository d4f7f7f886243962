import random

import pytest

import duckqid
from tests import oracle
from tests.tables import random_case


@pytest.mark.parametrize("seed", range(60))
def test_rank_equals_brute_force(seed, con):
    case, rng = random_case(seed, width=[1, 4, 6, 8]), random.Random(seed)
    max_size, top = rng.choice([1, 2, 3, 3, 4]), rng.choice([1, 3, 20])
    found = duckqid.rank(case.arrow, max_size=max_size, top=top, nulls=case.nulls, con=con)
    assert [each.columns for each in found] == oracle.ranking(case.rows, case.names, max_size, top, case.nulls)
    assert [each.unique_rows for each in found] == [
        oracle.figures(case.rows, each.columns, case.nulls)["unique_rows"] for each in found
    ]


def test_a_near_identifier_is_listed_once():
    found = duckqid.rank("SELECT least(range, 95) AS email, range % 2 AS a, range % 5 AS b FROM range(100)")
    assert [each.columns for each in found] == [("email",), ("a", "b"), ("b",), ("a",)]


def test_a_ranking_that_is_cut_short_says_so():
    source = "SELECT range % 2 AS a, range % 3 AS b FROM range(8)"
    hurried = duckqid.rank(source, timeout=0)
    assert [each.columns for each in hurried] == [("b",), ("a",)]
    assert all("riskier sets may exist" in each.notes[0] for each in hurried)
    assert duckqid.rank(source, timeout=60)[0].notes == ()
