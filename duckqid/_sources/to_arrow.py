"""A pandas or Polars frame as an Arrow table, with no two values merged.

DuckDB's own scan of pandas guesses a column's type from a few of its objects, and rounds the rest to fit.
"""

from contextlib import suppress
from typing import Any

import pyarrow as pa

#: Why each of some columns cannot be used, by place. Such a column is all NULL in the table.
Refusals = dict[int, str]


def from_pandas(frame: Any) -> tuple[pa.Table, Refusals]:
    # A named index is data, and often the very column that identifies a row.
    levels = [level for level, name in enumerate(frame.index.names) if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    return _table([*map(str, frame.columns)], [_pandas_column(column) for _, column in frame.items()], len(frame))


def from_polars(frame: Any) -> tuple[pa.Table, Refusals]:
    frame = frame.collect() if hasattr(frame, "collect") else frame
    return _table(frame.columns, [*map(_polars_column, frame.get_columns())], len(frame))


def _pandas_column(column: Any) -> pa.Array | None:
    import pandas as pd

    if isinstance(column.dtype, pd.CategoricalDtype):
        labels = _pandas_column(column.cat.categories.to_series())
        codes = column.cat.codes.to_numpy()
        return None if labels is None else labels.take(pa.array(codes, mask=codes < 0))
    if isinstance(column.dtype, pd.IntervalDtype | pd.PeriodDtype):  # as from pd.cut
        column = column.map(str, na_action="ignore").astype(object)
    if column.dtype == object:
        kinds = set(map(type, column.dropna()))
        if len(kinds) > 1 and not (kinds <= {int, float} or all(issubclass(kind, str) for kind in kinds)):
            return None
    with suppress(pa.ArrowException, OverflowError, TypeError):  # Arrow refuses where it would have to round
        return pa.array(column, from_pandas=True)
    return None


def _polars_column(column: Any) -> pa.Array | None:
    if str(column.dtype) == "Object":
        return None
    return (column.cast(str) if str(column.dtype) in ("Int128", "UInt128") else column).to_arrow()


def _table(names: list[str], columns: list[pa.Array | None], rows: int) -> tuple[pa.Table, Refusals]:
    cure = "holds values of mixed or unknown types, which cannot be compared; convert it to text, or leave it out"
    refusals = {place: f"{names[place]!r} {cure}" for place, column in enumerate(columns) if column is None}
    return pa.Table.from_arrays([pa.nulls(rows) if column is None else column for column in columns], names), refusals
