"""Answers that other programs gave for public tables."""

import json
from collections import Counter
from pathlib import Path

import pytest

import duckqid
from tests.tables import real

TABLES = ["adult", "abalone", "hepatitis", "horse", "flight_1k", "flights", "covtype", "census_income", "acs_persons"]


def known(name):
    return real(name + (".csv" if name == "adult" else ".parquet")), json.loads(
        Path(real("expected.json")).read_text()
    )[name]


def by_size(listing):
    assert listing.complete
    return Counter(str(len(columns)) for columns in listing.sets)


@pytest.mark.parametrize("name", TABLES)
def test_keys(name):
    path, expected = known(name)
    assert by_size(duckqid.find_all_keys(path, timeout=None)) == expected["minimal_keys_by_size"]
    found = duckqid.find_key(path, timeout=None)
    assert len(found.columns or ()) == len(expected.get("a_smallest_key", ()))
    assert (found.measure.rows, found.measure.groups) == (expected["rows"], expected["distinct_rows"])


@pytest.mark.parametrize("name", ["adult", "abalone", "hepatitis", "flights"])
def test_quasi_identifiers(name):
    path, expected = known(name)
    assert by_size(duckqid.find_all(path, epsilon=2**-10)) == expected["minimal_quasi_identifiers_by_size"]


def test_the_defaults_keep_uniprot_from_running_away():
    assert not duckqid.find_all_keys(real("uniprot.parquet")).complete
    assert duckqid.find_key(real("uniprot.parquet")).columns == ("accession",)


@pytest.mark.parametrize("seed", range(5))
def test_verifying_cuts_adult_to_three_columns(seed):
    options = {"exclude": ["fnlwgt", "education_num"], "seed": seed}
    assert len(duckqid.find(real("adult.csv"), **options).columns) == 3
    assert len(duckqid.find(real("adult.csv"), verify=False, **options).columns) > 5


@pytest.mark.parametrize(
    ("columns", "figures"),
    [
        (["sex", "race"], (10, 223_931_390, 0, 109, 0)),
        (["age", "sex", "race"], (546, 4_789_237, 65, 1, 424)),
        (["age", "occupation", "education"], (5629, 326_788, 2174, 1, 7151)),
    ],
)
def test_risk_on_adult(columns, figures):
    found = duckqid.risk(real("adult.csv"), columns)
    assert (found.groups, found.unseparated_pairs, found.unique_rows, found.k, found.rows_at_risk) == figures


def test_diversity_on_adult_equals_pycanon():
    found = duckqid.risk(real("adult.csv"), ["sex", "race"], sensitive="occupation")
    assert (found.l_diversity, found.t_closeness) == (11, pytest.approx(0.32220540754980986))
