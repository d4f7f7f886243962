"""Columns that DuckDB would round: find them by their values, and read them with Arrow instead.

Spark's INT96 and pandas's nanoseconds nearly always hold whole microseconds. Those are left to DuckDB, which is faster.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from duckqid._base.errors import SourceError
from duckqid._base.quoting import identifier
from duckqid._base.session import BATCH_ROWS, fresh_name
from duckqid._sources.arrow.columns import ArrowData, arrow_source
from duckqid._sources.arrow.types import MOST_DIGITS, arrives_whole
from duckqid._sources.source import Source

#: "beyond nanoseconds": it has both nanoseconds and years that 64 bits of nanoseconds do not reach.
Loss = Literal["rounded", "beyond nanoseconds"]
_Finding = Literal["rounded", "far"]

_MOST_MICROSECONDS = 2**63 // 1000  # that are still a 64-bit number of nanoseconds


def losses(paths: Sequence[Path], doubtful: Iterable[str]) -> dict[str, Loss]:
    """Those of the doubtful columns whose values DuckDB does change, by their names in lower case."""
    found: dict[str, Loss] = {}
    for name in dict.fromkeys(name.casefold() for name in doubtful):
        findings = {sign for path in paths for sign in _findings(path, name)}
        if "rounded" in findings:
            found[name] = "beyond nanoseconds" if "far" in findings else "rounded"
    return found


def with_columns_mended(source: Source, paths: Sequence[Path], lost: dict[str, Loss]) -> Source:
    """The source with each rounded column taken from Arrow, row for row, or else refused."""
    names = [name for name, _ in source.session.describe(f"FROM {source.sql}")]
    column_of = {name.casefold(): column for column, name in enumerate(names)}
    if not lost.keys() <= column_of.keys():
        raise SourceError(f"{source.label} has a column without a name that DuckDB would round; name it")
    fields, refusals = [], {}
    for folded, loss in lost.items():
        name, types = names[column_of[folded]], _types(paths, folded)
        if loss == "rounded" and len(types) == 1:
            fields.append(pa.field(name, types.pop()))
        else:
            why = "different types in different files" if loss == "rounded" else "nanoseconds, and years far from now"
            refusals[column_of[folded]] = (
                f"{name!r} holds {why}, which cannot be read whole; rewrite it, or leave it out"
            )
    if not fields:
        return replace(source, refusals=refusals)

    schema = pa.schema(fields)
    data = ArrowData(
        schema,
        lambda: _stacked(paths, schema),
        lambda name: (batch.column(0) for batch in _stacked(paths, pa.schema([schema.field(name)]))),
    )
    exact = arrow_source(source.label, data, source.session)
    refusals |= {names.index(schema.names[column]): why for column, why in exact.refusals.items()}
    rest, mended = fresh_name(), fresh_name()
    cells = ", ".join(f"{mended}.{identifier(name)} AS {identifier(name)}" for name in schema.names)
    sql = f"(SELECT {rest}.* REPLACE ({cells}) FROM {source.sql} AS {rest} POSITIONAL JOIN {exact.sql} AS {mended})"
    return replace(source, sql=sql, row_id=None, refusals=refusals, notes=(*source.notes, *exact.notes))


def _findings(path: Path, folded: str) -> Iterator[_Finding]:
    """Only INT96 is read differently in the two units, and in nanoseconds its far years wrap around."""
    with _opened(path, "us") as coarse, _opened(path, "ns") as fine:
        if (name := _name_in(fine, folded, path)) is None:
            return
        if any(map(_never_fits, _leaves(pa.nulls(0, fine.schema_arrow.field(name).type)))):
            yield "rounded"
        if coarse.schema_arrow.field(name) == fine.schema_arrow.field(name):
            pairs: Iterable[tuple[pa.Array, pa.Array]] = ((leaf, leaf) for leaf in _all_leaves(fine, name))
        else:
            pairs = zip(_all_leaves(coarse, name), _all_leaves(fine, name), strict=True)
        for rough, exact in pairs:
            if rough.type != exact.type:
                yield from _findings_of_int96(_ticks(rough), _ticks(exact))
            elif _is_cut(exact.type) and np.any(_ticks(exact) % 1000):
                yield "rounded"


def _findings_of_int96(microseconds: NDArray[np.int64], nanoseconds: NDArray[np.int64]) -> Iterator[_Finding]:
    # Arrow 21 writes a negative time of day before 1970, which comes back in microseconds as 2**64 nanoseconds late.
    late = (nanoseconds % 1000 == 0) & (microseconds - nanoseconds // 1000 == 2**64 // 1000)
    if np.any(~late & (nanoseconds != microseconds * 1000)):  # both sides wrap alike
        yield "rounded"
    if np.any(~late & (np.abs(microseconds) >= _MOST_MICROSECONDS)):
        yield "far"


def _never_fits(leaf: pa.Array) -> bool:
    return pa.types.is_decimal(leaf.type) and bool(leaf.type.precision > MOST_DIGITS)


def _is_cut(type_: pa.DataType) -> bool:
    return bool(type_ == pa.time64("ns") or (pa.types.is_timestamp(type_) and not arrives_whole(type_)))


def _ticks(leaf: pa.Array) -> NDArray[np.int64]:
    return np.asarray(leaf.drop_null().view(pa.int64()))


def _all_leaves(file: pq.ParquetFile, name: str) -> Iterator[pa.Array]:
    batches = file.iter_batches(BATCH_ROWS, columns=[name])
    return chain.from_iterable(_leaves(batch.column(name)) for batch in batches)


def _leaves(array: pa.Array) -> Iterator[pa.Array]:
    """The flat arrays inside one. Each holds every value of its field, and perhaps more."""
    if isinstance(array, pa.ExtensionArray):
        yield from _leaves(array.storage)
    elif isinstance(array, pa.DictionaryArray):
        yield from _leaves(array.dictionary)
    elif isinstance(array, pa.StructArray):
        for member in array.flatten():
            yield from _leaves(member)
    elif array.type.num_fields:
        yield from _leaves(array.values)
    else:
        yield array


def _types(paths: Sequence[Path], folded: str) -> list[pa.DataType]:
    types = []
    for path in paths:
        with _opened(path, "ns") as file:
            if (name := _name_in(file, folded, path)) is not None and file.schema_arrow.field(name).type not in types:
                types.append(file.schema_arrow.field(name).type)
    return [type_ for type_ in types if type_ != pa.null()]


def _stacked(paths: Sequence[Path], schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    """These columns of all the files, which are NULL where a file lacks one."""
    for path in paths:
        with _opened(path, "ns") as file:
            names = [_name_in(file, field.name.casefold(), path) for field in schema]
            for batch in file.iter_batches(BATCH_ROWS, columns=[name for name in names if name is not None]):
                columns = [pa.nulls(len(batch)) if name is None else batch.column(name) for name in names]
                filled = [
                    column if column.type == field.type else pa.nulls(len(batch), field.type)
                    for column, field in zip(columns, schema, strict=True)
                ]
                yield pa.record_batch(filled, schema)


def _name_in(file: pq.ParquetFile, folded: str, path: Path) -> str | None:
    names: list[str] = [name for name in file.schema_arrow.names if name.casefold() == folded]
    if len(names) > 1:
        raise SourceError(f"{path} has more than one column named {names[0]!r}; rename them")
    return names[0] if names else None


@contextmanager
def _opened(path: Path, int96_unit: str) -> Iterator[pq.ParquetFile]:
    try:
        with path.open("rb") as stream, pq.ParquetFile(stream, coerce_int96_timestamp_unit=int96_unit) as file:
            yield file
    except (pa.ArrowException, OSError):
        raise SourceError(f"{path} is damaged, or has a type that cannot be read whole; write it again") from None
