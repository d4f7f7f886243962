"""A column that says whose row it is gets noticed, even if the caller does not name it."""

import random
import sqlite3
from collections import defaultdict
from contextlib import closing
from datetime import date, timedelta

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid


def visits(people=300, waves=5):
    """Wave by wave. x1 is the id, x2 the sex, x3 the date of birth, and x4 a ward, which the first has to itself."""
    rng = random.Random(0)
    facts = [
        (f"p{n}", rng.choice("男女"), str(date(1930, 1, 1) + timedelta(rng.randrange(25_000))), min(n, 1 + n % 3))
        for n in range(people)
    ]
    return pa.table(dict(zip(("x1", "x2", "x3", "x4"), zip(*facts * waves, strict=True), strict=True)))


def warnings(result):
    return [note for note in result.notes if "looks like a person's id" in note]


@pytest.mark.parametrize("people", [300, 5000], ids=["among the first rows", "only in later rows"])
def test_the_values_give_an_id_away(people):
    found = duckqid.risk(visits(people), "x4")
    assert found.k == 5
    assert found.notes[0].startswith("x1 looks like a person's id. Counted in people, k is 1, not 5")
    assert found.notes[0].endswith("set person='x1'.")
    assert str(found).startswith("Warning: x1")
    assert found._repr_html_().index("Warning: x1") < found._repr_html_().index("k = 5")


@pytest.mark.parametrize("recoding", ["global", "local", "microaggregation"])
def test_the_release_is_the_same_and_its_own_rows_are_counted(recoding):
    table, options = visits(), {"recoding": recoding, "min_k": 10}
    release = duckqid.anonymize(table, ["x2", "x3"], carry="x1", **options)
    people = defaultdict(set)
    for row in release.to_arrow().to_pylist():
        people[row["x2"], row["x3"]].add(row["x1"])
    assert f"k is {min(map(len, people.values()))}, not {release.risk.k}," in release.notes[0]
    assert str(release).startswith("Warning: x1")
    dropped, absent = (duckqid.anonymize(each, ["x2", "x3"], **options) for each in (table, table.drop_columns("x1")))
    assert (len(warnings(dropped)), len(warnings(absent))) == (1, 0)
    assert dropped.to_arrow() == absent.to_arrow()


@pytest.mark.parametrize(
    "cells",
    [
        "id AS household, if(hash(n) % 2 = 0, 'F', 'M') AS sex, hash(n, 1) % 90 AS age",
        "id AS product, hash(id) % 500 AS price, id % 2 AS is_fragile",
        "'name' || id AS first_name, if(id % 2 = 0, 'F', 'M') AS sex, hash(n) % 90 AS age",
        "id + 0.25 AS latitude, if(id % 2 = 0, 'F', 'M') AS sex, hash(id) % 90 AS age",
    ],
)
def test_other_columns_that_repeat_are_no_person(cells):
    rows = "(SELECT range AS n, range // 5 AS id FROM range(1500))"
    assert not warnings(duckqid.risk(f"SELECT least(id, 1) AS ward, {cells} FROM {rows}", "ward"))


@pytest.mark.parametrize("name", ["customer_id", "Patientennummer", "患者ID"])
def test_a_name_is_enough_where_there_are_no_facts(name):
    query = f'SELECT least(range // 5, 1) AS ward, range // 5 AS "{name}" FROM range(100)'
    assert warnings(duckqid.risk(query, "ward"))
    assert not warnings(duckqid.risk(query, "ward", person=name))


def test_a_stream_is_read_once_even_behind_a_query():
    assert warnings(duckqid.risk(visits().to_reader(), "x4"))
    with duckdb.connect() as con:
        con.register("stream", visits().to_reader())
        assert warnings(duckqid.risk("SELECT * FROM stream", "x4", con=con))


def test_a_column_that_fails_is_passed_over_and_aborts_no_transaction():
    with duckdb.connect() as con:
        con.from_arrow(visits()).create("t")
        con.execute("CREATE VIEW v AS SELECT *, x1::INTEGER AS broken FROM t")
        assert warnings(duckqid.risk("v", "x4", con=con))
        con.execute("BEGIN")
        assert duckqid.risk("v", "x4", con=con).k == 5
        con.execute("COMMIT")


def test_another_database_finds_the_later_rows_itself():
    with closing(sqlite3.connect(":memory:")) as con:
        con.execute("CREATE TABLE t (x1 TEXT, x2 TEXT, x3 TEXT, x4 INTEGER)")
        con.executemany("INSERT INTO t VALUES (:x1, :x2, :x3, :x4)", visits(5000).to_pylist())
        assert warnings(duckqid.risk("t", "x4", con=con))


def test_sql_has_the_note_or_logs_it(caplog):
    with duckdb.connect() as con:
        duckqid.register(con)
        con.from_arrow(visits()).create("t")
        [(note,)] = con.sql("SELECT notes[1] FROM qid_risk('t', ['x4'])").fetchall()
        assert con.sql("SELECT count(*) FROM qid_anonymize('t', ['x4'])").fetchall() == [(1500,)]
    assert note.endswith("set person := 'x1'.")
    assert note in caplog.messages


def test_the_report_says_it_first_and_its_fix_counts_people(tmp_path):
    pq.write_table(visits(), path := tmp_path / "visits.parquet")
    page = duckqid.report(path, tmp_path / "page.html", columns=["x4"]).read_text(encoding="utf-8")
    assert page.index("Counted in people, k is 1, not 5") < page.index("<h1>")
    assert "--person x1" in page


@pytest.mark.parametrize("values", [10, 60])
@pytest.mark.parametrize("order", ["born, sex", "sex, born", "age, sex"])
def test_neighbours_in_a_sorted_release_are_not_one_person(values, order):
    birth = "hash(g, 1) % 90 AS age" if "age" in order else "make_date(1920 + (hash(g, 1) % 90)::INT, 7, 1) AS born"
    cells = f"{birth}, if(hash(g, 2) % 2 = 0, 'F', 'M') AS sex, 'e' || hash(g, 3) % {values} AS x, hash(g) % 40 AS ward"
    query = f"SELECT {cells} FROM (SELECT range // 5 AS g FROM range(22150)) ORDER BY {order}, x, ward"
    assert not warnings(duckqid.risk(query, "ward"))


def test_a_few_values_that_fix_sex_and_age_are_a_category():
    cells = "'s' || id AS stratum, if(id % 2 = 0, 'F', 'M') AS sex, 20 + id // 2 * 15 AS age, id % 5 AS ward"
    assert not warnings(duckqid.risk(f"SELECT {cells} FROM (SELECT hash(range) % 10 AS id FROM range(22149))", "ward"))


@pytest.mark.parametrize(("waves", "order"), [(20, "wave, id"), (20, "id, wave"), (365, "id, wave")])
def test_a_long_panel_is_found_though_its_people_age(waves, order):
    cells = f"'p' || id AS x, if(hash(id) % 2 = 0, 'F', 'M') AS sex, hash(id, 1) % 70 + wave * 20 // {waves} AS age"
    query = f"SELECT {cells}, least(id, 1) AS ward FROM range(100) a(id), range({waves}) b(wave) ORDER BY {order}"
    assert warnings(duckqid.risk(query, "ward"))
