"""On Spark, few groups come to the driver. The executors recode and write a table of many."""

import logging
from dataclasses import replace
from hashlib import sha256

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from duckqid._engines.spark.writing.writers import Parquet
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.secret import Secret
from tests.engines.spark.cluster import ON_SPARK

pytestmark = ON_SPARK

CELLS = ["20 + id * 7 % 60 AS age", "concat('021', 10 + id % 37) AS zip", "nullif(id % 5, 0) AS illness", "id"]


def test_the_driver_writes_one_file_if_the_groups_are_few(spark, tmp_path):
    frame = spark.range(900).selectExpr(*CELLS)
    options = {"columns": ["age", "zip"], "sensitive": "illness", "min_l": 2}
    expected = duckqid.anonymize(frame.toArrow(), **options)
    assert duckqid.anonymize(frame, output=tmp_path / "out.parquet", **options) == expected
    assert (tmp_path / "out.parquet").is_file()
    assert pq.read_table(tmp_path / "out.parquet").to_pylist() == expected.to_arrow().to_pylist()


def test_more_groups_than_the_driver_takes_are_refused(spark, monkeypatch):
    monkeypatch.setattr("duckqid._engines.spark.collecting.MOST_GROUPS", 10)
    assert duckqid.anonymize(spark.range(10), "id")
    with pytest.raises(duckqid.SourceError, match="more than 10 different combinations"):
        duckqid.anonymize(spark.range(11), "id")


def test_spark_gives_the_same_pseudonyms_and_caps(spark, tmp_path):
    (tmp_path / "key").write_text("a key of enough bytes")
    ids = {"id": "id", "as_double": "double(id)", "as_text": "string(id)", "as_decimal": "CAST(id AS DECIMAL(9, 2))"}
    frame = spark.range(90).selectExpr(CELLS[0], *(f"{cell} AS {name}" for name, cell in ids.items()))
    options = {"columns": "age", "top_code": {"age": 50}, "pseudonyms": list(ids), "secret": tmp_path / "key"}
    rows = duckqid.anonymize(frame, **options).to_arrow().to_pylist()
    assert rows == duckqid.anonymize(frame.toArrow(), **options).to_arrow().to_pylist()
    assert {len({row[name] for name in ids}) for row in rows} == {1}
    assert "50+" in {row["age"] for row in rows}


@pytest.fixture
def small_driver(monkeypatch):
    monkeypatch.setattr("duckqid._engines.spark.collecting.MOST_GROUPS", 800)


@pytest.fixture
def visits(spark):
    """Three rows for each of 300 patients. The oldest few stand out."""
    cells = {
        "patient_id": "id DIV 3",
        "age": "CASE WHEN id < 3 THEN 99 WHEN id > 29 THEN 20 + id DIV 3 % 41 END",
        "sex": "if(id DIV 3 % 2 = 0, 'F', 'M')",
        "illness": "nullif(id % 5, 0)",
        "amount": "CASE id WHEN 50 THEN double('nan') WHEN 51 THEN -0.0D ELSE id * 1.5D END",
        "fee": "concat(id % 7 * 10, ' %')",
    }
    return spark.range(900).selectExpr(*(f"{cell} AS {name}" for name, cell in cells.items())).repartition(2, "amount")


def assert_as_on_duckdb(frame, folder, suffix, **options):
    found = duckqid.anonymize(frame, output=folder / f"spark{suffix}", **options)
    expected = duckqid.anonymize(frame.toArrow(), output=folder / f"duckdb{suffix}", **options)
    assert found.risk.t_closeness == pytest.approx(expected.risk.t_closeness)
    assert replace(found, risk=replace(found.risk, t_closeness=expected.risk.t_closeness)) == expected
    assert [note for note in found.notes if "folder of part files" not in note] == list(expected.notes)
    [part] = (folder / f"spark{suffix}").glob("part-*")
    rows, expected_rows = (duckdb.sql(f"FROM '{file}'").fetchall() for file in (part, folder / f"duckdb{suffix}"))
    assert list(map(repr, rows)) == list(map(repr, expected_rows))  # a NaN equals nothing
    return found


def test_executors_cap_and_recode_as_duckdb_does_and_warn_of_a_person(visits, small_driver, tmp_path):
    caps = {"age": 55, "amount": 1300.5, "fee": 40}
    options = {"sensitive": "illness", "carry": ["amount", "fee"], "top_code": caps, "min_k": 9}
    found = assert_as_on_duckdb(visits, tmp_path, ".parquet", columns=["age", "sex"], **options)
    assert "looks like a person's id" in found.notes[0]


def test_executors_count_people_and_the_rows_left_out(visits, small_driver, tmp_path):
    options = {"person": "patient_id", "carry": ["amount", "fee"], "recoding": "local", "min_k": 4}
    options |= {"levels": {"age": "0..1", "sex": 0}, "max_suppressed": 0.6}
    found = assert_as_on_duckdb(visits, tmp_path, ".csv", columns=["age", "sex"], **options)
    assert found.suppressed_rows
    assert found.count_error["fee"]


def test_executors_microaggregate_within_l(visits, small_driver, tmp_path):
    options = {"sensitive": "illness", "min_l": 5, "carry": "amount", "recoding": "microaggregation", "min_k": 20}
    assert assert_as_on_duckdb(visits, tmp_path, ".parquet", columns=["age", "sex"], **options).loss


@pytest.mark.parametrize("length", [16, 64, 65])
def test_the_padded_keys_give_the_pseudonym(length):
    secret = Secret(bytes(range(length)))
    inner, outer = secret.padded_keys()
    assert [sha256(outer + sha256(inner + b"7").digest()).hexdigest()[:32]] == secret.pseudonyms(["7"])


def test_executors_make_the_same_pseudonyms_and_show_no_key(spark, small_driver, tmp_path, monkeypatch, caplog, capsys):
    (tmp_path / "key").write_text(key := "a key of enough bytes")
    ids = ["id", "-double(id) * 1e12 AS a", "nullif(concat(id % 300, if(id < 9, '.0', 'é')), '20é') AS b"]
    ids += ["CAST(id AS DECIMAL(9, 2)) AS c", "date_add(DATE '0001-01-01', int(id)) AS d"]
    frame = spark.range(900).selectExpr(CELLS[0], *ids)
    write = Parquet.write
    monkeypatch.setattr(Parquet, "write", lambda self, cells, to: (cells.explain(True), write(self, cells, to)))
    with caplog.at_level(logging.DEBUG, "duckqid"):
        options = {"columns": "age", "pseudonyms": frame.columns[1:], "secret": tmp_path / "key"}
        assert_as_on_duckdb(frame, tmp_path, ".parquet", **options)
    shown = (caplog.text + capsys.readouterr().out).lower()
    assert "sha2" in shown
    for form in (key.encode(), *Secret(key.encode()).padded_keys()):
        assert form[:8].hex() not in shown
        assert form[:8].decode().lower() not in shown


@pytest.mark.parametrize("changed", ["age", "who"])
def test_a_source_that_changes_after_the_search_is_not_published(changed, spark, small_driver, tmp_path, monkeypatch):
    source = tmp_path / "source.parquet"
    columns = {"age": [20, 30] * 450, "who": [0, 0, 1, 1] * 225, "amount": range(900)}
    plain = {"compression": "none", "use_dictionary": False, "write_statistics": False}  # so that its size stays
    pq.write_table(pa.table(columns), source, **plain)
    solve = Problem.solve

    def change_and_solve(*arguments):
        pq.write_table(
            pa.table(columns | {changed: [columns[changed][0]] * 899 + [columns[changed][-1]]}), source, **plain
        )
        return solve(*arguments)

    monkeypatch.setattr(Problem, "solve", change_and_solve)
    options = {"carry": "amount", "min_k": 2, "person": "who" if changed == "who" else None}
    with pytest.raises(duckqid.OutputError, match=r"release, k came out wrong.*source changed"):
        duckqid.anonymize(spark.read.parquet(str(source)), "age", output=tmp_path / "out.parquet", **options)
    assert list(tmp_path.iterdir()) == [source]


def test_executors_find_the_labels_of_any_type_and_publish_numbers_under_t(spark, small_driver, tmp_path):
    known = ["timestamp_seconds(id % 2 * 86400) AS at", "array(nullif(id % 2, 0)) AS list", "string(id % 7) AS score"]
    frame = spark.range(900).selectExpr(*known, "make_dt_interval(int(id % 2)) AS span", "id")
    options = {"sensitive": "score", "kinds": {"score": "number"}, "max_t": 0.2, "carry": "id"}
    found = duckqid.anonymize(frame, ["at", "list", "span"], output=tmp_path / "out.parquet", **options)
    assert (found.risk.rows, found.risk.k) == (900, 450)
    assert pq.read_table(tmp_path / "out.parquet", columns=["score"])["score"].type == pa.int64()
