"""One failure stays small: a bad column costs that column, and a lost connection one table."""

import sqlite3
from contextlib import closing

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from duckqid._sources.databases.tables import open_tables
from tests.sources.databases.servers import Postgres, new_postgres


def numbers(rows):
    return f"WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < {rows}) SELECT n FROM r"


def key_and_notes(source, table="t", **options):
    found = duckqid.find_table_keys(source, tables=table, **options)
    assert found.errors == {}
    return found.tables[table].likely, list(found.tables[table].notes)


@pytest.mark.parametrize("bad_row", [1, 3000])
def test_latin_1_text_in_sqlite_costs_only_its_columns(sqlite, bad_row):
    text = f"CASE n WHEN {bad_row} THEN CAST(x'e9' AS TEXT) ELSE 'a' END"
    sqlite.run(f"CREATE TABLE t AS SELECT {text} AS name, n AS id, {text} AS town FROM ({numbers(3000)})")
    assert key_and_notes(sqlite.address) == (("id",), ["Left out name, town, which cannot be read."])
    assert key_and_notes(sqlite.address, exclude=["name", "town"]) == (("id",), [])


@pytest.mark.parametrize("bad_row", [1, 3000])
def test_latin_1_text_in_sql_ascii_costs_only_its_column(bad_row):
    with new_postgres("SQL_ASCII") as postgres:
        text = f"CASE n WHEN {bad_row} THEN convert_from('\\xe9', 'SQL_ASCII') ELSE 'a' END"
        postgres.run(f"CREATE TABLE t AS SELECT {text} AS name, n AS id FROM generate_series(1, 3000) AS n")
        assert key_and_notes(postgres.address) == (("id",), ["Left out name, which cannot be read."])


def test_latin_1_text_in_parquet_costs_only_its_column(tmp_path):
    pq.write_table(
        pa.table({"name": pa.array([b"a", b"\xe9"]).view(pa.string()), "id": [1, 2]}), tmp_path / "t.parquet"
    )
    assert key_and_notes(tmp_path) == (("id",), ["Left out name, which cannot be read."])


def test_a_generated_column_that_calls_an_unknown_function_is_left_out(sqlite):
    with closing(sqlite3.connect(sqlite.address)) as con:
        con.create_function("slug", 1, str, deterministic=True)
        con.executescript("CREATE TABLE t (id INT, link AS (slug(id))); INSERT INTO t VALUES (1), (2)")
    assert key_and_notes(sqlite.address) == (("id",), ["Left out link, which cannot be read."])
    with pytest.raises(duckqid.ColumnError, match=r"'link' cannot be read.*slug"):
        duckqid.find_key("t", con=sqlite.address)
    assert duckqid.find_key("t", con=sqlite.address, exclude="link").columns == ("id",)


def test_a_column_that_a_view_fails_to_compute_is_left_out(database):
    database.run(
        "CREATE TABLE base (n bigint)",
        "INSERT INTO base VALUES (1), (2)",
        "CREATE VIEW t AS SELECT n AS id, CAST(abs(-9223372036854775806 - n) AS numeric(30)) AS broken FROM base",
    )
    assert key_and_notes(database.address) == (("id",), ["Left out broken, which cannot be read."])


def test_a_column_without_the_privilege_is_left_out(postgres):
    postgres.run(
        "CREATE TABLE t AS SELECT n::numeric AS pay, n AS id FROM generate_series(1, 9) AS n",
        "GRANT SELECT (id) ON t TO pg_monitor",
    )
    limited = postgres.address + "?options=-c%20role%3Dpg_monitor"
    assert key_and_notes(limited) == (("id",), ["Left out pay, which cannot be read."])


def test_a_table_with_no_readable_column_keeps_its_own_error(sqlite):
    sqlite.run("CREATE TABLE t AS SELECT CAST(x'e9' AS TEXT) AS name")
    assert "'name' holds text that is not UTF-8" in duckqid.find_table_keys(sqlite.address).errors["t"]


@pytest.fixture
def hangs_up(postgres):
    """Reading the view b ends the reader's own connection."""
    postgres.run(
        *(f"CREATE TABLE {name} AS SELECT generate_series(1, 3) AS id" for name in "acd"),
        "CREATE VIEW b AS SELECT id, pg_terminate_backend(pg_backend_pid()) AS gone FROM a",
    )
    return postgres.address


def test_a_lost_connection_costs_one_table(hangs_up):
    found = duckqid.find_table_keys(hangs_up, tables=list("abcd"))
    assert {name: finding.likely for name, finding in found.tables.items()} == dict.fromkeys("acd", ("id",))
    assert "connection to Postgres was lost" in found.errors["b"]


def test_a_connection_is_made_again_between_tables_and_never_within_one(hangs_up):
    others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    with open_tables(hangs_up) as database:
        with pytest.raises(duckqid.SourceError, match="was lost"), database.open(database.named("a")):
            Postgres(hangs_up).run(f"SELECT pg_terminate_backend(pid, 5000) {others}")
            database.rows("SELECT count(*) FROM a")
        with database.open(database.named("c")):
            assert database.rows("SELECT count(*) FROM c") == [(3,)]


def test_a_server_that_stays_away_is_waited_for_once(hangs_up, monkeypatch):
    from duckqid._sources.databases.postgres import connection

    connect, tries = connection._connect, []

    def only_once(url):
        tries.append(url)
        if len(tries) > 1:
            raise duckqid.SourceError("cannot connect to Postgres: refused")
        return connect(url)

    monkeypatch.setattr(connection, "_connect", only_once)
    monkeypatch.setattr(connection, "_RESTART_SECONDS", 0)
    found = duckqid.find_table_keys(hangs_up, tables=list("abcd"))
    assert (list(found.tables), len(tries)) == (["a"], 2)
    assert all("cannot connect" in found.errors[name] for name in "cd")
