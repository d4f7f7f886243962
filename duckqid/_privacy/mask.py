"""The most columns that can be published within some limits.

More columns only ever make things worse, so the columns to drop must hit every set that breaks a limit. The
fewest to drop are found like the smallest key: a proposal that fails is shrunk to a minimal such set, an edge.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, islice

from duckqid._engines.groups import GroupSizes, pairs_among
from duckqid._engines.table import ColumnSet, Table
from duckqid._results.types import Mask, Names
from duckqid._search.bitsets import bits, members
from duckqid._search.cheapest_set import Prices
from duckqid._search.deadline import Deadline
from duckqid._search.figures import Tally, share_of
from duckqid._search.prices import prices_of
from duckqid._search.referee import Referee, cheapest
from duckqid._text import counted, listed

_SEEDS = 3000  # small sets to try outright; each that fails saves a round of the search


@dataclass(frozen=True)
class Limits:
    min_k: int | None = None
    max_unique: float | None = None
    max_separation: float | None = None

    def broken(self, sizes: GroupSizes) -> Names:
        """The names of the limits that these groups break."""
        pairs = pairs_among(sizes.rows)
        separated, among = (pairs - sizes.unseparated_pairs, pairs) if pairs else (1, 1)
        breaks = {
            "min_k": self.min_k is not None and sizes.k < self.min_k,
            "max_unique": self.max_unique is not None and sizes.unique_rows > share_of(sizes.rows, self.max_unique),
            "max_separation": self.max_separation is not None and separated > share_of(among, self.max_separation),
        }
        return tuple(name for name, is_broken in breaks.items() if is_broken)


def mask(table: Table, columns: ColumnSet, keep: ColumnSet, limits: Limits, deadline: Deadline) -> Mask:
    everything = tuple(sorted({*columns, *keep}))
    table.hold(everything)
    tally = Tally(table)
    if broken := limits.broken(tally[keep]):
        cause = f"The columns in keep ({listed(table.names(keep))}) alone break" if keep else "Too few rows to meet"
        note = f"{cause} {' and '.join(broken)}. Keep fewer columns, coarsen their values, or remove the rare rows."
        return Mask(None, (), tally.measure(keep), False, (note, *table.notes(keep)))

    referee = _MaskReferee(tally, tuple(column for column in columns if column not in keep), keep, limits)
    referee.seed(deadline)
    best = cheapest(referee, prices_of(dict.fromkeys(referee.columns, 1), referee.dislikes()), None, deadline)
    assert best.columns is not None  # dropping all but `keep` is an answer
    dropped = members(best.columns)
    published = tuple(column for column in everything if column not in dropped)
    measure = tally.measure(published)
    notes: Names = () if best.proven else ("The time ran out before the search did; a larger set may exist.",)
    if measure.unique_rows:
        notes += (
            f"These columns still leave {counted(measure.unique_rows, 'row')} unique, so they are not safe for "
            "everyone: low separation alone is not safety. min_k=2 or more leaves no row unique.",
        )
    return Mask(measure.columns, table.names(dropped), measure, best.proven, notes + table.notes(published))


class _MaskReferee(Referee):
    """Judges sets of columns to drop."""

    def __init__(self, tally: Tally, columns: ColumnSet, keep: ColumnSet, limits: Limits) -> None:
        super().__init__(columns)
        self._tally, self._keep, self._limits = tally, keep, limits
        singles = dict(zip(columns, tally.of([(*keep, column) for column in columns]), strict=True))
        self._mildest_first = sorted(columns, key=lambda column: -singles[column].unseparated_pairs)

    def dislikes(self) -> dict[int, int]:
        """Of equally many columns, rather drop those that tell the most rows apart."""
        return {column: len(self.columns) - place for place, column in enumerate(self._mildest_first)}

    def seed(self, deadline: Deadline) -> None:
        if self._allows(self.columns):
            return
        usable, budget = self.columns, _SEEDS
        for size in (1, 2, 3):
            untried = (s for s in combinations(usable, size) if self.graph.is_hit_by(self.graph.columns & ~bits(s)))
            sets = list(islice(untried, budget + 1))
            if size > 1 and len(sets) > budget:
                return
            for start in range(0, len(sets), self._tally.table.batch_size):
                if deadline.seconds_left <= 0:
                    return
                batch = sets[start : start + self._tally.table.batch_size]
                for columns, sizes in zip(batch, self._tally.of([(*self._keep, *s) for s in batch]), strict=True):
                    if self._limits.broken(sizes):
                        self.graph.add(bits(columns))
            usable, budget = tuple(column for column in usable if self._allows((column,))), budget - len(sets)

    def confirmed(self, candidates: Sequence[int]) -> list[int]:
        for dropped in candidates:
            kept = [column for column in reversed(self._mildest_first) if not dropped >> column & 1]
            while not self._allows(kept):  # each pass finds an edge apart from those before it
                culprits = self._culprits(kept)
                self.graph.add(bits(culprits))
                kept.remove(culprits[-1])
        return [dropped for dropped in candidates if self.graph.is_hit_by(dropped)]

    def settle(self, prices: Prices) -> int:
        kept: list[int] = []
        for column in self._mildest_first:
            if self._allows([*kept, column]):
                kept.append(column)
        return self.graph.columns & ~bits(kept)

    def _culprits(self, columns: list[int]) -> list[int]:
        """A minimal subset that breaks a limit: the shortest prefix that does so ends with one of its members."""
        found: list[int] = []
        while self._allows(found):
            end = bisect_left(range(len(columns)), True, key=lambda n: not self._allows(found + columns[: n + 1]))
            found.append(columns[end])
            columns = columns[:end]
        return found

    def _allows(self, columns: Sequence[int]) -> bool:
        return not self._limits.broken(self._tally[(*self._keep, *columns)])
