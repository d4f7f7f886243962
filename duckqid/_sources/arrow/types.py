"""The Arrow types that reach DuckDB whole, and what carries each of the others.

>>> spans = pa.array([[1000], [2000]], pa.list_(pa.duration("ns")))
>>> print(Carrier(narrow=True).carry(spans).type, Carrier(narrow=False).carry(spans).type, sep="; ")
large_list<item: duration[us]>; large_list<item: int64>
"""

from dataclasses import dataclass, field

import duckdb
import numpy as np
import pyarrow as pa

MOST_DIGITS = 38  # of a DECIMAL in DuckDB
#: DuckDB 1.5 has no type for nanoseconds with a time zone, and cuts them to microseconds.
KEEPS_ZONED_NANOSECONDS = not duckdb.__version__.startswith("1.")

AS_TEXT = "numbers of over 38 digits, which are read as text; t-closeness takes them for unordered"
_AS_UTC = "nanoseconds with a time zone, which are read as times in UTC without one"
_AS_COUNTS = "durations finer than a microsecond, which are read as numbers of nanoseconds"
_AS_PARTS = "intervals, which are read as their months, days and nanoseconds"

_WHOLE = {
    *(pa.null(), pa.bool_(), pa.float32(), pa.float64(), pa.uuid()),
    *(pa.int8(), pa.int16(), pa.int32(), pa.int64(), pa.uint8(), pa.uint16(), pa.uint32(), pa.uint64()),
    *(pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.large_binary(), pa.binary_view()),
    *(pa.date32(), pa.time32("s"), pa.time32("ms"), pa.time64("us"), pa.time64("ns")),
    *(pa.duration("s"), pa.duration("ms"), pa.duration("us")),
}
_WIDER = {pa.float16(): pa.float32(), pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}
_LISTS = pa.ListType | pa.LargeListType | pa.FixedSizeListType | pa.ListViewType | pa.LargeListViewType
_INTERVAL_PARTS = pa.struct({"months": pa.int32(), "days": pa.int32(), "nanoseconds": pa.int64()})


class NoCarrierError(Exception):
    """No type of DuckDB's keeps these values apart."""


def arrives_whole(type_: pa.DataType) -> bool:
    """Nested types are never on this list. DuckDB 1.5 misreads slices of them, so they are always built anew."""
    if isinstance(type_, pa.TimestampType):
        return type_.unit != "ns" or type_.tz is None or KEEPS_ZONED_NANOSECONDS
    if isinstance(type_, pa.Decimal128Type):
        return bool(0 <= type_.scale <= type_.precision)
    if isinstance(type_, pa.OpaqueType):
        return bool(type_.vendor_name == "DuckDB")  # its own HUGEINT and the like
    if isinstance(type_, pa.DictionaryType):
        return type_.value_type in (pa.string(), pa.large_string())
    if pa.types.is_fixed_size_binary(type_):
        return bool(type_.byte_width)
    return not isinstance(type_, pa.ExtensionType) and type_ in _WHOLE


@dataclass
class Carrier:
    """Rebuilds arrays from types that arrive whole. The type that comes out depends only on the type that goes in."""

    #: Whether to keep each value's kind in a type of less range or precision, raising ArrowInvalid if one does not fit.
    narrow: bool
    #: In words, what has had to change its kind.
    changes: set[str] = field(default_factory=set)

    def carry(self, array: pa.Array) -> pa.Array:
        type_ = array.type
        if isinstance(type_, pa.DictionaryType):
            return self.carry(self.carry(array.dictionary).take(array.indices))
        if isinstance(type_, pa.RunEndEncodedType):
            rows = np.arange(array.offset, array.offset + len(array))
            return self.carry(self.carry(array.values).take(np.searchsorted(array.run_ends, rows, side="right")))
        if isinstance(type_, pa.StructType):
            return self._struct(array)
        if isinstance(type_, pa.MapType):
            return self._map(array)
        if isinstance(type_, _LISTS):
            return pa.LargeListArray.from_arrays(_offsets(array), self.carry(array.flatten()), mask=array.is_null())
        if isinstance(type_, pa.UnionType):
            return self._union(array)
        if isinstance(type_, pa.BaseExtensionType) and not arrives_whole(type_):
            return self._extension(array)
        flat = self._flat(array)
        return pa.concat_arrays([flat]) if flat.offset else flat

    def _flat(self, array: pa.Array) -> pa.Array:
        type_ = array.type
        if type_ in _WIDER:
            return array.cast(_WIDER[type_])
        if arrives_whole(type_):
            return array
        if pa.types.is_date64(type_):
            return array.cast(pa.date32() if self.narrow else pa.timestamp("ms"))
        if pa.types.is_timestamp(type_):
            return self._either(array, pa.timestamp("us", type_.tz), pa.timestamp("ns"), _AS_UTC)
        if pa.types.is_duration(type_):
            return self._either(array, pa.duration("us"), pa.int64(), _AS_COUNTS)
        if pa.types.is_decimal(type_):
            return self._decimals(array)
        if pa.types.is_interval(type_):
            self.changes.add(_AS_PARTS)
            return pa.array([value and tuple(value) for value in array.to_pylist()], _INTERVAL_PARTS)
        raise NoCarrierError

    def _either(self, array: pa.Array, narrow: pa.DataType, wide: pa.DataType, change: str) -> pa.Array:
        if self.narrow:
            return array.cast(narrow)
        self.changes.add(change)
        return array.cast(wide)

    def _decimals(self, array: pa.Array) -> pa.Array:
        precision, scale = array.type.precision, array.type.scale
        kept_scale = max(scale, 0)
        digits = max(precision - scale, 0) + kept_scale
        if digits <= MOST_DIGITS:
            return array.cast(pa.decimal128(digits, kept_scale))
        # A type such as BigQuery's, with 38 digits on each side of the point, usually holds far shorter values.
        narrow = pa.decimal128(MOST_DIGITS, min(kept_scale, MOST_DIGITS // 2))
        return self._either(array, narrow, pa.large_string(), AS_TEXT)

    def _extension(self, array: pa.ExtensionArray) -> pa.Array:
        if isinstance(array.type, pa.Bool8Type):
            return self.carry(array.storage.cast(pa.bool_()))
        if not isinstance(array.type, pa.JsonType):
            self.changes.add(f"values of the type {array.type.extension_name}, which are read as they are stored")
        return self.carry(array.storage)

    def _struct(self, array: pa.StructArray) -> pa.Array:
        names = [member.name for member in array.type]
        if not names or "" in names or len({name.lower() for name in names}) < len(names):
            raise NoCarrierError
        members = [self.carry(array.field(number)) for number in range(len(names))]
        if array.null_count:  # `flatten` would do this too, but in Arrow 21 it crashes on a union
            rows = pa.array(np.arange(len(array)), mask=array.is_null().to_numpy(zero_copy_only=False))
            members = [self.carry(member.take(rows)) for member in members]
        return pa.StructArray.from_arrays(members, names, mask=array.is_null())

    def _map(self, array: pa.MapArray) -> pa.Array:
        entries = array.cast(pa.list_(pa.struct([array.type.key_field, array.type.item_field])))
        keys, items = map(self.carry, entries.flatten().flatten())
        return pa.MapArray.from_arrays(_offsets(entries).cast(pa.int32()), keys, items, mask=array.is_null())

    def _union(self, array: pa.UnionArray) -> pa.Array:
        """DuckDB reads only sparse unions whose members are numbered in order."""
        type_ = array.type
        if not type_.num_fields:
            raise NoCarrierError
        rows = np.arange(array.offset, array.offset + len(array))
        codes = np.frombuffer(array.buffers()[1] or b"", np.int8)[rows]
        dense = type_.mode == "dense"
        in_member = np.frombuffer(array.buffers()[2] or b"", np.int32)[rows] if dense else np.arange(len(array))
        numbers, members = np.zeros(len(array), np.int8), []
        for number, code in enumerate(type_.type_codes):
            numbers[codes == code] = number
            members.append(self.carry(array.field(number)).take(pa.array(in_member, mask=codes != code)))
        return pa.UnionArray.from_sparse(pa.array(numbers), members, [member.name for member in type_])


def _offsets(lists: pa.Array) -> pa.Array:
    """Where each list starts among the flattened items, and where the last one ends."""
    import pyarrow.compute as pc

    lengths = pc.list_value_length(lists).fill_null(0).to_numpy()
    return pa.array(np.concatenate([[0], np.cumsum(lengths)]), pa.int64())
