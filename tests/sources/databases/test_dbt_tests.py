"""What `to_dbt` writes is tested by having dbt run it."""

import json
import os
import re
import subprocess

import pytest
import sqlglot
from sqlglot import exp

import duckqid
from duckqid._base.quoting import identifier
from tests.sources.databases.test_constraints import ODD_NAMES, fill, repeat_rows


def dbt_test(folder, schema, database):
    """For each test that dbt runs, whether it passed."""
    if not (dbt := os.environ.get("DUCKQID_TEST_DBT")):
        pytest.skip("needs dbt-duckdb: .ci/run installs it, and names its command in DUCKQID_TEST_DBT")
    (folder / "models").mkdir(exist_ok=True)
    (folder / "models" / "schema.yml").write_text(schema, encoding="utf-8")
    (folder / "dbt_project.yml").write_text("{name: shop, profile: shop, flags: {send_anonymous_usage_stats: false}}")
    profile = {"shop": {"target": "test", "outputs": {"test": {"type": "duckdb", "path": database.address}}}}
    (folder / "profiles.yml").write_text(json.dumps(profile))
    environment = {**os.environ, "DO_NOT_TRACK": "1"}
    done = subprocess.run([dbt, "test"], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode in (0, 1) and "Deprecat" not in done.stdout, done.stdout
    results = json.loads((folder / "target" / "run_results.json").read_text())["results"]
    assert {result["status"] for result in results} <= {"pass", "fail"}, done.stdout
    return {result["unique_id"]: result["status"] == "pass" for result in results}


def test_dbt_passes_the_tests_until_rows_repeat(duck, tmp_path):
    keyed = fill(duck)
    odd_columns = ", ".join(f"range >> {number} & 1 = 1 AS {identifier(name)}" for number, name in enumerate(ODD_NAMES))
    duck.run(
        f"CREATE TABLE odd AS SELECT {odd_columns} FROM range({2 ** len(ODD_NAMES)})",
        "CREATE TABLE lines AS SELECT range // 2 AS order_id, nullif(range % 2, 0) AS line FROM range(20)",
        'CREATE SCHEMA "a ""b"" {{"; CREATE TABLE "a ""b"" {{".t AS SELECT nullif(range, 0) AS id FROM range(3)',
        'CREATE TABLE "{{ doubt\nful" AS SELECT least(range, 97) AS id, range * 1.37 AS amount FROM range(100)',
    )
    schema = duckqid.find_table_keys(duck.address).to_dbt()
    assert all(dbt_test(tmp_path, schema, duck).values())
    duck.run(
        "CREATE OR REPLACE TABLE declared AS FROM declared",
        *(repeat_rows(table) for table in [*keyed, "odd", "{{ doubt\nful"] if table != "gaps"),
        "INSERT INTO gaps VALUES (NULL); INSERT INTO lines VALUES (1, NULL)",
    )
    failed = [name for name, passed in dbt_test(tmp_path, schema, duck).items() if not passed]
    assert len(failed) == len([*keyed, "odd", "lines"])
    assert all("unique" in name for name in failed)


@pytest.mark.parametrize(
    ("warehouse", "quote"),
    [("bigquery", "`"), ("databricks", "`"), ("snowflake", '"'), ("redshift", '"'), ("postgres", '"'), ("tsql", '"')],
)
def test_every_warehouse_reads_the_key_as_columns(con, warehouse, quote):
    con.execute('CREATE TABLE t AS SELECT range // 3 AS "order", range % 3 AS "line no" FROM range(30)')
    schema = duckqid.find_table_keys(con).to_dbt()
    query = re.search(r"(?s)\((select .*)\) key_groups", schema)[1].replace('{{ source("main", "t") }}', "t")
    query = re.sub(r'{{ adapter.quote\("(.*?)"\) }}', rf"{quote}\1{quote}", query)
    grouped_by = sqlglot.parse_one(query, read=warehouse).args["group"].expressions
    assert [(type(each), each.name) for each in grouped_by] == [(exp.Column, "order"), (exp.Column, "line no")]
