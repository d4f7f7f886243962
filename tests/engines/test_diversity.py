"""What counts as a number in a file of text, and how numbers are ordered, on every engine."""

import random
from fractions import Fraction

import pandas as pd
import pyreadstat
import pytest

import duckqid
from duckqid._engines.spark.reading import read
from tests import oracle
from tests.engines.spark import cluster
from tests.macros.conftest import stock  # noqa: F401


@pytest.fixture(params=["duckdb", "stock", pytest.param("spark", marks=cluster.ON_SPARK)])
def closeness(request, tmp_path):
    """The t that an engine finds in a CSV file of these groups and cells."""

    def closeness(rows):
        path = tmp_path / "cells.csv"
        pd.DataFrame(rows).to_csv(path, index=False)
        if request.param == "stock":
            asked = "SELECT t_closeness FROM qid_risk(?, ['ward'], sensitive := 'pay')"
            return request.getfixturevalue("stock").execute(asked, [str(path)]).fetchone()[0]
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


def paid(spelled):
    """Rows with their amounts, and the same rows as they are spelled."""
    rng = random.Random(2)
    clean = [{"ward": rng.randrange(4), "pay": rng.randrange(-3000, 9000, 125) / 2} for _ in range(60)]
    return clean, [row | {"pay": spelled(row["pay"])} for row in clean]


SPELLINGS = {
    "decimal comma": lambda pay: str(pay).replace(".", ","),
    "points and euros": lambda pay: f"{pay:,.2f} €".translate(str.maketrans(".,-", ",.−")),
    "commas": lambda pay: f"{pay * 2:,.0f}",
    "apostrophes": lambda pay: f"{pay:,}".replace(",", "'"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_any_notation_gives_the_t_of_the_clean_column(closeness, spelling):
    clean, spelled = paid(SPELLINGS[spelling])
    assert closeness(spelled) == pytest.approx(oracle.t_closeness(clean, ["ward"], "pay", ordered=True))


def test_markers_are_values_of_their_own_after_the_numbers(closeness):
    markers = {0: "n/a", 1: "\\N", 2: "?", 3: None}
    clean, spelled = paid(lambda pay: markers.get(int(pay) % 13, str(pay)))
    after = {"?": 10**6, "\\N": 10**7, "n/a": 10**8, None: None}
    ranked = [row | {"pay": after.get(text["pay"], row["pay"])} for row, text in zip(clean, spelled, strict=True)]
    assert closeness(spelled) == pytest.approx(oracle.t_closeness(ranked, ["ward"], "pay", ordered=True))


@pytest.mark.parametrize("cells", ["$1 $2 $3 4€ 5€", "1,5 2,5 3.5 4.5 5"])
def test_mixed_units_or_notations_are_unordered(closeness, cells):
    rows = [{"ward": n % 2, "pay": cell} for n, cell in enumerate(cells.split())]
    assert closeness(rows) == pytest.approx(oracle.t_closeness(rows, ["ward"], "pay", ordered=False))


@pytest.mark.parametrize(
    ("declaration", "ordered"),
    [
        ({"variable_measure": {"pay": "nominal"}, "variable_value_labels": {"pay": {1: "a", 2: "b", 3: "c"}}}, False),
        ({"missing_ranges": {"pay": [-9]}}, True),
        ({"missing_ranges": {"pay": [{"lo": -10, "hi": -1}]}}, True),
    ],
)
def test_what_a_file_declares_counts(tmp_path, declaration, ordered):
    frame = pd.DataFrame({"ward": [0, 0, 0, 1, 1, 1, 1], "pay": [-9 if ordered else 1, 3, 3, 1, 2, 2, 1]})
    pyreadstat.write_sav(frame, tmp_path / "t.sav", **declaration)
    expected = oracle.t_closeness(frame.replace(-9, 99).to_dict("records"), ["ward"], "pay", ordered)
    assert duckqid.risk(tmp_path / "t.sav", "ward", sensitive="pay").t_closeness == pytest.approx(expected)


def test_ordered_categories_keep_their_order():
    grades, rows = ["low", "mid", "high"], [{"ward": n // 3, "pay": pay} for n, pay in enumerate([0, 0, 2, 1, 1, 2, 1])]
    frame = pd.DataFrame(rows).assign(pay=lambda t: pd.Categorical.from_codes(t.pay, grades, ordered=True))
    expected = oracle.t_closeness(rows, ["ward"], "pay", ordered=True)
    assert duckqid.risk(frame, "ward", sensitive="pay").t_closeness == pytest.approx(expected)
