"""The paper's greedy set cover (Appendix B): take the column that separates most of the pairs still unseparated."""

import math
from collections.abc import Collection, Generator, Iterable, Mapping
from typing import Protocol

import numpy as np
import pyarrow as pa

from duckqid._base.session import Session
from duckqid._codes.codes import Codes
from duckqid._codes.pairs import Pairs
from duckqid._codes.pieces import arrow_integers
from duckqid._sampling.samples import PairSample, RowSample, Sample

Costs = Mapping[int, float]

_FEW_PAIRS = 16  # for each row; so few are listed once in less time than a query takes over many small cliques


def greedy(sample: Sample, costs: Costs) -> Generator[tuple[int, int], None, None]:
    """Each chosen column and the sampled pairs then left, until no column separates another pair."""
    if isinstance(sample, PairSample):
        yield from _cover(_PairCover(sample.pairs), sample.pair_count, costs)
        return
    chosen = []
    with Session.embedded() as session:
        rows = _RowCover(sample.codes, _may_come_first(sample, costs), session)
        for column, left in _cover(rows, sample.pair_count, costs):
            chosen.append(column)
            yield column, left
            if left <= _FEW_PAIRS * sample.size:
                yield from _cover(_PairCover(sample.codes.every_collision(chosen)), left, costs)
                return


class _Cover(Protocol):
    def gains(self) -> dict[int, int]:
        """The pairs that each column would separate if it were taken next. Columns that cannot win may be missing."""

    def take(self, column: int) -> None: ...


def _cover(cover: _Cover, left: int, costs: Costs) -> Generator[tuple[int, int], None, None]:
    while left:
        gains = {column: pairs for column, pairs in cover.gains().items() if pairs}
        if not gains:
            return
        best = max(gains, key=lambda c: _merit(c, gains[c], costs))
        left -= gains[best]
        yield best, left
        cover.take(best)


def _merit(column: int, gain: int, costs: Costs) -> tuple[float, int, int]:
    """The gain for its cost. Ties go to the larger gain, and then to the earlier column."""
    if not costs[column]:
        return math.inf if gain else 0, gain, -column
    return gain / costs[column], gain, -column


def _may_come_first(sample: RowSample, costs: Costs) -> list[int]:
    """The columns that have enough values to rival the most promising one.

    At best, v values split n rows evenly, and so separate n²(1 − 1/v) / 2 pairs.
    """
    at_best = {
        column: _merit(column, sample.size**2 * (coded.cardinality - 1) // (2 * coded.cardinality), costs)
        for column, coded in sample.codes.columns.items()
    }
    favourite = max(at_best, key=at_best.__getitem__)
    to_beat = _merit(favourite, sample.pair_count - sample.unseparated((favourite,)), costs)
    return [column for column, merit in at_best.items() if merit >= to_beat]


class _RowCover:
    """All pairs of the sampled rows, held as the paper's cliques: `parts` has the rows that are not yet alone.

    `cells` leaves out each column's commonest value, which in a column of flags is most of it. Say that a part has n
    rows, of which s hold other values, each f times. The column separates those s rows from the rest, s(n − s) pairs,
    and from each other, (s² − Σf²) / 2 pairs.
    """

    def __init__(self, codes: Codes, first: Collection[int], session: Session) -> None:
        """The first step scores only the columns in `first`. It is often the last, so the others wait outside."""
        self._codes, self._session = codes, session
        self._waiting = sorted(codes.columns.keys() - first)
        self._cells = session.copy(f"FROM {session.register(_uncommon_cells(codes, first))}")
        self._parts = f"(SELECT range::INTEGER AS row_no, 0 AS part FROM range({codes.rows}))"

    def gains(self) -> dict[int, int]:
        return dict(
            self._session.rows(f"""
                WITH sizes AS (SELECT part, count(*) AS n FROM {self._parts} GROUP BY part),
                by_value AS (
                    SELECT col, part, count(*) AS f FROM {self._cells} JOIN {self._parts} USING (row_no)
                    GROUP BY col, part, code
                ),
                by_part AS (
                    SELECT col, part, sum(f)::BIGINT AS s, sum(f * f)::BIGINT AS squares FROM by_value
                    GROUP BY col, part
                )
                SELECT col, sum(s * (n - s) + (s * s - squares) // 2) FROM by_part JOIN sizes USING (part)
                GROUP BY col""")
        )

    def take(self, column: int) -> None:
        self._parts = self._session.copy(f"""
            SELECT row_no, min(row_no) OVER clique AS part
            FROM {self._parts} LEFT JOIN (FROM {self._cells} WHERE col = {column}) USING (row_no)
            WINDOW clique AS (PARTITION BY part, code) QUALIFY count(*) OVER clique > 1""")
        if self._waiting:
            others = self._session.register(_uncommon_cells(self._codes, self._waiting))
            self._session.run(f"INSERT INTO {self._cells} FROM {others}")
            self._waiting = []


def _uncommon_cells(codes: Codes, columns: Iterable[int]) -> pa.Table:
    """A row for each cell that does not hold its column's commonest value."""
    narrow = np.min_scalar_type(max(codes.rows, *codes.columns, *(each.cardinality for each in codes.columns.values())))
    pieces = []
    for column in columns:
        cells = codes.columns[column].codes
        rows = np.flatnonzero(cells != np.bincount(cells, minlength=1).argmax())
        pieces.append((np.full(len(rows), column, narrow), rows.astype(narrow), cells.take(rows).astype(narrow)))
    fields = [arrow_integers(np.concatenate(field)) for field in zip(*pieces, strict=True)]
    return pa.Table.from_arrays(fields, ["col", "row_no", "code"])


class _PairCover:
    """Pairs one by one: Motwani and Xu's ground set, and the last few of a sample of rows."""

    def __init__(self, pairs: Pairs) -> None:
        self._pairs = pairs
        self._chosen: list[int] = []

    def gains(self) -> dict[int, int]:
        return self._pairs.gains(self._chosen)

    def take(self, column: int) -> None:
        self._chosen.append(column)
