import json

import pytest

import duckqid
from tests.macros.asking import rows

TABLES = (
    "CREATE TABLE orders (id int, remark text)",
    "CREATE TABLE returns (id int, remark text)",
    *(f"INSERT INTO {name} VALUES (1, 'a'), (2, 'b')" for name in ("orders", "returns")),
)


def keys(source, exclude, **options):
    found = duckqid.find_table_keys(source, exclude=exclude, **options)
    return [finding.likely for finding in found.tables.values()]


def test_a_bare_name_counts_in_every_table_and_a_qualified_one_in_its_own(database):
    database.run(*TABLES)
    assert keys(database.address, "ID") == [("remark",), ("remark",)]
    assert keys(database.address, ["Orders.id"]) == [("remark",), ("id",)]
    assert keys(database.address, "orders.id", tables="returns") == [("id",)]
    emptied = duckqid.find_table_keys(database.address, exclude=["id", "orders.remark"])
    assert (list(emptied.tables), "exclude leaves no column" in emptied.errors["orders"]) == (["returns"], True)


@pytest.mark.parametrize(
    ("name", "meant"), [("remrak", "remark"), ("orders.remrak", "orders.remark"), ("ordres.id", "orders.id")]
)
def test_a_name_that_fits_nothing_is_refused(sqlite, name, meant):
    sqlite.run(*TABLES)
    with pytest.raises(duckqid.ColumnError, match=f"no such column; did you mean '{meant}'"):
        keys(sqlite.address, name)


def test_what_is_no_name_is_refused(con):
    with pytest.raises(duckqid.OptionError, match="exclude must be a name or a list of names"):
        keys(con, [1])


def test_names_may_hold_dots(con):
    con.execute("""
        CREATE TABLE a AS SELECT range AS b, range AS "x.y" FROM range(3);
        CREATE SCHEMA hr; CREATE TABLE hr."p.q" AS SELECT range AS "a.b", range AS "x.y" FROM range(3)""")
    assert keys(con, "x.y") == [("b",), ("a.b",)]
    assert keys(con, ["hr.p.q.x.y", '"a"."b"']) == [("x.y",), ("a.b",)]
    assert keys(con, ['"a.b"', "main.a.x.y"]) == [("b",), ("x.y",)]
    with pytest.raises(duckqid.ColumnError, match=r'could be "a\.b" or "a"\."b"'):
        keys(con, "a.b")


def test_a_files_columns_are_excluded_and_checked_too(tmp_path):
    (tmp_path / "a.csv").write_text("id,name\n1,x\n2,y\n")
    assert keys(tmp_path, "a.id") == [("name",)]
    with pytest.raises(duckqid.ColumnError, match="no such column"):
        keys(tmp_path, "a.idd")
    (tmp_path / "torn.parquet").write_text("not Parquet")
    assert keys(tmp_path, ["id", "torn.id"]) == [("name",)]


def test_the_command_and_sql_take_it(sqlite, run, con):
    sqlite.run(*TABLES, 'ALTER TABLE orders ADD COLUMN "returns.id"')
    printed = json.loads(
        run("find-table-keys", sqlite.address, "--exclude", 'orders.id,"returns"."id"', "--json").stdout
    )
    assert [table["likely"] for table in printed["tables"].values()] == [["remark"], ["remark"]]
    refused = run("find-table-keys", sqlite.address, "--exclude", "nothing")
    assert (refused.returncode, "--exclude names 'nothing'" in refused.stderr) == (2, True)
    duckqid.register(con)
    con.execute(";".join(TABLES))
    assert [row["likely"] for row in rows(con, "find_table_keys", exclude=["orders.id"])] == [["remark"], ["id"]]
