from itertools import count

import pyarrow.parquet as pq
import pytest

from duckqid._engines.duckdb import budget
from tests.engines.spark import cluster


@pytest.fixture(params=["duckdb", pytest.param("spark", marks=cluster.ON_SPARK)])
def load(request, tmp_path, monkeypatch):
    """Turn an Arrow table into a source for each engine in turn."""
    if request.param == "duckdb":
        monkeypatch.setattr(budget, "_MEMORY_SHARE", 0)  # so that it answers with the queries that both share
        return lambda table: table
    spark, numbers = request.getfixturevalue("spark"), count()

    def load(table):
        path = tmp_path / f"loaded_{next(numbers)}.parquet"
        pq.write_table(table.rename_columns([f"x{place}" for place in range(table.num_columns)]), path)
        return spark.read.parquet(str(path)).toDF(*table.column_names)

    return load
