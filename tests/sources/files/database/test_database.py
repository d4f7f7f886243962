"""A table of a DuckDB database file."""

import duckdb
import pytest

import duckqid


@pytest.fixture
def database(tmp_path):
    def database(sql):
        with duckdb.connect(tmp_path / "shop.db") as con:
            con.execute(sql)
        return tmp_path / "shop.db"

    return database


def test_a_database_of_one_table_keeps_its_collation_and_is_left_as_found(database, con):
    path = database("CREATE TABLE t (a VARCHAR COLLATE nocase); INSERT INTO t VALUES ('x'), ('X'), ('y')")
    before = path.read_bytes()
    assert duckqid.measure(path, "a", con=con).groups == 2
    assert con.sql("SELECT count(path) FROM duckdb_databases()").fetchall() == [(0,)]
    assert path.read_bytes() == before


def test_sheet_names_the_table_of_a_database(load, database):
    path = database('CREATE TABLE "a b" AS SELECT 1 AS x; CREATE SCHEMA s; CREATE VIEW s.v AS SELECT 2 AS x')
    assert [load(path, sheet=name).rows for name in ("A B", "s.v", "v")] == [[(1,)], [(2,)], [(2,)]]
    with pytest.raises(duckqid.SourceError, match=r"set sheet .* a b, s\.v"):
        load(path)


def test_a_truncated_database_is_refused(read, database):
    with pytest.raises(duckqid.SourceError, match="truncated"):
        read(database("CREATE TABLE t AS FROM range(3)").read_bytes()[:20_000], "cut.duckdb")


def test_a_database_that_the_caller_has_open_is_read_through_that_connection(database):
    path = database("CREATE TABLE t AS FROM range(3)")
    with duckdb.connect(path) as con:
        assert duckqid.measure(path, "range", con=con).groups == 3
