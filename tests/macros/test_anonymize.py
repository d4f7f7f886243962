import duckdb
import pytest

import duckqid
from tests.macros.asking import call

PEOPLE = """
    SELECT range AS id, '021' || (10 + range % 37) AS zip, 1940 + range * 7 % 60 AS birth_year, range % 90 AS who,
        nullif(range % 4, 0) AS visits, DATE '2024-01-01' + (range % 9)::INT AS "it's ""day""\",
        [range % 2, NULL] AS cells, range / 7 AS part,
        CASE range % 3 WHEN 0 THEN '' WHEN 1 THEN 'NULL' ELSE '"a", \\b' END AS text
    FROM range(600)"""


@pytest.fixture(scope="module")
def people(db):
    db.execute(f"CREATE TABLE people AS {PEOPLE}; CREATE TEMP VIEW people_view AS FROM people")
    return db


def rows_in_python(con, names, columns, **options):
    rows = duckqid.anonymize("people", columns, con=con, **options).to_arrow().select(names).to_pylist()
    return sorted((tuple(str(v) if name in columns else v for name, v in row.items()) for row in rows), key=repr)


@pytest.mark.parametrize("source", ["people", "people_view", "SELECT * FROM people"])
def test_the_rows_are_those_of_python_sorted_and_in_their_own_types(source, people):
    carry = ['it\'s "day"', "cells", "part", "text"]
    call = "qid_anonymize($source, ['zip', 'birth_year'], sensitive := 'visits', carry := $carry)"
    people.execute(f"CREATE OR REPLACE TABLE release AS FROM {call}", {"source": source, "carry": carry})
    release = people.table("release")
    assert release.columns == ["zip", "birth_year", "visits", *carry]
    assert release.types == ["VARCHAR", "VARCHAR", "BIGINT", "DATE", "BIGINT[]", "DOUBLE", "VARCHAR"]
    assert release.fetchall() == people.sql("FROM release ORDER BY ALL").fetchall()
    expected = rows_in_python(people, release.columns, ["zip", "birth_year"], sensitive="visits", carry=carry)
    assert sorted(release.fetchall(), key=repr) == expected


def test_every_option_reaches_python(people, tmp_path):
    lines = [f"021{n};021{n // 10}x;*" for n in range(10, 47)]
    options = {"min_k": 7, "sensitive": "visits", "min_l": 2, "max_t": 0.3, "person": "who", "recoding": "local"}
    options |= {"max_suppressed": 0.01, "hierarchies": {"zip": lines}, "levels": {"zip": 1}, "importance": {"zip": 0.5}}
    spelled = ", ".join(f"{name} := {value!r}" for name, value in options.items())
    call = f"FROM qid_anonymize('people_view', ['zip', 'birth_year'], {spelled}, save_hierarchies := ?)"
    rows = people.execute(call, [str(tmp_path)]).fetchall()
    assert sorted(rows, key=repr) == rows_in_python(
        people, ["zip", "birth_year", "visits"], ["zip", "birth_year"], **options
    )
    assert (tmp_path / "birth_year.csv").exists()


@pytest.mark.parametrize(("suffix", "type_"), [("csv", "VARCHAR"), ("parquet", "BIGINT")])
def test_a_file_is_a_source(suffix, type_, people, tmp_path):
    path = str(tmp_path / f"people.{suffix}")
    people.execute(f"COPY people TO '{path}'")
    release = people.sql(f"FROM qid_anonymize('{path}', 'BIRTH_YEAR', min_k := 40, sensitive := 'visits')")
    assert (release.types, release.fetchall()[0][0]) == (["VARCHAR", type_], "1945-1949")


def test_t_is_not_promised_of_numbers_that_come_back_as_text(people, tmp_path):
    people.execute(f"COPY people TO '{tmp_path}/people.csv'")
    with pytest.raises(duckdb.Error, match="load it into a table first"):
        people.execute(
            f"FROM qid_anonymize('{tmp_path}/people.csv', 'zip', sensitive := 'visits', max_t := 0.2)"
        ).fetchall()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'people', 'zip', min_k := 601", "no release was found. To get a release, lower min_k to 600."),
        ("'people', 'zap'", "did you mean 'zip'"),
        ("'people', []", "no column was given"),
        ("'people', 'zip', carry := 'zip'", "zip is in both columns and carry"),
        ("'SELECT 1 AS a, union_value(n := ''x'') AS u', 'a', min_k := 1, carry := 'u'", "cannot return the UNION"),
    ],
)
def test_what_cannot_be_published_is_an_error(arguments, message, people):
    with pytest.raises(duckdb.Error, match=message):
        people.execute(f"FROM qid_anonymize({arguments})").fetchall()


def test_hierarchy_files_heed_the_connections_access_to_files(con, tmp_path):
    (tmp_path / "a.csv").write_text("0;*\n1;*\n")
    duckqid.register(con)
    con.execute("CREATE TABLE t AS SELECT range AS a FROM range(2); SET enable_external_access = false")
    for option in (
        f"hierarchies := '{tmp_path}'",
        f"hierarchies := {{a: '{tmp_path}/a.csv'}}",
        f"save_hierarchies := '{tmp_path}'",
    ):
        with pytest.raises(duckdb.Error, match="enable_external_access is off"):
            con.execute(f"FROM qid_anonymize('t', 'a', min_k := 2, {option})").fetchall()
    lines = "FROM qid_anonymize('t', 'a', min_k := 2, hierarchies := {a: ['0;any', '1;any']})"
    assert con.execute(lines).fetchall() == [("any",), ("any",)]


def test_microaggregation_gives_each_column_back_in_its_own_type(people):
    columns = ["birth_year", 'it\'s "day"', "part", "cells"]
    call = "FROM qid_anonymize('people', ?, recoding := 'microaggregation', levels := {birth_year: 'bands of 10..'})"
    people.execute(f"CREATE OR REPLACE TABLE release AS {call}", [columns])
    expected = duckqid.anonymize(
        "people", columns, recoding="microaggregation", levels={"birth_year": "bands of 10.."}, con=people
    ).to_arrow()
    rows = people.table("release").to_arrow_table().select(columns)
    assert rows.schema == people.table("people").to_arrow_table().select(columns).schema
    assert sorted(rows.to_pylist(), key=repr) == sorted(expected.select(columns).to_pylist(), key=repr)


@pytest.fixture(scope="module")
def enums(db):
    return db.execute("""
        CREATE TYPE amount AS ENUM('10', '20', '77', '7777', 'it''s a VARIANT');
        CREATE TABLE e AS
        SELECT range % 2 AS a, ['10', '20', '77'][range % 4 + 1]::amount AS n, [n] AS nested,
            union_value(n := n)::UNION(n amount, text VARCHAR) AS u
        FROM range(60)""")


def test_no_error_lists_the_values_of_an_enum(enums):
    with pytest.raises(duckdb.Error, match="cannot return the UNION column u") as refusal:
        enums.execute("FROM qid_anonymize('e', 'a', carry := 'u')").fetchall()
    assert "7777" not in str(refusal.value)


@pytest.mark.parametrize("source", ["e", "FROM e"])
@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ("a", {"sensitive": "n"}),
        ("a", {"carry": "n", "top_code": {"n": 15}}),
        ("n", {"recoding": "microaggregation", "levels": {"n": "1.."}}),
        ("a", {"carry": "nested"}),
    ],
)
def test_an_enum_comes_back_as_text_since_its_type_lists_unpublished_values(enums, source, columns, options):
    release = enums.sql(f"FROM {call('anonymize', source, columns, **options)}")
    name = release.columns[-1]
    assert release.types[-1] == "VARCHAR"
    expected = duckqid.anonymize("e", columns, con=enums, **options).to_arrow()[name].to_pylist()
    assert sorted((row[-1] for row in release.fetchall()), key=repr) == sorted(expected, key=repr)
