"""What holds whether or not Spark is installed."""

import subprocess
import sys

import pytest

import duckqid
from duckqid._engines.duckdb.duckdb_table import DuckDBTable
from duckqid._engines.spark.launch import spark_source


def test_a_duckdb_call_imports_neither_spark_nor_sqlglot():
    code = """
import sys, duckqid, pyarrow
duckqid.find_key(pyarrow.table({"id": [1, 2]}))
print(sorted({"pyspark", "sqlglot"} & set(sys.modules)))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_asking_for_spark_says_how_to_install_it(monkeypatch):
    for module in ("pyspark", "pyspark.logger", "pyspark.sql"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(duckqid.Error, match=r"pip install '\.\[spark\]'"), spark_source("local", "t.parquet"):
        pass


def test_pair_counts_do_not_overflow(monkeypatch):
    """An engine reports only group sizes, and the pairs are counted in Python."""
    large = 10**10
    monkeypatch.setattr(DuckDBTable, "_rows", lambda self, sql: [(0, False, large, 2), (0, False, 1, 3)])
    found = duckqid.measure("SELECT 1 AS a", ["a"])
    assert found.unseparated_pairs == large * (large - 1) > 2**64
    assert (found.rows, found.separation) == (2 * large + 3, pytest.approx(0.5))
