"""Codes in memory against brute force. CI also runs this folder uncompiled, and with bounds checks on."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from duckqid._base.deadline import Deadline
from duckqid._codes import codes as codes_module
from duckqid._codes.codes import Codes
from duckqid._codes.columns import CodedColumn
from duckqid._codes.differences import minimal_difference_sets
from duckqid._codes.repeats import NO_HASH, Repeats
from duckqid._codes.rollups import Rollups


def random_codes(seed, width=7, rows=(0, 1, 2, 3, 40, 300, 300, 300)):
    """Some columns claim so many values that three of them overflow a key."""
    rng = random.Random(seed)
    count, columns = rng.choice(rows), {}
    for column in range(width):
        span = rng.choice([1, 2, 3, 10, 255, 256, 257, 70_000, 2**31])
        values = [rng.randrange(span) for _ in range(rng.choice([2, 5, 200]))] + [span - 1]
        columns[column] = CodedColumn(
            np.array(
                rng.choices(values, [rng.choice([1, 900]), *[1] * (len(values) - 1)], k=count), np.min_scalar_type(span)
            ),
            span,
        )
    return Codes(columns, count)


def rows_of(codes, columns):
    return [tuple(int(codes.columns[column].codes[row]) for column in columns) for row in range(codes.rows)]


def sizes_of(codes, columns):
    return Counter(Counter(rows_of(codes, columns)).values())


def random_sets(seed, among=range(7)):
    rng = random.Random(seed)
    return [tuple(rng.sample(among, rng.randint(0, len(among)))) for _ in range(12)]


@pytest.mark.parametrize("seed", range(40))
def test_group_sizes_equal_brute_force_whatever_is_cached(seed, either_way, monkeypatch):
    monkeypatch.setattr(codes_module, "_THREADED_ROWS", 0)
    monkeypatch.setattr(codes_module, "_FIRST_LOOK", 2)
    codes, sets = random_codes(seed), random_sets(seed)
    sets += [(*parent, last) for parent in (sets[0][:2], sets[1][:3]) for last in range(7) if last not in parent]
    for columns in sets:  # these leave partitions in the cache
        codes.first_collisions(columns)
    if seed % 2:
        monkeypatch.setattr(codes_module, "_FEW_GROUPS", 0)
    assert [sizes.counts for sizes in codes.each_group_sizes(sets)] == [sizes_of(codes, each) for each in sets]
    for columns in sets:
        pairs = sum(count * size * (size - 1) // 2 for size, count in sizes_of(codes, columns).items())
        assert codes.unseparated_pairs(columns) == pairs
        if pairs < 2000:
            assert codes.every_collision(columns).unseparated(columns) == pairs


@pytest.mark.parametrize("seed", range(10))
def test_listed_collisions_tell_what_each_further_column_separates(seed):
    codes = random_codes(seed, rows=(2, 40, 300))

    def left(*columns):
        return sum(count * size * (size - 1) // 2 for size, count in sizes_of(codes, columns).items())

    collisions = codes.every_collision([0])
    assert collisions.gains([]) == {column: left(0) - left(0, column) for column in codes.columns}
    assert collisions.gains([1]) == {column: left(0, 1) - left(0, 1, column) for column in codes.columns}


@pytest.mark.parametrize("seed", range(30))
def test_a_first_collision_is_real_and_only_a_key_has_none(seed, either_way, monkeypatch):
    monkeypatch.setattr(codes_module, "_FIRST_LOOK", 2)
    codes = random_codes(seed)
    for columns in random_sets(seed):
        rows, groups = rows_of(codes, columns), codes.first_collisions(columns)
        assert bool(len(groups)) == (len(set(rows)) < len(rows))
        assert all(one != other and rows[one] == rows[other] for one, other in zip(*groups.neighbours(), strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_counting_on_a_rollup_changes_no_figure(seed, either_way):
    codes = random_codes(seed, rows=[0, 1, 300])
    rollups = Rollups(codes)
    for narrowed in ([0, 1, 2, 3, 4], [1, 2, 3], [1, 2], [2, 3, 4], [5, 6]):
        rollups.narrow_to(narrowed)
        for sets in (random_sets(seed, narrowed), [(0, 6)]):
            assert [sizes.counts for sizes in rollups.each_group_sizes(sets)] == [sizes_of(codes, s) for s in sets]


def test_large_groups_are_tallied_like_small_ones(either_way):
    sizes = [1, 2, 1023, 1024, 1024, 1025]
    codes = Codes({0: CodedColumn(np.arange(6, dtype=np.uint8).repeat(sizes), 6)}, sum(sizes))
    assert list(codes.group_sizes([0]).counts.items()) == [(1, 1), (2, 1), (1023, 1), (1024, 2), (1025, 1)]


@pytest.mark.parametrize("seed", range(15))
def test_the_minimal_difference_sets_equal_brute_force(seed):
    codes = random_codes(seed, width=70, rows=[0, 1, 2, 12])
    columns = random.Random(seed).sample(range(70), 9)
    every = {
        sum(1 << column for column, a, b in zip(columns, one, other, strict=True) if a != b)
        for one, other in combinations(rows_of(codes, columns), 2)
    }
    minimal = [each for each in every if not any(other != each and other & each == other for other in every)]
    assert sorted(minimal_difference_sets(codes, columns, Deadline())) == sorted(minimal)


@pytest.mark.parametrize("seed", range(10))
def test_a_repeated_hash_is_found_among_the_rows_that_fit(seed):
    rng = random.Random(seed)
    hashes = [rng.choice([NO_HASH, 2**64 - 1 - n, rng.getrandbits(64)]) for n in range(50)]
    first, second = sorted(rng.sample(range(50), 2))
    hashes[first] = hashes[second] = 2**64 - 99  # it starts from the last slot, as many others do
    repeats = Repeats(rows=40)
    for start in range(0, 50, 7):
        repeats.add(np.array(hashes[start : start + 7], np.uint64))
    assert (repeats.row_numbers, repeats.seen) == ([first, second] if second < 40 else [], 50)
