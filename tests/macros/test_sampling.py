"""The stock sample is uniform, repeatable and large enough."""

import math
from statistics import correlation, fmean, variance

import pytest

import duckqid
from tests.macros.asking import call, row, store

SEEDS = 1000


def drawn(db, source="t", **options):
    return [n for (n,) in db.execute(f"SELECT n FROM {call('sample', source, **options)}").fetchall()]


def smallest_keys(rows, size, seeds):
    """SQL for the sampled places `n` of each seed. A test holds it to `qid_sample`, which is too slow for so many."""
    return f"""
        SELECT seed, unnest(min_by(n, qid__random(n, seed, 'rows'), {size})) AS n
        FROM range({seeds}) AS seeds(seed), range({rows}) AS places(n) GROUP BY seed"""


def test_the_sample_is_the_rows_with_the_smallest_keys_at_any_thread_count(db):
    store(db, "SELECT range AS n FROM range(300000)")
    expected = [n for (n,) in db.execute(f"SELECT n FROM ({smallest_keys(300_000, 236, 2)}) WHERE seed = 1").fetchall()]
    for settings in ("threads = 1", "threads = 4", "preserve_insertion_order = false"):
        db.execute(f"SET {settings}")
        assert drawn(db, seed=1) == expected
    db.execute("RESET threads; RESET preserve_insertion_order")


def test_a_text_file_gives_the_same_sample_as_its_table(db, tmp_path):
    store(db, "SELECT range AS n, repeat('x', 100) AS padding FROM range(400000)")  # long enough to be read in parallel
    db.execute(f"COPY t TO '{tmp_path}/t.csv'; SET threads = 4")
    assert [int(n) for n in drawn(db, f"{tmp_path}/t.csv")] == drawn(db)
    db.execute("RESET threads")


def test_a_block_of_rows_is_sampled_as_the_hypergeometric_law_says(db):
    query = f"SELECT count(*) FILTER (n < 2048) FROM ({smallest_keys(4096, 200, SEEDS)}) GROUP BY seed ORDER BY seed"
    counts = [count for (count,) in db.execute(query).fetchall()]
    assert fmean(counts) == pytest.approx(100, abs=1)
    assert variance(counts) == pytest.approx(50 * (4096 - 200) / 4095, rel=0.15)
    assert abs(correlation(counts[1:], counts[:-1])) < 0.1


def test_seeds_give_independent_samples(db):
    overlaps = db.execute(f"""
        WITH samples AS ({smallest_keys(2000, 200, 60)})
        SELECT count(*) FROM samples AS one JOIN samples AS other ON one.n = other.n AND one.seed < other.seed
        GROUP BY one.seed, other.seed""").fetchall()
    counts = [count for (count,) in overlaps]
    assert len(counts) == math.comb(60, 2)
    assert fmean(counts) == pytest.approx(20, abs=0.5)
    assert variance(counts) == pytest.approx(200 * 0.1 * 0.9 * 1800 / 1999, rel=0.15)


@pytest.mark.parametrize("value", ["n // 6", "CASE WHEN n < 130 THEN 0 ELSE n END"], ids=["grid", "one large group"])
def test_the_filter_misses_at_most_delta_of_the_time_on_a_sorted_table(db, value):
    store(db, f"SELECT {value} AS v FROM range(4000) AS places(n)")
    assert 0.998 < row(db, "measure", "t", "v")["separation"] < 0.999
    samples = smallest_keys(4000, duckqid.sample_size(1), SEEDS)
    missed = db.execute(f"SELECT seed FROM ({samples}) GROUP BY seed HAVING count(DISTINCT {value}) = count(*)")
    assert len(missed.fetchall()) <= 0.01 * SEEDS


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
