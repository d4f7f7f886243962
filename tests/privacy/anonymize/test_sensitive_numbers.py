"""A release meets t however its sensitive numbers are written, and in whatever file it goes."""

import random

import pandas as pd
import pyreadstat
import pytest

import duckqid
from tests import oracle

AGES = [20 + row % 40 for row in range(400)]
PAYS = random.Random(0).sample(range(1000, 9000), 400)


def released(tmp_path, cells, suffix, **options):
    source, output = tmp_path / "source.csv", tmp_path / f"release{suffix}"
    pd.DataFrame({"age": AGES, "pay": cells}).to_csv(source, index=False, sep=";")
    release = duckqid.anonymize(source, "age", sensitive="pay", max_t=0.2, output=output, **options)
    assert duckqid.risk(output, "age", sensitive="pay").t_closeness <= 0.2
    return release


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
@pytest.mark.parametrize("spelled", ["{},5", "{:,}.5"])
def test_a_notation_costs_nothing(tmp_path, spelled, suffix):
    clean = released(tmp_path, PAYS, suffix)
    assert released(tmp_path, list(map(spelled.format, PAYS)), suffix).loss == clean.loss < 0.5


@pytest.mark.parametrize(
    ("marker", "suffix", "is_ordered"), [("n/a", ".csv", 1), ("-", ".csv", 0), ("n/a", ".parquet", 0)]
)
def test_markers_keep_the_order_where_the_output_does(tmp_path, marker, suffix, is_ordered):
    assert (released(tmp_path, [marker, *PAYS[1:]], suffix).loss < 0.5) == is_ordered


def test_a_guess_at_a_comma_is_not_published(tmp_path):
    cells = [f"{pay:,}" for pay in PAYS]
    released(tmp_path, cells, ".parquet")
    assert set(pd.read_parquet(tmp_path / "release.parquet")["pay"]) <= set(cells)


def test_the_user_says_whether_near_values_are_alike(tmp_path):
    assert released(tmp_path, PAYS, ".csv", kinds={"pay": "code"}).loss > 0.5
    texts = pd.DataFrame({"age": AGES, "pay": map(str, PAYS)})
    release = duckqid.anonymize(texts, "age", sensitive="pay", max_t=0.2, kinds={"pay": "number"})
    assert release.loss < 0.5
    assert duckqid.risk(release.to_arrow(), "age", sensitive="pay").t_closeness <= 0.2


@pytest.mark.parametrize("seed", range(4))
def test_t_holds_with_and_without_the_declared_missing_codes(tmp_path, seed):
    rng = random.Random(seed)
    frame = pd.DataFrame({"age": AGES, "pay": [rng.choice([-9, 1, 2, 3, 4, 5]) for _ in AGES]})
    pyreadstat.write_sav(frame, tmp_path / "t.sav", missing_ranges={"pay": [-9]})
    rows = duckqid.anonymize(tmp_path / "t.sav", "age", sensitive="pay", max_t=0.13).to_arrow().to_pylist()
    for refused in (-9, 99):
        ranked = [row | {"pay": refused if float(row["pay"]) == -9 else float(row["pay"])} for row in rows]
        assert oracle.t_closeness(ranked, ["age"], "pay", ordered=True) <= 0.13 + 1e-9
