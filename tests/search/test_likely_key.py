import json
from pathlib import Path

import pytest

import duckqid
from duckqid._engines.duckdb.duckdb_table import DuckDBTable
from tests import oracle
from tests.search.schemas import MACROS, SCHEMAS
from tests.tables import random_case, real

BUDGET = "SELECT 'line ' || range % 3 AS name, 2000 + range // 3 AS year, range * 3.17 AS amount FROM range(60)"
#: As the tables are, and as hard as can be: all text, in lower case, and with the columns reversed.
FORMS = pytest.mark.parametrize("disguised", [False, True], ids=["plain", "disguised"])


def store(con, name, select, disguised):
    if disguised:
        cells = (f'"{column}"::VARCHAR AS "{column.lower()}"' for column in reversed(con.sql(select).columns))
        name, select = name.lower(), f"SELECT {', '.join(cells)} FROM ({select})"
    con.execute(f'CREATE TABLE "{name}" AS {select}')


def likely_keys(con):
    found = duckqid.find_table_keys(con).tables
    return {name.lower(): {column.lower() for column in finding.likely} for name, finding in found.items()}


@FORMS
@pytest.mark.parametrize("style", SCHEMAS)
def test_the_likely_key_is_the_intended_one(style, disguised, con):
    con.execute(MACROS)
    for name, (cells, rows, _) in SCHEMAS[style].items():
        store(con, name, f"SELECT {cells} FROM range({rows}) AS r(n)", disguised)
    assert likely_keys(con) == {name.lower(): set(key.lower().split()) for name, (*_, key) in SCHEMAS[style].items()}


@FORMS
@pytest.mark.parametrize("schema", ["chinook", "sakila"])
def test_the_likely_key_of_a_real_table_is_within_the_declared_one(schema, disguised, con):
    declared = json.loads(Path(real("schemas/keys.json")).read_text())[schema]
    for name in declared:
        store(con, name, f"FROM read_csv('{real(f'schemas/{schema}/{name}.csv')}')", disguised)
    found = likely_keys(con)
    assert [name for name, key in declared.items() if not found[name.lower()] <= set(map(str.lower, key))] == []


@pytest.mark.parametrize("seed", range(20))
def test_the_likely_key_is_a_minimal_key(seed, route):
    case = random_case(seed, rows=[8, 25], width=[5, 7])
    table = case.arrow.append_column("amount", [[number / 7 for number in range(len(case.rows))]])
    found = duckqid.find_key(table, nulls=case.nulls, max_size=3, sample_size=[None, 4][seed % 2])
    assert found.likely in oracle.minimal_sets(table.to_pylist(), table.column_names, nulls=case.nulls, max_size=3)
    assert len(found.columns) == 1


def test_the_grain_is_shown_before_an_accident():
    found = duckqid.find_key(BUDGET)
    assert (found.columns, found.likely, found.smallest) == (("amount",), ("name", "year"), True)
    assert str(found).startswith("Likely key: name, year\n\nThe smallest key is amount")


def test_the_users_limits_and_costs_come_before_sense():
    assert duckqid.find_key(BUDGET, max_size=1).likely == ("amount",)
    assert duckqid.find_key(BUDGET, costs={"name": 5}).likely == ("amount",)
    assert duckqid.find_key(BUDGET, columns="name").likely is duckqid.find(BUDGET).likely is None


def test_a_grain_that_only_the_last_row_refutes_is_not_offered(route):
    select = "SELECT range % 49999 // 7 AS shop_id, range % 49999 % 7 AS day, range / 3 AS amount FROM range(50000)"
    found = duckqid.find_key(select)
    assert found.likely == found.columns == ("amount",)


@pytest.mark.parametrize("route", ["in SQL"], indirect=True)
def test_a_sensible_key_costs_no_further_pass(route, con, monkeypatch):
    asked, refute = [], DuckDBTable.refute
    monkeypatch.setattr(DuckDBTable, "refute", lambda table, sets, c: asked.extend(sets) or refute(table, sets, c))
    con.execute("CREATE TABLE t AS SELECT range AS id, range // 3 AS order_id, range % 3 AS line FROM range(50000)")
    assert duckqid.find_key("t", con=con).likely == ("id",)
    assert asked == [(0,)]


def test_an_identifier_that_a_few_duplicates_spoil_is_named(con):
    con.execute("CREATE TABLE users AS SELECT range % 98 AS user_id, 'u' || range || '@x.org' AS email FROM range(100)")
    assert "near-key is user_id, with 2 surplus rows" in duckqid.find_key("users", con=con).notes[0]
    assert "user_id has 2 surplus rows" in str(duckqid.find_table_keys(con))


def test_a_files_name_tells_its_own_identifier_from_anothers(tmp_path):
    for name in ("shops", "managers"):
        (tmp_path / f"{name}.csv").write_text("town,manager_id,shop_id,size\nAyr,1,2,5\nAyr,2,1,5\n")
        assert duckqid.find_key(tmp_path / f"{name}.csv").likely == (f"{name[:-1]}_id",)
