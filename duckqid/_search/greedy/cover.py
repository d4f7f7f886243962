"""The paper's greedy set cover (Appendix B): take the column that separates most of the pairs still unseparated."""

import math
from collections.abc import Generator, Mapping
from typing import Protocol

import numpy as np
import pyarrow as pa

from duckqid._base.session import Session
from duckqid._codes.codes import Codes
from duckqid._codes.pairs import Pairs
from duckqid._codes.pieces import arrow_integers
from duckqid._sampling.samples import PairSample, Sample

Costs = Mapping[int, float]

_FEW_PAIRS = 8  # for each row; so few are listed once in less time than a query takes over many small cliques


def greedy(sample: Sample, costs: Costs) -> Generator[tuple[int, int], None, None]:
    """Each chosen column and the sampled pairs then left, until no column separates another pair."""
    if isinstance(sample, PairSample):
        yield from _cover(_PairCover(sample.pairs), sample.pair_count, costs)
        return
    chosen = []
    with Session.embedded() as session:
        for column, left in _cover(_RowCover(sample.codes, session), sample.pair_count, costs):
            chosen.append(column)
            yield column, left
            if left <= _FEW_PAIRS * sample.size:
                yield from _cover(_PairCover(sample.codes.every_collision(chosen)), left, costs)
                return


class _Cover(Protocol):
    def left_with_each(self) -> dict[int, int]:
        """For each column, the pairs that would stay unseparated if it were taken next."""

    def take(self, column: int) -> None: ...


def _cover(cover: _Cover, left: int, costs: Costs) -> Generator[tuple[int, int], None, None]:
    while left:
        after = {column: pairs for column, pairs in cover.left_with_each().items() if pairs < left}
        if not after:
            return
        best = min(after, key=lambda c: (-(left - after[c]) / costs[c] if costs[c] else -math.inf, after[c], c))
        left = after[best]
        yield best, left
        cover.take(best)


class _RowCover:
    """All pairs of the sampled rows, held as the paper's cliques: `parts` has the rows that are not yet alone."""

    def __init__(self, codes: Codes, session: Session) -> None:
        cells = {
            "col": np.repeat(np.array(list(codes.columns), np.int32), codes.rows),
            "row_no": np.tile(np.arange(codes.rows, dtype=np.int32), len(codes.columns)),
            "code": np.concatenate([column.codes for column in codes.columns.values()]),
        }
        self._session = session
        self._cells = session.register(pa.Table.from_arrays([*map(arrow_integers, cells.values())], list(cells)))
        self._parts = f"(SELECT range::INTEGER AS row_no, 0 AS part FROM range({codes.rows}))"

    def left_with_each(self) -> dict[int, int]:
        return dict(
            self._session.rows(f"""
                SELECT col, sum(f * (f - 1) // 2) FROM (
                    SELECT col, count(*) AS f FROM {self._cells} JOIN {self._parts} USING (row_no)
                    GROUP BY col, part, code
                ) GROUP BY col""")
        )

    def take(self, column: int) -> None:
        self._parts = self._session.copy(f"""
            SELECT row_no, min(row_no) OVER clique AS part FROM {self._cells} JOIN {self._parts} USING (row_no)
            WHERE col = {column}
            WINDOW clique AS (PARTITION BY part, code) QUALIFY count(*) OVER clique > 1""")


class _PairCover:
    """Pairs one by one: Motwani and Xu's ground set, and the last few of a sample of rows."""

    def __init__(self, pairs: Pairs) -> None:
        self._pairs = pairs
        self._chosen: list[int] = []

    def left_with_each(self) -> dict[int, int]:
        return self._pairs.left_with_each(self._chosen)

    def take(self, column: int) -> None:
        self._chosen.append(column)
