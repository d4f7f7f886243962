import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from duckqid._macros.scripts import stock_sql
from duckqid._macros.udfs import register
from tests.tables import ROOT


@pytest.fixture(scope="module")
def db():
    """A registered connection, shared by a module's tests since registering takes longer than most of them."""
    with duckdb.connect() as connection:
        register(connection)
        yield connection


@pytest.fixture(scope="module")
def stock():
    """A connection that has read the stock macros, as the CLI does."""
    with duckdb.connect() as connection:
        yield connection.execute(stock_sql())


@pytest.fixture
def shell(tmp_path):
    """Run a script in the stock DuckDB CLI, in the test's folder, after it has read the macros."""
    (tmp_path / "duckqid.sql").write_bytes((ROOT / "sql" / "duckqid.sql").read_bytes())

    def shell(script, *arguments):
        command = [Path(sys.executable).with_name("duckdb"), "-no-init", "-bail", "-jsonlines", *arguments]
        script = f".read duckqid.sql\n{script}\n"
        return subprocess.run(command, input=script, capture_output=True, encoding="utf-8", cwd=tmp_path)

    return shell
