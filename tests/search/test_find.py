import random

import numpy as np
import pyarrow as pa
import pytest

import duckqid
from tests import oracle
from tests.tables import random_case


def epsilon_for(seed):
    return random.Random(seed).choice([0.001, 0.02, 0.1, 0.3])


@pytest.mark.parametrize("seed", range(60))
def test_the_answer_is_minimal_and_its_figures_are_exact(seed, con):
    case, epsilon = random_case(seed), epsilon_for(seed)
    options = {"sampling": ["rows", "pairs"][seed % 2], "sample_size": [None, 3, 10][seed % 3]}
    found = duckqid.find(case.arrow, epsilon=epsilon, nulls=case.nulls, con=con, **options)
    minimal = oracle.minimal_sets(case.rows, case.names, epsilon, case.nulls)
    assert found.basis == "exact"
    if not minimal:
        assert (found.columns, found.measure.columns) == (None, tuple(case.names))
        return
    assert tuple(sorted(found.columns)) in minimal
    assert not found.smallest or len(found.columns) == len(minimal[0])
    assert found.measure == duckqid.measure(case.arrow, found.columns, nulls=case.nulls, con=con)
    for place, step in enumerate(found.steps):
        before, after = (oracle.figures(case.rows, found.columns[:end], case.nulls) for end in (place, place + 1))
        assert step.gain == before["unseparated_pairs"] - after["unseparated_pairs"]
        assert (step.column, step.unique_rows) == (found.columns[place], after["unique_rows"])


@pytest.mark.parametrize("seed", range(25))
def test_unverified_it_is_the_greedy_cover_with_ties_to_the_earlier_column(seed, con):
    case = random_case(seed)
    found = duckqid.find(case.arrow, verify=False, nulls=case.nulls, con=con)
    qualifies = oracle.reaches(case.rows, case.names, 0.001, case.nulls)
    assert found.columns == (oracle.greedy(case.rows, case.names, case.nulls) if qualifies else None)
    assert found.measure is None


@pytest.mark.parametrize("few_pairs", [0, 16, 1000], ids=["queries alone", "both", "pairs after one query"])
@pytest.mark.parametrize("nulls", ["equal", "distinct"])
@pytest.mark.parametrize("seed", range(3))
def test_a_long_cover_of_skewed_columns_is_the_greedy_one(seed, nulls, few_pairs, monkeypatch):
    monkeypatch.setattr("duckqid._search.greedy.cover._FEW_PAIRS", few_pairs)
    rng = random.Random(seed)
    weights = {f"x{n}": [rng.choice([0, 1, 5]), rng.choice([1, 40]), 20, rng.choice([0, 3])] for n in range(16)}
    rows = [{name: rng.choices([None, 0, 1, 2], each)[0] for name, each in weights.items()} for _ in range(200)]
    found = duckqid.find(pa.Table.from_pylist(rows), epsilon=0.05, verify=False, nulls=nulls, sample_size=200)
    assert found.columns == oracle.greedy(rows, list(weights), nulls)


@pytest.mark.parametrize("seed", range(30))
def test_the_first_column_gains_the_most_for_its_cost_however_few_its_values(seed):
    rng = random.Random(seed)
    spans = {f"x{n}": rng.choice([1, 2, 3, 4, 30, 300]) for n in range(8)}
    rows = [{name: n % span * (rng.random() < 0.9) for name, span in spans.items()} | {"id": n} for n in range(60)]
    costs = {name: rng.choice([1, 1, 1.3, 2] if span > 1 else [0]) for name, span in spans.items()} | {"id": 3}
    gains = {name: 60 * 59 // 2 - oracle.figures(rows, [name])["unseparated_pairs"] for name in costs}
    best = max((name for name in costs if gains[name]), key=lambda name: (gains[name] / costs[name], gains[name]))
    assert duckqid.find(pa.Table.from_pylist(rows), verify=False, costs=costs).columns[0] == best


@pytest.mark.parametrize("seed", range(30))
def test_the_smallest_is_the_cheapest_of_all(seed, con, route):
    case, epsilon, rng = random_case(seed), epsilon_for(seed), random.Random(seed)
    costs = {name: rng.choice([0, 0.5, 1, 2, 7]) if seed % 2 else 1 for name in case.names}
    max_size = rng.choice([None, None, 2])
    options = {"costs": costs, "max_size": max_size, "nulls": case.nulls, "sample_size": 6, "con": con}
    found = duckqid.find(case.arrow, epsilon=epsilon, smallest=True, **options)
    minimal = oracle.minimal_sets(case.rows, case.names, epsilon, case.nulls, max_size=max_size)
    assert found.columns in (minimal or [None])
    if minimal:
        assert found.smallest
        assert sum(map(costs.get, found.columns)) == min(sum(map(costs.get, names)) for names in minimal)


# Greedy takes `bait` first, and then needs two more.
BAITED = """
    SELECT (range % 40) // 20 * 100 + (range // 40) // 20 * 50 + range % 20 + (range // 40) % 2 * 20 AS bait,
        range % 40 AS x, range // 40 AS y
    FROM range(1600)"""


def test_verifying_drops_what_greedy_took_in_vain():
    assert duckqid.find(BAITED, verify=False, epsilon=1e-9).columns[0] == "bait"
    assert len(duckqid.find(BAITED, epsilon=1e-9).columns) == 2


def test_max_size_is_settled_by_the_exact_search():
    source = "SELECT range % 2 AS a, range % 3 AS b, range % 5 AS c FROM range(30)"
    assert duckqid.find(source, max_size=3).columns == ("c", "b", "a")
    none = duckqid.find(source, max_size=2)
    assert (none.columns, none.basis) == (None, "exact")
    assert "max_size=2" in none.notes[0]


def test_costs_steer_the_greedy_search():
    source = "SELECT range AS id, range % 100 AS a, range // 100 AS b FROM range(10000)"
    assert duckqid.find(source).columns == ("id",)
    assert set(duckqid.find(source, costs={"id": 10}).columns) == {"a", "b"}


def test_identical_rows_in_the_sample_void_the_guarantee():
    source = "SELECT range % 2000 AS a, 1 AS b FROM range(100000)"
    unverified = duckqid.find(source, verify=False)
    assert (unverified.columns, unverified.basis) == (("a",), "estimate")
    assert "identical rows" in unverified.notes[0]
    assert duckqid.find(source).measure.unique_rows == 0


def test_a_block_of_identical_rows_with_a_few_odd_ones_is_extended_on_the_table():
    source = "SELECT greatest(range, 3130) AS a, CASE WHEN range < 5 THEN range END AS odd FROM range(100000)"
    limit = (3131 * 3130 // 2 - 1) / (100_000 * 99_999 // 2)
    assert duckqid.find(source, epsilon=limit).columns == ("a", "odd")


def test_a_count_right_on_the_limit_qualifies():
    source = "SELECT unnest([1, 1, 1, 2, 3]) AS a"  # 3 of 10 pairs
    assert duckqid.find(source, epsilon=0.3).columns == ("a",)
    assert duckqid.find(source, epsilon=0.2999).columns is None


def test_unverified_it_reads_a_sample_of_the_stated_size():
    found = duckqid.find("SELECT range % 7 AS a, range AS id FROM range(100000)", verify=False)
    assert (found.columns, found.basis, found.sample_size) == (("id",), "sample", duckqid.sample_size(2))
    assert found.steps[0].unique_rows is None


def test_unverified_the_smallest_is_the_smallest_cover_of_the_sample():
    assert len(duckqid.find(BAITED, verify=False, smallest=True, epsilon=1e-9).columns) == 2


def test_a_wide_table_starts_with_a_small_sample_and_grows_it_for_a_long_answer():
    rng = np.random.default_rng(0)
    dense = pa.table({f"c{i}": rng.integers(50, size=4000) for i in range(500)})
    first = duckqid.find(dense, verify=False, epsilon=0.01)
    assert first.sample_size == duckqid.sample_size(500, epsilon=0.01, max_size=32, delta=0.005)
    assert (first.basis, first.delta) == ("sample", 0.01)
    owner = np.arange(4000) % 40  # each column tells apart only the rows that it owns
    sparse = pa.table({f"c{i}": np.where(owner == i, np.arange(4000), -1).astype("int16") for i in range(500)})
    second = duckqid.find(sparse, verify=False, epsilon=0.01)
    assert (len(second.columns), second.sample_size) == (40, duckqid.sample_size(500, epsilon=0.01, delta=0.005))


def test_only_the_offered_columns_are_used():
    source = "SELECT range AS a, range AS b, range AS c FROM range(9)"
    assert duckqid.find(source, columns=["c", "b"]).columns == ("b",)
    assert duckqid.find(source, exclude=["a", "b"]).columns == ("c",)
    with pytest.raises(duckqid.ColumnError, match="leaves no column"):
        duckqid.find(source, columns="a", exclude="a")
