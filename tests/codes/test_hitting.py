import random
from itertools import combinations

import pytest

from duckqid._base.deadline import Deadline
from duckqid._codes import threads
from duckqid._search.exact import minimal_sets
from duckqid._search.exact.minimal_sets import MinimalSets


def brute_force(edges, columns):
    found = []
    for size in range(len(columns) + 1):
        for chosen in map(set, combinations(columns, size)):
            if all(chosen & edge for edge in edges) and not any(known <= chosen for known in found):
                found.append(chosen)
    return sorted(map(sorted, found))


@pytest.mark.parametrize("shares", [1, 3])
@pytest.mark.parametrize("seed", range(25))
def test_the_minimal_hitting_sets_equal_brute_force(seed, shares, monkeypatch):
    monkeypatch.setattr(threads, "count", lambda: shares)
    monkeypatch.setattr(minimal_sets, "_EDGES_BETWEEN_CHECKS", 0)  # so that the walk pauses after every step
    rng = random.Random(seed)
    columns = [0, 1, 5, 62, 63, 64, 65, 127, 128, 190]  # on both sides of the ends of words
    edges = [set(rng.sample(columns, rng.randint(1, 4))) for _ in range(rng.choice([0, 1, 4, 8, 14]))]
    expected = brute_force(edges, columns)
    for sizes in (range(11), range(1), range(2, 3), range(4, 6)):
        as_bits = [sum(1 << column for column in each) for each in (*edges, columns)]
        sets = MinimalSets(as_bits[:-1], as_bits[-1], sizes, Deadline(), in_bulk=True)
        assert sorted(row for batch in sets for row in batch.tolist()) == [s for s in expected if len(s) in sizes]
        assert sets.may_be_larger or all(len(each) <= sizes[-1] for each in expected)
