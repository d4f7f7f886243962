"""Arrow columns of generated types, whose values repeat and lie as close together as their types allow."""

from dataclasses import dataclass
from decimal import Decimal
from uuid import UUID

import numpy as np
import pyarrow as pa
from hypothesis import strategies as st

EPOCH_NANOSECONDS = 1_700_000_000 * 10**9


def _decimals(type_, start):
    return type_, [Decimal(f"{start + step}e{-type_.scale}") for step in (0, 1, 2)]


#: Each flat type, with neighbouring values.
FLAT = [
    (pa.null(), [None]),
    (pa.bool_(), [False, True]),
    (pa.int64(), [2**63 - 1, 2**63 - 2, -(2**63)]),
    (pa.uint64(), [2**64 - 1, 2**64 - 2, 0]),
    (pa.float16(), [np.float16(1), np.float16(1.001)]),
    (pa.float32(), [0.0, -0.0, 1e-45]),
    (pa.float64(), [0.0, -0.0, 1.0, 1.0000000000000002]),
    *((type_, ["", "a", "A", "a ", "a\0", "x" * 20]) for type_ in (pa.string(), pa.large_string(), pa.string_view())),
    *((type_, [b"", b"\0", b"\xff"]) for type_ in (pa.binary(), pa.binary_view())),
    (pa.binary(2), [b"a\0", b"a\1"]),
    (pa.uuid(), [UUID(int=1).bytes, UUID(int=2**64).bytes]),
    (pa.date32(), [0, 1]),
    (pa.date64(), [0, 86_400_000]),
    (pa.time32("ms"), [1, 2]),
    (pa.time64("us"), [1, 2]),
    (pa.time64("ns"), [1000, 1001, 2000]),
    *((pa.timestamp(unit, zone), [1, 2]) for unit in ("s", "us") for zone in (None, "Asia/Tokyo")),
    *((pa.timestamp("ns", zone), [EPOCH_NANOSECONDS + step for step in (0, 1, 1000)]) for zone in (None, "UTC")),
    *((pa.duration(unit), [1000, 1001, -1000]) for unit in ("s", "ns")),
    (pa.month_day_nano_interval(), [(1, 0, 0), (0, 30, 0), (0, 30, 1)]),
    _decimals(pa.decimal32(5, 2), 100),
    _decimals(pa.decimal128(38, 10), 10**37),
    _decimals(pa.decimal128(5, -2), 100),
    _decimals(pa.decimal256(30, 2), 10**29),
    _decimals(pa.decimal256(50), 10**20),
    _decimals(pa.decimal256(50), 10**40),
    _decimals(pa.decimal256(76, 38), 10**38),
]


@dataclass
class Column:
    array: pa.Array
    #: The same values as plain Python objects, made without Arrow. Python's own equality of these is the judge.
    values: list


def _masked(draw, values):
    mask = [draw(st.integers(0, 5)) == 5 for _ in values]
    return pa.array(mask, pa.bool_()), [None if null else value for null, value in zip(mask, values, strict=True)]


def _flat(draw, rows):
    type_, neighbours = draw(st.sampled_from(FLAT))
    values = [draw(st.sampled_from([*neighbours, None])) for _ in range(rows)]
    return Column(pa.array(values, type_), values)


def _struct(draw, rows, inner):
    first, second = inner(rows), inner(rows)
    if draw(st.booleans()):  # a constant leaves it to the other member to tell rows apart
        second = Column(pa.array([1] * rows), [1] * rows)
    mask, values = _masked(draw, list(zip(first.values, second.values, strict=True)))
    return Column(pa.StructArray.from_arrays([first.array, second.array], ["a", "b"], mask=mask), values)


def _list(draw, rows, inner):
    kind = draw(st.sampled_from(["list", "large", "fixed", "view", "map"]))
    lengths = [1 if kind == "fixed" else draw(st.sampled_from([1, 1, 0, 2])) for _ in range(rows)]
    offsets = np.cumsum([0, *lengths]).tolist()
    items = inner(offsets[-1])
    mask, values = _masked(draw, [tuple(items.values[at : at + n]) for at, n in zip(offsets, lengths, strict=False)])
    keys = pa.array([place for length in lengths for place in range(length)], pa.int8())
    array = {
        "list": lambda: pa.ListArray.from_arrays(offsets, items.array, mask=mask),
        "large": lambda: pa.LargeListArray.from_arrays(offsets, items.array, mask=mask),
        "fixed": lambda: pa.FixedSizeListArray.from_arrays(items.array, 1, mask=mask),
        "view": lambda: pa.ListViewArray.from_arrays(offsets[:-1], lengths, items.array, mask=mask),
        "map": lambda: pa.MapArray.from_arrays(offsets, keys, items.array, mask=mask),
    }[kind]()
    return Column(array, values)


def _dictionary(draw, rows, inner):
    entries = inner(3)  # they may repeat, and may be NULL
    indices = [draw(st.sampled_from([0, 1, 2, None])) for _ in range(rows)]
    array = pa.DictionaryArray.from_arrays(pa.array(indices, pa.int8()), entries.array)
    return Column(array, [None if index is None else entries.values[index] for index in indices])


def _runs(draw, rows, inner):
    runs = _flat(draw, rows // 2 + 1)
    array = pa.RunEndEncodedArray.from_arrays([2 * run + 2 for run in range(len(runs.values))], runs.array)
    return Column(array.slice(0, rows), [runs.values[row // 2] for row in range(rows)])


def _union(draw, rows, inner):
    members, codes = [_flat(draw, rows), _flat(draw, rows)], [5, 2]
    chosen = [draw(st.integers(0, 1)) for _ in range(rows)]
    tags, arrays = pa.array([codes[each] for each in chosen], pa.int8()), [member.array for member in members]
    if draw(st.booleans()):
        array = pa.UnionArray.from_sparse(tags, arrays, ["a", "b"], codes)
    else:
        array = pa.UnionArray.from_dense(tags, pa.array(range(rows), pa.int32()), arrays, ["a", "b"], codes)
    tagged = [(each, members[each].values[row]) for row, each in enumerate(chosen)]
    return Column(array, [None if value is None else (each, value) for each, value in tagged])


@st.composite
def columns(draw, *, storable=False):
    """Every array, at every depth, may be a slice of a longer one. `storable` leaves out what Parquet cannot nest."""
    nestings = [_struct, _list] if storable else [_struct, _list, _dictionary, _runs, _union]

    def column(rows, depth):
        skipped = draw(st.sampled_from([0, 2]))
        if depth:
            made = draw(st.sampled_from(nestings))(draw, rows + skipped, lambda rows: column(rows, depth - 1))
        else:
            made = _flat(draw, rows + skipped)
        return Column(made.array.slice(skipped), made.values[skipped:])

    return column(8, draw(st.integers(0, 2)))
