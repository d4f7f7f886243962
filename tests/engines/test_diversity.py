"""What counts as a number in a file of text, and how numbers are ordered, on every engine."""

import random
from fractions import Fraction

import pytest

import duckqid
from duckqid._engines.spark.reading import read
from tests import oracle
from tests.engines.spark import cluster


@pytest.fixture(params=["duckdb", pytest.param("spark", marks=cluster.ON_SPARK)])
def closeness(request, tmp_path):
    """The t that an engine finds in a CSV file of these groups and cells."""

    def closeness(rows):
        path = tmp_path / "cells.csv"
        path.write_text("ward,pay\n" + "".join(f"{row['ward']},{row['pay'] or ''}\n" for row in rows))
        if request.param == "spark":
            source = read(request.getfixturevalue("spark"), str(path))
        else:
            source = duckqid.read(path, header=True)
        return duckqid.risk(source, "ward", sensitive="pay").t_closeness

    return closeness


def test_numbers_are_ordered_exactly_however_long_and_however_written(closeness):
    short = ["0", "-0.0", "0e5", "7", "007", "+7.", "70e-1", ".5", "0.05", "5E-2", "1e-400", "1.2", "1.25", "12", "100"]
    long = [str(10**20 + step) for step in range(-2, 3)] + ["1e20", "0.1", "0.10000000000000000001"]
    cells = [*short, *long, *("-" + cell for cell in short + long if cell[0] not in "+-"), None]
    rng = random.Random(0)
    rows = [{"ward": rng.randrange(3), "pay": cell} for cell in cells for _ in range(rng.randint(1, 4))]
    exact = [row | {"pay": row["pay"] and Fraction(row["pay"])} for row in rows]
    assert closeness(rows) == pytest.approx(oracle.t_closeness(exact, ["ward"], "pay", ordered=True), abs=1e-12)


def test_long_numbers_that_round_alike_still_disclose_their_group(closeness):
    rows = [{"ward": n % 2, "pay": str(10**20 + n % 2)} for n in range(10)]
    assert closeness(rows) == pytest.approx(0.5)


@pytest.mark.parametrize("word", ["1D", "1_000", "0x1p3", "1e999"])
def test_one_word_makes_a_column_unordered(closeness, word):
    rows = [{"ward": n % 2, "pay": cell} for n, cell in enumerate([*"23456789", word])]
    assert closeness(rows) == pytest.approx(oracle.t_closeness(rows, ["ward"], "pay", ordered=False))


@pytest.mark.parametrize("setting", ["default_order = 'desc'", "default_null_order = 'nulls_first'"])
@pytest.mark.parametrize("nulls", ["equal", "distinct"])
def test_the_default_order_of_a_connection_changes_nothing(con, setting, nulls):
    rng = random.Random(1)
    pairs = [(rng.choice([0, 1, 2, None]), rng.choice([1, 2, 3, 5, None])) for _ in range(40)]
    con.execute(f"SET {setting}; CREATE TABLE t (ward INT, pay INT)").executemany("INSERT INTO t VALUES (?, ?)", pairs)
    expected = oracle.t_closeness([{"ward": ward, "pay": pay} for ward, pay in pairs], ["ward"], "pay", True, nulls)
    assert duckqid.risk("t", "ward", sensitive="pay", con=con, nulls=nulls).t_closeness == pytest.approx(expected)
