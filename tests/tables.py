"""Tables for tests: small seeded ones, and the real ones where they are at hand."""

import os
import random
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pytest

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("DUCKQID_DATA", ROOT.parent / "shared" / "data"))

AWKWARD_NAMES = ["first name", 'say "hi"', "it's", "a.b", "select", "年齢", "x; DROP TABLE t; --", "rowid", "c0", "[a]"]


def real(name):
    """The path of a real table; skips the test where there is none."""
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not at hand; set DUCKQID_DATA to the folder of real tables")
    return str(DATA / name)


@dataclass
class Case:
    names: list
    rows: list
    nulls: str

    @property
    def arrow(self):
        kinds = [pa.string() if place % 2 else pa.int64() for place in range(len(self.names))]
        return pa.Table.from_pylist(self.rows, pa.schema(zip(self.names, kinds, strict=True)))


def random_case(seed, rows=(0, 1, 2, 8, 25, 25, 60, 60, 60), width=(1, 3, 5, 6, 7)):
    """Integer and text columns in turn, some skewed, constant or with NULLs, and sometimes identical rows."""
    rng = random.Random(seed)
    names, count = list("abcdefghijkl"[: rng.choice(width)]), rng.choice(rows)
    columns = []
    for place in range(len(names)):
        span, skew, blank = rng.choice([1, 2, 3, 4, 6, 10, 30]), rng.choice([1, 1, 2]), rng.choice([0, 0, 0.2])
        values = [int(span * rng.random() ** skew) for _ in range(count)]
        columns.append([None if rng.random() < blank else f"v{v}" if place % 2 else v for v in values])
    table = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    if table and rng.random() < 0.2:
        table.append(dict(rng.choice(table)))
    return Case(names, table, rng.choice(["equal", "distinct"]))
