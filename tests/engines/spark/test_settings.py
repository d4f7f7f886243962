"""A session's settings change no answer."""

import datetime

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from tests import oracle
from tests.engines.spark.cluster import ON_SPARK, settings

pytestmark = ON_SPARK

ROWS = [{"g": g, "s": s} for g, s in zip([0, 0, 1, 1, None], [1.5, 2.5, 2.5, None, 9.0], strict=True)]
LEGACY = {
    "spark.sql.ansi.enabled": "false",
    "spark.sql.groupByAliases": "false",
    "spark.sql.groupByOrdinal": "false",
    "spark.sql.crossJoin.enabled": "false",
    "spark.sql.legacy.integerGroupingId": "true",
    "spark.sql.legacy.groupingIdWithAppendedUserGroupBy": "true",
    "spark.sql.adaptive.enabled": "false",
}
STRICT = {
    "spark.sql.ansi.enforceReservedKeywords": "true",
    "spark.sql.ansi.doubleQuotedIdentifiers": "true",
    "spark.sql.caseSensitive": "true",
    "spark.sql.execution.arrow.useLargeVarTypes": "true",
    "spark.sql.timestampType": "TIMESTAMP_NTZ",
}


@pytest.mark.parametrize("values", [LEGACY, STRICT], ids=["legacy", "strict"])
def test_answers_do_not_depend_on_the_dialect(spark, values):
    with settings(spark, values):
        frame = spark.createDataFrame(pa.Table.from_pylist(ROWS)).repartition(2)
        risk, key = duckqid.risk(frame, ["g"], sensitive="s"), duckqid.find_key(frame, sample_size=2)
        ranked = duckqid.rank(frame)
    assert risk.t_closeness == pytest.approx(oracle.t_closeness(ROWS, ["g"], "s", ordered=True))
    assert key.columns == ("g", "s")
    assert [each.columns for each in ranked] == oracle.ranking(ROWS, ["g", "s"], 3, 10)


def test_a_time_zone_neither_merges_nor_shifts_times(spark, tmp_path):
    def twice(first):
        return [first, first + datetime.timedelta(hours=1)] * 2

    columns = {
        "overlap": twice(datetime.datetime(2024, 11, 3, 5, 30, tzinfo=datetime.UTC)),  # both are 01:30 in New York
        "gap": twice(datetime.datetime(2024, 3, 10, 2, 30)),  # its clocks skip the first
        "calendar": [datetime.date(1582, 10, 10), datetime.date(1582, 10, 15)] * 2,  # and Rome's skipped this
    }
    pq.write_table(pa.table(columns), tmp_path / "times.parquet")
    with settings(spark, {"spark.sql.session.timeZone": "America/New_York"}):
        frame = spark.read.parquet(str(tmp_path / "times.parquet"))
        sketch, repeated = duckqid.sketch(frame), duckqid.duplicates(frame)
    assert [sketch.estimate([name]).unseparated_pairs for name in columns] == [2, 2, 2]
    found = [[group.values[name] for group in repeated] for name in columns]
    found[0] = [instant.astimezone(datetime.UTC) for instant in found[0]]
    assert found == [values[:2] for values in columns.values()]


def test_instants_fall_into_the_days_of_the_sessions_zone(spark):
    first = datetime.datetime(2021, 1, 1, 4, tzinfo=datetime.UTC)
    instants = [first + datetime.timedelta(days=365 * (step // 5), minutes=step) for step in range(10)]
    with settings(spark, {"spark.sql.session.timeZone": "America/New_York"}):
        release = duckqid.anonymize(spark.createDataFrame(pa.table({"seen": instants})), "seen")
    assert set(release.to_arrow()["seen"].to_pylist()) == {"2020-12-31", "2021-12-31"}


@pytest.mark.parametrize(
    ("values", "pads"),
    [
        ({"spark.sql.preserveCharVarcharTypeInfo": "true"}, True),
        ({"spark.sql.readSideCharPadding": "false"}, False),
        ({"spark.sql.legacy.charVarcharAsString": "true"}, False),
    ],
)
def test_trailing_spaces_make_no_key_of_a_char_column(spark, tmp_path, values, pads):
    codes = ["a", "a ", "abcd", "abce"]
    pq.write_table(pa.table({"c": codes, "v": codes, "nested": [[code] for code in codes]}), tmp_path / "t.parquet")
    spark.sql(
        f"CREATE TABLE codes (c CHAR(3), v VARCHAR(4), nested ARRAY<CHAR(3)>) USING parquet LOCATION '{tmp_path}'"
    )
    try:
        with settings(spark, values):
            frame = spark.table("codes")
            assert [duckqid.measure(frame, name).groups for name in "cv"] == [3, 4]
            if pads:
                assert duckqid.measure(frame, "nested").groups == 3
            else:
                with pytest.raises(duckqid.ColumnError, match="'nested' holds CHAR"):
                    duckqid.measure(frame, "nested")
    finally:
        spark.sql("DROP TABLE codes")


@pytest.mark.parametrize("fault", ["Corrupt", "Missing"])
def test_a_file_that_cannot_be_read_is_never_passed_over(spark, tmp_path, fault):
    for name in "ab":
        pq.write_table(pa.table({"id": [1, 2]}), tmp_path / f"{name}.parquet")
    setting, second = f"spark.sql.files.ignore{fault}Files", tmp_path / "b.parquet"
    with settings(spark, {setting: "true"}):
        frame = spark.read.parquet(str(tmp_path))
        assert duckqid.measure(frame, "id").k == 2
        second.write_bytes(b"\0" * second.stat().st_size) if fault == "Corrupt" else second.unlink()
        with pytest.raises(duckqid.SourceError, match="a file"):
            duckqid.measure(frame, "id")
        assert frame.distinct().count() == 2  # the session is as lenient as it was
