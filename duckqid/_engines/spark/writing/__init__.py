"""Have Spark write some columns, as a new folder of CSV or Parquet files."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from duckqid._base.errors import Error, OutputError, SourceError
from duckqid._base.passwords import without_passwords
from duckqid._engines.spark import jobs
from duckqid._engines.spark.writing.ordering import arranged
from duckqid._engines.spark.writing.storage import Storage, location, storage_of
from duckqid._engines.spark.writing.writers import Csv, Parquet

#: It counts the groups of a frame, and raises an error if they may not be published.
_CheckDraft = Callable[[Any], None]

_T = TypeVar("_T")


def write(table: Any, names: Mapping[int, str], rows: int, path: Path, check: _CheckDraft) -> None:
    """`table` names its columns `c0`, `c1`, ...; `names` has what to call each in the files.

    Spark cannot replace a folder in one step, so nothing is ever replaced: neither the input nor an earlier output.
    """
    format_ = (Parquet if path.suffix.lower() == ".parquet" else Csv)(list(names.values()))
    output = _Output(table.sparkSession, format_, location(path), check)
    try:
        storage = output.run(lambda: storage_of(output.spark, output.target))
        if storage:
            output.require_new(storage)
        cells = output.run(lambda: format_.cells(arranged(table, list(names), rows)))
        if storage:
            output.write_by_draft(cells, storage)
        else:
            output.write_in_place(cells)
    except SourceError as error:
        raise OutputError(f"cannot write {output.label}: {error}") from None


class _Output:
    def __init__(self, spark: Any, format_: Csv | Parquet, target: str, check: _CheckDraft) -> None:
        self.spark, self.target, self.label = spark, target, without_passwords(target)
        self._format, self._check = format_, check

    def run(self, action: Callable[[], _T]) -> _T:
        return jobs.run(self.spark, f"-- write {self.label}", action)

    def require_new(self, storage: Storage) -> None:
        if self.run(storage.is_taken):
            raise OutputError(f"{self.label} exists already, and Spark writes only a new folder; choose another name")

    def write_by_draft(self, cells: Any, storage: Storage) -> None:
        try:
            self.run(lambda: self._format.write(cells, storage.draft))
            self._check(self.run(lambda: self._format.read(self.spark, storage.draft)))
            self.require_new(storage)
            self.run(storage.publish)
        finally:
            with suppress(Error):  # it must not hide the error that kept the draft from its name
                self.run(storage.discard)

    def write_in_place(self, cells: Any) -> None:
        """Where no folder can be renamed, the draft is a copy that the executors hold. The files are checked too."""
        draft = self.run(cells.localCheckpoint)
        self._check(draft)
        self.run(lambda: self._format.write(draft, self.target))
        try:
            self._check(self.run(lambda: self._format.read(self.spark, self.target)))
        except Error as error:
            raise OutputError(f"remove {self.label}, which failed its check once it was written: {error}") from None
