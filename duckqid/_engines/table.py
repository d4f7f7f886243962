"""What a search may ask of a whole table. A column is its index, from 0."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._base.messages import Notes
from duckqid._base.session import Session
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.pairs import Pairs
from duckqid._sources.declared import NOTHING_DECLARED, Declared

ColumnSet = tuple[int, ...]
#: Given the groups of a draft, as counted on the written file, it raises an error if they may not be published.
Approval = Callable[[GroupSizes], None]
#: Fetches some pairs of rows that agree on a refuted key, compared on those columns and on any more that are at hand.
Refutation = Callable[[], Pairs]

INTEGER_TYPES = frozenset(
    {"bignum"} | {sign + size for sign in ("", "u") for size in ("tinyint", "smallint", "integer", "bigint", "hugeint")}
)
FRACTION_TYPES = frozenset({"float", "double", "decimal"})


def union_of(sets: Iterable[ColumnSet]) -> ColumnSet:
    return tuple(sorted({column for columns in sets for column in columns}))


@dataclass(frozen=True)
class Column:
    name: str
    #: DuckDB's name for the family of its type: `varchar`, `decimal`, `list`, ...
    type: str


@dataclass(frozen=True)
class Grouped:
    """The groups of some columns, with their real values and their sizes, in a temporary DuckDB table."""

    session: Session
    #: The table. It has `c0`, `c1`, ... as the source does, and each group's size `f`. Equal values are spelled alike.
    name: str
    #: Whether every cell was read as text.
    untyped: bool


class Table(ABC):
    #: What to call the table in a message.
    label: str
    columns: tuple[Column, ...]
    #: `"equal"` or `"distinct"`. Every answer follows it.
    nulls: str
    #: The files behind the table, which no output may replace.
    paths: tuple[Path, ...] = ()
    #: Whether it is a file of text cells: a column of digits stands for numbers, and every pass must parse them all.
    untyped: bool = False
    #: False for a stream, which is best sampled only once.
    rereadable: bool = True
    #: True when the columns' names may really be the cells of a first row.
    guessed_names: bool = False
    #: False when the order of the rows is an accident, as after a join.
    has_order: bool = True

    @property
    def batch_size(self) -> int:
        """How many column sets to count at a time. More share a pass; fewer let each answer spare the next."""
        return 1

    @property
    def shares_passes(self) -> bool:
        """Whether `refute` judges several sets in little more time than one."""
        return True

    def names(self, columns: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.columns[column].name for column in columns)

    # What a search knows of its next questions. An engine that has no use for it ignores it.

    def pin(self, columns: ColumnSet) -> None:  # noqa: B027
        """Answer all later questions about these columns from the same rows, even if the source changes."""

    def pin_for_keys(self, columns: ColumnSet) -> None:
        """As `pin`, for a search that needs all rows of only a few of these columns, and cannot yet say which."""
        self.pin(columns)

    def load(self, columns: ColumnSet) -> None:  # noqa: B027
        """Bring these columns into memory now if they fit, since many questions about them are certain to follow."""

    def narrow_to(self, columns: ColumnSet) -> None:  # noqa: B027
        """The next several questions are about these columns only."""

    def in_memory(self, columns: ColumnSet) -> Codes | None:
        """All the rows, if the engine has loaded these columns."""
        return None

    def rough_count(self) -> int:
        """The number of rows, or a guess at it where counting would take a pass."""
        return self.count()

    def stops_early(self, columns: ColumnSet) -> bool:
        """Whether `refute` takes much less than a pass for a set of these columns that many rows refute."""
        return False

    def declared(self, column: int) -> Declared:
        """What the source says that the column holds."""
        return NOTHING_DECLARED

    def notes(self, columns: ColumnSet) -> Notes:
        """What a reader of figures on these columns should know about how the table was read."""
        return ()

    @abstractmethod
    def count(self) -> int:
        """The number of rows. After `draw` it costs no further pass."""

    @abstractmethod
    def draw(self, columns: ColumnSet, size: int, seed: int) -> Codes:
        """`size` rows, or all if there are fewer: uniform, without replacement, and the same for the same seed.

        They come in random order, so their first rows are such a sample too.
        """

    @abstractmethod
    def first_rows(self, columns: ColumnSet, size: int) -> Codes:
        """Whichever `size` rows are the quickest to get, or all if there are fewer. They are no sample."""

    @abstractmethod
    def glimpse(self, columns: ColumnSet, size: int, sharing: int | None = None) -> Codes:
        """The first `size` rows, of those of the columns that can be read. No whole column is copied for it.

        With `sharing`, up to `size` rows from anywhere that have one of the first few values of that column.
        """

    @abstractmethod
    def rows_of_some_values(self, column: int, columns: ColumnSet, size: int, seed: int) -> Codes:
        """About `size` rows: all those that have one of some values in `column`."""

    @abstractmethod
    def refute(self, sets: Sequence[ColumnSet], compared: ColumnSet) -> list[Refutation | None]:
        """Judge sets of the `compared` columns on all rows. None stands for a key."""

    @abstractmethod
    def group_sizes(self, sets: Sequence[ColumnSet]) -> list[GroupSizes]:
        """The exact sizes of each set's groups."""

    @abstractmethod
    def collisions(self, columns: ColumnSet, compared: ColumnSet) -> Pairs:
        """A bounded number of the pairs that one or more columns leave unseparated, compared on a superset."""

    @abstractmethod
    def largest_groups(self, columns: ColumnSet, limit: int | None) -> list[tuple[tuple[Any, ...], int]]:
        """The values and the size of the groups of two or more rows, largest first."""

    @abstractmethod
    def with_nulls(self, columns: ColumnSet) -> ColumnSet:
        """Those of the columns that hold a NULL."""

    @abstractmethod
    def null_count(self, column: int) -> int:
        """How many of its cells are NULL."""

    @abstractmethod
    def diversity(self, columns: ColumnSet, sensitive: int) -> tuple[int, float]:
        """Distinct l-diversity and t-closeness of a column within the groups of others. Needs a row."""

    @abstractmethod
    def grouped(self, columns: ColumnSet) -> AbstractContextManager[Grouped]:
        """The groups of the columns, NULLs equal, with their values and sizes, in a temporary DuckDB table."""

    def needs_executors(self, columns: ColumnSet, output: Path) -> bool:
        """Whether the groups of these columns cannot go by way of `grouped` to that output, as on a cluster."""
        return False

    def numbered(self, columns: ColumnSet) -> AbstractContextManager[Grouped]:
        """As `grouped`, with a group for each row. One more column, after the table's last, has its position from 1."""
        raise SourceError(
            f"risky_rows cannot read {self.label}, whose rows have no positions; write the columns to Parquet and "
            "give that path, or ask risk for the figures"
        )

    @abstractmethod
    def write(self, columns: ColumnSet, path: Path, approve: Approval) -> None:
        """Write all rows of the columns as `.csv` or `.parquet`, whole or not at all, and never over the input.

        Values that count as equal are written alike, so that the file has the groups that were measured.
        The draft is read back and counted, and takes its name only if `approve` raises no error.
        Nothing in the output, such as the order of its rows, depends on a column that is not written.
        A distributed engine writes a folder of such files.
        """
