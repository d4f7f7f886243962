import json
import pickle
import sqlite3
from contextlib import closing

import openpyxl
import pytest

import duckqid

SHOP = (
    "CREATE TABLE customers (name text, customer_id int)",
    "INSERT INTO customers VALUES ('Ann', 7), ('Bo', 3), ('Cy', 90)",
    "CREATE TABLE lines (order_id int, line int, PRIMARY KEY (order_id, line))",
    "INSERT INTO lines VALUES (1, 1), (2, 1), (3, 1)",
    "CREATE TABLE log (a int, b int)",
    "INSERT INTO log VALUES (1, 1), (1, 1), (2, 1)",
    "CREATE TABLE tags (tag text)",
    "INSERT INTO tags VALUES ('x'), (NULL)",
    "CREATE TABLE unused (a int)",
    "CREATE VIEW names AS SELECT name FROM customers",
)


def likely(found):
    return {name: finding.likely for name, finding in found.tables.items()}


def test_each_table_gets_a_line_that_says_what_is_wrong(database):
    database.run(*SHOP)
    found = duckqid.find_table_keys(database.address)
    assert str(found).splitlines()[:8] == [
        "3 of 5 tables have a key.",
        "",
        "  table      rows  key          remarks",
        "  customers     3  customer_id",
        "  lines         3  order_id     declared: order_id, line",
        "  log           3  none         duplicates: 1 surplus row",
        "  tags          2  tag          NULLs in tag",
        "  unused        0               too few rows to tell",
    ]
    assert (found.declared, found.errors, bool(found)) == ({"lines": ("order_id", "line")}, {}, False)
    assert "or the like: names." in found.notes[0]
    assert pickle.loads(pickle.dumps(found)).to_sql() == found.to_sql()


def test_options_reach_every_table(database):
    database.run(*SHOP)
    found = duckqid.find_table_keys(database.address, tables=["NAMES", "tags"], not_null=True)
    assert likely(found) == {"names": ("name",), "tags": None}
    with pytest.raises(duckqid.SourceError, match="did you mean 'tags'"):
        duckqid.find_table_keys(database.address, tables="tagz")
    with pytest.raises(duckqid.OptionError, match="tables must be"):
        duckqid.find_table_keys(database.address, tables=[])


def test_a_declared_key_that_holds_is_the_likely_one(database):
    database.run("CREATE TABLE t (id int, a text, b text, PRIMARY KEY (b, a))")
    database.run("INSERT INTO t VALUES (1, 'x', 'p'), (2, 'x', 'q'), (3, 'y', 'p')")
    found = duckqid.find_table_keys(database.address)
    assert (found.tables["t"].columns, found.tables["t"].likely, found.declared) == (
        ("id",),
        ("a", "b"),
        {"t": ("b", "a")},
    )
    assert "also unique: id" in str(found)


def test_a_callers_connection_is_searched_as_it_stands(con):
    con.execute("""
        CREATE SCHEMA hr; CREATE TABLE hr.t AS SELECT range AS a FROM range(3);
        CREATE TABLE "hr.t" AS SELECT range AS b FROM range(3);
        ATTACH ':memory:' AS other; CREATE TABLE other.t AS SELECT [range] AS list, range AS c FROM range(3);
        BEGIN; CREATE TEMP TABLE fresh AS SELECT range AS d FROM range(3)""")
    found = duckqid.find_table_keys(con)
    assert likely(found) == {'"hr"."t"': ("a",), '"main"."hr.t"': ("b",), "other.main.t": ("c",), "fresh": ("d",)}
    con.execute("COMMIT")
    con.execute(found.to_sql())
    assert len(duckqid.find_table_keys(con).declared) == 4


def test_a_bad_or_endless_table_does_not_stop_the_rest(con, monkeypatch):
    monkeypatch.setattr("duckqid._search.table_keys._LEAST_OVERTIME", 1)
    views = """
        CREATE TABLE good AS SELECT 1 AS id UNION SELECT 2; CREATE TABLE gone (a int);
        CREATE VIEW broken AS SELECT * FROM gone; DROP TABLE gone;
        CREATE VIEW endless AS WITH RECURSIVE r(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM r) SELECT max(n) FROM r"""
    with closing(sqlite3.connect(":memory:")) as lite:
        lite.executescript(views)
        con.execute(views)
        for connection in (con, lite):
            found = duckqid.find_table_keys(connection, tables=["broken", "endless", "good"], timeout=0)
            assert likely(found) == {"good": ("id",)}
            assert "gone" in found.errors["broken"]
            assert "time ran out" in found.errors["endless"]


def test_a_folders_files_are_its_tables(tmp_path):
    files = ["a.csv", "twin.csv", "twin.tsv", "sales/year=1/x.csv", "sales/year=2/x.csv", "hr/pay.csv", "hr/staff.csv"]
    for name in [*files, "log/part-0.csv", "log/part-1.csv", "notes.md"]:
        (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / name).write_text("id\n1\n2\n")
    (tmp_path / "torn.parquet").write_text("not Parquet")
    found = duckqid.find_table_keys(tmp_path)
    singles = dict.fromkeys(["a", "hr/pay", "hr/staff", "twin.csv", "twin.tsv"], ("id",))
    assert likely(found) == {**singles, "log": None, "sales": ("id", "year")}
    assert "damaged" in found.errors["torn"]
    assert list(duckqid.find_table_keys(f"{tmp_path}/hr/*.csv").tables) == ["pay", "staff"]
    assert list(duckqid.find_table_keys(tmp_path / "sales").tables) == ["sales"]
    assert likely(duckqid.find_table_keys(duckqid.read(tmp_path / "a.csv", null_values="1"), not_null=True)) == {
        "a": None
    }


def test_a_subfolder_that_is_refused_does_not_stop_the_rest(tmp_path):
    (tmp_path / "lake" / "_delta_log").mkdir(parents=True)
    for name in ("a.csv", "lake/part-0.csv"):
        (tmp_path / name).write_text("id\n1\n2\n")
    found = duckqid.find_table_keys(tmp_path)
    assert (likely(found), "Delta" in found.errors["lake"]) == ({"a": ("id",)}, True)
    with pytest.raises(duckqid.SourceError, match="Delta"):
        duckqid.find_table_keys(tmp_path / "lake")


def test_a_workbooks_sheets_are_its_tables(tmp_path):
    book = openpyxl.Workbook()  # its first sheet stays blank
    for name, rows in {
        "2024": [["id", "v"], [1, 5], [2, 5]],
        "Towns": [["v", "town"], [1, "Ayr"], [1, "Perth"]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    found = duckqid.find_table_keys(tmp_path / "book.xlsx")
    assert (likely(found), found.errors) == ({"2024": ("id",), "Towns": ("town",)}, {})
    (tmp_path / "a.csv").write_text("id\n1\n2\n")
    assert list(duckqid.find_table_keys(tmp_path).tables) == ["a", "book/2024", "book/Towns"]


def test_the_commands_status_tells_the_worst(sqlite, run):
    sqlite.run(*SHOP, "CREATE VIEW broken AS SELECT * FROM nowhere")
    fine = run("find-table-keys", sqlite.address, "--tables", "customers,tags", "--json")
    assert (fine.returncode, list(json.loads(fine.stdout))) == (0, ["tables", "errors", "declared", "notes"])
    keyless = run("find-table-keys", sqlite.address, "--format", "sql")
    assert (keyless.returncode, keyless.stdout) == (1, duckqid.find_table_keys(sqlite.address).to_sql())
    unread = run("find-table-keys", sqlite.address, "--tables", "broken,tags", "--format", "dbt")
    assert (unread.returncode, "nowhere" in unread.stderr, "name: tags" in unread.stdout) == (2, True, True)


def test_a_star_stands_for_the_tables_of_a_schema(con):
    con.execute("""
        CREATE SCHEMA sakila; CREATE TABLE sakila.film (id INT); CREATE TABLE sakila.actor (id INT);
        CREATE VIEW sakila.v AS SELECT 1; CREATE TABLE other (id INT)""")
    for pattern in ("sakila.*", "SAKILA.*", '"sakila".*'):
        assert list(duckqid.find_table_keys(con, tables=pattern).tables) == ["sakila.actor", "sakila.film"]
    assert list(duckqid.find_table_keys(con, tables=["main.*", "sakila.v"]).tables) == ["other", "sakila.v"]
    with pytest.raises(duckqid.SourceError, match="no table in the schema 'sakilla'; did you mean 'sakila'"):
        duckqid.find_table_keys(con, tables="sakilla.*")
    con.execute('CREATE TABLE sakila."*" (id INT)')
    assert list(duckqid.find_table_keys(con, tables="sakila.*").tables) == ["sakila.*"]


def test_what_was_left_out_is_named(con):
    con.execute("".join(f"CREATE VIEW {name} AS SELECT 1;" for name in "abcdef"))
    assert "or the like: a, b, c, d and 2 more." in duckqid.find_table_keys(con).notes[0]
