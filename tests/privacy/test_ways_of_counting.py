"""`risk` by person, with weights, in a population, and with NULL as a wildcard."""

import json
import math
import random
from collections import Counter

import duckdb
import numpy as np
import pyarrow as pa
import pytest

import duckqid
from duckqid._codes import wildcards
from duckqid._codes.columns import CodedColumn
from tests.privacy.risk_oracle import EIGHT, EIGHT_RISKS, random_survey
from tests.tables import real

VISITS = "SELECT range // 5 AS patient, range // 5 % 3 AS zip, range % 5 AS day FROM range(20)"


@pytest.mark.parametrize("seed", range(40))
def test_every_way_of_counting_equals_brute_force(seed, con):
    case = random_survey(seed, rows=[0, 1, 8, 25, 25, 40, 40], width=[1, 2, 3])
    names, rows = case.names, case.rows
    found = duckqid.risk(case.arrow, names, threshold=0.25, con=con, **case.options)
    sizes, risks = [case.size(row, names) for row in rows], [case.risk(row) for row in rows]

    assert (found.rows, found.k, found.unique_rows) == (len(rows), min(sizes, default=0), sizes.count(1))
    assert found.rows_at_risk == sum(risk > 0.25 for risk in risks)
    assert found.highest_risk == pytest.approx(max(risks, default=0))
    assert found.expected_reidentifications == pytest.approx(sum(risks))
    assert found.average_risk == pytest.approx(sum(risks) / (len(rows) or 1))
    assert 2 * found.unseparated_pairs == sum(len(case.matching(row, names)) - 1 for row in rows)
    for name in names:
        rest = [other for other in names if other != name]
        assert found.contributions[name] == sizes.count(1) - sum(case.size(row, rest) == 1 for row in rows)
    if case.options["nulls"] == "wildcard":
        assert (found.groups, found.distinction, found.group_sizes) == (None, None, None)
    else:
        firsts = [size for row, size in zip(rows, sizes, strict=True) if case.matching(row, names)[0] is row]
        assert found.group_sizes == Counter(firsts)
    histories = case.histories()
    people = len(histories), list(Counter(histories).values()).count(1)
    assert (found.people, found.unique_people) == (people if "person" in case.options else (None, None))
    assert f"k = {found.k}" in str(found)


def test_one_patients_five_visits_are_no_crowd(run):
    assert duckqid.risk(VISITS, "zip").k == 5
    found = duckqid.risk(VISITS, "zip", person="patient")
    assert (found.k, found.unique_rows, found.people, found.unique_people) == (1, 10, 4, 2)
    ran = run("risk", VISITS, "--columns", "zip", "--person", "patient", "--min-k", 2)
    assert (ran.returncode, "k = 1 person" in ran.stdout) == (1, True)


def test_the_number_of_a_persons_rows_tells_people_apart():
    visits = pa.table({"who": ["a", "a", "b", "c"], "zip": [1, 1, 1, 1]})
    found = duckqid.risk(visits, "zip", person="who")
    assert (found.k, found.unique_people) == (3, 1)


def test_weights_give_sdcmicros_risks_and_say_that_they_are_estimates():
    found = duckqid.risk(EIGHT, ["A", "B", "C"], weights="weight", threshold=0.05)
    assert found.expected_reidentifications == pytest.approx(sum(EIGHT_RISKS), abs=1e-7)
    assert (found.highest_risk, found.rows_at_risk) == (pytest.approx(max(EIGHT_RISKS)), 2)
    assert "estimates for the population" in found.notes[0]
    assert "negative binomial" in str(found)


@pytest.mark.parametrize("rows", [1, 2])
def test_a_weight_just_above_one_gives_nearly_the_risk_within_the_table(rows):
    found = duckqid.risk(f"SELECT 1 AS a, 1.000000001 AS w FROM range({rows})", "a", weights="w")
    assert found.highest_risk == pytest.approx(1 / rows, abs=1e-8)


@pytest.mark.parametrize("function", [duckqid.risk, duckqid.risky_rows])
@pytest.mark.parametrize(
    ("weight", "fault"),
    [
        ("NULL", "missing"),
        ("-77", "negative or below 1"),
        ("0.77", "negative or below 1"),
        ("'nan'::DOUBLE", "not a number"),
        ("7.7e300", "not a number"),
        ("'heavy77'", "not a number"),
        ("true", "not a number"),
    ],
)
def test_a_weight_that_counts_no_people_is_refused_and_not_quoted(function, weight, fault):
    with pytest.raises(duckqid.OptionError, match=f"w is {fault}.* in 3 rows") as raised:
        function(f"SELECT 1 AS a, {weight} AS w FROM range(3)", "a", weights="w")
    assert "77" not in str(raised.value)


def test_weights_are_read_from_a_text_file(tmp_path):
    (tmp_path / "t.csv").write_text(
        "A,B,C,weight\n" + "".join("{A},{B},{C},{weight}\n".format(**row) for row in EIGHT.to_pylist())
    )
    assert duckqid.risk(tmp_path / "t.csv", [*"ABC"], weights="weight") == duckqid.risk(
        EIGHT, [*"ABC"], weights="weight"
    )


@pytest.mark.parametrize(("times", "share", "model"), [(10, 0.27685, "Pitman"), (5, 0.35771, "Zayatz")])
def test_population_uniqueness_is_arxs(times, share, model):
    path = real("arx_adult.csv")
    found = duckqid.risk(path, duckdb.read_csv(path).columns, population=30162 * times)
    assert found.population_uniqueness == pytest.approx(share, abs=1e-5)
    assert f"an estimate, by {model}" in found.notes[0]


@pytest.mark.parametrize("population", [30, 31, 45, 299])
def test_zayatzs_estimate_follows_the_hypergeometric_chances(population):
    sizes = {1: 9, 2: 4, 3: 1, 10: 1}
    groups = [size for size, count in sizes.items() for _ in range(count)]
    table = pa.table({"a": [number for number, size in enumerate(groups) for _ in range(size)]})
    once = {s: count * s * math.comb(population - s, 29) for s, count in sizes.items()}
    expected = 9 / 30 * once[1] / sum(once.values())
    assert duckqid.risk(table, "a", population=population).population_uniqueness == pytest.approx(expected)


@pytest.mark.parametrize(("values", "share"), [("range", 1), ("range // 2", 0), ("1", 0)])
def test_where_pitmans_model_does_not_fit_zayatzs_answers(values, share):
    found = duckqid.risk(f"SELECT {values} AS a FROM range(50)", "a", population=10**9)
    assert (found.population_uniqueness, "Zayatz" in found.notes[0]) == (share, True)


def test_a_population_holds_the_table_and_is_counted_in_its_people():
    with pytest.raises(duckqid.OptionError, match="population=19 is smaller than the table, which has 20 rows"):
        duckqid.risk(VISITS, "zip", population=19)
    with pytest.raises(duckqid.OptionError, match="which has 4 people"):
        duckqid.risk(VISITS, "zip", person="patient", population=3)
    assert duckqid.risk(VISITS, "zip", person="patient", population=4).population_uniqueness == 0.5


def test_figures_that_need_groups_are_none_under_wildcards(run):
    blanked = "SELECT nullif(range % 3, 0) AS a, range % 2 AS s FROM range(9)"
    ran = run(
        "risk", blanked, "--columns", "a", "--sensitive", "s", "--population", 90, "--nulls", "wildcard", "--json"
    )
    found = json.loads(ran.stdout)
    assert found["k"] == 6
    assert [found[name] for name in ("groups", "l_diversity", "t_closeness", "population_uniqueness")] == [None] * 4
    assert "form no groups" in found["notes"][0]


def test_wildcards_match_alike_in_small_batches(monkeypatch):
    monkeypatch.setattr(wildcards, "_MEMBERS_AT_ONCE", 16)
    cells = np.random.default_rng(0).integers(4, size=(150, 5))
    agree = (cells[:, None] == cells) | (cells[:, None] == 0) | (cells == 0)
    columns = [CodedColumn(codes, 4, pa.array([None, 1, 2, 3])) for codes in cells.T]
    found = wildcards.matches(columns, np.ones((150, 1)))
    assert found.ravel().tolist() == agree.all(axis=2).sum(axis=1).tolist()


def test_the_work_of_wildcards_grows_with_the_rows_and_not_their_square(monkeypatch):
    split, work = wildcards._split, Counter()

    def counting(seekers, offers, column):
        work[len(column.codes)] += len(seekers.rows) + len(offers.rows)
        return split(seekers, offers, column)

    monkeypatch.setattr(wildcards, "_split", counting)
    rng = random.Random(0)
    for rows in (1000, 8000):
        cells = {name: [None if rng.random() < 0.3 else rng.random() for _ in range(rows)] for name in "abcd"}
        duckqid.risk(pa.table(cells | {"id": [n or None for n in range(rows)]}), [*cells, "id"], nulls="wildcard")
    assert 0 < work[8000] < 12 * work[1000]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"person": "zip"}, "both columns and person"),
        ({"weights": "zip"}, "both columns and weights"),
        ({"person": "day", "weights": "day"}, "both person and weights"),
        ({"person": ["patient"]}, "the name of a column"),
        ({"population": 1e6}, "whole number"),
        ({"nulls": "any"}, "wildcard"),
        ({"nulls": "wildcard", "person": "patient"}, "does not go with"),
    ],
)
def test_options_that_make_no_sense_are_named(options, message):
    with pytest.raises(duckqid.OptionError, match=message):
        duckqid.risk(VISITS, "zip", **options)
