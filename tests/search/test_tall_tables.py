"""Keys of a table that is not kept in memory: its first rows steer, and a pass over it decides."""

import logging
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from duckqid._codes import loops
from duckqid._engines.duckdb import budget, duckdb_table, loading, probing, scanned_table
from duckqid._engines.opening import open_table
from tests import oracle
from tests.tables import random_case

compiled = pytest.mark.skipif(not loops.are_compiled(), reason="probing needs the compiled loops")


@pytest.fixture(autouse=True)
def every_table_is_tall(monkeypatch):
    monkeypatch.setattr(duckdb_table, "_SMALL_CELLS", -1)
    monkeypatch.setattr(duckdb_table, "_PROBE_CELLS", 0)


@pytest.fixture
def never_loaded(monkeypatch):
    monkeypatch.setattr(loading, "_COST_OF_LOADING", 1e9)


@pytest.fixture
def statements(caplog):
    caplog.set_level(logging.DEBUG, "duckqid")
    return lambda words: [text for text in caplog.messages if words in text]


def stored(case, form, con, folder):
    if form == "table":
        con.from_arrow(case.arrow).create("t")
        return "t"
    if form == "parquet":
        pq.write_table(case.arrow, folder / "t.parquet", row_group_size=7)
        return folder / "t.parquet"
    con.from_arrow(case.arrow).write_csv(str(folder / "t.csv"))
    return duckqid.read(folder / "t.csv", header=True)


@pytest.mark.parametrize("seed", range(36))
def test_keys_equal_brute_force_however_the_table_is_asked(seed, con, tmp_path, monkeypatch):
    case, rng = random_case(seed, rows=[2, 25, 60], width=[6, 7]), random.Random(seed)
    case.rows = [row for row in case.rows if any(value is not None for value in row.values())]
    monkeypatch.setattr(loading, "_COST_OF_LOADING", rng.choice([0.6, 2, 1e9]))
    budget = rng.choice([0, 150, 400, 1e9, 1e9])
    monkeypatch.setattr(scanned_table, "budget_of", lambda _: budget)
    source = stored(case, ["table", "parquet", "csv"][seed % 3], con, tmp_path)
    keys = oracle.minimal_sets(case.rows, case.names, nulls=case.nulls)
    options = {"con": con, "nulls": case.nulls, "sample_size": rng.choice([2, 8])}
    assert list(duckqid.find_all_keys(source, **options).sets) == keys
    found = duckqid.find_key(source, **options)
    assert found.columns in ([key for key in keys if len(key) == len(keys[0])] or [None])
    assert found.measure.groups == oracle.figures(case.rows, found.measure.columns, case.nulls)["groups"]


@pytest.mark.parametrize(
    ("type_", "one", "same"),
    [
        ("DOUBLE", "0.0", "-0.0"),
        ("FLOAT", "nan", "-nan"),
        ("VARCHAR COLLATE nocase", "Ann", "ANN"),
        ("INTERVAL", "1 month", "30 days"),
        ("DECIMAL(30, 2)", "1", "1.00"),
        ("DOUBLE[]", "[0.0]", "[-0.0]"),
        ("TIMESTAMPTZ", "2024-01-01 01:00:00+01", "2024-01-01 00:00:00+00"),
    ],
)
def test_equal_values_that_are_stored_differently_refute_a_key(con, never_loaded, type_, one, same):
    con.execute(f"CREATE TABLE t (v {type_}); INSERT INTO t VALUES ('{one}'), (NULL), ('{same}')")
    assert duckqid.find_key("t", con=con, sample_size=2).columns is None


@compiled
def test_equal_hashes_of_different_values_refute_nothing(con, never_loaded, monkeypatch):
    monkeypatch.setattr(probing, "_hash", lambda columns, nulls: "1::UBIGINT")
    con.execute("CREATE TABLE t AS SELECT range AS id FROM range(50)")
    assert duckqid.find_key("t", con=con, sample_size=2).columns == ("id",)


@compiled
def test_a_key_that_the_first_rows_suggest_is_confirmed_in_one_pass(con, statements):
    con.execute("CREATE TABLE t AS SELECT range // 4 AS basket, range % 4 AS line, range % 6 AS x FROM range(50000)")
    assert duckqid.find_key("t", con=con, exclude="x").columns == ("basket", "line")
    assert len(statements("hash(")) == 1
    assert [text for text in statements("GROUP BY") if "c0, c1" in text.split("GROUP BY")[1]] == []


@compiled
@pytest.mark.parametrize("budget", [6_000, 25_000, 60_000])
@pytest.mark.parametrize("nulls", ["equal", "distinct"])
def test_keys_too_tall_to_probe_are_judged_without_grouping(con, never_loaded, statements, monkeypatch, budget, nulls):
    monkeypatch.setattr(scanned_table, "budget_of", lambda _: budget)
    twins = ", ".join(f"CASE WHEN range = 3999 THEN {twin} ELSE range END" for twin in range(0, 3999, 250))
    con.execute(f"""
        CREATE TABLE t AS SELECT range, CASE WHEN range < 3998 THEN range END, least(range, 1000), {twins}
        FROM range(4000)""")
    with open_table("t", con, nulls) as table:
        every = tuple(range(len(table.columns)))
        verdicts = table.refute([(column,) for column in every], every)
        keys = [column for column in every if verdicts[column] is None]
        assert keys == ([0] if nulls == "equal" else [0, 1])
        assert all(verdicts[column]().unseparated([column]) for column in every if column not in keys)
    assert statements("GROUP BY") == []


@compiled
@pytest.mark.parametrize(("last", "key"), [(999, ("id",)), (998, None)])
def test_hashes_that_overflow_their_range_confirm_no_key(con, never_loaded, monkeypatch, last, key):
    monkeypatch.setattr(scanned_table, "budget_of", lambda _: 3000)
    monkeypatch.setattr(probing, "_hash", lambda columns, nulls: "(c0 + 1)::UBIGINT")
    con.execute(f"CREATE TABLE t AS SELECT least(range, {last}) AS id FROM range(1000)")
    assert duckqid.find_key("t", con=con, sample_size=2).columns == key


def test_nulls_and_uncommitted_rows_count_against_a_key(con):
    con.execute("CREATE TABLE t AS SELECT range AS a FROM range(5); BEGIN; INSERT INTO t VALUES (NULL), (77)")
    assert duckqid.find_key("t", con=con, sample_size=2).columns == ("a",)
    con.execute("INSERT INTO t SELECT NULL FROM range(99)")
    assert duckqid.find_key("t", con=con, sample_size=2, nulls="distinct").columns == ("a",)


def test_a_near_keys_colliding_rows_answer_for_its_supersets(con, statements, monkeypatch):
    monkeypatch.setattr(budget, "_MEMORY_SHARE", 0)
    con.execute("CREATE TABLE t AS SELECT least(range, 97) AS a, range % 2 AS b, range % 3 AS c FROM range(100)")
    with open_table("t", con, "equal") as table:
        [refutation] = table.refute([(0,)], (0, 1, 2))
        assert refutation().unseparated([0]) == 2
        passes = len(statements("GROUP BY"))
        assert [each is None for each in table.refute([(0, 1), (0, 2)], (0, 1, 2))] == [False, True]
        assert table.group_sizes([(0, 1)])[0].counts == {1: 98, 2: 1}
        assert len(statements("GROUP BY")) == passes


@pytest.mark.parametrize("least", [-(2**63), -5, 2**63 - 300])
@pytest.mark.parametrize("nulls", ["equal", "distinct"])
def test_loaded_integers_keep_their_values_and_nulls(least, nulls):
    rng = random.Random(least)
    values = [rng.choice([None, least, least + 7, least + 255, least + 256]) for _ in range(9000)]
    columns = {"a": values, "b": [least + 1] * 9000, "c": [None] * 9000}
    with open_table(pa.table(columns, pa.schema((name, pa.int64()) for name in columns)), None, nulls) as table:
        table.load((0, 1, 2))
        for coded, cells in zip(table.in_memory((0, 1, 2)).columns.values(), columns.values(), strict=True):
            listed = coded.values.to_pylist()
            assert sorted(listed, key=str) == sorted(set(cells), key=str)
            assert [listed[code] if code < len(listed) else None for code in coded.codes] == cells
