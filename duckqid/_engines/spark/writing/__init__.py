"""Have Spark write some columns, as a new folder of CSV or Parquet files."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from duckqid._base.errors import Error, OutputError, SourceError
from duckqid._base.passwords import without_passwords
from duckqid._engines.spark import jobs
from duckqid._engines.spark.writing.storage import Storage, location, storage_of
from duckqid._engines.spark.writing.writers import Csv, Parquet

_T = TypeVar("_T")


@contextmanager
def drafted(
    table: Any, arrange: Callable[[Any], Any], names: Sequence[str], path: Path, check: Callable[[Any], _T]
) -> Iterator[_T]:
    """Draft `arrange(table)` under these names, and yield `check(draft)`, which raises if it may not be published.

    The draft takes the name `path` if the block raises no error.
    Spark cannot replace a folder in one step, so nothing is ever replaced: neither the input nor an earlier output.
    """
    format_ = (Parquet if path.suffix.lower() == ".parquet" else Csv)(list(names))
    output = _Output(table.sparkSession, format_, location(path))
    try:
        storage = output.run(lambda: storage_of(output.spark, output.target))
        if storage:
            output.require_new(storage)
        cells = output.run(lambda: format_.cells(arrange(table)))
        yield from output.write_by_draft(cells, storage, check) if storage else output.write_in_place(cells, check)
    except SourceError as error:
        raise OutputError(f"cannot write {output.label}: {error}") from None


class _Output:
    def __init__(self, spark: Any, format_: Csv | Parquet, target: str) -> None:
        self.spark, self.target, self.label = spark, target, without_passwords(target)
        self._format = format_

    def run(self, action: Callable[[], _T]) -> _T:
        return jobs.run(self.spark, f"-- write {self.label}", action)

    def require_new(self, storage: Storage) -> None:
        if self.run(storage.is_taken):
            raise OutputError(f"{self.label} exists already, and Spark writes only a new folder; choose another name")

    def write_by_draft(self, cells: Any, storage: Storage, check: Callable[[Any], _T]) -> Iterator[_T]:
        try:
            self.run(lambda: self._format.write(cells, storage.draft))
            yield check(self.run(lambda: self._format.read(self.spark, storage.draft)))
            self.require_new(storage)
            self.run(storage.publish)
        finally:
            with suppress(Error):  # it must not hide the error that kept the draft from its name
                self.run(storage.discard)

    def write_in_place(self, cells: Any, check: Callable[[Any], _T]) -> Iterator[_T]:
        """Where no folder can be renamed, the draft is a copy that the executors hold. The files are checked too."""
        draft = self.run(cells.localCheckpoint)
        yield check(draft)
        self.run(lambda: self._format.write(draft, self.target))
        try:
            check(self.run(lambda: self._format.read(self.spark, self.target)))
        except Error as error:
            raise OutputError(f"remove {self.label}, which failed its check once it was written: {error}") from None
