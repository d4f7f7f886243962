"""Test candidate keys in one pass that stops as soon as all have failed.

DuckDB hashes each candidate's cells, and a hash table here looks for a hash that comes twice. Equal cells have equal
hashes, so a candidate whose hashes all differ is a key. The converse does not hold: a repeated hash only points to
two rows, which the caller must compare for real.

Where that hash table does not fit in memory, the hashes are sorted instead, one range of them in each pass.
"""

import math
from collections.abc import Sequence
from contextlib import closing

import numpy as np

from duckqid._base import progress
from duckqid._base.session import Session
from duckqid._codes.pieces import numpy_integers
from duckqid._codes.repeats import NO_HASH, Repeats
from duckqid._engines import queries
from duckqid._engines.table import ColumnSet

_BYTES_TO_SORT = 9  # a hash, and whether it equals the next
_SLACK = 1.02  # ranges of one width hold nearly, but not quite, the same number of hashes
_MOST_PASSES = 8  # more take as long as a GROUP BY that spills
_HASHES_LISTED = 16
_ROWS_FETCHED = 64  # more than the hashes listed, so that two of the rows share one


def probe(session: Session, table: str, sets: Sequence[ColumnSet], nulls: str, rows: int) -> list[Repeats]:
    """Look at the first `rows` rows at most. No column may be of a type whose equal values can hash differently."""
    found = [Repeats(rows) for _ in sets]
    select = f"SELECT {', '.join(_hash(columns, nulls) for columns in sets)} FROM {table}"
    with closing(session.batches(select)) as batches:
        for batch in batches:
            for repeats, hashes in zip(found, batch.columns, strict=True):
                if not repeats.row_numbers:
                    repeats.add(numpy_integers(hashes))
            progress.say("Testing keys on all rows", max(repeats.seen for repeats in found), rows)
            if all(repeats.row_numbers or repeats.seen > rows for repeats in found):
                break
    return found


def repeated_hashes(
    session: Session, table: str, columns: ColumnSet, nulls: str, rows: int, budget: float
) -> list[int] | None:
    """Some hashes that come twice among all the `rows`. A key has none, and None means that this cannot tell."""
    room = int(min(_SLACK * rows, budget / _BYTES_TO_SORT)) + 1
    passes = math.ceil(_SLACK * rows / room)
    if passes > _MOST_PASSES:
        return None
    held = np.empty(room, np.uint64)
    for turn in range(passes):
        lowest, highest = max(turn * 2**64 // passes, NO_HASH + 1), (turn + 1) * 2**64 // passes - 1
        seen = filled = 0
        with closing(session.batches(f"SELECT {_hash(columns, nulls)} FROM {table}")) as batches:
            for batch in batches:
                hashes = numpy_integers(batch.column(0))
                in_range = hashes.compress((lowest <= hashes) & (hashes <= highest))
                held[filled : filled + len(in_range)] = in_range[: max(room - filled, 0)]
                seen, filled = seen + len(hashes), filled + len(in_range)
                progress.say("Testing keys on all rows", turn * rows + seen, passes * rows)
        ordered = held[:filled]
        ordered.sort()
        if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
            return [*map(int, repeated[:_HASHES_LISTED])]
        if seen != rows or filled > room:
            return None
    return []


def rows_with_hashes(table: str, columns: ColumnSet, nulls: str, hashes: Sequence[int], compared: ColumnSet) -> str:
    """A query for a few rows whose `columns` have one of the hashes, the same ones each time."""
    cells, wanted = queries.listed(compared), ", ".join(f"{each}::UBIGINT" for each in hashes)
    return f"""
        SELECT {cells} FROM {table} WHERE ({_hash(columns, nulls)}) IN ({wanted})
        ORDER BY system.main.hash({cells}) ASC LIMIT {_ROWS_FETCHED}"""


def _hash(columns: ColumnSet, nulls: str) -> str:
    hashed = f"system.main.hash({queries.listed(columns)}) | 1::UBIGINT"  # odd, and so never NO_HASH
    if nulls == "equal":
        return hashed
    return f"CASE WHEN {queries.any_null(columns)} THEN {NO_HASH}::UBIGINT ELSE {hashed} END"
