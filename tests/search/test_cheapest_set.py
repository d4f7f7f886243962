"""The cheapest hitting set, when it is HiGHS that has to find it."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from duckqid._base.deadline import Deadline, OutOfTimeError
from duckqid._search.exact.bitsets import bits
from duckqid._search.exact.cheapest_set import cheapest_set
from duckqid._search.exact.hypergraph import Hypergraph
from duckqid._search.exact.prices import prices_of

WIDTH = 11
COSTS = {
    "equal": lambda rng: 1,
    "some free": lambda rng: rng.choice([0, 1, 2.5]),
    "far apart": lambda rng: rng.choice([1e12, 1e12, 1e-6, 2e-6, 3e-6]),
    "large and close": lambda rng: 1e12 - rng.randrange(9),
    "small and close": lambda rng: 1 + rng.randrange(9) * 1e-12,
    "many digits": lambda rng: 10 ** rng.uniform(-6, 12),
    "about a power of two": lambda rng: rng.choice([2**20, 2**21]) + rng.randrange(-3, 4),
}


@pytest.fixture(autouse=True)
def _no_branch_and_bound(monkeypatch):
    monkeypatch.setattr("duckqid._search.exact.cheapest_set._NODES", 0)


def problem(kind, seed):
    rng = random.Random(seed)
    edges = [bits(rng.sample(range(WIDTH), rng.choice([2, 3, 3]))) for _ in range(22)]
    graph = Hypergraph(2**WIDTH - 1)
    for edge in edges:
        graph.add(edge)
    prices = prices_of({column: COSTS[kind](rng) for column in range(WIDTH)})
    return edges, graph, prices, rng.choice([None, None, 4, 5, 6])


def assert_cheapest(kind, seed):
    edges, graph, prices, max_size = problem(kind, seed)
    hitting = [s for s in range(2**WIDTH) if s.bit_count() <= (max_size or WIDTH) and all(s & e for e in edges)]
    found = cheapest_set(graph, prices, max_size, Deadline())
    assert found in (hitting or [None])
    assert not hitting or prices.cost(found) == min(map(prices.cost, hitting))


@pytest.mark.parametrize("kind", COSTS)
def test_the_set_is_the_cheapest_to_the_last_digit(kind):
    for seed in range(6):
        assert_cheapest(kind, seed)


def test_several_threads_can_search_at_once():
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(assert_cheapest, ["equal"] * 8, range(8)))


def test_a_solution_that_misses_an_edge_proves_nothing(monkeypatch):
    monkeypatch.setattr("highspy.Highs.addRow", lambda *row: None)
    _, graph, prices, _ = problem("equal", 0)
    with pytest.raises(OutOfTimeError):
        cheapest_set(graph, prices, None, Deadline())
