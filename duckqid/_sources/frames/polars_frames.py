"""A Polars frame as Arrow, and what the plan of a lazy one says of its order and its files."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import polars as pl
import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.output import ANY_FILE
from duckqid._base.session import Session
from duckqid._sources.arrow.columns import change_note
from duckqid._sources.arrow.types import AS_TEXT, MOST_DIGITS, NoCarrierError
from duckqid._sources.frames.converted import converted_source
from duckqid._sources.source import Order, Source

_KEEP_ORDER = {"Filter", "HStack", "Select", "SimpleProjection", "Slice"}


def polars_source(frame: pl.DataFrame | pl.LazyFrame, session: Session) -> Source:
    if isinstance(frame, pl.DataFrame):
        return _collected_source(frame, session)
    try:
        collected = frame.collect()
    except (pl.exceptions.PolarsError, OSError) as error:
        raise SourceError(
            f"Polars could not compute the frame ({type(error).__name__}). Its message may quote a cell and is "
            "withheld; collect the frame yourself to see it"
        ) from None
    source = _collected_source(collected, session)
    try:
        # Polars keeps this walk over its plan for other engines. Its public text names only the first few files.
        return replace(source, order=_order(frame._ldf.visit()), paths=tuple(_files(frame._ldf.visit())))
    except (AttributeError, NotImplementedError, TypeError, ValueError, pl.exceptions.PolarsError):
        return replace(source, order="none", paths=(ANY_FILE,))


def _collected_source(frame: pl.DataFrame, session: Session) -> Source:
    columns, notes = [], []
    for column in frame.get_columns():
        array, as_text = _column(column)
        columns.append(array)
        if as_text:
            notes.append(change_note(column.name, AS_TEXT))
    source = converted_source(frame.columns, columns, len(frame), session)
    return replace(source, notes=(*source.notes, *notes))


def _column(column: pl.Series) -> tuple[pa.Array | None, bool]:
    """The column unless Arrow cannot hold it, and whether its 128-bit integers, which Arrow lacks, became text."""
    if column.dtype == pl.Enum:  # older releases of Polars do not tell Arrow that it is ordered
        array = column.to_arrow()
        return pa.DictionaryArray.from_arrays(array.indices, array.dictionary, ordered=True), False
    for carrier in (pl.Decimal(MOST_DIGITS, 0), pl.String()):
        with suppress(NoCarrierError, pl.exceptions.PolarsError, pa.ArrowException):
            dtype = _exportable(column.dtype, carrier)
            if dtype == column.dtype:
                return column.to_arrow(), False
            # By way of text, since older releases of Polars do not check that a number fits a decimal.
            carried = column.cast(_exportable(column.dtype, pl.String())).cast(dtype)
            if carried.cast(column.dtype).equals(column):
                return carried.to_arrow(), carrier == pl.String
    return None, False


def _exportable(dtype: Any, carrier: pl.DataType) -> Any:
    if isinstance(dtype, pl.List):
        return pl.List(_exportable(dtype.inner, carrier))
    if isinstance(dtype, pl.Array):
        return pl.Array(_exportable(dtype.inner, carrier), dtype.size)
    if isinstance(dtype, pl.Struct):
        return pl.Struct({member.name: _exportable(member.dtype, carrier) for member in dtype.fields})
    if dtype == pl.Object:  # it would be exported as addresses in memory
        raise NoCarrierError
    return carrier if str(dtype) in ("Int128", "UInt128") else dtype


def _order(walk: Any) -> Order:
    while (step := type(walk.view_current_node()).__name__) in _KEEP_ORDER:
        walk.set_node(walk.get_inputs()[0])
    if step == "Sort":
        return "sorted"
    return "fixed" if step in ("Scan", "DataFrameScan") else "none"


def _files(walk: Any) -> Iterator[Path]:
    pending = [walk.get_node()]
    while pending:
        walk.set_node(pending.pop())
        if inputs := walk.get_inputs():
            pending += inputs
        elif type(leaf := walk.view_current_node()).__name__ == "Scan":
            yield from map(_local_file, map(str, leaf.paths)) if leaf.paths else [ANY_FILE]
        elif type(leaf).__name__ != "DataFrameScan":
            yield ANY_FILE


def _local_file(name: str) -> Path:
    path = Path(url2pathname(urlsplit(name).path) if name.startswith("file:") else name)
    return path.absolute() if path.is_file() else ANY_FILE
