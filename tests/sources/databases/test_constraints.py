"""What `to_sql` and `to_dbt` write is tested by running it."""

import json
import os
import subprocess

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


def dbt_test(folder, schemas, database):
    """For each test that dbt runs, whether it passed."""
    if not (dbt := os.environ.get("DUCKQID_TEST_DBT")):
        pytest.skip("needs dbt-duckdb: .ci/run installs it, and names its command in DUCKQID_TEST_DBT")
    (folder / "models").mkdir(exist_ok=True)
    for number, schema in enumerate(schemas):
        own = schema.replace("  - name: main\n", f"  - name: source_{number}\n")
        (folder / "models" / f"schema_{number}.yml").write_text(own, encoding="utf-8")
    (folder / "dbt_project.yml").write_text("{name: shop, profile: shop, flags: {send_anonymous_usage_stats: false}}")
    profile = {"shop": {"target": "test", "outputs": {"test": {"type": "duckdb", "path": database.address}}}}
    (folder / "profiles.yml").write_text(json.dumps(profile))
    environment = {**os.environ, "DO_NOT_TRACK": "1"}
    done = subprocess.run([dbt, "test"], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode in (0, 1) and "Deprecat" not in done.stdout, done.stdout
    results = json.loads((folder / "target" / "run_results.json").read_text())["results"]
    assert {result["status"] for result in results} <= {"pass", "fail"}, done.stdout
    return {result["unique_id"]: result["status"] == "pass" for result in results}


def test_dbt_passes_the_tests_until_rows_repeat(duck, sqlite, tmp_path):
    keyed = fill(duck)
    fill(sqlite)
    schemas = [duckqid.find_table_keys(each.address).to_dbt() for each in (duck, sqlite)]
    assert all(dbt_test(tmp_path, schemas, duck).values())
    duck.run("CREATE OR REPLACE TABLE declared AS FROM declared", *map(repeat_rows, keyed))
    failed = [name for name, passed in dbt_test(tmp_path, schemas, duck).items() if not passed]
    assert len(failed) == len(schemas) * len(keyed)
    assert all("unique" in name for name in failed)
