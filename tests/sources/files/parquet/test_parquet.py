"""Parquet files, whose values keep their types."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from duckqid._sources.opening import open_source


@pytest.fixture
def parquet(tmp_path):
    def parquet(name, **columns):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.table(columns), path)
        return path

    return parquet


def test_parquet_values_are_not_cleaned(load, parquet):
    assert load(parquet("k=v/t[1].bin", a=[" x", ""], b=[1, 2])).table == (["a", "b"], [(" x", 1), ("", 2)])


def test_only_a_single_file_without_such_a_column_numbers_its_rows(parquet, con, tmp_path):
    def row_id(path):
        with open_source(path, con) as source:
            return source.row_id

    assert row_id(parquet("1.parquet", a=[1])) == "file_row_number"
    assert row_id(parquet("2.parquet", a=[1], File_Row_Number=[5])) is None
    assert row_id(tmp_path) is None


@pytest.mark.parametrize("name", ["a", "file_index"])
@pytest.mark.parametrize("pattern", ["", "*", "**/*.parquet"])
def test_partitions_stay_text_and_come_only_from_below_the_source(load, parquet, tmp_path, name, pattern):
    for number, site in enumerate(["007", "7", "__HIVE_DEFAULT_PARTITION__", "a%2Fb"]):
        parquet(f"run=1/site={site}/part.parquet", **{name: [9 - number]})
    found = load(tmp_path / "run=1" / pattern)
    assert found.table == ([name, "site"], [(9, "007"), (8, "7"), (7, None), (6, "a/b")])
    assert len(found.paths) == 4


def test_a_column_of_the_files_wins_over_a_folder_of_its_name(load, parquet, tmp_path):
    parquet("a=1/t.parquet", a=[5, 6])
    assert load(tmp_path).rows == [(5,), (6,)]


def test_files_are_matched_by_name_and_a_missing_column_is_reported(load, parquet, tmp_path):
    parquet("1.parquet", a=pa.array([1], pa.int8()))
    parquet("2.parquet", b=["x"], a=[2**40])
    found = load(tmp_path)
    assert found.table == (["a", "b"], [(1, None), (2**40, "x")])
    assert found.noted("lack b")


def test_types_whose_common_type_would_merge_values_are_refused(load, parquet, tmp_path):
    parquet("1.parquet", a=[2**60, 2**60 + 1])
    parquet("2.parquet", a=[0.5])
    with pytest.raises(duckqid.SourceError, match="'a' is BIGINT and DOUBLE"):
        load(tmp_path)


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-20], lambda data: data[:30] + data[-60:]], ids=["end", "middle"]
)
def test_a_parquet_file_with_a_part_missing_is_refused(read, parquet, damage):
    with pytest.raises(duckqid.SourceError, match="truncated"):
        read(damage(parquet("t.parquet", a=[1]).read_bytes()), "cut.parquet")


def test_parquet_takes_no_option(load, parquet):
    with pytest.raises(duckqid.OptionError, match="ignore_case does not apply"):
        load(parquet("t.parquet", a=["x"]), ignore_case=True)


def test_a_saved_sketch_is_not_a_table(load, tmp_path):
    duckqid.sketch("FROM range(9)").save(tmp_path / "s.parquet")
    with pytest.raises(duckqid.SourceError, match="open it with load_sketch"):
        load(tmp_path / "s.parquet")


def test_files_with_hardly_a_column_in_common_are_not_one_table(load, parquet, tmp_path):
    parquet("items.parquet", item_id=[1], title=["nail"])
    parquet("shops.parquet", shop_id=[1], title=["Leeds"])
    with pytest.raises(duckqid.SourceError, match="too few columns in common"):
        load(tmp_path)
