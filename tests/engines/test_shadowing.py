"""A macro of the caller's never stands in for a function that the engine calls."""

import duckdb
import pyarrow as pa
import pytest

import duckqid
from duckqid._base.session import Session
from duckqid._engines.duckdb import shadowing


@pytest.fixture
def people():
    with duckdb.connect() as con:
        con.execute("CREATE TABLE t AS SELECT range % 3 AS a, range % 5 / 2 AS b, range % 4 AS s FROM range(60)")
        yield con


@pytest.mark.parametrize("temporary", ["", "TEMP"])
@pytest.mark.parametrize("source", ["t", "FROM t", lambda con: con.table("t")])
def test_a_macro_that_would_make_anything_a_key_is_refused(people, source, temporary):
    people.execute(f"CREATE {temporary} MACRO count_star() AS system.main.min(1)")
    with pytest.raises(duckqid.SourceError, match="macro named 'count_star'"):
        duckqid.find_key(source(people) if callable(source) else source, con=people)


def test_every_function_is_told_from_a_macro_of_its_name(people):
    with Session.on(people) as session:
        for name in shadowing.FUNCTIONS:
            shadowing.ShadowGuard(session, "qid__source").vet(f"{name}()")
            people.execute(f'CREATE MACRO "{name}"(x) AS 1')
            with pytest.raises(duckqid.SourceError, match="macro named"):
                shadowing.ShadowGuard(session, "qid__source").vet(f"{name}()")
            people.execute(f'DROP MACRO "{name}"')


def test_every_function_that_the_engine_calls_is_guarded(people, monkeypatch, tmp_path):
    called, calls_in = set(), shadowing.calls_in
    monkeypatch.setattr(shadowing, "calls_in", lambda sql: called.update(calls_in(sql)) or set())
    duckqid.find_key("t", con=people)
    duckqid.find("t", con=people)
    duckqid.risk("t", ["a"], sensitive="s", person="b", con=people)
    duckqid.anonymize("t", ["a", "b"], min_k=5, output=tmp_path / "out.csv", con=people)
    built_in = {name for (name,) in people.sql("SELECT function_name FROM duckdb_functions()").fetchall()}
    assert {"count_star", "sum"} <= called & built_in <= shadowing.FUNCTIONS | {"unnest"}  # no macro can hide that


def test_the_users_own_query_may_call_such_a_macro(people):
    people.execute("CREATE MACRO least(x) AS 0")
    assert duckqid.measure("SELECT least(a) AS a FROM t", "a", con=people).groups == 1


def test_an_open_transaction_survives_the_guard(people):
    people.execute("BEGIN; DELETE FROM t WHERE a = 0")
    assert duckqid.risk("t", ["a"], sensitive="s", con=people).rows == 40
    people.execute("CREATE MACRO count_star() AS 1")
    with pytest.raises(duckqid.SourceError, match="macro named"):
        duckqid.find_key("t", con=people)
    assert people.sql("SELECT count(a) FROM t").fetchall() == [(40,)]


def test_a_frame_is_out_of_its_reach_even_on_a_locked_connection(people):
    people.execute("CREATE MACRO count_star() AS system.main.min(1); SET lock_configuration = true")
    assert duckqid.measure(pa.table({"a": [1, 1]}), "a", con=people).groups == 1
