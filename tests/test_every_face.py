"""One set of awkward files on every face. Each gives the answer, or the refusal, that is written down for it."""

import json
from functools import partial

import duckdb
import pytest

import duckqid
from tests.awkward_files import CASES
from tests.engines.spark import cluster
from tests.tables import ROOT

each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


class BadInputError(Exception):
    """The command ended with status 2."""


@pytest.fixture
def source(case, tmp_path):
    """The file of the case, or the pattern that matches all its files."""
    folder = tmp_path / "zip=above"  # a folder above the source is no part of it
    for name, content in case.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    if len(case.files) == 1 and "/" not in name:
        return str(folder / name)
    return str(folder) + "/*" * (1 + name.count("/")) + name[name.rindex(".") :]


@pytest.fixture(scope="module")
def stock():
    with duckdb.connect() as con:
        yield con.execute((ROOT / "sql" / "duckqid.sql").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def registered():
    with duckdb.connect() as con:
        duckqid.register(con)
        yield con


def ask_python(source, case):
    return duckqid.risk(source, case.column, sensitive=case.sensitive).to_dict()


def ask_command(run, source, case, *flags):
    sensitive = ["--sensitive", case.sensitive] if case.sensitive else []
    finished = run("risk", source, "--columns", case.column, "--json", *sensitive, *flags)
    if finished.returncode == 2:
        raise BadInputError(finished.stderr)
    return json.loads(finished.stdout)


def ask_sql(con, source, case):
    query = "SELECT r FROM qid_risk(?, ?, sensitive := ?) AS r"
    [(answer,)] = con.execute(query, [source, case.column, case.sensitive]).fetchall()
    return answer


def assert_outcome(ask, case, error, refusal):
    if refusal:
        with pytest.raises(error, match=refusal):
            ask()
        return
    expected = {
        "rows": sum(case.groups),
        "groups": len(case.groups),
        "k": min(case.groups),
        "unseparated_pairs": sum(size * (size - 1) // 2 for size in case.groups),
    }
    if case.t:
        expected["t_closeness"] = pytest.approx(case.t)
    answer = ask()
    assert {figure: answer[figure] for figure in expected} == expected


@each_case
def test_python(source, case):
    assert_outcome(partial(ask_python, source, case), case, duckqid.SourceError, case.python)


@each_case
def test_the_command(run, source, case):
    assert_outcome(partial(ask_command, run, source, case), case, BadInputError, case.python)


@each_case
def test_the_stock_macros(stock, source, case):
    assert_outcome(partial(ask_sql, stock, source, case), case, duckdb.Error, case.stock)


@each_case
def test_the_registered_macros(registered, source, case):
    assert_outcome(partial(ask_sql, registered, source, case), case, duckdb.Error, case.python)


@each_case
@cluster.on_spark
def test_the_command_on_spark(spark, run, source, case):
    """The command runs in this process, where --spark finds the tests' session."""
    assert_outcome(partial(ask_command, run, source, case, "--spark", "local[1]"), case, BadInputError, case.spark)
