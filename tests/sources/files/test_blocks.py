"""A text file reaches memory through a loop or Arrow, and SQL through DuckDB. All must see the same cells."""

import csv
import io
import random

import pytest

import duckqid
from duckqid._codes import loops
from duckqid._engines.opening import open_table
from duckqid._sources.files.text import blocks

CELLS = [
    "",
    " ",
    "a",
    " a",
    "A",
    "NA",
    "null",
    "é",
    "e\u0301",
    '"',
    'a"b',
    '""',
    "a,b;c",
    "\\",
    "\ufeffa",
    "#",
    "0",
    "00",
    # The loop compares eight bytes at a time, and then what is left.
    *(f"{head}{'x' * length}{tail}" for length in (5, 6, 7, 14, 15) for head in "ab" for tail in "ab"),
]


@pytest.mark.parametrize("by_loop", [True, False])
@pytest.mark.parametrize("seed", range(40))
def test_blocks_hold_the_cells_that_sql_reads(seed, by_loop, load, save, monkeypatch):
    if by_loop and not loops.are_compiled():
        pytest.skip("the loop that codes cells runs only when compiled")
    rng = random.Random(seed)
    monkeypatch.setattr(loops, "are_compiled", lambda: by_loop)
    for name in ("_LEAST_BYTES", "_MOST_BYTES"):
        monkeypatch.setattr(blocks, name, rng.choice([1, 30, 10_000]))
    text, header, delimiter = io.StringIO(), rng.random() < 0.7, rng.choice(",;\x01")
    dialect = {
        "lineterminator": rng.choice(["\n", "\r\n", "\r"]),
        "quoting": rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    }
    rows = [["x", *rng.choices(CELLS, k=2)] for _ in range(rng.choice([0, 1, 40, 40]))]
    empty_lines = [[]] * rng.choice([0, 0, 3])
    csv.writer(text, delimiter=delimiter, **dialect).writerows([["a", "b", "c"], *rows[:9], *empty_lines, *rows[9:]])
    path = save(
        rng.choice(["", "\ufeff"]) + text.getvalue().rstrip("\r\n") + rng.choice(["", dialect["lineterminator"]])
    )
    options = {"header": header, "delimiter": delimiter}
    with open_table(duckqid.read(path, **options), None, "equal") as table:
        table.load((0, 1, 2))
        columns = table.in_memory((0, 1, 2)).columns.values()
        in_memory = list(zip(*([each.values[code].as_py() for code in each.codes] for each in columns), strict=True))
    assert in_memory == load(path, **options).rows
    assert len(in_memory) == len(rows) + (not header)
