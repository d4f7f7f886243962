"""What CSV, JSON and workbooks all become: a plain CSV file that DuckDB reads with nothing left to guess."""

import csv
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._base.quoting import literal
from duckqid._sources.declared import Declared
from duckqid._sources.files.file import File
from duckqid._sources.files.scratch import Scratch

_USUAL_LINE_BYTES = 2_000_000  # DuckDB's own limit
_NEWLINES = {"\n": r"\n", "\r": r"\r", "\r\n": r"\r\n"}


@dataclass
class PlainCsv:
    path: Path
    delimiter: str = ","
    newline: str = "\n"
    header: bool = False
    #: At least the bytes of the longest row, where that is long.
    longest: int = 0
    #: Whether a cell holds a line end. DuckDB's threads can then start inside a cell and fail, so only one reads.
    multiline: bool = False

    def sql(self, width: int, scratch: Scratch) -> str:
        """The columns are `c0`, `c1`, ..."""
        columns = ", ".join(f"c{column}: 'VARCHAR'" for column in range(width))
        long = self.longest >= _USUAL_LINE_BYTES
        sizes = f", max_line_size = {self.longest + 16}, buffer_size = {2 * self.longest + 32}" if long else ""
        return (
            f"read_csv({scratch.literal(self.path)}, columns = {{{columns}}}, auto_detect = false, "
            f"header = {self.header}, delim = {literal(self.delimiter)}, quote = '\"', escape = '\"', "
            f"new_line = '{_NEWLINES[self.newline]}', compression = 'none', hive_partitioning = false, "
            f"parallel = {not (self.multiline or long)}{sizes})"
        )

    @contextmanager
    def appending(self) -> Iterator[Callable[[Iterable[Sequence[str | None]]], None]]:
        """A function that adds rows to the file."""
        with self.path.open("ab") as out:
            # The writer quotes what holds a character of its line end, so it is told of both.
            yield csv.writer(_Sink(self, out.write), delimiter=self.delimiter, lineterminator="\r\n").writerows


@dataclass
class _Sink:
    """Takes lines from a CSV writer, and notes what DuckDB must be told of them."""

    file: PlainCsv
    put: Callable[[bytes], object]

    def write(self, line: str) -> None:
        row = line[:-2]
        encoded = (row + self.file.newline).encode()
        if len(encoded) > self.file.longest:
            self.file.longest = len(encoded)
        if "\n" in row or "\r" in row:
            self.file.multiline = True
        self.put(encoded)


@dataclass(frozen=True)
class TextTable:
    file: PlainCsv
    #: As the user's file has them: perhaps empty, perhaps repeated.
    names: list[str]
    notes: list[Note]
    #: Columns that have no name and nothing in their first rows. One that stays empty is no column.
    spare: list[int] = field(default_factory=list)
    #: Looks for the fault behind a failure of DuckDB's.
    fault: Callable[[], SourceError | None] = lambda: None
    #: Whether its rows name their own cells, so that a column which one file lacks is NULL there.
    keyed: bool = False
    #: Whether the names may really be cells.
    guessed_names: bool = False
    #: By a column's name, what the file says of it, given its different values.
    declared: Mapping[str, Callable[[Set[str]], Declared]] = field(default_factory=dict)


#: Reads one file, given its path, its label, the user's options and a folder for copies.
TableReader = Callable[[Path, str, File, Scratch], TextTable]
