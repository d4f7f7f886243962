"""Test candidate keys in one pass that stops as soon as all have failed.

DuckDB hashes each candidate's cells, and a hash table here looks for a hash that comes twice. Equal cells have equal
hashes, so a candidate whose hashes all differ is a key. The converse does not hold: a repeated hash only points to
two rows, which the caller must compare for real.
"""

from collections.abc import Sequence
from contextlib import closing

from duckqid._base import progress
from duckqid._base.session import Session
from duckqid._codes.pieces import numpy_integers
from duckqid._codes.repeats import NO_HASH, Repeats
from duckqid._engines import queries
from duckqid._engines.table import ColumnSet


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


def _hash(columns: ColumnSet, nulls: str) -> str:
    hashed = f"system.main.hash({queries.listed(columns)}) | 1::UBIGINT"  # odd, and so never NO_HASH
    if nulls == "equal":
        return hashed
    return f"CASE WHEN {queries.any_null(columns)} THEN {NO_HASH}::UBIGINT ELSE {hashed} END"
