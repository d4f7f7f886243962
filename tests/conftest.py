import subprocess
import sys

import duckdb
import pytest


@pytest.fixture
def con():
    with duckdb.connect() as connection:
        yield connection


@pytest.fixture
def run(tmp_path):
    """Run the command in a process of its own, in the test's folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "duckqid", *map(str, arguments)]
        return subprocess.run(command, **{"capture_output": True, "encoding": "utf-8", "cwd": tmp_path, **options})

    return run


@pytest.fixture(params=["in memory", "in SQL"])
def route(request, monkeypatch):
    """Both ways in which the DuckDB engine answers. The second is that of a table too large to keep."""
    if request.param == "in SQL":
        monkeypatch.setattr("duckqid._engines.duckdb.memory._MEMORY_SHARE", -1)
