"""Once the time is up, a search asks the table only for the figures of its answer, and claims no more than it knows."""

from itertools import count
from types import SimpleNamespace

import pytest

import duckqid
from duckqid._base import deadline
from duckqid._engines.duckdb.duckdb_table import DuckDBTable

COINS = f"SELECT {', '.join(f'hash(range * 99 + {place}) % 2 AS c{place}' for place in range(60))} FROM range(200)"
CALLS = {
    "find_key": duckqid.find_key,
    "find_all_keys": duckqid.find_all_keys,
    "find": lambda source, **options: duckqid.find(source, smallest=True, **options),
    "find_all": duckqid.find_all,
    "rank": duckqid.rank,
    "mask": lambda source, **options: duckqid.mask(source, min_k=2, **options),
}


@pytest.fixture
def clock(monkeypatch):
    """Each question to the table takes a second, and each look at the clock a fiftieth."""
    clock, looks = SimpleNamespace(questions=0), count()

    def timed(ask):
        def asked(*arguments):
            clock.questions += 1
            return ask(*arguments)

        return asked

    for question in ("group_sizes", "refute", "collisions"):
        monkeypatch.setattr(DuckDBTable, question, timed(getattr(DuckDBTable, question)))
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: clock.questions + next(looks) / 50))
    return clock


@pytest.mark.parametrize("timeout", [0, 3, 12])
@pytest.mark.parametrize("name", CALLS)
def test_a_wide_table_is_asked_little_more_than_the_time_allows(name, timeout, clock):
    found = CALLS[name](COINS, timeout=timeout)
    assert clock.questions <= timeout + 4
    assert "The time ran out" in (found[0] if name == "rank" else found).notes[0]
    assert not any(getattr(found, claim, False) for claim in ("complete", "smallest", "largest"))
    if name == "find_key" and found:
        assert found.measure.unique_rows == 200
        assert "No column can be dropped" not in str(found)
