"""How close an analyst's tables come to the input's under each recoding, beside a random half of the rows."""

import csv
import statistics
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

import duckqid
from benchmarks.harness import DATA, paragraph, side_by_side, table

_TABLES = {
    "Adult": (
        "adult.csv",
        "SELECT age, sex, race, marital_status, education, native_country, workclass, occupation FROM query_table(?)",
    ),
    "Minnesota": (
        "acs_persons.parquet",
        "SELECT PUMA, AGEP, SEX, RAC1P, HISP, SCHL, MAR FROM query_table(?) WHERE STATE = 27",
    ),
}
_RECODINGS = ("global", "local", "microaggregation")
_COMMON_ROWS = 100

Floats = NDArray[np.float64]
#: For each label of a column, the values that it covers. NULL is empty text, as in a hierarchy's file.
Covered = Mapping[str, set[str]]


@dataclass(frozen=True)
class _Column:
    #: Each row's label.
    codes: NDArray[np.intp]
    #: For each label, the share of it that goes to each of the input's values.
    spread: Floats


def run(folder: Path) -> str:
    errors, times = [], []
    for name, (file, query) in _TABLES.items():
        source = duckdb.sql(query, params=[str(DATA / file)]).to_arrow_table()
        errors += [[name, *row] for row in _errors_of_each_release(source, folder)]
        jobs = {recoding: partial(_released, source, recoding) for recoding in ("local", "microaggregation")}
        local, plain = side_by_side(jobs, repeats=3).values()
        times.append(f"{plain / local:.1f}× as long as local recoding on {name}")
    header = ["table", "release", "one-way", "two-way", "worst count"]
    timing = paragraph(f"Microaggregation takes {', and '.join(times)}.")
    return f"{table(header, errors)}\n\n{timing}"


def _released(source: pa.Table, recoding: str, hierarchies: Path | None = None) -> pa.Table:
    options = {"recoding": recoding, "save_hierarchies": hierarchies, "timeout": None}
    return duckqid.anonymize(source, source.column_names, **options).to_arrow()


def _errors_of_each_release(source: pa.Table, folder: Path) -> list[list[str]]:
    with tempfile.TemporaryDirectory(dir=folder) as saved:
        releases = {recoding: _released(source, recoding, Path(saved)) for recoding in _RECODINGS}
        covered = {name: _covered(Path(saved) / f"{name}.csv") for name in source.column_names}
    half = source.take(np.random.default_rng(0).permutation(len(source))[: len(source) // 2])
    releases["random half"] = pa.concat_tables([half, half])
    true = _columns(source, covered)
    return [[name, *_errors(true, _columns(rows, covered))] for name, rows in releases.items()]


def _covered(hierarchy: Path) -> Covered:
    """A label that is spelled like a value is taken for that value, as an analyst would take it."""
    with hierarchy.open(encoding="utf-8-sig", newline="") as file:
        lines = list(csv.reader(file, delimiter=";"))
    covered = defaultdict(set)
    for value, *labels in lines:
        for label in labels:
            covered[label].add(value)
    return covered | {value: {value} for value, *_ in lines}


def _columns(rows: pa.Table, covered: Mapping[str, Covered]) -> list[_Column]:
    columns = []
    for name, values_of in covered.items():
        values = sorted(set().union(*values_of.values()))
        labels, codes = np.unique(rows[name].cast(pa.string()).fill_null("").to_pylist(), return_inverse=True)
        covers = np.array([[value in values_of[label] for value in values] for label in labels])
        columns.append(_Column(codes, covers / covers.sum(axis=1, keepdims=True)))
    return columns


def _errors(true: Sequence[_Column], published: Sequence[_Column]) -> list[str]:
    one_way = [(_one_way(before), _one_way(after)) for before, after in zip(true, published, strict=True)]
    pairs = zip(combinations(true, 2), combinations(published, 2), strict=True)
    two_way = [(_two_way(*before), _two_way(*after)) for before, after in pairs]
    worst = max((abs(after - before) / before)[before >= _COMMON_ROWS].max() for before, after in one_way)
    return [f"{_mean_distance(one_way):.4f}", f"{_mean_distance(two_way):.4f}", f"{worst:.1%}"]


def _one_way(column: _Column) -> Floats:
    return np.bincount(column.codes) @ column.spread


def _two_way(one: _Column, other: _Column) -> Floats:
    by_label = np.zeros((len(one.spread), len(other.spread)))
    np.add.at(by_label, (one.codes, other.codes), 1)
    return one.spread.T @ by_label @ other.spread


def _mean_distance(tables: Sequence[tuple[Floats, Floats]]) -> float:
    return statistics.mean(abs(before / before.sum() - after / after.sum()).sum() / 2 for before, after in tables)
