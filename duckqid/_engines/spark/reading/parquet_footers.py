"""What the footers of Parquet files say of their columns. Spark looks at one file, and hides how it stores them."""

import io
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from duckqid._base.errors import SourceError
from duckqid._engines.spark import jobs
from duckqid._engines.spark.reading.locating import ListedFile, load, path_of
from duckqid._sources.arrow.types import MOST_DIGITS

_FETCHERS = 16  # a remote footer is mostly waited for
_TRAILER_BYTES = 8  # a file ends with its footer, the footer's length in four bytes, and PAR1
_UNREADABLE = re.compile(r"nanoseconds|^Time\(|^UUID|^Float16")


@dataclass(frozen=True)
class Leaf:
    """A column, or the innermost part of a nested one."""

    column: str
    path: str
    physical_type: str
    logical_type: str
    precision: int

    @property
    def spark_may_lack_type(self) -> bool:
        return bool(_UNREADABLE.search(self.logical_type)) or self.precision > MOST_DIGITS


@dataclass(frozen=True)
class Footer:
    """Spark reads files with equal footers alike."""

    leaves: tuple[Leaf, ...]
    #: The types in Spark's own words, if Spark wrote the file.
    spark_schema: bytes | None


def footers_of(spark: Any, files: Sequence[ListedFile]) -> list[Footer]:
    if all(file.local for file in files):
        return [_parsed(file.local, file) for file in files]
    if jobs.is_connect(spark):
        return _fetched_by_executors(spark, files)
    with ThreadPoolExecutor(_FETCHERS) as pool:
        return list(pool.map(partial(_fetched_by_driver, spark), files))


def _fetched_by_driver(spark: Any, file: ListedFile) -> Footer:
    path = spark._jvm.org.apache.hadoop.fs.Path(file.uri)
    system = path.getFileSystem(spark._jsparkSession.sessionState().newHadoopConf())
    size, stream = system.getFileStatus(path).getLen(), system.open(path)

    def last_bytes(count: int) -> bytes:
        stream.seek(max(0, size - count))
        return bytes(stream.readAllBytes())

    try:
        trailer = last_bytes(_TRAILER_BYTES)
        length = int.from_bytes(trailer[:4], "little") if trailer.endswith(b"PAR1") else 0
        return _parsed(io.BytesIO(last_bytes(length + _TRAILER_BYTES)), file)
    finally:
        stream.close()


def _fetched_by_executors(spark: Any, files: Sequence[ListedFile]) -> list[Footer]:
    """A Connect client cannot open the server's files, and Spark hands out a file's bytes only by reading them all."""
    big_endian = ", ".join(f"substring(content, {-back}, 1)" for back in (5, 6, 7, 8))
    length = f"least(CAST(conv(hex(concat({big_endian})), 16, 10) AS BIGINT) + {_TRAILER_BYTES}, length)"
    ends = load(spark.read.format("binaryFile"), files).selectExpr("path", f"substring(content, -int({length}))")
    by_path = {path_of(file.uri): file for file in files}
    found = {path_of(uri): _parsed(io.BytesIO(end), by_path[path_of(uri)]) for uri, end in ends.toLocalIterator()}
    return [found.get(path) or _parsed(io.BytesIO(), file) for path, file in by_path.items()]


def _parsed(source: Any, file: ListedFile) -> Footer:
    """`source` is the path of the file, or a stream of its end."""
    try:
        metadata = pq.read_metadata(source)
        leaves = tuple(_leaves(metadata.schema))
    except (pa.ArrowException, OSError):
        raise SourceError(f"{file.label} cannot be opened, or is no whole Parquet file; copy it again") from None
    extras = metadata.metadata or {}
    if b"duckqid.sketch" in extras:
        raise SourceError(f"{file.label} is a saved sketch, not a table; name the table itself")
    return Footer(leaves, extras.get(b"org.apache.spark.sql.parquet.row.metadata"))


def _leaves(schema: Any) -> Iterator[Leaf]:
    stored = (schema.column(number) for number in range(len(schema)))
    for field in schema.to_arrow_schema():
        for _ in range(_leaf_count(field.type)):
            leaf = next(stored)
            yield Leaf(field.name, leaf.path, leaf.physical_type, str(leaf.logical_type), leaf.precision)


def _leaf_count(type_: pa.DataType) -> int:
    type_ = getattr(type_, "storage_type", type_)
    return sum(_leaf_count(type_.field(number).type) for number in range(type_.num_fields)) or 1
