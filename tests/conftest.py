import math
import re
import signal
import subprocess
import sys

import duckdb
import pytest


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell's background job starts with Ctrl-C ignored, and the tests that press it would then wait for ever."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def con():
    with duckdb.connect() as connection:
        yield connection


@pytest.fixture
def patient(monkeypatch):
    """A search whose time is up may settle on an answer however busy the machine is."""
    monkeypatch.setattr("duckqid._base.deadline._GRACE_SECONDS", math.inf)


@pytest.fixture
def run(tmp_path):
    """Run the command in a process of its own, in the test's folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "duckqid", *map(str, arguments)]
        finished = subprocess.run(command, **{"capture_output": True, "encoding": "utf-8", "cwd": tmp_path, **options})
        if isinstance(finished.stderr, str):  # so that the tests pass where there is no compiler, too
            finished.stderr = re.sub("Note: duckqid was installed without a C compiler.*\n", "", finished.stderr)
        return finished

    return run


@pytest.fixture(params=["in memory", "in SQL"])
def route(request, monkeypatch):
    """Both ways in which the DuckDB engine answers. The second is that of a table too large to keep."""
    if request.param == "in SQL":
        monkeypatch.setattr("duckqid._engines.duckdb.budget._MEMORY_SHARE", -1)
