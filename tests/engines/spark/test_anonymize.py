"""On Spark, the groups come to the driver."""

import pyarrow.parquet as pq
import pytest

import duckqid
from tests.engines.spark.cluster import ON_SPARK

pytestmark = ON_SPARK

CELLS = ["20 + id * 7 % 60 AS age", "concat('021', 10 + id % 37) AS zip", "nullif(id % 5, 0) AS illness", "id"]


@pytest.mark.parametrize("recoding", ["global", "local", "microaggregation"])
def test_spark_gives_the_release_that_duckdb_gives(recoding, spark, tmp_path):
    frame = spark.range(900).selectExpr(*CELLS)
    options = {"columns": ["age", "zip"], "sensitive": "illness", "min_l": 2, "recoding": recoding}
    expected = duckqid.anonymize(frame.toArrow(), **options)
    assert duckqid.anonymize(frame, output=tmp_path / "out.parquet", **options) == expected
    assert pq.read_table(tmp_path / "out.parquet").to_pylist() == expected.to_arrow().to_pylist()


def test_more_groups_than_the_driver_takes_are_refused(spark, monkeypatch):
    monkeypatch.setattr("duckqid._engines.spark.collecting.MOST_GROUPS", 10)
    assert duckqid.anonymize(spark.range(10), "id")
    with pytest.raises(duckqid.SourceError, match="more than 10 different combinations"):
        duckqid.anonymize(spark.range(11), "id")


def test_spark_gives_the_same_pseudonyms_and_caps(spark, tmp_path):
    (tmp_path / "key").write_text("a key of enough bytes")
    ids = {"id": "id", "as_double": "double(id)", "as_text": "string(id)", "as_decimal": "CAST(id AS DECIMAL(9, 2))"}
    frame = spark.range(90).selectExpr(CELLS[0], *(f"{cell} AS {name}" for name, cell in ids.items()))
    options = {"columns": "age", "top_code": {"age": 50}, "pseudonyms": list(ids), "secret": tmp_path / "key"}
    rows = duckqid.anonymize(frame, **options).to_arrow().to_pylist()
    assert rows == duckqid.anonymize(frame.toArrow(), **options).to_arrow().to_pylist()
    assert {len({row[name] for name in ids}) for row in rows} == {1}
    assert "50+" in {row["age"] for row in rows}
