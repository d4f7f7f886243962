"""A warning goes into both scripts, and a key in doubt is not enforced."""

import pytest

import duckqid


def assert_only_warns(found, warning):
    sql, dbt = found.to_sql(), found.to_dbt()
    assert warning in sql and warning in dbt
    assert all(line.startswith("-- ") for line in sql.splitlines())
    assert "# " in dbt and "data_tests" in dbt
    assert not any("data_tests" in line.partition("#")[0] for line in dbt.splitlines())


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("least(range, 997) AS order_id, range * 1.37 AS amount FROM range(1000)", "order_id has 2 surplus rows"),
        ("range % 2 AS kind, range * 1.37 AS amount FROM range(1000)", "rests on measurements"),
        ("* FROM (VALUES ('red', 'x'), ('blue', 'x'), ('green', 'y')) t(colour, kind)", "3 rows are too few"),
    ],
)
def test_a_doubtful_key_is_commented_out(con, rows, warning):
    con.execute(f"CREATE TABLE orders AS SELECT {rows}")
    found = duckqid.find_table_keys(con)
    assert_only_warns(found, warning)
    con.execute(found.to_sql().splitlines()[-1].removeprefix("-- "))
    assert duckqid.find_table_keys(con).declared == {"orders": found.tables["orders"].likely}


def test_a_name_cannot_end_a_comment(con):
    con.execute("""
        CREATE TABLE "a\nb\r*/" AS
        SELECT least(range, 97) AS "c\rd id", range * 1.37 AS "e\u2028\namount" FROM range(100)""")
    assert_only_warns(duckqid.find_table_keys(con), r"a\nb\r*/: c\rd id has 2 surplus rows")


def test_notes_and_errors_are_comments_too(con):
    con.execute("""
        CREATE TABLE t AS SELECT range AS id, [1] AS tags FROM range(20); CREATE TABLE lists AS SELECT [1] AS tags;
        CREATE TABLE twice AS SELECT 1 AS a FROM range(2); CREATE VIEW v AS FROM t""")
    found = duckqid.find_table_keys(con)
    for script in (found.to_sql(), found.to_dbt()):
        for said in (found.notes[0], found.errors["lists"], "t: Left out tags", "twice: duplicates: 1 surplus row"):
            assert said in script
    assert '\nALTER TABLE "main"."t" ADD PRIMARY KEY ("id");' in found.to_sql()


def test_row_security_is_said_of_tables_views_and_queries(postgres):
    postgres.run(
        "CREATE TABLE t AS SELECT id, tenant FROM generate_series(1, 12) id, generate_series(1, 2) tenant",
        "ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON t USING (tenant = 1)",
        "CREATE VIEW whole AS SELECT * FROM t; GRANT SELECT ON t, whole TO pg_monitor",
        "CREATE VIEW part AS SELECT * FROM t; ALTER VIEW part OWNER TO pg_monitor",
        "CREATE VIEW over_part AS SELECT * FROM part",
    )
    limited = postgres.address + "?options=-c%20role%3Dpg_monitor"
    assert_only_warns(duckqid.find_table_keys(limited, tables=["t", "part"]), "Row security may hide rows of part")
    for source, user, rows in [
        ("SELECT * FROM t", limited, 12),
        ("over_part", postgres.address, 12),
        ("whole", limited, 24),
        ("SELECT * FROM t", postgres.address, 24),
    ]:
        found = duckqid.find_key(source, con=user)
        assert (found.measure.rows, "Row security" in str(found)) == (rows, rows == 12)
