"""Values that differ never count as equal on their way in, nor the reverse. Python's own equality is the judge."""

from collections import Counter
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from uuid import UUID

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import duckqid
from tests.sources.generated import EPOCH_NANOSECONDS, FLAT, columns

quick = settings(max_examples=50, derandomize=True, database=None, deadline=None, suppress_health_check=[*HealthCheck])
LONG = [Decimal(10**40 + step) for step in (0, 1, 2, 2)]
NANOSECONDS = pa.array([EPOCH_NANOSECONDS + step for step in (0, 1, 2, 2)], pa.timestamp("ns", "UTC"))


def sizes(values):
    return Counter(Counter(values).values())


def found_sizes(source, con=None, column="x"):
    return duckqid.risk(source, column, con=con).group_sizes


def saved(path, int96=False, **columns):
    path.parent.mkdir(exist_ok=True)
    pq.write_table(pa.table(columns), path, use_deprecated_int96_timestamps=int96, row_group_size=3000)
    return path


@quick
@given(column=columns(), as_stream=st.booleans())
def test_a_generated_arrow_column_arrives_whole(con, column, as_stream):
    table = pa.table({"x": column.array})
    assert found_sizes(table.to_reader(5) if as_stream else table, con) == sizes(column.values)


@quick
@given(column=columns(storable=True), int96=st.booleans())
def test_a_generated_parquet_column_arrives_whole(con, tmp_path, column, int96):
    try:
        path = saved(tmp_path / "t.parquet", int96, x=column.array)
        pq.read_table(path)
    except (pa.ArrowException, OSError):
        assume(False)  # Parquet has no such type
    assert found_sizes(path, con) == sizes(column.values)


@pytest.mark.parametrize("in_a_list", [False, True])
def test_every_flat_type_arrives_whole(con, in_a_list):
    for type_, values in FLAT:
        array = pa.array([*values, values[0], None], type_)
        nested = pa.ListArray.from_arrays(range(len(array) + 1), array) if in_a_list else array
        assert found_sizes(pa.table({"x": nested}), con) == sizes([*values, values[0], None]), type_


def test_a_slice_of_nested_arrow_is_right_beyond_the_first_vector():
    values = [{"a": {"b": [number // 2]}} for number in range(5002)]
    assert found_sizes(pa.table({"x": pa.array(values).slice(2)})) == {2: 2500}


def test_a_type_that_nothing_carries_is_refused_only_when_used():
    table = pa.table({"odd": [{"a": 1, "A": 1}, {"a": 1, "A": 2}], "id": [1, 2]})
    assert duckqid.find_key(table, exclude="odd").columns == ("id",)
    with pytest.raises(duckqid.ColumnError, match="'odd' holds"):
        duckqid.find_key(table)


def test_a_dataset_is_carried_like_a_table(tmp_path):
    path = saved(tmp_path / "t.parquet", x=pa.array(LONG, pa.decimal256(50)))
    assert found_sizes(pyarrow.dataset.dataset(path)) == sizes(LONG)


def test_values_that_fit_keep_their_kind_and_their_order(tmp_path):
    numbers, groups = [Decimal(number) for number in (2, 10, 3, 100, 1, 20)], [0, 0, 0, 1, 1, 1]
    wide = {"x": pa.array(numbers, pa.decimal256(76, 38)), "g": groups}
    plain = duckqid.risk(pa.table({"x": [*map(int, numbers)], "g": groups}), "g", sensitive="x")
    for source in pa.table(wide), saved(tmp_path / "t.parquet", **wide):
        found = duckqid.risk(source, "g", sensitive="x")
        assert (found.t_closeness, found.notes) == (plain.t_closeness, plain.notes)
    spans = pa.table({"x": pa.array([1000, 1000], pa.duration("ns"))})
    assert "timedelta(microseconds=1)" in repr(duckqid.duplicates(spans).groups)


def test_values_that_do_not_fit_are_written_digit_for_digit_with_a_note(tmp_path):
    path = saved(tmp_path / "t.parquet", x=pa.array(LONG, pa.decimal256(50)))
    masked = duckqid.mask(path, min_k=1, output=tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().split() == ["x", *map(str, LONG)]
    assert any("unordered" in note for note in masked.notes)


def test_a_mended_column_stays_beside_its_own_rows(con, tmp_path):
    rows = range(140_000)
    long = pa.array([Decimal(10**40 + row) for row in rows], pa.decimal256(50))
    saved(tmp_path / "k=1" / "t.parquet", id=rows[:130_000], x=long[:130_000])
    saved(tmp_path / "k=2" / "t.parquet", id=[-1])
    saved(tmp_path / "k=3" / "t.parquet", X=long[130_000:], id=rows[130_000:])
    con.execute("SET preserve_insertion_order = false")
    duckqid.mask(tmp_path, min_k=1, output=tmp_path / "out.parquet", con=con)
    written = pq.read_table(tmp_path / "out.parquet").to_pydict()
    expected = {-1: None} | {row: str(10**40 + row) for row in rows}
    assert dict(zip(written["id"], written["x"], strict=True)) == expected


def test_whole_microseconds_in_int96_are_read_as_they_are_whatever_their_year(tmp_path):
    far = [datetime(9999, 12, 31), datetime(9999, 12, 31), datetime(1, 1, 1), datetime(1969, 1, 1, 0, 0, 0, 1)]
    path = saved(tmp_path / "t.parquet", True, x=far)
    assert "9999, 12, 31" in repr(duckqid.duplicates(path).groups)
    assert found_sizes(path) == sizes(far)
    saved(tmp_path / "u.parquet", True, x=NANOSECONDS)
    with pytest.raises(duckqid.ColumnError, match="'x' holds nanoseconds, and years"):
        found_sizes(tmp_path)


@pytest.mark.parametrize("values", [pa.array(LONG, pa.decimal256(50)), NANOSECONDS], ids=["decimals", "INT96"])
def test_a_query_cannot_use_what_duckdb_has_rounded(con, tmp_path, values):
    path = saved(tmp_path / "t.parquet", True, x=values, id=[1, 1, 2, 2])
    con.execute(f"CREATE VIEW v AS SELECT id, x AS y FROM '{path}'")
    for source in "v", "SELECT y::VARCHAR AS y FROM v", con.read_parquet(str(path)).select("x AS y"):
        with pytest.raises(duckqid.ColumnError, match="'y' depends on the Parquet column 'x'"):
            found_sizes(source, con, "y")
    assert found_sizes("v", con, "id") == {2: 2}


OBJECTS = {
    "nanoseconds": [pd.Timestamp(10**18), pd.Timestamp(10**18 + 1), datetime(2020, 1, 1)],
    "zones": [datetime(2020, 1, 1, tzinfo=UTC), datetime(2020, 1, 1, 1, tzinfo=timezone(timedelta(hours=1)))],
    "zoned nanoseconds": [pd.Timestamp(10**18, tz="UTC"), pd.Timestamp(10**18 + 1, tz="Asia/Tokyo")],
    "far years": [datetime(1, 1, 1), datetime(9999, 1, 1, 0, 0, 0, 1)],
    "spans": [pd.Timedelta(1), pd.Timedelta(2), timedelta(1)],
    "NumPy's times": [np.datetime64(1, "ns"), np.datetime64(2, "ns"), np.datetime64(1, "s")],
    "numbers": [1, 1.0, np.int8(1), np.float32(0.1), 0.1],
    "long integers": [2**64, 2**64 + 1, 10**40, 10**40 + 1],
    "decimals": [Decimal("1.0"), Decimal("1.00"), Decimal("1e-40")],
    "sets": [frozenset([0, 8]), frozenset([8, 0]), frozenset(), frozenset([None, 0])],
    "uuids": [UUID(int=0), UUID(int=1)],
    "days": [date(2020, 1, 1), date(2020, 1, 2)],
    "times": [time(0), time(0, 0, 0, 1)],
    "bytes": [b"", b"\0"],
}
NESTINGS = {"flat": lambda value: value, "list": lambda value: [value], "dict": lambda value: {"a": (value,), "b": 1}}


@pytest.mark.parametrize("values", OBJECTS.values(), ids=OBJECTS)
def test_pandas_objects_arrive_whole_at_any_depth(con, values):
    values = [*values, values[0], None]
    for nest in NESTINGS.values():
        frame = pd.DataFrame({"x": pd.Series([*map(nest, values)], dtype=object)})
        assert found_sizes(frame, con) == sizes(values)


@pytest.mark.parametrize(
    "values",
    [
        ["a\udc80"],
        [[1], (1,)],
        [[True], [2]],
        [["a"], [b"a"]],
        [{"a": None, "b": 1}, {"b": 1}],
        [datetime(2020, 1, 1), datetime(2020, 1, 1, tzinfo=UTC)],
        [time(1, tzinfo=UTC), time(1, tzinfo=timezone(timedelta(hours=1)))],
        [[date(2020, 1, 1)], [datetime(2020, 1, 1, 12)]],
    ],
    ids=ascii,
)
def test_pandas_objects_that_arrow_would_merge_are_refused(values):
    with pytest.raises(duckqid.ColumnError, match="'x' holds"):
        found_sizes(pd.DataFrame({"x": pd.Series(values, dtype=object)}))


@pytest.mark.parametrize(
    ("dtype", "values"),
    [
        (pl.Int128, [10**30, 10**30 + 1]),
        (pl.Int128, [2**127 - 1, 2**127 - 2]),
        (pl.Duration("ns"), [1, 2]),
        (pl.Datetime("ns", "UTC"), [1, 2]),
        (pl.Time, [1, 2]),
        (pl.Categorical, ["a", "A"]),
    ],
    ids=str,
)
def test_polars_values_arrive_whole_at_any_depth(con, dtype, values):
    frame = pl.DataFrame({"x": pl.Series([*values, values[0]], dtype=dtype)})
    for nested in pl.col("x"), pl.struct(a="x"), pl.concat_list(pl.struct(a="x")):
        assert found_sizes(frame.select(x=nested), con) == {1: 1, 2: 1}


def test_a_spent_stream_behind_a_name_is_not_an_empty_table(con):
    con.register("stream", pa.table({"b": [1, 1, 1]}).to_reader())
    con.sql("FROM stream").fetchall()
    for source in "stream", "SELECT b FROM stream":
        with pytest.raises(duckqid.SourceError, match=r"could not read the source|stream"):
            duckqid.check(source, "b", con=con)
