"""A key that holds today, but only through dirt or chance, is not enforced. A sound natural key is."""

import pytest

import duckqid

CHANCE = "rests on a name, a time or free text"
WORD = "'w' || repeat('x', i % 3) || i"
RANDOM_TIME = "TIMESTAMP '2020-01-01' + to_seconds(hash(i) % 100000000)"


def script(con, table, columns, rows, **options):
    con.execute(f"CREATE TABLE {table} AS SELECT {columns} FROM range({rows}) t(i)")
    found = duckqid.find_table_keys(con, **options)
    is_live = any(line.startswith("ALTER") for line in found.to_sql().splitlines())
    assert is_live == any("data_tests" in line.partition("#")[0] for line in found.to_dbt().splitlines())
    return found.to_sql().splitlines()


@pytest.mark.parametrize(
    ("table", "columns", "rows", "remark"),
    [
        ("orders", "i % 10000 AS order_id, i % 51 AS customer_id", 10001, "order_id has 1 surplus row"),
        ("sales", "i % 30000 AS order_id, i % 53 AS customer_id", 30001, "order_id has 1 surplus row"),
        ("orders", "i % 100 AS order_id, i % 7 AS customer_id", 130, "order_id has 30 surplus rows"),
        (
            "film_actor",
            "i % 600 // 30 AS actor_id, i % 30 AS film_id, DATE '2020-01-01' + (i // 600)::INT AS last_update",
            605,
            "actor_id, film_id has 5 surplus rows",
        ),
        ("Customer", "i % 59 AS CustomerId, i || '@x.org' AS Email", 67, "CustomerId has 8 surplus rows"),
        ("actor", "i % 200 AS actor_id, 'Al' || i % 70 AS first_name", 230, "actor_id has 30 surplus rows"),
        (
            "InvoiceLine",
            "if(i < 240, NULL, i) AS InvoiceLineId, i // 50 AS InvoiceId, i % 50 AS TrackId",
            2240,
            "InvoiceLineId has 240 NULLs",
        ),
        ("Artist", f"nullif(i, 7) AS ArtistId, {WORD} AS Name", 275, "ArtistId has 1 NULL"),
        ("Artist", f"if(i < 3, NULL, least(i, 97)) AS id, {WORD} AS Name", 100, "id has 2 surplus rows and 3 NULLs"),
        ("contacts", f"{WORD} AS last_name, i % 2 AS active", 599, CHANCE),
        ("contacts", "'Al' || i % 20 AS first_name, 'Ng' || i // 20 AS last_name", 400, CHANCE),
        ("films", f"{WORD} AS title, i % 2 AS active", 99, CHANCE),
        ("events", f"{RANDOM_TIME} AS ts", 500, CHANCE),
        ("notes", "repeat('some words ', 600) || i AS body", 50, CHANCE),
    ],
)
def test_a_key_of_dirt_or_chance_is_commented_out_with_the_reason(con, table, columns, rows, remark):
    said, doubt, statement = script(con, table, columns, rows)
    assert said == f"-- {table}: {remark}"
    assert "commented out" in doubt and statement.startswith("-- ALTER")


def test_an_id_that_not_null_left_out_is_named(con):
    lines = script(con, "artists", "nullif(i, 7) AS artist_id, 'A' || i AS sku", 50, not_null=True)
    assert lines[0] == "-- artists: artist_id has 1 NULL" and lines[-1].startswith("-- ALTER")


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("countries", "chr(65 + (i // 26)::INT) || chr(65 + (i % 26)::INT) AS iso, i % 5 AS region"),
        ("countries", "chr(97 + (i // 26)::INT) || chr(97 + (i % 26)::INT) AS iso, i % 5 AS region"),
        ("weather", "DATE '2020-01-01' + i::INT AS date, i % 5 AS wind"),
        ("weather", "DATE '2020-01-01' + (i * i * 30 + i * 7)::INT % 600 AS date, i % 5 AS wind"),
        ("readings", "i % 3 AS sensor_id, TIMESTAMP '2020-01-01' + to_hours(i // 3) AS measured_at"),
        ("genres", f"{WORD} AS name"),
        ("genres", f"{WORD} AS genre, i % 2 AS active"),
        ("users", f"{WORD} AS username, i % 2 AS active"),
        ("users", "i AS id, nullif(i, 3) AS user_code"),
        ("orders", "i % 500 AS order_id, i // 500 AS line"),
        ("orders", "i // 3 AS order_id, i % 7 AS product_id"),
    ],
)
def test_a_sound_key_is_enforced(con, table, columns):
    [statement] = script(con, table, columns, 600)
    assert statement.startswith("ALTER")


def test_a_name_that_the_database_keeps_unique_is_trusted(con):
    con.execute(f"CREATE TABLE t (title TEXT UNIQUE, n INT); INSERT INTO t SELECT {WORD}, 1 FROM range(50) t(i)")
    assert duckqid.find_table_keys(con).to_sql().startswith("ALTER")


@pytest.mark.parametrize("rows", [100, 60_000])
def test_flaws_are_counted_in_every_database(database, rows):
    database.run(f"""
        CREATE TABLE artists AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10),
        many(i) AS (SELECT row_number() OVER () FROM n a, n b, n c, n d, n e LIMIT {rows})
        SELECT CASE WHEN i = {rows} THEN 1 WHEN i < {rows} - 3 THEN i END AS artist_id, 'A' || i AS sku FROM many""")
    lines = duckqid.find_table_keys(database.address).to_sql().splitlines()
    assert lines[0] == "-- artists: artist_id has 1 surplus row and 3 NULLs" and lines[-1].startswith("-- ")
