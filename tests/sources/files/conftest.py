import tempfile
from dataclasses import dataclass

import duckdb
import pytest

import duckqid
from duckqid._sources.opening import open_source


@dataclass
class Read:
    names: list
    rows: list
    notes: tuple
    sql: str
    paths: tuple

    @property
    def table(self):
        return self.names, self.rows

    def noted(self, words):
        return any(words in note for note in self.notes)


@pytest.fixture(scope="session")
def shared_connection():
    with duckdb.connect() as connection:
        yield connection


@pytest.fixture
def load(shared_connection):
    """Every row of a path as it is compared."""

    def load(path, **options):
        with open_source(duckqid.read(path, **options), shared_connection) as source:
            own = [name for name, _ in source.session.describe(f"FROM {source.sql}")]
            aliases = [f"k{place}" for place in range(len(own))]
            cells = ", ".join(map(source.clean or str, aliases))
            rows = source.session.rows(f"SELECT {cells} FROM {source.sql} AS t({', '.join(aliases)})")
            return Read(list(source.names or own), rows, source.notes, source.sql, source.paths)

    return load


@pytest.fixture
def save(tmp_path):
    def save(content, name="t.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(load, save):
    """Save some content as a file, and load that."""
    return lambda content, name="t.csv", **options: load(save(content, name), **options)


@pytest.fixture
def temporary_folder(tmp_path_factory, monkeypatch):
    """Where private copies go during the test."""
    folder = tmp_path_factory.mktemp("temporary")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder
