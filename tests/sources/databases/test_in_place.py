"""The keys of a large table are searched where it stands, and are those that a whole copy gives."""

import logging
import random
from dataclasses import replace

import pytest

import duckqid
from duckqid._engines.opening import open_table
from duckqid._sources.databases.foreign import local_copy
from tests import oracle
from tests.sources.databases.servers import Sqlite

ENGINE = "duckqid._engines.duckdb.remote_table"
NUMBERS = "WITH RECURSIVE r(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM r WHERE n < 1999)"


@pytest.fixture(autouse=True)
def every_table_is_large(monkeypatch):
    monkeypatch.setattr(f"{ENGINE}._SMALL_ROWS", 0)
    monkeypatch.setattr(local_copy, "_SMALL_ROWS", 0)
    monkeypatch.setattr("duckqid._search.key_search._LEAST_ROWS", 20)


@pytest.fixture
def sent(monkeypatch):
    """The rows and the columns of each copy."""
    copies, write = [], local_copy._write

    def counting(batches, schema, path):
        batches = list(batches)
        copies.append((sum(len(arrays[0]) for arrays in batches), len(schema)))
        write(batches, schema, path)

    monkeypatch.setattr(local_copy, "_write", counting)
    return copies


def dirty_table(database, rng):
    """For each column, each value has its spellings. Returns the rows as the numbers of their values."""
    kinds = [("bigint", ["{0}"]), ("integer", ["-{0}"]), ("text", ["'v{0}'"])]
    if isinstance(database, Sqlite):
        kinds += [("text COLLATE NOCASE", ["'v{0}'", "'V{0}'"]), ("", ["{0}", "{0}.0"]), ("real", ["{0}.5"])]
    else:
        jsonb = ["'[0, {0}]'", "'[0, {0}.0]'"]
        kinds += [("numeric", ["{0}.5", "{0}.50"]), ("jsonb", jsonb), ("json", ["'[{0}]'"])]
    spreads = [rng.choice([2, 6, 20, 400]) for _ in kinds]
    rows = [{f"c{c}": rng.randrange(spread) or None for c, spread in enumerate(spreads)} for _ in range(60)]
    rows += rows[:1] * (rng.random() < 0.2)

    def spelled(row):
        cells = zip(row.values(), kinds, strict=True)
        return ", ".join(rng.choice(spellings).format(value) if value else "NULL" for value, (_, spellings) in cells)

    database.run(
        "DROP TABLE IF EXISTS t",
        f"CREATE TABLE t ({', '.join(f'c{c} {type_}' for c, (type_, _) in enumerate(kinds))})",
        f"INSERT INTO t VALUES {', '.join(f'({spelled(row)})' for row in rows)}",
    )
    return rows


@pytest.mark.parametrize(
    "limits",
    [{}, {"_LEAST_PASSES": 999, "_SHARE_TO_SEND": 9}, {"_LEAST_PASSES": 999, "_FETCHED_ROWS": 4, "COLLIDING_CELLS": 0}],
    ids=["as shipped", "never whole", "little evidence"],
)
def test_answers_equal_those_of_a_whole_copy(foreign, monkeypatch, limits):
    for name, value in limits.items():
        monkeypatch.setattr(f"{ENGINE}.{name}", value)
    for seed in range(2):
        rows = dirty_table(foreign, random.Random(f"{seed} {limits}"))
        options = {"con": foreign.address, "nulls": ("equal", "distinct")[seed % 2], "sample_size": 4}
        in_place = duckqid.find_key("t", **options)
        minimal = oracle.minimal_sets(rows, list(rows[0]), nulls=options["nulls"])
        assert in_place.columns in (minimal or [None])
        assert list(duckqid.find_all_keys("t", **options).sets) == minimal
        with monkeypatch.context() as patch:
            patch.setattr(f"{ENGINE}._SMALL_ROWS", 999)
            # Ties between keys are broken by the first rows alone, as in any table that is too large to load at once.
            patch.setattr("duckqid._engines.duckdb.duckdb_table._SMALL_CELLS", 0)
            patch.setattr(local_copy, "_SMALL_ROWS", 0)
            whole = duckqid.find_key("t", **options)
        assert replace(in_place, notes=()) == replace(whole, notes=())
        assert list(map(str, in_place.notes)) == list(map(str, whole.notes))


@pytest.mark.parametrize(
    ("cells", "key"),
    [
        ("n / 4 AS order_id, n % 4 AS line", ("order_id", "line")),
        ("'a rather long code, number ' || n AS code", ("code",)),
        ("'a rather long code, number ' || (n % 1998) AS id, n / 1998 + 0.5 AS amount", ("id", "amount")),
        ("'a rather long code, number ' || (n % 1998) AS code", None),
    ],
    ids=["two integers", "text", "near-key", "no key"],
)
def test_only_a_few_rows_or_a_few_columns_are_sent(foreign, sent, cells, key):
    wide = ", ".join(f"'some remark that is long enough to matter ' || (n % 2) AS remark_{n}" for n in range(5))
    foreign.run(f"CREATE TABLE t AS {NUMBERS} SELECT {cells}, {wide} FROM r")
    found = duckqid.find_table_keys(foreign.address).tables["t"]
    assert (found.columns, found.measure.rows) == (key, 2000)
    assert all(rows < 100 or (key, columns) == (("order_id", "line"), 2) for rows, columns in sent)


def test_a_small_table_comes_in_one_trip(foreign, sent, monkeypatch):
    monkeypatch.setattr(f"{ENGINE}._SMALL_ROWS", 2000)
    foreign.run(f"CREATE TABLE t AS {NUMBERS} SELECT n / 4 AS a, n % 4 AS b, 'x' AS c FROM r")
    assert duckqid.find_key("t", con=foreign.address).columns == ("a", "b")
    assert sent == [(2000, 3)]


def test_a_long_search_copies_the_table_once(foreign, sent):
    cells = ", ".join(f"'v' || (n / {2**bit} % 2) AS bit_{bit}" for bit in range(11))
    foreign.run(f"CREATE TABLE t AS {NUMBERS} SELECT {cells} FROM r")
    with open_table("t", foreign.address, "equal") as table:
        table.pin_for_keys(tuple(range(11)))
        sizes = table.group_sizes([(a, b) for a in range(8) for b in range(a)])
    assert [each.groups for each in sizes] == [4] * 28
    assert sent == [(2000, 11)]


def test_an_enforced_key_is_neither_grouped_nor_copied(foreign, sent, caplog):
    foreign.run("CREATE TABLE t (id integer PRIMARY KEY, b text)", f"INSERT INTO t {NUMBERS} SELECT n, 'x' FROM r")
    foreign.run("CREATE TABLE u (id text UNIQUE, b text)", "INSERT INTO u SELECT 'v' || id, b FROM t")
    caplog.set_level(logging.DEBUG, "duckqid")
    for name in "tu":
        found = duckqid.find_key(name, con=foreign.address)
        assert (found.columns, found.measure.rows, found.steps[0].unique_rows) == (("id",), 2000, 2000)
    assert sent == [(20, 2)] * 2
    assert not [line for line in caplog.messages if "HAVING count(*) > 1" in line]


def has_no_key(database, *statements):
    """The first rows differ, and the statements add two that agree."""
    first, *others = statements
    database.run(first, f"INSERT INTO t {NUMBERS} SELECT 'v' || n, 0 FROM r", *others)
    return duckqid.find_key("t", con=database.address).columns is None


TABLE, TWICE = "CREATE TABLE t (a text, b integer)", "INSERT INTO t VALUES ('x', 1), ('x', 1)"


@pytest.mark.parametrize(
    "statements",
    [
        ["CREATE UNIQUE INDEX i ON t (a) WHERE b = 0", TWICE],
        ["CREATE UNIQUE INDEX i ON t (a, nullif(b, 1))", TWICE],
        ["CREATE INDEX i ON t (a)", TWICE],
        ["CREATE UNIQUE INDEX i ON t (a)", "INSERT INTO t VALUES (NULL, 1), (NULL, 1)"],
    ],
    ids=["partial", "expression", "not unique", "NULLs"],
)
def test_an_index_that_allows_duplicates_proves_nothing(foreign, statements):
    assert has_no_key(foreign, TABLE, *statements)


def test_sqlite_allows_nulls_in_a_primary_key(sqlite):
    assert has_no_key(sqlite, "CREATE TABLE t (a text PRIMARY KEY, b)", "INSERT INTO t VALUES (NULL, 1), (NULL, 1)")


def test_an_index_under_another_collation_proves_nothing(foreign):
    loose, strict = "NOCASE", "BINARY"
    if not isinstance(foreign, Sqlite):
        foreign.run("CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false)")
        loose, strict = "loose", '"C"'
    assert has_no_key(
        foreign,
        f"CREATE TABLE t (a text COLLATE {loose}, b integer)",
        f"CREATE UNIQUE INDEX i ON t (a COLLATE {strict})",
        "INSERT INTO t VALUES ('x', 1), ('X', 1)",
    )


@pytest.mark.parametrize(
    "statements",
    [
        [
            "ALTER TABLE t ADD PRIMARY KEY (a)",
            "CREATE TABLE child () INHERITS (t)",
            "INSERT INTO child VALUES ('v99', 0)",
        ],
        ["ALTER TABLE t ADD UNIQUE (a) DEFERRABLE", "SET session_replication_role = replica", TWICE],
    ],
    ids=["inheritance", "deferrable"],
)
def test_a_constraint_that_postgres_did_not_check_proves_nothing(postgres, statements):
    assert has_no_key(postgres, TABLE, *statements)


def test_an_index_that_failed_to_build_proves_nothing(postgres):
    assert has_no_key(postgres, TABLE, TWICE)
    with pytest.raises(Exception, match="could not create unique index"):
        postgres.run("CREATE UNIQUE INDEX CONCURRENTLY i ON t (a)")
    assert duckqid.find_key("t", con=postgres.address).columns is None


def test_a_composite_value_of_nulls_is_no_null(postgres):
    postgres.run("CREATE TYPE pair AS (x int, y int)", "CREATE TABLE t (p pair)")
    postgres.run(f"INSERT INTO t {NUMBERS} SELECT (nullif(n / 1998, 1) + n, NULL)::pair FROM r")
    assert duckqid.find_key("t", con=postgres.address, nulls="distinct").columns is None


def test_the_database_answers_from_the_first_snapshot(foreign):
    foreign.run(f"CREATE TABLE t AS {NUMBERS} SELECT 'v' || (n % 1999) AS a, 'x' AS b FROM r")
    if isinstance(foreign, Sqlite):  # otherwise a writer has to wait
        foreign.run("PRAGMA journal_mode = WAL")
    with open_table("t", foreign.address, "equal") as table:
        foreign.run("DELETE FROM t WHERE a = 'v0'", "CREATE UNIQUE INDEX i ON t (a)")
        table.pin_for_keys((0, 1))
        assert table.group_sizes([(0,)])[0].counts == {1: 1998, 2: 1}


def test_sqlite_sends_integers_whole_and_in_order_over_several_batches(sqlite, monkeypatch):
    monkeypatch.setattr("duckqid._sources.databases.sqlite.database._PACKED_CELLS", 2)
    values = [None, None, -(2**63), 2**63 - 1, 0, None]
    sqlite.run("CREATE TABLE t (a)", *(f"INSERT INTO t VALUES ({'NULL' if v is None else v})" for v in values))
    with open_table("t", sqlite.address, "equal") as table:
        coded = table.first_rows((0,), 10).columns[0]
    assert coded.values.take(coded.codes).to_pylist() == values
