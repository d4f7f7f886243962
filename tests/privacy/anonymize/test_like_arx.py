"""The losses that ARX 3.9.2 reports with the same hierarchies. Its global ones are optimal."""

from functools import cache
from pathlib import Path

import pyarrow.csv
import pytest

import duckqid
from tests.tables import real

GLOBAL = {
    0: {2: 0.603685, 5: 0.635544, 10: 0.635544, 100: 0.698526},
    0.05: {2: 0.186732, 5: 0.281118, 10: 0.329326, 100: 0.533659},
    1: {2: 0.172531, 5: 0.238723, 10: 0.278188, 100: 0.428727},
}
BEST_LOCAL = {2: 0.032733, 5: 0.057949, 10: 0.087922, 100: 0.202838}


@cache
def adult():
    return pyarrow.csv.read_csv(real("arx_adult.csv"), parse_options=pyarrow.csv.ParseOptions(delimiter=";"))


def of_adult(**options):
    columns = [name for name in adult().column_names if name != options.get("sensitive")]
    return duckqid.anonymize(adult(), columns, hierarchies=real("hierarchies/arx_adult"), timeout=None, **options)


def of_persons(**options):
    folder = Path(real("hierarchies/acs_persons"))
    columns = sorted(path.stem for path in folder.iterdir())
    return duckqid.anonymize(real("acs_persons.parquet"), columns, hierarchies=folder, timeout=None, **options)


@pytest.mark.parametrize(("share", "k"), [(share, k) for share, losses in GLOBAL.items() for k in losses])
def test_global_recoding_of_adult(share, k):
    release = of_adult(min_k=k, max_suppressed=share)
    assert (round(release.loss, 6), release.optimal) == (GLOBAL[share][k], True)
    if (share, k) == (0.05, 5):
        assert ([*release.levels.values()], release.suppressed_rows) == ([0, 3, 0, 0, 2, 1, 1, 2, 0], 1346)


@pytest.mark.parametrize(("limit", "loss"), [({"min_l": 3}, 0.192778), ({"max_t": 0.2}, 0.839694)])
def test_limits_on_a_sensitive_column_of_adult(limit, loss):
    assert round(of_adult(sensitive="occupation", **limit).loss, 6) == loss


@pytest.mark.parametrize("k", BEST_LOCAL)
def test_local_recoding_of_adult_loses_less(k):
    assert of_adult(min_k=k, recoding="local", max_suppressed=0).loss < BEST_LOCAL[k]


@pytest.mark.parametrize(("share", "loss"), [(0, 0.373869), (0.05, 0.073444)])
def test_global_recoding_of_acs_persons(share, loss):
    assert round(of_persons(max_suppressed=share).loss, 6) == loss


def test_local_recoding_of_acs_persons_loses_less():
    assert of_persons(recoding="local").loss < 0.012940
