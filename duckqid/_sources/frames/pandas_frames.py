"""A pandas frame as Arrow, with no two values merged.

DuckDB's own scan of pandas guesses a column's type from a few of its objects, and rounds the rest to fit. Arrow's
drops nanoseconds, the zones of times and the difference between a missing key and None, and takes a set for a list.
So objects go by a list of kinds, at any depth.
"""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from itertools import accumulate, chain
from types import NoneType
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd
import pyarrow as pa

from duckqid._base.session import Session
from duckqid._sources.arrow.declarations import of_dictionaries
from duckqid._sources.arrow.types import NoCarrierError
from duckqid._sources.declared import Declared
from duckqid._sources.frames.converted import converted_source
from duckqid._sources.source import Source

# Objects of one kind may share a column. A subclass stands before its base, as bool before int.
_KINDS: dict[str, Any] = {
    "text": str,
    "truth": bool | np.bool_,
    "duration": timedelta | np.timedelta64,
    "number": int | float | np.integer | np.float16 | np.float32,
    "decimal": Decimal,
    "bytes": bytes | bytearray,
    "moment": datetime | np.datetime64,
    "day": date,
    "time": time,
    "uuid": UUID,
    "list": list | np.ndarray,
    "tuple": tuple,
    "set": set | frozenset,
    "dict": dict,
}


def pandas_source(frame: pd.DataFrame, session: Session) -> Source:
    # A named index is data, and often the very column that identifies a row.
    levels = [level for level, name in enumerate(frame.index.names) if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    columns = [_column(column) for _, column in frame.items()]
    source = converted_source([*map(str, frame.columns)], columns, len(frame), session)
    return replace(source, declared=partial(_declared, frame, source))


def _declared(frame: pd.DataFrame, converted: Source, column: int) -> Declared:
    """On the way to Arrow, categories became plain values, and objects with a zone went to UTC."""
    values, declared = frame.iloc[:, column], converted.declared(column)
    if isinstance(values.dtype, pd.CategoricalDtype):
        categories = _column(values.cat.categories.to_series())
        dictionaries = [] if categories is None else [categories]
        return of_dictionaries(dictionaries, converted.session, is_ordered=values.cat.ordered)
    if values.dtype == object and declared.time_zone:
        one_of_each_zone = {str(value.tzinfo): value for value in values.dropna()}.values()
        zones = {pa.scalar(value).type.tz for value in one_of_each_zone}
        return Declared(time_zone=zones.pop() if len(zones) == 1 else None)
    return declared


def _column(column: pd.Series) -> pa.Array | None:
    if isinstance(column.dtype, pd.CategoricalDtype):
        labels = _column(column.cat.categories.to_series())
        codes = column.cat.codes.to_numpy()
        return None if labels is None else labels.take(pa.array(codes, mask=codes < 0))
    if isinstance(column.dtype, pd.IntervalDtype | pd.PeriodDtype):  # as from pd.cut
        column = column.map(str, na_action="ignore").astype(object)
    try:
        if column.dtype != object:
            return pa.array(column, from_pandas=True)
        return _objects(column.to_numpy(na_value=None).tolist())
    except (NoCarrierError, pa.ArrowException, ArithmeticError, RecursionError, TypeError, ValueError):
        return None  # Arrow refuses where it would have to round, and text with half of a surrogate pair


def _objects(values: list[Any]) -> pa.Array:
    """None stands for NULL."""
    kinds = {_kind(type_) for type_ in set(map(type, values)) - {NoneType}}
    if len(kinds) > 1:
        raise NoCarrierError
    match next(iter(kinds), None):
        case "number":
            return _numbers([value.item() if isinstance(value, np.generic) else value for value in values])
        case "moment":
            return _moments(values)
        case "duration":
            finest = any(_has_nanoseconds(value) for value in values)
            return pa.array(pd.to_timedelta(values)) if finest else pa.array(values, pa.duration("us"))
        case "time" if any(value and value.tzinfo for value in values):
            raise NoCarrierError
        case "uuid":
            return pa.array([value and value.bytes for value in values], pa.uuid())
        case "list" | "tuple":
            return _lists(values)
        case "set":
            return _lists([None if value is None else _in_order(value) for value in values])
        case "dict":
            return _structs(values)
    return pa.array(values)


def _kind(type_: type) -> str:
    for kind, classes in _KINDS.items():
        if issubclass(type_, classes):
            return kind
    raise NoCarrierError


def _numbers(values: list[int | float | None]) -> pa.Array:
    try:
        return pa.array(values)
    except OverflowError:  # whole numbers beyond 64 bits
        return pa.array([None if value is None else Decimal(value) for value in values])


def _moments(values: list[Any]) -> pa.Array:
    is_zoned = {getattr(value, "tzinfo", None) is not None for value in values if value is not None}
    if len(is_zoned) > 1:  # Arrow would take those without a zone for UTC
        raise NoCarrierError
    if any(_has_nanoseconds(value) for value in values):
        return pa.array(pd.to_datetime(values, utc=any(is_zoned)))
    return pa.array(values, pa.timestamp("us", "UTC" if any(is_zoned) else None))


def _has_nanoseconds(value: object) -> bool:
    if isinstance(value, np.datetime64 | np.timedelta64):
        if np.datetime_data(value.dtype)[0] in ("ps", "fs", "as"):
            raise NoCarrierError
        return True  # pandas converts all of NumPy's times, since Arrow cannot mix their units
    return bool(getattr(value, "nanosecond", 0) or getattr(value, "nanoseconds", 0))


def _in_order(members: set[Any]) -> list[Any]:
    """Equal sets may list their members differently. Sets of sets have no order to sort by."""
    if any(isinstance(member, frozenset | tuple) for member in members):
        raise NoCarrierError
    return sorted(members, key=lambda member: (member is None, member != member, member))


def _lists(values: list[Any]) -> pa.Array:
    offsets = accumulate((0 if value is None else len(value) for value in values), initial=0)
    items = _objects(list(chain.from_iterable(value for value in values if value is not None)))
    return pa.LargeListArray.from_arrays(list(offsets), items, mask=_nulls(values))


def _structs(values: list[dict[Any, Any] | None]) -> pa.Array:
    present = [value for value in values if value is not None]
    keys = list(dict.fromkeys(chain.from_iterable(present)))
    for key in keys:
        lacked = any(key not in value for value in present)
        if not isinstance(key, str) or (lacked and any(value.get(key, True) is None for value in present)):
            raise NoCarrierError  # a missing key and None would both become NULL
    if not keys:
        raise NoCarrierError
    members = [_objects([None if value is None else value.get(key) for value in values]) for key in keys]
    return pa.StructArray.from_arrays(members, keys, mask=_nulls(values))


def _nulls(values: list[Any]) -> pa.Array:
    return pa.array([value is None for value in values], pa.bool_())
