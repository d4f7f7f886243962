import pytest

from tests.sources.databases.servers import DuckDB, Sqlite, new_postgres


@pytest.fixture
def duck(tmp_path):
    return DuckDB(str(tmp_path / "shop.duckdb"))


@pytest.fixture
def sqlite(tmp_path):
    return Sqlite(str(tmp_path / "shop.sqlite"))


@pytest.fixture
def postgres():
    with new_postgres() as database:
        yield database


@pytest.fixture(params=["sqlite", "postgres"])
def foreign(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=["duck", "sqlite", "postgres"])
def database(request):
    return request.getfixturevalue(request.param)
