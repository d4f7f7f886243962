"""Numbers as people write them."""

import random
from decimal import Decimal

import pytest

from duckqid._kinds.numbers import numbers_in


@pytest.mark.parametrize("unit", ["{}", "${}", "{} €", "{}\xa0%"])
@pytest.mark.parametrize("marks", [".,", ",.", ", ", ",\u202f", ".\u2009", ".'", ".’"])
def test_a_column_gives_back_the_amounts_that_were_written(marks, unit):
    rng = random.Random(0)
    amounts = [Decimal(rng.randint(-(10**digits), 10**digits)) / 100 for digits in range(1, 12) for _ in range(9)]
    spelling = str.maketrans(".,-", marks + "−")
    found = numbers_in([unit.format(f"{amount:,}".translate(spelling)) for amount in amounts] + ["n/a"])
    assert (found.amounts, found.doubt) == ([*amounts, None], None)
    assert found.spell(Decimal("1234.5")) == f"1234{marks[0]}5"


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("0,125 1,250", [0.125, 1.25]),
        ("1.250 900", [1.25, 900]),
        ("1.250 1.000.000", [1250, 1e6]),
        ("1,250 12,34,567", [1250, 1234567]),
        ("$1,250 $900", [1250, 900]),
    ],
)
def test_one_value_settles_the_notation(texts, expected):
    assert numbers_in(texts.split()).amounts == expected


@pytest.mark.parametrize(("texts", "doubt"), [("1,250 900", "decimals or thousands"), ("$5 5€", "different units")])
def test_a_doubt_leaves_no_amounts(texts, doubt):
    found = numbers_in(texts.split())
    assert doubt in found.doubt
    assert found.amounts == [None, None]


def test_the_commas_of_a_known_number_mark_thousands():
    assert numbers_in(["1,250", "900"], is_known_number=True).amounts == [1250, 900]


def test_other_figures_are_no_numbers():
    assert set(numbers_in(["1.2.3", "12 34", "$5%", "1-2", "٣", "1e999", "", ".", "-$-5"]).amounts) == {None}
