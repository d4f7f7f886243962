"""What files, frames and types say of their columns."""

from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

import duckqid
from duckqid._engines.duckdb.scanned_table import ScannedTable
from duckqid._sources.declared import Declared
from duckqid._sources.opening import open_source

LEVELS = ("low", "middle", "high")
ORDERED, CATEGORY, NOTHING = Declared("ordered", LEVELS), Declared("category"), Declared()
AGES = list(range(18, 90))


def declared(source, con=None):
    """Of the last column."""
    with open_source(source, con) as opened:
        table = ScannedTable(opened, "equal")
        return table.declared(len(table.columns) - 1)


def frame(values):
    return pd.DataFrame({"n": 1, "x": values})


def codes(*missing):
    return Declared(missing=frozenset(missing))


@pytest.fixture(params=["pandas", "Arrow", "Feather", "Parquet"])
def stored(request, tmp_path):
    def stored(values):
        if request.param in ("pandas", "Arrow"):
            return frame(values) if request.param == "pandas" else pa.table(frame(values))
        write = frame(values).to_feather if request.param == "Feather" else frame(values).to_parquet
        write(tmp_path / "t")
        return tmp_path / "t"

    return stored


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (pd.Categorical(["high", None, "low"], LEVELS, ordered=True), ORDERED),
        (pd.Categorical(["high", "low"], LEVELS), CATEGORY),
        (pd.Categorical(["34", "51", "n/a"]), NOTHING),
        (pd.Categorical([34, 51]), NOTHING),
        (pd.Categorical(["31JAN1980", "1980-02-01"]), NOTHING),
        (pd.to_datetime(["2020-12-31"]).tz_localize("Asia/Tokyo"), Declared(time_zone="Asia/Tokyo")),
        (pd.to_datetime(["2020-12-31"]), NOTHING),
    ],
)
def test_categories_and_zones_are_declared_wherever_a_frame_is_stored(stored, values, expected):
    assert declared(stored(values)) == expected


def test_categories_that_are_no_text_are_spelled_as_their_cells():
    assert declared(frame(pd.Categorical([1.0], [2.5, 1.0], ordered=True))).order == ("2.5", "1.0")
    assert declared(frame(pd.cut([1, 50], [0, 9, 10, 99]))).order == ("(0, 9]", "(9, 10]", "(10, 99]")


def test_objects_declare_the_zone_that_they_share():
    tokyo, utc = (datetime(2020, 1, 1, tzinfo=zone) for zone in (ZoneInfo("Asia/Tokyo"), UTC))
    assert declared(frame(pd.Series([tokyo, None], dtype=object))).time_zone == "Asia/Tokyo"
    assert declared(frame(pd.Series([tokyo, utc], dtype=object))) == NOTHING


@pytest.mark.parametrize(("dtype", "expected"), [(pl.Enum(LEVELS), ORDERED), (pl.Categorical, CATEGORY)])
def test_polars_categories_are_ordered_only_in_an_enum(tmp_path, dtype, expected):
    data = pl.DataFrame({"x": pl.Series(["high", "low"], dtype=dtype)})
    data.write_parquet(tmp_path / "t.parquet")
    data.write_ipc(tmp_path / "t.arrow")
    for source in data, data.lazy(), tmp_path / "t.parquet", tmp_path / "t.arrow":
        assert declared(source) == expected


def test_an_enum_is_ordered_unless_pandas_made_it():
    con = duckdb.connect()
    con.execute(f"CREATE TABLE t(n INT, x ENUM{LEVELS}); CREATE TYPE grade AS ENUM('A', 'B')")
    assert declared("t", con) == declared("SELECT x FROM t", con) == declared(con.table("t")) == ORDERED
    assert declared("SELECT 'A'::grade", con) == Declared("ordered", ("A", "B"))
    con.register("shuffled", frame(pd.Categorical(["low"], LEVELS)))
    con.register("plain", frame(pd.Categorical(LEVELS)))
    con.execute("CREATE TABLE copied AS FROM plain")
    assert {declared(name, con).kind for name in ("shuffled", "plain", "copied")} <= {"category", None}


def test_asking_does_not_spend_a_stream():
    reader = pa.table(frame(pd.Categorical(LEVELS, LEVELS, ordered=True))).to_reader()
    assert (declared(reader), reader.read_all().num_rows) == (NOTHING, 3)


@pytest.mark.parametrize("writer", ["to_parquet", "to_feather"])
def test_stacked_files_keep_an_order_only_if_they_agree(tmp_path, writer):
    for name, order in ("a1", LEVELS), ("a2", LEVELS), ("b", LEVELS[::-1]):
        getattr(frame(pd.Categorical(["low"], order, ordered=True)), writer)(tmp_path / name)
    assert declared(f"{tmp_path}/a*") == ORDERED
    assert declared(f"{tmp_path}/*").order == ()


def test_parquet_without_a_stored_schema_names_no_zone(tmp_path):
    table = pa.table({"x": pa.array([0], pa.timestamp("us", "Asia/Tokyo"))})
    pq.write_table(table, tmp_path / "t", store_schema=False)
    assert declared(tmp_path / "t") == NOTHING


@pytest.mark.parametrize(
    ("values", "measure", "labels", "expected"),
    [
        (AGES, "unknown", {}, NOTHING),
        (AGES, "nominal", {}, NOTHING),
        ([18, 19, 20], "nominal", {}, NOTHING),
        (["10115", "10117"], "nominal", {}, NOTHING),
        ([1, 2, 4], "nominal", {}, CATEGORY),
        ([10, 20], "scale", {10: "North", 20: "South"}, CATEGORY),
        ([1, 2], "ordinal", {1: "low", 2: "high"}, Declared("ordered")),
        (["B", "A"], "ordinal", {}, Declared("ordered", ("A", "B"))),
        ([*AGES, 999, -1], "nominal", {999: "refused", -1: "not asked"}, codes("999", "-1")),
        ([*AGES, 90], "scale", {90: "90 or older"}, NOTHING),
        ([*AGES, 98, 99], "scale", {99: "refused"}, codes("99")),
        ([*AGES, 999], "scale", {age: str(age) for age in AGES} | {999: "refused"}, codes("999")),
        ([1, 2, 3, 4, 5, 9], "scale", {1: "agree", 3: "neither", 5: "disagree", 9: "refused"}, codes("9")),
    ],
)
def test_measures_and_labels_tell_categories_from_amounts(tmp_path, values, measure, labels, expected):
    about = {"variable_measure": {"x": measure}, "variable_value_labels": {"x": labels} if labels else None}
    pyreadstat.write_sav(frame(values), str(tmp_path / "t"), **about)
    assert declared(tmp_path / "t") == expected


def test_spss_declares_missing_codes_open_ranges_and_text(tmp_path):
    path = str(tmp_path / "t.sav")
    pyreadstat.write_sav(frame([-9, 34]), path, missing_ranges={"x": [{"lo": float("-inf"), "hi": -0.1}, 999]})
    assert declared(path) == Declared(missing={"999"}, missing_ranges=((Decimal("-inf"), Decimal("-0.1")),))
    pyreadstat.write_sav(frame(["DK", "yes"]), path, missing_ranges={"x": ["DK"]})
    assert (declared(path), declared(duckqid.read(path, ignore_case=True))) == (codes("DK"), codes("dk"))


def test_stata_files_agree_though_only_one_holds_a_code(tmp_path):
    labels = {"variable_value_labels": {"x": {999: "refused"}}}
    pyreadstat.write_dta(frame([*AGES, "z"]), str(tmp_path / "a.dta"), missing_user_values={"x": ["z"]}, **labels)
    pyreadstat.write_dta(frame([*AGES, 999]), str(tmp_path / "b.dta"), **labels)
    assert declared(tmp_path) == codes(".z", "999")
    pyreadstat.write_dta(frame([999]), str(tmp_path / "c.dta"))
    assert declared(tmp_path) == codes(".z")


def test_a_missing_code_among_dates_stays_a_number(tmp_path):
    about = {"missing_ranges": {"x": [-9]}, "variable_format": {"x": "DATETIME20"}}
    pyreadstat.write_sav(frame([-9, 13e9]), str(tmp_path / "t"), **about)
    assert declared(tmp_path / "t") == Declared("date", missing={"-9"})
