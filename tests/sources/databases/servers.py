"""Databases for tests, of three kinds that take the same steps."""

import os
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import dataclass
from urllib.parse import urlsplit

import duckdb
import pytest


@dataclass
class Database:
    #: A path or a URL.
    address: str

    def run(self, *statements):
        with self.writer() as run:
            for statement in statements:
                run(statement)


class DuckDB(Database):
    @contextmanager
    def writer(self):
        with duckdb.connect(self.address) as con:
            yield con.execute


class Sqlite(Database):
    @contextmanager
    def writer(self):
        with closing(sqlite3.connect(self.address, isolation_level=None)) as connection:
            connection.execute("PRAGMA synchronous = OFF")
            yield connection.executescript


class Postgres(Database):
    @contextmanager
    def writer(self):
        from adbc_driver_postgresql import dbapi

        with dbapi.connect(self.address, autocommit=True) as connection, connection.cursor() as cursor:
            yield cursor.executescript


@contextmanager
def new_postgres(encoding="UTF8"):
    """An empty database on the throwaway server that .ci/run starts. No other server is ever tried."""
    url = os.environ.get("DUCKQID_TEST_POSTGRES")
    if not url:
        pytest.skip("needs a throwaway Postgres server: .ci/run starts one, and names it in DUCKQID_TEST_POSTGRES")
    parts = urlsplit(url)
    assert parts.hostname == "127.0.0.1" and parts.port, "the server must be on loopback, at a port that the URL names"
    name = f"test_{os.urandom(6).hex()}"
    Postgres(url).run(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING '{encoding}'")
    try:
        yield Postgres(parts._replace(path=f"/{name}").geturl())
    finally:
        Postgres(url).run(f"DROP DATABASE {name} WITH (FORCE)")
