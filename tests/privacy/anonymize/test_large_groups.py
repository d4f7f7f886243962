"""Limits on l and t make large groups, which microaggregation must not publish under one value."""

import random
from collections import Counter, defaultdict

import pyarrow as pa
import pytest

import duckqid

KNOWN = ["age", "town", "job"]


@pytest.fixture(scope="module")
def earners():
    """Few are rich, and hardly any of the young."""
    rng = random.Random(0)
    ages = [rng.randrange(20, 40) for _ in range(4000)]
    rows = [
        {
            "age": age,
            "town": rng.choice("abcdefgh"),
            "job": rng.choice("stuvwxyz"),
            "rich": rng.random() < (age - 17) / 150,
        }
        for age in ages
    ]
    return pa.Table.from_pylist(rows)


@pytest.mark.parametrize("limits", [{"min_l": 2}, {"max_t": 0.05}, {"min_l": 2, "max_t": 0.3}], ids=str)
def test_counts_stay_close_and_the_limits_hold(earners, limits):
    release = duckqid.anonymize(earners, KNOWN, sensitive="rich", recoding="microaggregation", **limits)
    rows = release.to_arrow().to_pylist()
    assert len(rows) == len(earners)

    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[name] for name in KNOWN)].append(row["rich"])
    share_rich = sum(row["rich"] for row in rows) / len(rows)
    for rich in groups.values():
        assert 5 <= len(rich) < 200
        assert len(set(rich)) >= limits.get("min_l", 1)
        assert abs(sum(rich) / len(rich) - share_rich) <= limits.get("max_t", 1) + 1e-9

    for name in KNOWN:
        before, after = Counter(earners[name].to_pylist()), Counter(row[name] for row in rows)
        assert all(abs(after[value] - count) <= count / 8 for value, count in before.items())
