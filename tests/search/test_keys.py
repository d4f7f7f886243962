import random

import numpy as np
import pyarrow as pa
import pytest

import duckqid
from tests import oracle
from tests.tables import random_case


def options_for(seed, case):
    rng = random.Random(seed)
    options = {"max_size": rng.choice([None, None, 2]), "not_null": rng.random() < 0.3, "nulls": case.nulls}
    names = [n for n in case.names if not (options["not_null"] and any(row[n] is None for row in case.rows))]
    keys = oracle.minimal_sets(case.rows, names, nulls=case.nulls, max_size=options["max_size"])
    return {**options, "sample_size": rng.choice([None, 2, 5])}, keys


@pytest.mark.parametrize("seed", range(40))
def test_all_minimal_keys_equal_brute_force(seed, con, route):
    case = random_case(seed)
    options, keys = options_for(seed, case)
    found = duckqid.find_all_keys(case.arrow, con=con, **options)
    assert (list(found.sets), found.complete, found.basis) == (keys, True, "exact")


@pytest.mark.parametrize("seed", range(40, 80))
def test_the_key_is_a_cheapest_one(seed, con, route):
    case, rng = random_case(seed), random.Random(seed)
    options, keys = options_for(seed, case)
    costs = {name: rng.choice([0, 0.1, 1, 3]) if seed % 2 else 1 for name in case.names}
    found = duckqid.find_key(case.arrow, costs=costs, con=con, **options)
    assert found.columns in (keys or [None])
    assert found.smallest == bool(keys)
    if keys:
        assert sum(map(costs.get, found.columns)) == pytest.approx(min(sum(map(costs.get, key)) for key in keys))
        assert found.measure.unique_rows == len(case.rows)


@pytest.mark.parametrize("seed", range(10))
def test_the_solver_agrees_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr("duckqid._search.exact.cheapest_set._NODES", 0)
    case = random_case(seed, rows=[20], width=[8])
    costs = {name: 1 + (seed * place) % 4 for place, name in enumerate(case.names)}
    max_size = 3 if seed % 2 else None
    keys = oracle.minimal_sets(case.rows, case.names, nulls=case.nulls, max_size=max_size)
    found = duckqid.find_key(case.arrow, costs=costs, max_size=max_size, nulls=case.nulls)
    assert found.columns in (keys or [None])
    assert sum(map(costs.get, found.columns or ())) == min((sum(map(costs.get, key)) for key in keys), default=0)


def test_many_independent_choices_are_proven_by_the_solver():
    rows = np.arange(31)  # row i differs from the last only in the twins a{i} and b{i}
    table = pa.table({f"{twin}{i}": rows == i for i in range(30) for twin in "ab"})
    found = duckqid.find_key(table, costs={"a0": 10, "b1": 0.001 / 3}, timeout=None)
    assert {"b0", "b1"} < set(found.columns)
    assert (len(found.columns), found.smallest) == (30, True)


def test_the_only_duplicate_in_a_million_rows_is_the_last(con, route):
    con.execute("CREATE TABLE t AS SELECT range % 999999 AS id, range % 999999 % 7 AS day FROM range(1000000)")
    found = duckqid.find_key("t", con=con)
    assert (found.columns, found.measure.rows - found.measure.groups) == (None, 1)
    assert "1 surplus row" in found.notes[0]
    assert "duplicates(" in found.notes[0]
    assert duckqid.find_all_keys("t", con=con).sets == ()
    con.execute("UPDATE t SET day = 9 WHERE rowid = 999999")
    assert duckqid.find_key("t", con=con).columns == ("id", "day")


def test_confirming_spills_under_a_small_memory_limit(con, tmp_path):
    con.execute(f"""
        COPY (SELECT md5((range // 2)::VARCHAR) AS basket, range % 2 AS line FROM range(2000000))
        TO '{tmp_path}/t.parquet';
        SET memory_limit = '100MB'; SET threads = 1; SET temp_directory = '{tmp_path}/spill'""")
    assert duckqid.find_key(tmp_path / "t.parquet", con=con).columns == ("basket", "line")


def coin_flips(rows=300, columns=40):
    rng = np.random.default_rng(0)
    return pa.table({f"c{i}": rng.integers(2, size=rows) for i in range(columns)})


def is_minimal_key(table, columns):
    rows = table.to_pylist()
    rests = ([other for other in columns if other != column] for column in columns)
    return oracle.reaches(rows, columns) and not any(oracle.reaches(rows, rest) for rest in rests)


@pytest.mark.parametrize("timeout", [0, 0.5])
def test_out_of_time_it_returns_a_confirmed_minimal_key(timeout, patient):
    found = duckqid.find_key(coin_flips(), timeout=timeout)
    assert is_minimal_key(coin_flips(), found.columns)
    assert not found.smallest
    assert "time ran out" in found.notes[0]


def test_out_of_time_on_a_very_wide_table_it_still_ends():
    table = coin_flips(rows=2000, columns=1000)
    found = duckqid.find_key(table, timeout=0.2)
    assert is_minimal_key(table.select(found.columns), found.columns)


def test_out_of_time_it_does_not_claim_that_no_short_key_exists():
    found = duckqid.find_key(coin_flips(), timeout=0, max_size=9)
    assert found.columns is None
    assert [note for note in found.notes if "longer than" in note] == []


def test_a_cut_list_holds_only_minimal_keys_shortest_first():
    table = coin_flips(rows=12, columns=12)
    every = duckqid.find_all_keys(table)
    cut = duckqid.find_all_keys(table, max_results=5)
    assert (len(cut.sets), cut.complete, every.complete) == (5, False, True)
    assert set(cut.sets) < set(every.sets)
    assert list(map(len, cut.sets)) == list(map(len, every.sets[:5]))
    assert duckqid.find_all_keys(table, max_results=len(every.sets)).complete
    assert not duckqid.find_all_keys(table, timeout=0).complete


def test_identifiers_and_dates_beat_amounts():
    source = """
        SELECT range / 7 AS ratio, range * 3 AS amount, DATE '2020-01-01' + range::INT AS day, range AS order_id
        FROM range(99)"""
    assert duckqid.find_key(source).columns == ("order_id",)
    assert duckqid.find_key(source, exclude="order_id").columns == ("day",)
    assert "measurements" in duckqid.find_key(source, columns="ratio").notes[0]


@pytest.mark.parametrize("spread", [40, 10**9])
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_an_amount_that_only_breaks_ties_is_called_out(spread, suffix, con, tmp_path):
    orders = f"SELECT range % 1900 AS order_id, range * 7919 % {spread} + 0.99 AS subtotal FROM range(2000)"
    con.execute(f"COPY ({orders}) TO '{tmp_path}/orders.{suffix}'")
    found = duckqid.find_key(tmp_path / f"orders.{suffix}")
    assert "subtotal" in found.columns
    assert "near-key is order_id, with 100 surplus rows" in found.notes[0]


def test_nulls_in_a_key_are_named_or_left_out():
    source = "SELECT nullif(range, 0) AS code, range // 3 AS a, range % 3 AS b FROM range(9)"
    found = duckqid.find_key(source)
    assert found.columns == ("code",)
    assert "NULLs in code" in found.notes[0]
    assert duckqid.find_key(source, not_null=True).columns == ("a", "b")


def test_a_key_that_comes_of_how_the_file_was_saved_or_read_is_called_out(tmp_path):
    (tmp_path / "t.csv").write_text(",town,age\n0,Ayr,30\n1,Ayr,30\n")
    assert "may only number the rows" in " ".join(duckqid.find_key(tmp_path / "t.csv").notes)
    assert "single column" in " ".join(duckqid.find_key(duckqid.read(tmp_path / "t.csv", delimiter=";")).notes)
