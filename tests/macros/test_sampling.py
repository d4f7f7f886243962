"""The stock sample is uniform, repeatable and large enough."""

import math
from collections import Counter
from itertools import combinations
from statistics import correlation, fmean, variance

import pytest

import duckqid
from tests.macros.asking import call, row, store

SEEDS, ROWS, SIZE = 300, 8192, 236  # the size is that of `sample_size(1)`, and a sixteenth of the rows is enough for it


def drawn(db, source="t", **options):
    return [n for (n,) in db.execute(f"SELECT n FROM {call('sample', source, **options)}").fetchall()]


def sampled_row_numbers(db, rows, size, seed):
    """A test holds these to `qid_sample`, which is too slow for so many seeds."""
    plan = f"SELECT {rows} AS table_rows, {size} AS sampled_rows"
    query = f"WITH plan AS ({plan}) SELECT row_no FROM qid__sampled_row_numbers('plan', {seed}) ORDER BY turn"
    return [row_no for (row_no,) in db.execute(query).fetchall()]


@pytest.fixture(scope="module")
def samples(db):
    return [sampled_row_numbers(db, ROWS, SIZE, seed) for seed in range(SEEDS)]


def test_using_sample_chooses_the_rows(db):
    store(db, "SELECT range AS n FROM range(10)")
    assert "bernoulli" in db.sql("FROM qid_sample('t')").explain().lower()


def test_the_sample_is_the_same_at_any_thread_count(db):
    store(db, "SELECT range AS n FROM range(300000)")
    expected = sampled_row_numbers(db, 300_000, SIZE, 1)
    for settings in ("threads = 1", "threads = 4", "preserve_insertion_order = false"):
        db.execute(f"SET {settings}")
        assert drawn(db, seed=1) == expected
    db.execute("RESET threads; RESET preserve_insertion_order")


@pytest.mark.parametrize("rows", [0, 1, 50, 3540, 3541, 3542, 56_700, 910_000, 15_000_000])
def test_every_rate_leaves_enough_rows(db, rows):
    size = min(rows, 50)  # a rate is enough if it is expected to choose 221 rows
    numbers = sampled_row_numbers(db, rows, size, 0)
    assert len(set(numbers)) == size
    assert size < 50 or min(numbers) < rows / 4 < 3 * rows / 4 < max(numbers) < rows


def test_a_text_file_gives_the_same_sample_as_its_table(db, tmp_path):
    store(db, "SELECT range AS n, repeat('x', 100) AS padding FROM range(400000)")  # long enough to be read in parallel
    db.execute(f"COPY t TO '{tmp_path}/t.csv'; SET threads = 4")
    assert [int(n) for n in drawn(db, f"{tmp_path}/t.csv")] == drawn(db)
    db.execute("RESET threads")


def test_a_block_of_rows_is_sampled_as_the_hypergeometric_law_says(samples):
    counts = [sum(row_no < 2048 for row_no in sample) for sample in samples]
    assert fmean(counts) == pytest.approx(SIZE / 4, abs=1.5)
    assert variance(counts) == pytest.approx(SIZE * 0.25 * 0.75 * (ROWS - SIZE) / (ROWS - 1), rel=0.25)
    assert abs(correlation(counts[1:], counts[:-1])) < 0.2


def test_neighbours_are_drawn_together_as_often_as_any_two_rows(samples):
    together = [len(set(sample) & {row_no + 1 for row_no in sample}) for sample in samples]
    assert fmean(together) == pytest.approx(SIZE * (SIZE - 1) / ROWS, rel=0.08)


def test_seeds_give_independent_samples(samples):
    overlaps = [len(set(one) & set(other)) for one, other in combinations(samples[:60], 2)]
    share = SIZE / ROWS
    assert fmean(overlaps) == pytest.approx(SIZE * share, abs=0.3)
    assert variance(overlaps) == pytest.approx(SIZE * share * (1 - share) ** 2, rel=0.15)


@pytest.mark.parametrize("value", [lambda n: n // 10, lambda n: max(n, 262)], ids=["grid", "one large group"])
def test_the_filter_misses_at_most_delta_of_the_time_on_a_sorted_table(samples, value):
    unseparated = sum(math.comb(size, 2) for size in Counter(map(value, range(ROWS))).values())
    assert 0.001 < unseparated / math.comb(ROWS, 2) < 0.0012
    assert sum(len(set(map(value, sample))) == SIZE for sample in samples) <= 0.01 * SEEDS


def test_the_later_rows_of_a_filtered_source_are_drawn_too(db):
    store(db, "SELECT range AS n FROM range(1000000)")
    db.execute("CREATE OR REPLACE VIEW sparse AS FROM t WHERE hash(n) % 100 = 0")
    sample = drawn(db, "sparse", sample_size=2000)
    assert len(set(sample)) == 2000
    assert all(150 < sum(n // 100_000 == tenth for n in sample) < 250 for tenth in range(10))


def test_the_sample_has_the_size_of_a_sketch(db):
    store(db, "SELECT range AS n, 1 AS a, 2 AS b, 3 AS c FROM range(30000)")
    assert len(drawn(db)) == duckqid.sample_size(4)
    assert len(drawn(db, exclude=["a", "b"], epsilon=0.01)) == duckqid.sample_size(2, epsilon=0.01)
    assert len(drawn(db, alpha=0.5)) == duckqid.sketch("t", alpha=0.5, con=db).sample_size
    assert sorted(drawn(db, sample_size=50_000)) == list(range(30_000))


@pytest.mark.parametrize("sampling", ["rows", "pairs"])
def test_an_estimate_is_within_its_tolerance_and_its_interval(db, sampling):
    store(db, "SELECT floor(sqrt(range / 300)) AS v FROM range(100000)")
    truth = row(db, "measure", "t", "v")["unseparated_pairs"]
    for seed in range(2):
        found = row(db, "estimate", "t", "v", alpha=0.05, sampling=sampling, seed=seed)
        assert found["low"] <= truth <= found["high"]
        assert found["unseparated_pairs"] == pytest.approx(truth, rel=0.1)
        assert (found["basis"], found["small"]) == ("sample", False)
