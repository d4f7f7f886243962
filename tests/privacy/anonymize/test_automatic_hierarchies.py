import random
import re
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest

import duckqid
from duckqid._kinds.contents import contents_of
from duckqid._privacy.anonymize.hierarchies.automatic import automatic_hierarchy
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy, Level
from duckqid._sources.declared import Declared


def lines_of(cells, name="x", **said):
    """For each value, its labels from level 1 up."""
    rows = Counter(None if cell is None else str(cell) for cell in cells)
    values, counts = list(rows), np.array(list(rows.values()))
    hierarchy = automatic_hierarchy(values, counts, contents_of(name, values, counts, **said))
    return {
        value: [level.labels[level.label_of[code]] for level in hierarchy.levels[1:]] for code, value in enumerate(rows)
    }


def covers(label, number):
    """Read a band's label as a person would."""
    forms = {
        r"\*": lambda: True,
        "N": lambda only: number == only,
        "<N": lambda end: number < end,
        "<=N": lambda last: number <= last,
        ">N": lambda start: number > start,
        ">=N": lambda first: number >= first,
        r"N\+": lambda first: number >= first,
        "N-N": lambda first, last: first <= number <= last,
        r"\[N, N\)": lambda first, end: first <= number < end,
        r"\(N, N\)": lambda start, end: start < number < end,
    }
    [holds] = [
        test(*map(Decimal, match.groups()))
        for form, test in forms.items()
        if (match := re.fullmatch(form.replace("N", r"(-?\d+(?:\.\d+)?)"), label))
    ]
    return holds


SHAPES = {
    "ages": lambda rng: int(rng.triangular(17, 99, 30)),
    "years": lambda rng: rng.randint(1931, 2007),
    "wages": lambda rng: int(rng.lognormvariate(10, 1.3)),
    "mostly zero": lambda rng: 0 if rng.random() < 0.9 else rng.randint(100, 99_999),
    "profits": lambda rng: round(rng.gauss(0, 1) * rng.lognormvariate(5, 2), 2),
    "losses": lambda rng: -rng.randint(1, 500),
    "temperatures": lambda rng: round(rng.gauss(3, 9), 1),
    "tiny": lambda rng: rng.choice([0, rng.lognormvariate(-18, 2)]),
    "huge": lambda rng: 10**35 + rng.randint(0, 10**4),
    "far apart": lambda rng: f"{rng.randint(1, 999)}e{rng.randint(-99, 99)}",
    "children": lambda rng: int(rng.expovariate(0.7)),
}


@pytest.mark.parametrize("rows", [3, 40, 2000])
@pytest.mark.parametrize("shape", SHAPES)
def test_bands_are_true_and_form_a_tree(shape, rows):
    rng = random.Random(rows)
    lines = lines_of(SHAPES[shape](rng) for _ in range(rows))
    assert all(covers(label, Decimal(value)) for value, labels in lines.items() for label in labels)
    steps = {(level, *labels[level : level + 2]) for labels in lines.values() for level in range(len(labels) - 1)}
    assert len({step[:2] for step in steps}) == len(steps)
    assert rows < 2000 or len(next(iter(lines.values()))) >= 3


def test_ages_get_several_widths_and_the_oldest_is_not_shown():
    lines = lines_of([*range(18, 85)] * 20 + [113])
    assert lines["34"] == ["34", "30-34", "30-39", "20-39", "<60", "*"]
    assert lines["113"] == ["84+", "80+", "80+", "80+", "60+", "*"]


def test_skewed_amounts_get_widening_bands_and_keep_their_zero():
    rng = random.Random(0)
    lines = lines_of([0] * 900 + [int(rng.lognormvariate(10, 1.2)) for _ in range(2000)] + [3456, 34567, 98765432])
    assert lines["0"][:3] == ["0", "0", "0"]
    assert lines["3456"][:3] == ["3000-3999", "2000-4999", "1-9999"]
    assert lines["34567"][:3] == ["30000-39999", "20000-49999", "10000-99999"]
    assert lines["98765432"][2] == "100000+"


@pytest.mark.parametrize("spelled", ["${:,}", "{},50", "{}.00", "{} €"])
def test_amounts_are_read_as_people_write_them(spelled):
    lines = lines_of(spelled.format(amount) for amount in range(1000, 9000, 10))
    assert {"3000-3999", "[3000, 4000)"} & set(lines[spelled.format(3450)])


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y%m%d"])
def test_dates_go_to_month_year_and_decade(form):
    days = [date(1950, 1, 1) + timedelta(9 * step) for step in range(2000)] + [date(1984, 2, 5)]
    lines = lines_of(day.strftime(form) for day in days)
    assert lines[days[-1].strftime(form)] == ["1984-02", "1984-Q1", "1984", "1980-1984", "1980-1989", "1980+", "*"]


def test_times_go_to_their_day_first():
    lines = lines_of(f"2024-{m:02}-{d:02} {h:02}:30:00+01" for m in (1, 2) for d in (1, 15) for h in (8, 17))
    assert lines["2024-02-15 08:30:00+01"] == ["2024-02-15", "2024-02", "*"]


def test_a_month_that_may_be_the_day_is_not_published():
    lines = lines_of(f"{a:02}/{b:02}/{year}" for a in (1, 5) for b in (2, 7) for year in (2023, 2024))
    assert lines["05/02/2024"] == ["2024", "*"]


@pytest.mark.parametrize(
    ("name", "spelled", "code", "labels"),
    [
        ("zip", "{}", "10115", ["1011*", "101*", "10*", "*"]),
        ("area", "0{}", "010115", ["01011*", "0101*", "010*", "*"]),
        ("ward", "W-{}", "W-10115", ["W-1011*", "W-101*", "W-10*", "*"]),
    ],
)
def test_codes_go_to_prefixes(name, spelled, code, labels):
    assert lines_of(map(spelled.format, range(10000, 12000, 5)), name)[code] == labels


def test_a_postcode_stored_as_a_number_gets_its_zero_back():
    assert lines_of([2134, 2139, 21340, 21341], "ZIP code")["2134"][0] == "0213*"


def test_rare_categories_are_pooled_and_more_at_each_level():
    lines = lines_of(["a"] * 900 + ["b"] * 60 + ["c"] * 30 + ["d"] * 5 + ["e"] * 4 + [None])
    assert [lines[value] for value in ("a", "c", "d")] == [
        ["a"] * 3 + ["*"],
        ["c", "other", "other", "*"],
        ["other"] * 3 + ["*"],
    ]


def test_a_columns_own_other_is_not_mistaken_for_the_pool():
    lines = lines_of(["a"] * 800 + ["Other"] * 199 + ["b"])
    assert lines["Other"] == lines["b"] == ["other or rare", "*"]


def test_numbers_that_stand_for_categories_are_not_banded():
    assert lines_of([1] * 500 + [2] * 8 + [3] * 100 + [4] * 7 + [5] * 400)["2"] == ["other", "other", "*"]


def test_missing_values_stay_apart_from_the_bands():
    lines = lines_of([*range(18, 85)] * 5 + [None, "N/A", "unknown", "nan"])
    assert "30-39" in lines["34"]
    assert [set(lines[value]) for value in (None, "N/A", "unknown")] == [{None, "*"}, {"N/A", "*"}, {"unknown", "*"}]


@pytest.mark.parametrize("cells", [[None], [""], [0], [0, "0.0"], ["x"], ["", None], ["2024-01-01"], [7] * 99 + [8]])
def test_a_column_with_next_to_nothing_in_it_is_kept_or_starred(cells):
    assert list(lines_of(cells).values()) == [["*"]] * len(set(cells))


def test_codes_that_arrive_as_floats_are_cut_as_digits():
    assert lines_of([*map(float, [*range(60600, 60660), *range(2100, 2280)]), None], "zip")["60610.0"][0] == "6061*"


def test_one_long_postcode_gives_no_zeros_to_all_the_others():
    assert lines_of([*range(8000, 8100), 80331], "plz")["8001"][0] == "800*"


@pytest.mark.parametrize("spelled", ["LS{} {}AB", "ls{}{}ab", "LS{}"])
def test_no_prefix_of_a_district_reads_as_another_district(spelled):
    codes = [spelled.format(district, sector) for district in range(1, 29) for sector in (1, 2)]
    lines = lines_of([*codes, *(code.replace("LS", "BD").replace("ls", "bd") for code in codes)], "postcode")
    assert set(lines[spelled.format(12, 1)]) - {"LS12 1A*", "LS12 1*", "LS12 *"} == {"LS*", "*"}


def test_bands_and_unreadable_dates_are_not_cut_like_codes():
    for values in (
        [f"{start}-{start + 4}" for start in range(10, 95, 5)],
        [f"31FEB{year}" for year in range(1950, 1980)],
    ):
        assert not any(label.endswith("*") and label != "*" for label in lines_of(values * 9)[values[0]])


def test_null_and_empty_text_are_never_pooled():
    lines = lines_of(["a"] * 100 + ["b"] * 100 + ["c", "d", None, ""] * 3)
    assert [lines[value] for value in ("c", None, "")] == [["other", "*"], [None, "*"], ["", "*"]]


def test_declared_missing_codes_are_in_no_band():
    declared = Declared(missing=frozenset({"999"}), missing_ranges=((Decimal(-9), Decimal(-1)),))
    lines = lines_of([*range(18, 85)] * 9 + [999, -9, -8], declared=declared)
    assert [set(lines[code]) for code in ("999", "-9", "-8")] == [{"999", "*"}, {"-9", "*"}, {"-8", "*"}]
    assert "80+" in lines["84"]


def test_ordered_categories_merge_with_their_neighbours():
    rows = {"preschool": 3, "primary": 200, "secondary": 400, "bachelor": 30, "master": 360, "doctorate": 7}
    lines = lines_of(Counter(rows).elements(), declared=Declared("ordered", tuple(rows)))
    assert (lines["preschool"][0], lines["doctorate"][0]) == ("up to primary", "master and above")
    assert lines["secondary"][0] == "secondary"
    assert "bachelor and above" in lines["bachelor"]


def test_a_value_that_is_spelled_like_a_band_goes_up_with_it():
    lines = lines_of([*range(18, 95)] * 9 + ["90+"])
    assert lines["90+"][2:] == lines["93"][2:]
    assert "80+" in lines["90+"]


def test_a_hierarchy_that_is_no_tree_cannot_be_made():
    levels = (Level.of(labels, "") for labels in ("abc", "xxy", "pqq"))
    with pytest.raises(duckqid.OptionError, match="label at level 1 of a hierarchy has two above it"):
        Hierarchy(tuple(levels))
