"""An instant falls into the day that it has in its own zone, or else in the caller's."""

import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from duckqid._privacy.anonymize.fetching import _in_zone

#: Evenings of 31 December in America, and mornings of 1 January in UTC.
INSTANTS = [datetime(year, 1, 1, 4, minute, tzinfo=UTC) for year in (2021, 2022) for minute in range(10)]
ROWS = "SELECT make_timestamptz(2021 + range // 10, 1, 1, 4, range % 10, 0, 'UTC') AS seen FROM range(20)"
IN_AMERICA, IN_UTC = {"2020-12-31", "2021-12-31"}, {"2021-01-01", "2022-01-01"}


def days_of(source, **options):
    return set(duckqid.anonymize(source, "seen", **options).to_arrow()["seen"].to_pylist())


@pytest.fixture
def con():
    with duckdb.connect() as con:
        con.execute(f"SET TimeZone = 'America/Los_Angeles'; CREATE TABLE t AS {ROWS}")
        yield con


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "-04:30"])
def test_a_declared_zone_comes_before_the_connections(con, tmp_path, zone):
    con.execute("SET TimeZone = 'Asia/Tokyo'")
    table = pa.table({"seen": pa.array(INSTANTS, pa.timestamp("us", zone))})
    pq.write_table(table, tmp_path / "zoned.parquet")
    assert days_of(table) == days_of(table, con=con) == days_of(tmp_path / "zoned.parquet") == IN_AMERICA


def test_without_a_declared_zone_the_connections_counts(con, tmp_path):
    con.execute(f"COPY t TO '{tmp_path / 't.parquet'}'")
    with duckdb.connect(tmp_path / "t.duckdb") as other:
        other.execute(f"CREATE TABLE t AS {ROWS}")
    assert days_of(con.table("t")) == IN_AMERICA
    for source in "t", tmp_path / "t.parquet", tmp_path / "t.duckdb":
        assert days_of(source, con=con) == IN_AMERICA


def test_a_macro_reads_a_file_in_the_zone_of_its_query(con, tmp_path):
    duckqid.register(con)
    con.execute(f"COPY t TO '{tmp_path / 't.parquet'}'")
    rows = con.sql(f"FROM qid_anonymize('{tmp_path / 't.parquet'}', 'seen')").fetchall()
    assert {day for (day,) in rows} == IN_AMERICA


def test_without_a_connection_the_machines_zone_does_not_count():
    script = f"import duckqid; print(*duckqid.anonymize({ROWS!r}, 'seen').to_arrow()['seen'])"
    environment = os.environ | {"TZ": "America/Los_Angeles"}
    ran = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True)
    assert set(ran.stdout.split()) == IN_UTC


def test_a_hierarchy_that_was_saved_in_another_zone_still_fits(con, tmp_path):
    assert days_of(ROWS, save_hierarchies=tmp_path) == IN_UTC
    assert days_of("t", con=con, hierarchies=tmp_path) == IN_UTC


@pytest.mark.parametrize("zone", ["UTC", "America/New_York", "Asia/Kathmandu", "America/St_Johns", "Etc/GMT+10"])
def test_an_instant_is_written_as_duckdb_writes_it_in_that_zone(con, zone):
    start = datetime(2024, 11, 2, tzinfo=UTC)  # the next day, clocks go back
    instants = [str(start + step * timedelta(minutes=30, microseconds=step % 2)) for step in range(100)]
    con.execute("CREATE TABLE instants AS SELECT unnest(?)::TIMESTAMPTZ AS c", [[*instants, "infinity", None]])
    written = con.sql(f"SELECT {_in_zone('c', zone)} FROM instants").fetchall()
    con.execute(f"SET TimeZone = '{zone}'")
    assert written == con.sql("SELECT c::VARCHAR FROM instants").fetchall()
