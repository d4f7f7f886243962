"""Seeded simulations of the two theorems, on the tables that are hardest for them."""

import math
from functools import cache

import numpy as np
import pyarrow as pa
import pytest

import duckqid
from duckqid._codes.codes import Codes
from duckqid._codes.columns import CodedColumn
from duckqid._engines.drawing import row_numbers
from duckqid._sampling.bounds import Estimator, Filter, log_antichain
from duckqid._sampling.samples import RowSample, as_pairs
from duckqid._search.greedy.estimate import estimated

ROWS, TRIALS, DELTA = 160_000, 300, 0.1
SHAPES = ["uniform", "zipf", "grid", "one large group"]


@cache
def table(shape, share):
    """Columns that each leave just over this share of all pairs unseparated."""
    rng, values = np.random.default_rng(0), int(1 / share) - 1
    if shape == "uniform":
        columns = [np.sort(rng.integers(values, size=ROWS))]
    elif shape == "zipf":
        weights = 1 / np.arange(1, 20_000) ** 0.8
        weights = weights[: np.searchsorted(-np.cumsum(weights**2) / np.cumsum(weights) ** 2, -1.05 * share)]
        columns = [rng.choice(len(weights), ROWS, p=weights / weights.sum())]
    elif shape == "grid":
        columns = [np.arange(values**2) // values, np.arange(values**2) % values]
    else:
        columns = [np.maximum(np.arange(ROWS), int(1.01 * math.sqrt(share) * ROWS))]
    codes = {place: CodedColumn(c.astype(np.uint32), int(c.max()) + 1) for place, c in enumerate(columns)}
    return Codes(codes, len(columns[0]))


def unseparated(codes):
    sizes = np.bincount(codes.columns[0].codes)
    return int((sizes * (sizes - 1) // 2).sum())


@cache
def drawn_places(rows, size, seed):
    return row_numbers.sampled(rows, size, seed)


def samples(codes, size, sampling, trials=TRIALS):
    for seed in range(trials):
        wanted = size if sampling == "rows" else 2 * size
        # The first rows of a sample are a sample too, so one draw serves many tests.
        places = drawn_places(codes.rows, max(wanted, 4096), seed)[:wanted]
        rows = RowSample(codes.take(places), codes.rows)
        yield rows if sampling == "rows" else as_pairs(rows, size, seed)


def miss_rate(codes, size, sampling):
    return np.mean([any(not s.unseparated((c,)) for c in codes.columns) for s in samples(codes, size, sampling)])


@pytest.mark.parametrize("sampling", ["rows", "pairs"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_filter_misses_a_bad_set_at_most_delta_of_the_time(shape, sampling):
    epsilon = 0.002
    codes = table(shape, epsilon if shape != "grid" else 0.0019975)  # a grid has no row to spare
    epsilon = min(epsilon, 0.999 * unseparated(codes) / math.comb(codes.rows, 2))
    size = Filter(log_antichain(len(codes.columns)), epsilon, sampling).size(DELTA)
    noise = 2 * math.sqrt(DELTA / TRIALS) if sampling == "pairs" else 0  # the bound for pairs is tight
    assert miss_rate(codes, size, sampling) <= DELTA + noise
    assert miss_rate(codes, size // 4, sampling) > DELTA


@pytest.mark.parametrize("sampling", ["rows", "pairs"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_estimate_is_within_tolerance_and_its_interval_covers(shape, sampling):
    codes = table(shape, 0.004)
    truth, estimator = unseparated(codes), Estimator(0, 0.0039, 0.5, sampling)
    assert truth >= estimator.alpha * math.comb(codes.rows, 2)
    drawn = samples(codes, estimator.size(DELTA), sampling, trials=100)
    found = [estimated(sample, (0,), ("a",), estimator, DELTA) for sample in drawn]
    assert {each.basis for each in found} == {"sample"}
    assert np.mean([each.low <= truth <= each.high and not each.small for each in found]) >= 1 - DELTA
    assert np.mean([abs(each.unseparated_pairs - truth) <= 0.5 * truth for each in found]) >= 1 - DELTA
    assert max(each.high - each.low for each in found) < 2 * truth
    assert np.mean([each.unseparated_pairs for each in found]) == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize("sampling", ["rows", "pairs"])
@pytest.mark.parametrize("rows", [0, 1, 2, 50, 3000])
def test_a_true_key_is_never_rejected(rows, sampling, con):
    source = pa.table({"a": np.arange(rows) // 2, "b": np.arange(rows) % 2})
    assert all(duckqid.check(source, ["a", "b"], sampling=sampling, seed=s, con=con).accepted for s in range(5))


@pytest.mark.parametrize("sampling", ["rows", "pairs"])
def test_a_large_table_is_judged_on_a_sample(sampling):
    source = "SELECT range AS id, range % 20 AS a FROM range(500000)"
    rejected = duckqid.check(source, "a", sampling=sampling)
    assert (rejected.accepted, rejected.basis, rejected.delta) == (False, "sample", 0.01)
    assert rejected.sample_size == duckqid.sample_size(1, sampling=sampling)
    common = duckqid.estimate(source, "a", sampling=sampling)
    assert common.low <= 20 * math.comb(25_000, 2) <= common.high
    assert (common.basis, common.small) == ("sample", False)
    rare = duckqid.estimate(source, "id", sampling=sampling)
    assert (rare.unseparated_pairs, rare.low, rare.small) == (0, 0, True)


@pytest.mark.parametrize("sampling", ["rows", "pairs"])
def test_a_small_table_is_counted_exactly(sampling):
    found = duckqid.estimate("SELECT range % 2 AS a FROM range(1000)", "a", sampling=sampling)
    assert (found.low, found.unseparated_pairs, found.high, found.basis) == (249_500, 249_500, 249_500, "exact")


def test_an_overridden_sample_size_states_the_delta_that_it_buys():
    source = "SELECT range AS id FROM range(100000)"
    lam = 149 * math.sqrt(0.001)
    assert duckqid.check(source, "id", sample_size=150).delta == pytest.approx(2 * (1 + lam) * math.exp(-lam))
    hopeless = duckqid.check(source, "id", sample_size=10)
    assert (hopeless.basis, hopeless.delta) == ("estimate", 1)
    assert "needs 236" in hopeless.notes[0]
    assert 0.01 < duckqid.estimate(source, "id", sample_size=40_000).delta < 1
