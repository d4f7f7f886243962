import logging
import math
import re
import signal
import subprocess
import sys

import duckdb
import pytest

from duckqid._cli import main
from tests.engines.spark import cluster


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell's background job starts with Ctrl-C ignored, and the tests that press it would then wait for ever."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared_database():
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as database:
        yield database


@pytest.fixture(autouse=True)
def calls_share_a_database(shared_database, monkeypatch):
    """Starting a database takes longer than most calls, so one that would start a plain one gets a cursor instead.

    What a call makes there is temporary, and goes with its cursor.
    """

    def connect(*arguments, **options):
        is_plain = options.get("config", {}).keys() == {"temp_directory", "autoinstall_known_extensions"}
        return shared_database.cursor() if is_plain and arguments == (":memory:",) else start(*arguments, **options)

    start = duckdb.connect
    monkeypatch.setattr(duckdb, "connect", connect)


@pytest.fixture
def con():
    with duckdb.connect() as connection:
        yield connection


@pytest.fixture
def patient(monkeypatch):
    """A search whose time is up may settle on an answer however busy the machine is."""
    monkeypatch.setattr("duckqid._base.deadline._GRACE_SECONDS", math.inf)


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    with cluster.session(tmp_path_factory.mktemp("spark")) as session:
        yield session


@pytest.fixture
def run(tmp_path, capfd):
    """Run the command in the test's folder.

    Starting Python takes longer than most commands, so it runs in this process. With an option of `subprocess.run`,
    such as `env` or `input`, it gets a process of its own.
    """

    def in_this_process(arguments):
        capfd.readouterr()
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(tmp_path)
            patch.setattr(sys, "argv", ["duckqid", *arguments])
            patch.setattr(logging.getLogger("duckqid"), "handlers", [])  # each run adds one
            try:
                status = main()
            except SystemExit as ended:
                status = ended.code
        return subprocess.CompletedProcess(arguments, status or 0, *capfd.readouterr())

    def in_its_own_process(arguments, options):
        defaults = {"capture_output": True, "encoding": "utf-8", "cwd": tmp_path}
        return subprocess.run([sys.executable, "-m", "duckqid", *arguments], **defaults | options)

    def run(*arguments, **options):
        arguments = [*map(str, arguments)]
        finished = in_its_own_process(arguments, options) if options else in_this_process(arguments)
        if isinstance(finished.stderr, str):  # so that the tests pass where there is no compiler, too
            finished.stderr = re.sub("Note: duckqid was installed without a C compiler.*\n", "", finished.stderr)
        return finished

    return run


@pytest.fixture(params=["in memory", "in SQL"])
def route(request, monkeypatch):
    """Both ways in which the DuckDB engine answers. The second is that of a table too large to keep."""
    if request.param == "in SQL":
        monkeypatch.setattr("duckqid._engines.duckdb.budget._MEMORY_SHARE", -1)
