"""What microaggregation publishes for a label: a value of the column's own type, in its own notation."""

import datetime
import re
from collections import Counter

import pyarrow as pa
import pytest

import duckqid

PLAIN = {"recoding": "microaggregation", "min_k": 3}


def pairs(source, con, level, name="x", **options):
    """Each different own value with what is published for it, when the column is alone and taken to a level."""
    levels = {} if level is None else {name: level}
    release = duckqid.anonymize(source, name, carry="own", levels=levels, con=con, **PLAIN | options)
    rows = release.to_arrow()
    assert release.suppressed_rows == 0
    return set(zip(rows["own"].to_pylist(), rows[name].to_pylist(), strict=True))


def typed(con, cell, count=120, name="x"):
    con.execute(f"CREATE OR REPLACE TABLE t AS SELECT {cell} AS {name}, {name} AS own FROM range({count}) AS r(n)")
    return "t"


def in_a_file(tmp_path, cells, name="x"):
    path = tmp_path / "in.csv"
    path.write_text(f"{name};own\n" + "".join(f"{cell};{cell}\n" for cell in cells), encoding="utf-8")
    return path


CELLS = [
    "(n * 7 % 120)::TINYINT",
    "(n * n)::UBIGINT",
    "(n * 37 - 2000)::HUGEINT * 1000000000000000000",
    "(n / 7 - 3)::FLOAT",
    "CASE n WHEN 0 THEN 'nan' WHEN 1 THEN 'inf' WHEN 2 THEN NULL ELSE n * 1e-7 END::DOUBLE",
    "(n * 0.83)::DECIMAL(4, 2)",
    "CASE WHEN n < 4 THEN 'infinity' ELSE DATE '1950-01-01' + (n * 97)::INT END",
    "TIMESTAMP '2020-01-01 10:11:12.5' + INTERVAL (n * 50) HOUR",
    "(TIMESTAMP '2020-01-01 10:11:12' + INTERVAL (n * 50) HOUR)::TIMESTAMP_NS",
    "TIMESTAMPTZ '2020-01-01 10:11:12+00' + INTERVAL (n * 50) HOUR",
    "TIME '10:00' + INTERVAL (n % 30) MINUTE",
    "nullif(n % 3, 0) = 1",
    "'A' || (100 + n * 3)",
    "['', 'NULL', 'a, \"b\"', NULL][1 + n % 4]",
    "[['', 'NULL'], ['a, ''b]', NULL], []][1 + n % 3]",
    "{'a': n % 3, 'b': ' x'}",
    "unhex('00ff' || (10 + n % 7))",
    "md5(n::VARCHAR)::UUID",
]


@pytest.mark.parametrize("cell", CELLS)
def test_a_column_keeps_its_type(cell, con):
    con.execute(f"CREATE TABLE t AS SELECT {cell} AS x, 'v' || chr(97 + (n * n % 11)::INT) AS y FROM range(120) r(n)")
    release = duckqid.anonymize("t", ["x", "y"], importance={"y": 9}, con=con, **PLAIN | {"min_k": 8})
    unchanged = duckqid.anonymize("t", "y", carry="x", min_k=1, con=con).to_arrow()
    rows = release.to_arrow()
    assert (rows.schema, len(rows), release.loss_by_column["x"] > 0) == (unchanged.schema, 120, True)
    assert min(con.from_arrow(rows).aggregate("count(*)", "x, y").fetchall()) >= (8,)
    if release.levels["x"] == 0:
        assert set(map(repr, rows["x"].to_pylist())) <= set(map(repr, unchanged["x"].to_pylist()))


@pytest.mark.parametrize(
    ("cell", "width"),
    [("17 + n * 7 % 75", 10), ("n - 60", 10), ("(n / 7 - 3)::DOUBLE", 1), ("(n * 0.83)::DECIMAL(4, 2)", 10)],
)
def test_a_number_is_a_point_of_its_band(cell, width, con):
    found = pairs(typed(con, cell), con, f"bands of {width}")
    least, *inner, _ = sorted({point for _, point in found})
    assert len(inner) > 3
    for own, point in found:
        if point in inner:
            assert abs(point - own) <= width / 2
            assert 2 * abs(point) % (2 * width) == width
        else:
            assert max(own, point) < inner[0] if point == least else min(own, point) > inner[-1]


def test_no_value_within_a_band_moves_its_point(con):
    low, high = (pairs(typed(con, f"n // 10 * 10 + n % 2 + {shift}"), con, "bands of 10") for shift in (0, 8))
    assert {point for _, point in low} == {point for _, point in high} == {9, *range(15, 106, 10), 110}


def test_the_decimals_of_one_row_show_in_no_point(con):
    found = pairs(typed(con, "CASE n WHEN 33 THEN 33.125 ELSE n END"), con, "bands of 10")
    assert {point for _, point in found} == {9, *range(15, 106, 10), 110}


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Pacific/Auckland"])
@pytest.mark.parametrize(("level", "pattern"), [("day", "%Y-%m-%d"), ("month", "%Y-%m"), ("year", "%Y")])
def test_an_instant_stays_in_its_period_in_summer_and_winter(zone, level, pattern, con):
    con.execute(f"SET TimeZone = '{zone}'")
    typed(con, "TIMESTAMPTZ '2020-01-01 00:00' + INTERVAL (n // 4 * 23) DAY + INTERVAL (n % 4 * 470) MINUTE")
    rows = duckqid.anonymize("t", "x", carry="own", levels={"x": level}, con=con, **PLAIN).to_arrow()
    periods = con.from_arrow(rows).select(f"strftime(own, '{pattern}'), strftime(x, '{pattern}'), x::VARCHAR")
    assert all(own == period for own, period, _ in periods.fetchall())
    assert len(set(periods.fetchall())) == len({own for own, _, _ in periods.fetchall()})


@pytest.mark.parametrize("pattern", ["%d.%m.%Y", "%m/%d/%Y", "%d%b%Y", "%Y%m%d", "%B %d, %Y", "%Y-%m-%dT%H:%M:%S"])
def test_a_date_in_a_file_keeps_its_notation(pattern, con, tmp_path):
    days = [datetime.datetime(1980, 1, 1, 9, 30) + datetime.timedelta(days=13 * n) for n in range(112)]
    path = in_a_file(tmp_path, [day.strftime(pattern) for day in days], "born")
    for own, point in pairs(path, con, "year", "born"):
        assert point == datetime.datetime(datetime.datetime.strptime(own, pattern).year, 7, 1).strftime(pattern)


@pytest.mark.parametrize(
    ("form", "point"), [("{}", "3,5"), ("{} €", "3,5 €"), ("€{}", "€3,5"), ("{}%", "3,5%"), ("-{}", "-3,5")]
)
def test_a_number_in_a_file_keeps_its_decimal_mark_and_its_unit(form, point, con, tmp_path):
    path = in_a_file(tmp_path, [form.format(f"{n // 10},{n % 10}") for n in range(10, 90)])
    assert dict(pairs(path, con, "bands of 1"))[form.format("3,2")] == point


def test_our_own_bands_of_thousandths_are_read_beside_a_decimal_comma(con, tmp_path):
    path = in_a_file(tmp_path, [f"0,{n:04}" for n in range(10, 130)])
    assert dict(pairs(path, con, "bands of 0.001"))["0,0032"] == "0,0035"


def test_a_band_among_the_numbers_of_a_file_becomes_a_point_and_a_word_stays(con, tmp_path):
    path = in_a_file(tmp_path, [*range(20, 99), *["90+"] * 9, *["refused"] * 4])
    found = dict(pairs(path, con, "bands of 10"))
    assert [found[own] for own in ("34", "95", "90+", "refused")] == ["35", "90", "90", "refused"]


@pytest.mark.parametrize(
    ("name", "cell", "level", "own", "prefix"),
    [
        ("zip", "'0' || (2100 + n * 5)", "3 characters", "02135", "021"),
        ("zip", "60100 + n * 5", "3 characters", 60135, 601),
        ("postcode", "'LS' || (1 + n % 12) || ' ' || n % 7 || 'AB'", "first part", "LS12 4AB", "LS12"),
        ("icd", "'E' || (10 + n % 20) || '.' || n % 7", "3 characters", "E11.1", "E11"),
    ],
)
def test_a_code_is_its_prefix(name, cell, level, own, prefix, con):
    assert dict(pairs(typed(con, cell, name=name), con, level, name))[own] == prefix


@pytest.mark.parametrize("type_", ["VARCHAR", "ENUM('a', 'b', 'c', 'd', 'e')"])
def test_rare_words_are_pooled(type_, con):
    source = typed(con, f"(CASE WHEN n < 3 THEN chr(99 + n::INT) ELSE chr(97 + (n % 2)::INT) END)::{type_}", 60)
    assert dict(pairs(source, con, None)) == {"a": "a", "b": "b", "c": "other", "d": "other", "e": "other"}


@pytest.mark.parametrize(
    ("cell", "labels", "points"),
    [
        ("n % 2 + 30 + n // 60 * 10", ["[30, 40[", "40 - 49"], {35, 45}),
        ("n % 3 // 2 + 30 + n // 60 * 10", ["young", "old"], {30, 40}),
        ("n % 3 // 2 + 30 + n // 60 * 10", ["1", "2"], {30, 40}),  # the numbers of classes, and no bands
        ("(n % 2 + n // 60 * 110)::UTINYINT", ["[-50, 10)", "100-999"], {9, 100}),  # the type holds neither middle
        ("DATE '2011-10-01' + (n % 3 // 2 + n // 60 * 400)::INT", ["2011-12", "2012-13"], {"2011-10-01", "2012-11-04"}),
        ("'AB' || (n % 2 + 30 + n // 60 * 10)", ["AB3**", "*****"], {"AB3", None}),
    ],
)
def test_a_label_of_the_users_is_a_point_only_if_it_covers_its_values(cell, labels, points, con):
    values = [
        value for (value,) in con.sql(f"SELECT DISTINCT x::VARCHAR FROM {typed(con, cell)} ORDER BY 1").fetchall()
    ]
    lines = [[value, labels[number // 2], "*"] for number, value in enumerate(values)]
    found = pairs("t", con, 1, hierarchies={"x": lines}, kinds={"x": "code"} if "AB" in cell else None)
    assert {str(point) if isinstance(point, datetime.date) else point for _, point in found} == points


def test_a_prefix_that_the_type_cannot_hold_is_not_published(con):
    source = typed(con, "DATE '2020-01-01' + (n % 3 // 2 + n // 60 * 366)::INT")
    found = pairs(source, con, "4 characters", kinds={"x": "code"})
    assert {str(point) for _, point in found} == {"2020-01-01", "2021-01-01"}


def test_no_point_is_a_code_for_a_missing_answer(con, tmp_path):
    pyreadstat, pandas = pytest.importorskip("pyreadstat"), pytest.importorskip("pandas")
    values = [*range(9), *range(10, 55), *range(56, 99), *[9, 55] * 5]
    frame = pandas.DataFrame({"x": values, "own": values})
    pyreadstat.write_sav(frame, str(tmp_path / "t.sav"), missing_ranges={"x": [9, 55]})
    found = {float(own): float(point) for own, point in pairs(tmp_path / "t.sav", con, "bands of 10")}
    assert {own for own, point in found.items() if point in (9, 55)} == {9, 55}
    assert (found[3], found[52] // 10) == (8, 5)


def test_a_column_without_any_common_label_is_hidden_as_null(con):
    table = pa.table({"x": [f"{word} {other}" for word in ("red", "tan") for other in ("elk", "emu", "gnu")]})
    release = duckqid.anonymize(table, "x", con=con, **PLAIN)
    assert (Counter(release.to_arrow()["x"].to_pylist()), release.notes[0]) == ({None: 6}, "x: hidden as NULL.")
    with pytest.raises(duckqid.OptionError, match=re.escape("x would be published as NULL")):
        duckqid.anonymize(table, "x", con=con, nulls="distinct", **PLAIN)
