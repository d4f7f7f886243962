"""The most columns that can be published within some limits.

More columns only ever make things worse: a column that breaks a limit beside some others does so beside any more.
So a greedy pass gives a maximal set, and branch and bound, as for a largest clique, improves it or proves it.
"""

from contextlib import suppress
from dataclasses import dataclass

from duckqid._base import progress
from duckqid._base.deadline import Deadline, OutOfTimeError, out_of_time_note
from duckqid._base.messages import Note, Notes, Option, joined
from duckqid._base.text import counted, listed
from duckqid._codes.group_sizes import GroupSizes, pairs_among
from duckqid._engines.table import ColumnSet, Table
from duckqid._results.mask import Mask
from duckqid._results.result import Names
from duckqid._search.figures import measure_of, share_of

_WORTH_NARROWING = 4  # columns left to try


@dataclass(frozen=True)
class MaskLimits:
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


def mask(table: Table, columns: ColumnSet, keep: ColumnSet, limits: MaskLimits, deadline: Deadline) -> Mask:
    everything = tuple(sorted({*columns, *keep}))
    table.load(everything)
    [sizes] = table.group_sizes([keep])
    if broken := limits.broken(sizes):
        cause = "The columns in {option.keep} ({kept}) alone break" if keep else "Too few rows to meet"
        template = cause + " {limits}. Keep fewer columns, coarsen their values, or remove the rare rows."
        facts = {"kept": listed(table.names(keep)), "limits": joined(" and ", map(Option, broken))}
        note = Note("limits-out-of-reach", template, **facts)
        return Mask(None, (), measure_of(table.names(keep), sizes), False, (note, *table.notes(keep)))

    search = _MaskSearch(table, limits, deadline)
    largest = search.run(_Branch(keep, sizes, tuple(column for column in columns if column not in keep)))
    published = tuple(sorted(search.best))
    measure = measure_of(table.names(published), table.group_sizes([published])[0])
    notes: Notes = ()
    if not largest:
        notes += (out_of_time_note("a larger set may exist"),)
    if measure.unique_rows:
        template = (
            "These columns still leave {rows} unique, so they are not safe for everyone. Low separation alone is "
            "not safety, and nor is a low share; {cure} leaves no row unique."
        )
        notes += (Note("still-unique", template, rows=counted(measure.unique_rows, "row"), cure=Option("min_k", 2)),)
    dropped = table.names(column for column in everything if column not in published)
    return Mask(measure.columns, dropped, measure, largest, notes + table.notes(published))


@dataclass(frozen=True)
class _Branch:
    """Columns that are within the limits, their groups, and the columns that might still join them."""

    chosen: ColumnSet
    sizes: GroupSizes
    others: ColumnSet


class _MaskSearch:
    def __init__(self, table: Table, limits: MaskLimits, deadline: Deadline) -> None:
        self._table, self._limits, self._deadline = table, limits, deadline
        self.best: ColumnSet = ()

    def run(self, root: _Branch) -> bool:
        """Leave the best set in `best`, and say whether it is proven to be a largest.

        It is maximal even if not, unless the time ran out before one greedy round had ended.
        """
        self.best = root.chosen
        try:
            chosen, fitting = self._columns_that_fit(root, self._deadline.with_grace())
            self._fill(tuple(fitting))
        except OutOfTimeError:
            return False
        try:
            self._dive(chosen, fitting)
            self._branch(chosen, fitting)
        except OutOfTimeError:
            with suppress(OutOfTimeError):
                self._fill(tuple(fitting))
            return False
        return True

    def _fill(self, others: ColumnSet) -> None:
        """Add to the best set each of the others, in turn, that still fits."""
        deadline = self._deadline.with_grace()
        pending = tuple(column for column in others if column not in self.best)
        if self._allows((*self.best, *pending)):
            self.best += pending
            return
        for column in pending:
            deadline.check()
            if self._allows((*self.best, column)):
                self.best += (column,)

    def _dive(self, chosen: ColumnSet, fitting: dict[int, GroupSizes]) -> None:
        """Always take the column that separates the least. It finds large sets early, but proves slowly."""
        while fitting and len(chosen) + len(fitting) > len(self.best):
            least_separating, *others = fitting
            chosen, fitting = self._columns_that_fit(
                _Branch((*chosen, least_separating), fitting[least_separating], tuple(others)), self._deadline
            )

    def _branch(self, chosen: ColumnSet, fitting: dict[int, GroupSizes]) -> None:
        """Try the columns that separate the most first: they rule out the most, which keeps the tree small."""
        stack = _children(chosen, fitting)
        while stack:
            node = stack.pop()
            if len(node.chosen) + len(node.others) > len(self.best):
                chosen, fitting = self._columns_that_fit(node, self._deadline)
                if len(all_ := (*chosen, *fitting)) > len(self.best) and self._allows(all_):
                    self.best = all_
                stack += _children(chosen, fitting)

    def _columns_that_fit(self, node: _Branch, deadline: Deadline) -> tuple[ColumnSet, dict[int, GroupSizes]]:
        """The node's columns with those that split no group, and the rest that fit, the least separating first."""
        progress.say(f"Searching; the best so far has {counted(len(self.best), 'column')}")
        fitting: dict[int, GroupSizes] = {}
        untried = node.others
        while untried and len(node.chosen) + len(fitting) + len(untried) > len(self.best):
            deadline.check()
            some, untried = untried[: self._table.batch_size], untried[self._table.batch_size :]
            found = self._table.group_sizes([(*node.chosen, column) for column in some])
            fitting |= {
                column: sizes for column, sizes in zip(some, found, strict=True) if not self._limits.broken(sizes)
            }
        chosen = (*node.chosen, *(column for column, sizes in fitting.items() if sizes.groups == node.sizes.groups))
        self.best = max(self.best, chosen, key=len)
        splitting = sorted(fitting.keys() - set(chosen), key=lambda c: (-fitting[c].unseparated_pairs, c))
        if len(splitting) >= _WORTH_NARROWING and len(chosen) + len(splitting) > len(self.best):
            self._table.narrow_to((*chosen, *splitting))  # every set below this node is among these
        return chosen, {column: fitting[column] for column in splitting}

    def _allows(self, columns: ColumnSet) -> bool:
        return not self._limits.broken(self._table.group_sizes([columns])[0])


def _children(chosen: ColumnSet, fitting: dict[int, GroupSizes]) -> list[_Branch]:
    """Each takes one more column, and may go on only with those that separate less, so that no set comes up twice."""
    order = tuple(fitting)
    return [_Branch((*chosen, column), fitting[column], order[:index][::-1]) for index, column in enumerate(order)]
