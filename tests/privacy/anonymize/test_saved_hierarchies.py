"""A saved hierarchy loads back as it was, also one that the first release saved."""

import json
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

import duckqid
from duckqid._kinds.contents import contents_of
from duckqid._privacy.anonymize.hierarchies.automatic import automatic_hierarchy
from duckqid._privacy.anonymize.hierarchies.given.building import given_hierarchy
from duckqid._privacy.anonymize.hierarchies.given.covering import contents_of_values
from duckqid._privacy.anonymize.hierarchies.given.saving import file_contents
from duckqid._sources.declared import Declared

DIRT = [
    *("Male", "Male ", " Male", "male", "MALE\t", "é", "e\u0301", "7", "7.0", " 7", "", None, " ", "\xa0"),
    *("a;b", ";", '"', '"a"', ' "a', "a,b", "two\nlines", "\r", "x\r\n", "=1+1", "'=1+1", "-x", "'", "\x00", "\x05"),
    *("\ufeff", "\ufeffMale", "NA", "Source: x", "#", "# note", "v", "sep=", "*", "other", "<html", "PK\x03\x04"),
    *("80+", "1975", "021*"),
]
CLEAN = [
    [],
    ["red", "green", "blue"],
    [str(age) for age in range(15, 95)],
    [f"{year}-0{month}-1{month}" for year in range(1960, 1990) for month in (1, 5, 6)],
    [f"{pad}0{code}{pad}" for code in range(2100, 2400, 7) for pad in ("", " ")],
]


def dirty_values(rng):
    values = list(dict.fromkeys([*rng.sample(DIRT, rng.randint(1, 12)), *rng.choice(CLEAN)]))
    return values, np.array([rng.choice([1, 1, 6, 40]) for _ in values])


def test_every_value_has_the_same_labels_after_saving_and_loading(tmp_path):
    for seed in range(200):
        rng = random.Random(seed)
        values, rows = dirty_values(rng)
        order = Declared("ordered", order=tuple(filter(None, values))) if seed % 4 == 0 else Declared()
        made = automatic_hierarchy(values, rows, contents_of("v", values, rows, order))
        (tmp_path / "v.csv").write_bytes(file_contents(made.lines()))
        loaded = given_hierarchy("v", values, tmp_path / "v.csv", contents_of_values("v"))
        for before, after in zip(made.levels, loaded.levels, strict=True):
            assert (after.labels, after.label_of.tolist()) == (before.labels, before.label_of.tolist()), seed
        assert {note.kind for note in loaded.notes} <= {"label-case"}, seed


@pytest.mark.parametrize("seed", range(4))
def test_a_dirty_table_gets_the_same_release_again(seed, tmp_path):
    rng = random.Random(seed)
    table = pa.table({name: [*rng.choices(*dirty_values(rng), k=200), "", None] for name in "vw"})
    options = {"recoding": rng.choice(["global", "local"]), "nulls": rng.choice(["equal", "distinct"])}
    first = duckqid.anonymize(table, ["v", "w"], save_hierarchies=tmp_path, **options)
    again = duckqid.anonymize(table, ["v", "w"], hierarchies=tmp_path, **options)
    assert (again.levels, again.loss, again.to_arrow()) == (first.levels, first.loss, first.to_arrow())


#: Written by the first release, with the table that it had and the rows that it published at each level.
RELEASED = Path(__file__).parents[2] / "fixtures" / "saved_hierarchies"
RECORD = json.loads(RELEASED.with_suffix(".json").read_text())


def release_at(column, level):
    table = pa.table({column: RECORD["table"][column]})
    return duckqid.anonymize(table, column, min_k=1, hierarchies=RELEASED, levels={column: level})


@pytest.mark.parametrize("column", RECORD["releases"])
def test_what_the_first_release_saved_gives_the_same_rows(column):
    for level, counts in enumerate(RECORD["releases"][column]):
        assert Counter(release_at(column, level).to_arrow()[column].to_pylist()) == dict(map(tuple, counts))


def test_a_year_that_the_first_release_left_behind_moves_up_with_its_dates():
    release = release_at("born", 5)
    years = [int(born[:4]) for born in RECORD["table"]["born"]]
    decades = [{195: "<1960", 196: "1960-1969", 197: "1970-1979", 198: "1980+"}[year // 10] for year in years]
    assert Counter(release.to_arrow()["born"].to_pylist()) == Counter(decades)
    assert any("the value of 2 lines is also a label of other values" in note for note in release.notes)
