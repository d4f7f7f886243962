import csv
import random
from dataclasses import replace

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from tests.tables import AWKWARD_NAMES

KNOWN = ["zip", "age"]


@pytest.fixture
def patients(tmp_path):
    rng = random.Random(0)
    rows = [
        (f"P{n}", f"0{rng.randint(2100, 2140)}", age := rng.randint(18, 90), age // 9 + rng.randint(0, 6))
        for n in range(600)
    ]
    path = tmp_path / "patients.csv"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([("name", "zip", "age", "visits"), *rows])
    return path


@pytest.mark.parametrize("recoding", ["global", "local"])
@pytest.mark.parametrize("name", ["out.csv", "out.parquet", None])
def test_the_limits_hold_in_what_is_published(name, recoding, patients, tmp_path):
    output = name and tmp_path / name
    release = duckqid.anonymize(
        patients, KNOWN, sensitive="visits", min_l=3, max_t=0.2, recoding=recoding, output=output
    )
    counted = duckqid.risk(output or release.to_arrow(), KNOWN, sensitive="visits")
    assert replace(counted, t_closeness=None) == replace(release.risk, t_closeness=None)
    assert counted.t_closeness == pytest.approx(release.risk.t_closeness)
    assert (counted.k >= 5, counted.l_diversity >= 3, counted.t_closeness <= 0.2 + 1e-9) == (True, True, True)
    assert (release.columns, release.dropped) == (("zip", "age", "visits"), ("name",))


@pytest.mark.parametrize("setting", ["threads = 4", "preserve_insertion_order = false", "default_order = 'DESC'"])
def test_rows_come_out_sorted_by_what_is_published(setting, con, tmp_path):
    con.execute("CREATE TABLE t AS SELECT hash(range) % 90 AS age, hash(-range) % 50000 AS pay FROM range(300000)")
    con.execute(f"SET {setting}")
    duckqid.anonymize("t", "age", carry="pay", levels={"age": 1}, output=tmp_path / "out.parquet", con=con)
    written = pq.read_table(tmp_path / "out.parquet")
    assert written.num_rows == 300000
    assert written == written.sort_by([("age", "ascending"), ("pay", "ascending")])


def test_columns_that_are_not_coarsened_keep_their_values_and_types(con, tmp_path):
    cells = "range % 2 = 0 AS flag, DATE '2020-01-01' + range::INT AS day, [range, NULL] AS list, range / 8 AS part"
    con.execute(f"CREATE TABLE t AS SELECT {cells} FROM range(10)")
    options = {"sensitive": "day", "carry": ["list", "part"], "con": con}
    duckqid.anonymize("t", "flag", output=tmp_path / "out.parquet", **options)
    expected = con.sql("FROM t ORDER BY ALL").to_arrow_table().to_pylist()
    assert pq.read_table(tmp_path / "out.parquet").to_pylist() == expected
    assert duckqid.anonymize("t", "flag", **options).to_arrow().to_pylist() == expected


def test_values_that_count_as_equal_are_one_value_and_written_alike(con, tmp_path):
    con.execute("CREATE TABLE t (name VARCHAR COLLATE nocase, x DOUBLE, n INT)")
    con.execute("INSERT INTO t VALUES ('Al', 0, 1), ('AL', '-0.0', 2)")
    assert duckqid.anonymize("t", ["name", "x"], carry="n", min_k=2, con=con, output=tmp_path / "out.csv").loss == 0
    assert (tmp_path / "out.csv").read_text() in [f"name,x,n\n{name},0.0,1\n{name},0.0,2\n" for name in ("Al", "AL")]


def test_a_written_csv_starts_no_formula(tmp_path):
    table = pa.table({"=a": ["x", "y"], "b": ["@cmd", "-5"]})
    lines = {"=a": ["x;=1+1", "y;=1+1"]}
    duckqid.anonymize(table, "=a", carry="b", min_k=2, hierarchies=lines, output=tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "'=a,b\n'=1+1,-5\n'=1+1,'@cmd\n"


def test_any_name_will_do(tmp_path):
    table = pa.table({name: [1, 1, 2, 3] for name in [*AWKWARD_NAMES, "f", "id", "label0"]})
    duckqid.anonymize(table, table.column_names, min_k=2, output=tmp_path / "out.parquet", save_hierarchies=tmp_path)
    assert pq.read_table(tmp_path / "out.parquet").column_names == table.column_names


def test_the_output_never_replaces_the_input(patients):
    before = patients.read_bytes()
    with pytest.raises(duckqid.OutputError, match="the input"):
        duckqid.anonymize(patients, KNOWN, output=patients)
    assert patients.read_bytes() == before


def test_a_source_that_differs_on_every_reading_is_read_once(tmp_path):
    noisy = "SELECT (random() * 1000)::INT AS a, (random() * 10)::INT AS b FROM range(3000)"
    release = duckqid.anonymize(noisy, ["a", "b"], output=tmp_path / "out.parquet")
    assert duckqid.risk(tmp_path / "out.parquet", ["a", "b"]) == release.risk


@pytest.mark.parametrize("form", ["table", "relation", "stream"])
def test_a_read_only_connection_serves_and_is_left_as_it_was(form, tmp_path):
    with duckdb.connect(tmp_path / "db.duckdb") as con:
        con.execute("CREATE TABLE t AS SELECT 20 + range % 40 AS age FROM range(80)")
    with duckdb.connect(tmp_path / "db.duckdb", read_only=True) as con:
        source = {"table": "t", "relation": con.table("t"), "stream": con.table("t").to_arrow_table().to_reader()}[form]
        release = duckqid.anonymize(source, "age", min_k=10, **({} if form == "relation" else {"con": con}))
        assert release.to_arrow()["age"].to_pylist()[:11] == ["25-29"] * 10 + ["30-34"]
        assert con.sql("SELECT table_name FROM information_schema.tables").fetchall() == [("t",)]


def test_groups_are_counted_in_people(tmp_path):
    visits = pa.table({"who": [1, 1, 1, 2, 3, 4, None, None], "town": ["a", "a", "a", "b", "b", "c", "c", "c"]})
    release = duckqid.anonymize(visits, "town", min_k=2, person="who", levels={"town": 0}, max_suppressed=1)
    assert release.to_arrow().to_pydict() == {"town": ["b", "b"]}
    assert (release.risk.k, release.risk.people) == (2, 2)


@pytest.mark.parametrize("nulls", ["equal", "distinct"])
def test_the_risk_is_in_people_whether_or_not_they_are_published(nulls, tmp_path):
    visits = "SELECT range % 37 AS who, 20 + range % 37 + range % 2 AS age FROM range(300)"
    linked = duckqid.anonymize(visits, "age", person="who", carry="who", nulls=nulls, output=tmp_path / "out.csv")
    assert linked.risk == duckqid.risk(tmp_path / "out.csv", "age", person="who", nulls=nulls)
    assert linked.risk == duckqid.anonymize(visits, "age", person="who", nulls=nulls).risk
    assert f"single out {linked.risk.unique_people} of {linked.risk.people} people" in " ".join(linked.notes)


def test_an_enum_does_not_publish_the_values_that_were_left_out(con, tmp_path):
    con.execute("CREATE TABLE t AS SELECT if(range, 'usual', 'rarity')::ENUM('usual', 'rarity') AS job FROM range(40)")
    duckqid.anonymize("t", "job", con=con, output=tmp_path / "out.parquet")
    assert pq.read_table(tmp_path / "out.parquet", read_dictionary=["job"])["job"].chunk(0).dictionary.to_pylist() == [
        "usual"
    ]
    assert duckqid.anonymize("t", "job", con=con).to_arrow()["job"].type == pa.string()
