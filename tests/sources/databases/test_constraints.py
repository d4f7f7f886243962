"""What `to_sql` writes is tested by running it."""

import duckdb
import pytest

import duckqid
from duckqid._base.quoting import identifier

ODD_NAMES = [
    "select",
    "no",
    'a "b"; --',
    "it's: #1",
    "{{ 1 + 1 }}{% x",
    "two\nlines\x1b[0m",
    "é 日本 😀 \\n",
    "ref('x')",
    "*/ back\rwards",
]


def fill(database):
    """Returns the tables with a key. Joined without care, the pairs of `pairs` would be equal."""
    statements = [
        "CREATE TABLE pairs (a text, b text)",
        "INSERT INTO pairs VALUES ('doc-7', '12'), ('doc-71', '2'), ('doc-7', '2')",
        "CREATE TABLE gaps (tag text)",
        "INSERT INTO gaps VALUES ('x'), (NULL)",
        "CREATE INDEX gaps_key ON gaps (tag)",
        "CREATE TABLE declared (id int PRIMARY KEY)",
        "INSERT INTO declared VALUES (1), (2)",
        'CREATE TABLE "no\nkey" (a int)',
        'INSERT INTO "no\nkey" VALUES (1), (1)',
    ]
    for name in map(identifier, ODD_NAMES):
        statements += [f"CREATE TABLE {name} ({name} int)", f"INSERT INTO {name} VALUES (1), (2)"]
    database.run(*statements)
    return ["pairs", "gaps", "declared", *ODD_NAMES]


def repeat_rows(table):
    return f"INSERT INTO {identifier(table)} SELECT * FROM {identifier(table)}"


def test_the_statements_run_and_then_keep_duplicates_out(database):
    keyed = fill(database)
    database.run(duckqid.find_table_keys(database.address).to_sql())
    assert keyed
    with database.writer() as run:
        for table in keyed:
            with pytest.raises(Exception, match=r"(?i)unique|duplicate"):
                run(repeat_rows(table))
    again = duckqid.find_table_keys(database.address).to_sql()
    assert [line for line in again.splitlines() if not line.startswith("--")] == []


def test_the_statements_go_round_what_duckdb_will_not_alter(duck):
    duck.run("""
        CREATE TABLE indexed AS SELECT range AS id, 1 AS b FROM range(3); CREATE INDEX i ON indexed (b);
        CREATE TABLE parent (id INT, code INT UNIQUE); INSERT INTO parent VALUES (1, 50), (2, 70);
        CREATE TABLE child (code INT REFERENCES parent (code)); INSERT INTO child VALUES (50), (70);
        CREATE TABLE computed (a INT, id INT AS (a + 1)); INSERT INTO computed VALUES (5), (9)""")
    duck.run(duckqid.find_table_keys(duck.address).to_sql())
    for change in ("indexed VALUES (1, 2)", "parent VALUES (1, 90)", "child VALUES (50)", "computed VALUES (5)"):
        with pytest.raises(duckdb.ConstraintException, match="Duplicate key"):
            duck.run(f"INSERT INTO {change}")


def test_a_partitioned_tables_key_gains_the_partitioning(postgres):
    postgres.run(
        "CREATE TABLE t (id int, year int) PARTITION BY LIST (year)",
        "CREATE TABLE t_rest PARTITION OF t DEFAULT",
        "INSERT INTO t VALUES (1, 2020), (2, 2020)",
    )
    postgres.run(duckqid.find_table_keys(postgres.address).to_sql())
    assert duckqid.find_table_keys(postgres.address).declared == {"t": ("id", "year")}


def live_lines(script):
    return [line for line in script.splitlines() if not line.startswith("--")]


def apply_script(database):
    """Also checks that a second script would add nothing."""
    script = duckqid.find_table_keys(database.address).to_sql()
    database.run(script + "SELECT 1")  # the Postgres driver refuses a script of only comments
    assert live_lines(duckqid.find_table_keys(database.address).to_sql()) == []
    return script


def assert_refused(database, *insertions):
    for insertion in insertions:
        with pytest.raises(Exception, match=r"(?i)unique|duplicate"):
            database.run(f"INSERT INTO {insertion}")


@pytest.mark.parametrize("declared", ["", ", UNIQUE (order_id, line)"])
def test_a_key_with_nulls_cannot_repeat_and_null_is_no_value(database, declared):
    database.run(
        f"CREATE TABLE t (order_id int, line int{declared})",
        "INSERT INTO t VALUES (1, NULL), (1, 1), (2, NULL), (2, 1)",
    )
    assert "-- t: NULLs in line" in apply_script(database)
    database.run("INSERT INTO t VALUES (1, 0), (3, NULL), (NULL, 1)")
    assert_refused(database, "t VALUES (1, NULL)", "t VALUES (2, 1)", "t VALUES (NULL, 1)")


@pytest.mark.parametrize(
    ("type_", "value", "the_same"),
    [
        ("DOUBLE", "0.0", "'-0.0'"),
        ("TIMESTAMPTZ", "'2020-01-01 12:00:00+00'", "'2020-01-01 13:00:00+01'"),
        ("DATE", "'2020-01-01'", "'2020-1-1'"),
        ("ENUM ('a', 'b')", "'a'", "'a'"),
        ("BLOB", "''", "''"),
    ],
)
def test_duckdb_enforces_a_key_with_nulls_whatever_its_type(duck, type_, value, the_same):
    duck.run(f"CREATE TABLE t (id {type_})", f"INSERT INTO t VALUES ({value}), (NULL)")
    apply_script(duck)
    assert_refused(duck, "t VALUES (NULL)")
    with pytest.raises(duckdb.ConstraintException, match="Duplicate key"):
        duck.run("SET TimeZone = 'Asia/Tokyo'", f"INSERT INTO t VALUES ({the_same})")


@pytest.mark.parametrize(
    ("column", "the_same"), [("COLLATE NOCASE", "A"), ("COLLATE RTRIM", "a "), ("PRIMARY KEY", "a")]
)
def test_sqlite_enforces_a_key_with_nulls_as_it_was_declared(sqlite, column, the_same):
    sqlite.run(f"CREATE TABLE t (id text {column})", "INSERT INTO t VALUES ('a'), (NULL)")
    apply_script(sqlite)
    assert_refused(sqlite, "t VALUES (NULL)", f"t VALUES ('{the_same}')")


def test_a_collation_that_duckdb_does_not_enforce_is_said(duck):
    duck.run("CREATE TABLE t (id text COLLATE nocase)", "INSERT INTO t VALUES ('a'), ('b')")
    assert "ignore the collation of id" in apply_script(duck)


def test_the_script_for_files_applies_once_they_are_loaded(duck, tmp_path):
    (folder := tmp_path / "files").mkdir()
    (folder / "gaps.csv").write_text("order_id,line\n1,\n1,1\n2,\n2,1\n")
    duck.run(
        f"COPY (SELECT [range] AS id FROM range(20)) TO '{folder}/lists.parquet'",
        f"CREATE TABLE gaps AS FROM '{folder}/gaps.csv'; CREATE TABLE lists AS FROM '{folder}/lists.parquet'",
    )
    script = duckqid.find_table_keys(folder).to_sql()
    duck.run(script)
    assert_refused(duck, "gaps VALUES (1, NULL)")
    assert "DuckDB allows the type of id in no key" in script


def test_a_key_gains_the_partitioning_of_every_depth_and_says_so(postgres):
    postgres.run(
        "CREATE TABLE t (id int, y int, region text) PARTITION BY RANGE (y)",
        "CREATE TABLE t_1 (region text, y int, id int) PARTITION BY LIST (region)",
        "ALTER TABLE t ATTACH PARTITION t_1 DEFAULT",
        "CREATE TABLE t_1a PARTITION OF t_1 DEFAULT",
        "INSERT INTO t SELECT g, g % 2, nullif('r' || g % 3, 'r1') FROM generate_series(1, 30) g",
    )
    assert "id can repeat with another y, region" in apply_script(postgres)
    assert_refused(postgres, "t VALUES (1, 1, NULL)", "t VALUES (2, 0, 'r2')")


def test_a_partitions_own_primary_key_stops_no_statement(postgres):
    postgres.run(
        "CREATE TABLE t (id int, y int) PARTITION BY LIST (y)",
        "CREATE TABLE t_0 PARTITION OF t (PRIMARY KEY (id)) FOR VALUES IN (0)",
        "CREATE TABLE t_1 PARTITION OF t DEFAULT",
        "INSERT INTO t SELECT g, g % 2 FROM generate_series(1, 30) g",
    )
    apply_script(postgres)
    assert_refused(postgres, "t VALUES (1, 1)")


@pytest.mark.parametrize("partitioning", ["lower(region)", 'region COLLATE "C"'])
def test_partitioning_that_no_key_can_hold_gets_a_comment(postgres, partitioning):
    postgres.run(
        "CREATE TABLE t (id int, region text) PARTITION BY HASH (id)",
        f"CREATE TABLE t_1 PARTITION OF t FOR VALUES WITH (MODULUS 1, REMAINDER 0) PARTITION BY LIST ({partitioning})",
        "CREATE TABLE t_1a PARTITION OF t_1 DEFAULT",
        "INSERT INTO t VALUES (1, 'r'), (2, 'r')",
    )
    assert "the key is id, but a table that is partitioned by an expression" in apply_script(postgres)


def test_a_foreign_partition_gets_a_comment(postgres):
    postgres.run(
        "CREATE EXTENSION file_fdw; CREATE SERVER files FOREIGN DATA WRAPPER file_fdw",
        "CREATE TABLE t (id int) PARTITION BY LIST (id); CREATE TABLE t_1 PARTITION OF t FOR VALUES IN (1, 2)",
        "CREATE FOREIGN TABLE t_0 PARTITION OF t FOR VALUES IN (0) SERVER files OPTIONS (filename '/dev/null')",
        "INSERT INTO t VALUES (1), (2)",
    )
    assert "a table with a foreign partition takes none" in apply_script(postgres)


def test_a_child_gets_its_own_key_and_the_parent_a_comment(postgres):
    postgres.run("CREATE TABLE log (id int); CREATE TABLE log_a () INHERITS (log); INSERT INTO log_a VALUES (1), (2)")
    assert "-- log: its constraints do not cover the rows of the tables that inherit from it: log_a" in apply_script(
        postgres
    )
    assert_refused(postgres, "log_a VALUES (1)")
