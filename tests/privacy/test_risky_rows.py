import csv
import datetime
import itertools
import json
import math
from decimal import Decimal
from types import SimpleNamespace

import duckdb
import pyarrow as pa
import pytest

import duckqid
from duckqid._base import deadline
from duckqid._codes import uniques
from tests.privacy.risk_oracle import EIGHT, EIGHT_RISKS, random_survey
from tests.tables import AWKWARD_NAMES, real

# It takes all six columns to single a row out.
BITS = pa.table({f"bit{bit}": [n >> bit & 1 for n in range(64)] for bit in range(6)})
ONE_APART = "SELECT range % 2 AS sex, range // 10 AS zip FROM range(11)"


def every_row(source, columns, **options):
    found = duckqid.risky_rows(source, columns, threshold=0, max_results=None, **options)
    return sorted(found, key=lambda row: row.position)


@pytest.mark.parametrize("seed", range(60))
def test_rows_scores_and_contributions_equal_brute_force(seed, con):
    case = random_survey(seed, rows=[0, 1, 2, 8, 8, 25, 25, 25, 30], width=[1, 3, 4, 5, 6])
    max_size, threshold = (None, None, 2)[seed % 3], (0, 0.2, 0.3, 0)[seed % 4]
    found = duckqid.risky_rows(case.arrow, case.names, threshold=threshold, max_size=max_size, con=con, **case.options)
    sets = [case.minimal_uniques(row, max_size) for row in case.rows]

    ranked = sorted((-round(case.risk(row), 12), -case.score(sets[n]), n + 1) for n, row in enumerate(case.rows))
    assert [row.position for row in found] == [position for risk, _, position in ranked if -risk > threshold]
    for shown in found:
        row, own = case.rows[shown.position - 1], sets[shown.position - 1]
        assert shown.values == {name: row[name] for name in case.names}
        assert (shown.group_size, shown.suda) == (case.size(row, case.names), case.score(own))
        assert shown.risk == pytest.approx(case.risk(row))
        assert shown.smallest_set in ([each for each in own if len(each) == len(own[0])] or [None])
    every = [columns for own in sets for columns in own]
    shares = {name: case.score(c for c in every if name in c) / (case.score(every) or 1) for name in case.names}
    assert found.contributions == pytest.approx(shares)
    if max_size is None:
        assert found.complete
    elif sets != [case.minimal_uniques(row) for row in case.rows]:
        assert not found.complete


def test_scores_are_sdcmicros_on_every_row_of_adult(tmp_path):
    path, output = real("arx_adult.csv"), tmp_path / "all.parquet"
    names = duckdb.read_csv(path).columns
    duckqid.risky_rows(path, names, threshold=0, max_results=1, output=output, timeout=None)
    ours = duckdb.read_parquet(str(output)).order("position").select("suda").fetchall()
    assert ours == duckdb.read_csv(real("arx_adult_suda.csv")).fetchall()


def test_risks_and_wildcard_frequencies_are_sdcmicros():
    assert [row.risk for row in every_row(EIGHT, [*"ABC"], weights="weight")] == pytest.approx(EIGHT_RISKS, abs=1e-8)
    blanked = EIGHT.set_column(2, "C", pa.array([1, 3, None, 2, 1, 1, None, 1]))
    assert [row.group_size for row in every_row(blanked, [*"ABC"], nulls="wildcard")] == [3, 1, 4, 2, 2, 2, 1, 3]


def test_scores_of_many_columns_are_exact(tmp_path):
    # The first row differs from one row in its last column, and from another in all but that.
    table = pa.table({f"c{n}": [0, 0, 1] for n in range(69)} | {"last": [0, 1, 0]})
    found = duckqid.risky_rows(table, table.column_names, output=tmp_path / "out.csv")
    scores = [(3, 69 * math.factorial(69)), (2, math.factorial(69)), (1, 69 * math.factorial(68))]
    assert {(row.position, row.suda) for row in found} == set(scores)
    with (tmp_path / "out.csv").open() as lines:
        assert {(int(line["position"]), int(line["suda"])) for line in csv.DictReader(lines)} == set(scores)
    assert "1.181e+100" in str(found)


def test_max_size_bounds_the_scores_and_not_the_rows():
    found = duckqid.risky_rows(BITS, BITS.column_names, max_size=5)
    assert (len(found), found.complete, {(row.suda, row.smallest_set) for row in found}) == (64, False, {(0, None)})
    assert "only sets of up to 5 columns" in found.notes[0]
    assert duckqid.risky_rows(ONE_APART, ["sex", "zip"], max_size=1).complete


@pytest.mark.parametrize("nulls", ["equal", "wildcard"])
def test_when_the_time_runs_out_the_scores_are_those_of_a_smaller_max_size(monkeypatch, nulls):
    case, ticks = random_survey(5, rows=[60], width=[12]), itertools.count()
    expected = duckqid.risky_rows(case.arrow, case.names, max_size=1, nulls=nulls)
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    found = duckqid.risky_rows(case.arrow, case.names, timeout=0, nulls=nulls)
    assert (found, found.complete) == (expected, False)
    assert "time ran out" in found.notes[0]
    assert "up to 1 column;" in found.notes[0]


def test_when_the_sets_outgrow_memory_the_result_says_so(monkeypatch):
    case = random_survey(5, rows=[60], width=[12])
    monkeypatch.setattr(uniques, "_STORE_BYTES", 24)
    found = duckqid.risky_rows(case.arrow, case.names)
    assert found == duckqid.risky_rows(case.arrow, case.names, max_size=1)
    assert "too many to hold" in found.notes[0]


def test_a_small_memory_limit_is_named(monkeypatch):
    monkeypatch.setattr("duckqid._engines.duckdb.budget._MEMORY_SHARE", 1e-12)
    with pytest.raises(duckqid.SourceError, match="memory_limit"):
        duckqid.risky_rows(BITS, BITS.column_names)


def test_the_list_is_cut_at_max_results_and_the_file_is_not(tmp_path):
    found = duckqid.risky_rows(BITS, BITS.column_names, max_results=3, output=tmp_path / "out.csv")
    assert ([row.position for row in found], found.complete) == ([1, 2, 3], False)
    assert "64 rows are at risk" in found.notes[0]
    lines = (tmp_path / "out.csv").read_text().splitlines()
    assert lines[0] == "position,bit0,bit1,bit2,bit3,bit4,bit5,group_size,risk,suda,smallest_set"
    assert (lines[2], len(lines)) == ('2,1,0,0,0,0,0,1,1.0,1,"bit0, bit1, bit2, bit3, bit4, bit5"', 65)


def test_a_file_without_rows_replaces_an_earlier_list(tmp_path):
    for threshold, lines in ((0.2, 2), (1, 1)):
        duckqid.risky_rows(ONE_APART, "zip", threshold=threshold, output=tmp_path / "out.csv")
        assert len((tmp_path / "out.csv").read_text().splitlines()) == lines


def test_the_file_keeps_awkward_names_apart_and_runs_no_formula(tmp_path):
    names = [*AWKWARD_NAMES, "Risk", "position", "f", "apart"]
    table = pa.table({name: ["=1+1", "b"] for name in names})
    assert [list(row.values) for row in duckqid.risky_rows(table, names, output=tmp_path / "out.csv")] == [names] * 2
    with (tmp_path / "out.csv").open(encoding="utf-8") as lines:
        header, first, _ = csv.reader(lines)
    assert (header, first[1]) == (["position_", *names, "group_size", "risk_", "suda", "smallest_set"], "'=1+1")


def test_the_input_is_never_replaced(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,2\n")
    with pytest.raises(duckqid.OutputError, match="input"):
        duckqid.risky_rows(tmp_path / "t.csv", "a", output=tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "a,b\n1,2\n"


def test_values_keep_their_types_and_equal_ones_share_a_group():
    query = """SELECT * FROM (VALUES (0.0::DOUBLE, 'a' COLLATE nocase, [1], 1.50, DATE '2020-01-01', true),
        (-0.0::DOUBLE, 'A' COLLATE nocase, [1], 1.50, DATE '2020-01-01', true)) AS t(a, b, c, d, e, f)"""
    first, second = every_row(query, [*"abcdef"])
    assert (first.group_size, second.group_size) == (2, 2)
    assert list(first.values.values()) == [0, "a", [1], Decimal("1.50"), datetime.date(2020, 1, 1), True]


@pytest.mark.parametrize("keeps_order", [True, False])
def test_positions_count_the_rows_as_the_source_gives_them(con, keeps_order):
    con.execute("CREATE TABLE t AS SELECT range AS n, range = 250000 AS odd FROM range(300000)")
    con.execute(f"DELETE FROM t WHERE n < 10; SET preserve_insertion_order = {keeps_order}; SET default_order = 'desc'")
    for source, position in (("t", 249991), ("SELECT odd FROM t ORDER BY n DESC", 50000)):
        assert [row.position for row in duckqid.risky_rows(source, "odd", con=con)] == [position]
    assert con.sql("SELECT name FROM (SHOW ALL TABLES)").fetchall() == [("t",)]


def test_rows_without_an_order_are_said_to_have_none():
    found = duckqid.risky_rows("SELECT range % 3 AS a FROM range(9) GROUP BY ALL", "a")
    assert ([row.values["a"] for row in found], "no fixed order" in found.notes[0]) == ([0, 1, 2], True)


def test_a_stream_and_a_relation_give_the_same_rows(con):
    expected = duckqid.risky_rows(EIGHT, [*"ABC"], weights="weight", threshold=0)
    for source in (EIGHT.to_reader(), con.from_arrow(EIGHT)):
        assert duckqid.risky_rows(source, [*"ABC"], weights="weight", threshold=0) == expected


def test_the_command_exits_with_1_when_a_row_is_at_risk(run):
    ran = run("risky-rows", ONE_APART, "--columns", "sex,zip", "--json")
    row = {
        "position": 11,
        "values": {"sex": 0, "zip": 1},
        "group_size": 1,
        "risk": 1,
        "suda": 1,
        "smallest_set": ["zip"],
    }
    assert (ran.returncode, json.loads(ran.stdout)["rows"]) == (1, [row])
    ran = run("risky-rows", ONE_APART, "--columns", "sex")
    assert (ran.returncode, ran.stdout) == (0, "No row is at risk through sex.\n")
