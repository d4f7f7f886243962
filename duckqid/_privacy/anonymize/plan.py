"""What the caller has asked to be done with which column."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from duckqid._base.defaults import RecodingMethod
from duckqid._base.messages import Notes
from duckqid._engines.table import ColumnSet, union_of
from duckqid._privacy.anonymize.hierarchies.given.reading import Given
from duckqid._privacy.anonymize.hierarchies.level_ranges import LevelRange
from duckqid._privacy.anonymize.secret import Secret


@dataclass(frozen=True)
class Plan:
    #: What an outsider may know: the columns to coarsen.
    known: ColumnSet
    sensitive: ColumnSet = ()
    carried: ColumnSet = ()
    person: int | None = None
    #: Without `person`, a column that looks like one. The search ignores it, and the release is counted by it too.
    likely_person: int | None = None
    hierarchies: Mapping[int, Given] = field(default_factory=dict)
    levels: Mapping[int, LevelRange] = field(default_factory=dict)
    importance: Mapping[int, float] = field(default_factory=dict)
    #: What the user says that some columns hold.
    kinds: Mapping[int, str] = field(default_factory=dict)
    recoding: RecodingMethod = "global"
    top_code: Mapping[int, Decimal] = field(default_factory=dict)
    #: Those of the carried columns that are published as pseudonyms.
    pseudonyms: ColumnSet = ()
    secret: Secret = field(default_factory=Secret.random)
    #: Where the hierarchies are to be saved, and which of those that were given are not used.
    hierarchy_folder: Path | None = None
    on_unused: Notes = ()
    #: Those of the unchanged columns whose values stay on Spark's executors, and so are in no group.
    ungrouped: ColumnSet = ()

    def kind(self, column: int) -> str | None:
        """A top-coded column holds numbers, though the heap of rows at its limit may make them look like categories."""
        return "number" if column in self.top_code else self.kinds.get(column)

    @property
    def published(self) -> ColumnSet:
        return union_of([self.known, self.sensitive, self.carried])

    @property
    def grouped(self) -> ColumnSet:
        return union_of([self.published, () if self.counted_by is None else (self.counted_by,)])

    @property
    def counted_by(self) -> int | None:
        return self.likely_person if self.person is None else self.person

    @property
    def people(self) -> ColumnSet:
        return () if self.person is None else (self.person,)

    @property
    def links(self) -> ColumnSet:
        """The published ids, by which a reader can put rows together."""
        return union_of([self.pseudonyms, self.people if self.person in self.carried else ()])

    @property
    def is_plain(self) -> bool:
        """Whether groups get plain values, and not labels."""
        return self.recoding == "microaggregation"

    @property
    def unchanged(self) -> ColumnSet:
        return union_of([self.sensitive, self.carried])

    @property
    def unchanged_in_groups(self) -> ColumnSet:
        return tuple(column for column in self.unchanged if column not in self.ungrouped)
