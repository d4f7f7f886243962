"""A frame whose columns were brought to Arrow one by one."""

import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.session import Session
from duckqid._sources.arrow.columns import ArrowData, arrow_source, cannot_compare
from duckqid._sources.source import Source


def converted_source(names: list[str], arrays: list[pa.Array | None], rows: int, session: Session) -> Source:
    """None stands for a column that Arrow cannot hold whole. It is refused when it is used."""
    refusals = {column: cannot_compare(names[column]) for column, array in enumerate(arrays) if array is None}
    try:
        table = pa.Table.from_arrays([pa.nulls(rows) if array is None else array for array in arrays], names)
    except UnicodeEncodeError:
        raise SourceError("the name of a column of the frame holds half of a surrogate pair; rename it") from None
    return arrow_source("the frame", ArrowData.of_table(table), session, refusals)
