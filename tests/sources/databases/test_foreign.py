"""What holds for SQLite and Postgres alike."""

import logging
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from duckqid._engines.opening import open_table
from tests import oracle
from tests.sources.databases.servers import Sqlite


def fill(database, rows, types):
    def spelled(value):
        return "NULL" if value is None else repr(value)

    values = ", ".join(f"({', '.join(map(spelled, row.values()))})" for row in rows)
    columns = ", ".join(f"{name} {type_}" for name, type_ in zip(rows[0], types, strict=True))
    database.run(f"CREATE TABLE people ({columns})", f"INSERT INTO people VALUES {values}")


def people(database, seed=0):
    rng = random.Random(seed)
    rows = [
        {"id": n, "age": rng.choice([20, 21, 35, 36]), "town": rng.choice(["Ayr", "Elgin", None]), "pay": n % 7 / 4}
        for n in range(60)
    ]
    fill(database, rows, ["bigint", "bigint", "text", "double precision"])
    return rows


def test_figures_equal_brute_force(foreign, route):
    rows = people(foreign)
    for nulls in ("equal", "distinct"):
        found = duckqid.find_all_keys("people", con=foreign.address, nulls=nulls)
        assert list(found.sets) == oracle.minimal_sets(rows, list(rows[0]), nulls=nulls)
        measure = duckqid.measure("people", ["town", "pay"], con=foreign.address, nulls=nulls)
        assert measure.unseparated_pairs == oracle.figures(rows, ["town", "pay"], nulls)["unseparated_pairs"]


def test_every_function_answers_as_for_the_same_rows_in_a_frame(foreign, tmp_path):
    frame = pa.Table.from_pylist(people(foreign))
    calls = [
        lambda source, **con: duckqid.find(source, epsilon=0.05, exclude="id", **con),
        lambda source, **con: duckqid.find(source, verify=False, sample_size=20, **con),
        lambda source, **con: duckqid.find_all(source, epsilon=0.05, **con),
        lambda source, **con: duckqid.find_key(source, **con),
        lambda source, **con: duckqid.duplicates(source, ["age", "town"], **con),
        lambda source, **con: duckqid.rank(source, **con),
        lambda source, **con: duckqid.risk(source, ["age"], sensitive="pay", **con),
        lambda source, **con: duckqid.check(source, ["age"], **con),
        lambda source, **con: duckqid.estimate(source, ["age"], **con),
        lambda source, **con: duckqid.sketch(source, **con).check(["age"]),
        lambda source, **con: duckqid.risky_rows(source, ["age", "town", "pay"], **con),
        lambda source, **con: duckqid.anonymize(source, ["age", "town"], min_k=8, **con).to_arrow().to_pylist(),
        lambda source, **con: (
            duckqid.mask(source, min_k=2, output=tmp_path / "out.parquet", **con),
            pq.read_table(tmp_path / "out.parquet").to_pylist(),
        ),
    ]
    for call in calls:
        assert call("people", con=foreign.address) == call(frame)
    duckqid.report("people", tmp_path / "report.html", con=foreign.address)
    assert "town" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_source_is_a_table_a_view_or_a_select(foreign, run):
    people(foreign)
    foreign.run('CREATE VIEW "Old ones" AS SELECT * FROM people WHERE age > 30')
    old = duckqid.measure("old ones", ["age"], con=foreign.address)
    assert old.groups == 2
    assert duckqid.measure("SELECT age FROM people WHERE age > 30 -- old", ["age"], con=foreign.address) == old
    assert run("find-key", "people", "--database", foreign.address).stdout.startswith("Key: id\n")
    with pytest.raises(duckqid.SourceError, match="did you mean 'people'"):
        duckqid.find_key("peple", con=foreign.address)
    with pytest.raises(duckqid.SourceError, match="nope"):
        duckqid.find_key("SELECT nope FROM people", con=foreign.address)


def test_sql_that_would_write_is_refused(foreign):
    people(foreign)
    for text in ("DELETE FROM people", "SELECT 1; DELETE FROM people", "WITH d AS (DELETE FROM people) SELECT 1"):
        with pytest.raises(duckqid.SourceError, match=r"syntax error|data-modifying|read-only"):
            duckqid.find_key(text, con=foreign.address)
    assert duckqid.measure("people", [], con=foreign.address).rows == 60


def test_only_the_columns_that_are_needed_are_sent(foreign, caplog):
    people(foreign)
    caplog.set_level(logging.DEBUG, "duckqid")
    duckqid.measure("people", ["age"], con=foreign.address)
    [fetch] = [line for line in caplog.messages if 'AS "age"' in line]
    assert "town" not in fetch


def test_columns_that_are_read_later_come_from_the_same_snapshot(foreign):
    people(foreign)
    if isinstance(foreign, Sqlite):  # otherwise a writer has to wait
        foreign.run("PRAGMA journal_mode = WAL")
    with open_table("people", foreign.address, "equal") as table:
        assert table.group_sizes([(1,)])[0].rows == 60
        foreign.run("UPDATE people SET id = 0", "DELETE FROM people WHERE age = 20")
        assert table.group_sizes([(0,)])[0].unique_rows == 60


def test_a_table_of_many_batches_keeps_its_rows_in_order(foreign, tmp_path, monkeypatch):
    monkeypatch.setattr("duckqid._sources.databases.foreign.local_copy._GROUP_BYTES", 1000)
    numbers = "WITH RECURSIVE r(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM r WHERE n < 29999)"
    foreign.run(f"CREATE TABLE t AS {numbers} SELECT n * 7 % 100 AS a FROM r", "CREATE INDEX i ON t (a)")
    duckqid.mask("t", min_k=2, output=tmp_path / "out.parquet", con=foreign.address)
    assert pq.read_table(tmp_path / "out.parquet")["a"].to_pylist() == [n * 7 % 100 for n in range(30000)]


def test_odd_names_and_empty_tables_are_read(foreign):
    foreign.run('CREATE TABLE "a.b ""c""" ("{0}" int, place int, "c0" int, "x; --" text)')
    assert duckqid.find_key('a.b "c"', con=foreign.address).columns == ()
    foreign.run("""INSERT INTO "a.b ""c\"\"" VALUES (1, 1, 1, 'a'), (2, 1, 1, 'a')""")
    assert duckqid.find_all_keys('a.b "c"', con=foreign.address).sets == (("{0}",),)
