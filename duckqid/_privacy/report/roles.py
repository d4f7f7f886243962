"""What the caller has said of the columns."""

from dataclasses import dataclass

from duckqid._engines.table import ColumnSet, union_of
from duckqid._privacy.risk.counting import BY_ROWS, Counting


@dataclass(frozen=True)
class Roles:
    #: What an outsider may know: the columns to examine.
    known: ColumnSet
    sensitive: ColumnSet = ()
    #: Those of the known columns that must be published as they are.
    keep: ColumnSet = ()
    counting: Counting = BY_ROWS
    #: Whether the caller listed the known columns, so that the fix need not guess.
    are_listed: bool = False

    @property
    def columns(self) -> ColumnSet:
        return union_of([self.known, self.sensitive, self.counting.columns])

    @property
    def people(self) -> ColumnSet:
        return () if self.counting.person is None else (self.counting.person,)
