"""Samples are uniform and repeatable, however the rows lie."""

import numpy as np
import pyarrow as pa
import pytest

from duckqid._engines.opening import open_table
from tests.engines.spark.cluster import on_spark


def drawn(source, size, seed, con=None, columns=(0,)):
    """The sampled values of the first column, in order, and the number of rows."""
    with open_table(source, con, "equal") as table:
        column = table.draw(columns, size, seed).columns[0]
        return np.array(column.values.to_pylist())[column.codes].tolist(), table.count()


def chi_square(values, bins):
    counts = np.bincount(values, minlength=bins)
    return ((counts - counts.mean()) ** 2 / counts.mean()).sum()


def test_a_seed_gives_one_sample_on_every_engine(load):
    table = pa.table({"id": range(5000)})
    sample, rows = drawn(load(table), 50, seed=3)
    assert (sample, rows) == drawn(table, 50, seed=3)
    assert len(set(sample) & set(drawn(load(table), 50, seed=4)[0])) < 10


@pytest.mark.parametrize("setting", ["threads = 1", "threads = 4", "preserve_insertion_order = false"])
@pytest.mark.parametrize("stored", [True, False], ids=["stored", "Parquet"])
def test_a_sample_has_the_same_rows_however_many_columns_are_drawn(stored, setting, con, tmp_path):
    con.execute("CREATE TABLE t AS SELECT range AS id, 1 AS a, 'x' AS b, NULL::INT AS c FROM range(300_000)")
    con.execute("DELETE FROM t WHERE id >= 299_000")
    con.table("t").write_parquet(path := str(tmp_path / "t.parquet"), row_group_size=10_000)
    con.execute(f"SET {setting}")
    source, expected = "t" if stored else path, drawn(pa.table({"id": range(299_000)}), 80_000, seed=2)
    assert drawn(source, 80_000, 2, con) == expected
    assert drawn(source, 80_000, 2, con, columns=(0, 1, 2, 3)) == expected


def test_a_large_sample_is_the_whole_table_shuffled(load):
    values = [n // 3 for n in range(90)]
    sample, _ = drawn(load(pa.table({"id": values})), 1000, seed=0)
    assert sample != values
    assert sorted(sample) == values


@on_spark
@pytest.mark.parametrize("shuffled", [False, True])
def test_skewed_and_sorted_partitions_are_sampled_uniformly(spark, shuffled):
    frame = spark.range(0, 10, 1, 2).union(spark.range(10, 90_000, 1, 1)).union(spark.range(90_000, 10**5, 1, 4))
    sample, rows = drawn(frame.orderBy("id") if shuffled else frame, 10_000, seed=1)
    assert (rows, len(set(sample))) == (10**5, 10_000)
    # With 19 degrees of freedom, a uniform sample passes 51 once in 10,000 times.
    assert chi_square(np.array(sample) // 5000, 20) < 51
    assert chi_square(np.array(sample[:500]) // 5000, 20) < 51
    assert np.count_nonzero(np.diff(sorted(sample)) == 1) == pytest.approx(1000, abs=120)  # neighbours come together


@on_spark
def test_equal_rows_of_a_shuffled_frame_are_drawn_one_by_one(spark):
    frame = spark.range(20_000).selectExpr("IF(id < 15000, -1, id) AS value").repartition(3)
    assert drawn(frame, 2000, seed=0)[0].count(-1) == pytest.approx(1500, abs=80)


@on_spark
def test_the_sample_does_not_depend_on_the_partitions(spark):
    assert drawn(spark.range(0, 3000, 1, 2), 40, seed=5) == drawn(spark.range(0, 3000, 1, 5), 40, seed=5)
    frame = spark.range(3000)
    assert drawn(frame.repartition(2), 40, seed=5) == drawn(frame.orderBy(-frame.id), 40, seed=5)
