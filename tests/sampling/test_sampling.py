import logging
import math

import numpy as np
import pyarrow as pa
import pytest

import duckqid
from duckqid._engines.drawing import row_numbers
from duckqid._engines.drawing.bernoulli import bernoulli_sample
from duckqid._engines.opening import open_table

WIDTHS = (1, 2, 13, 55, 372, 1000)


def test_sample_sizes_are_those_of_the_bound():
    assert [duckqid.sample_size(m) for m in WIDTHS] == [236, 261, 493, 1425, 8399, 22179]
    assert [duckqid.sample_size(m, max_size=3) for m in WIDTHS] == [236, 261, 433, 585, 776, 874]
    assert duckqid.sample_size(13, sampling="pairs") == math.ceil(math.log(math.comb(13, 6) / 0.01) / 0.001)


@pytest.mark.parametrize(("rows", "size"), [(10, 3), (3000, 40), (3000, 2000), (300_000, 100)])
def test_samples_have_the_mean_and_the_spread_of_uniform_subsets(rows, size):
    trials = 400
    samples = [row_numbers.sampled(rows, size, seed) for seed in range(trials)]
    assert all(len(set(places)) == size and 0 <= min(places) <= max(places) < rows for places in samples)
    for fifth in range(5):
        within = [np.sum(places * 5 // rows == fifth) for places in samples]
        variance = size * 0.2 * 0.8 * (rows - size) / (rows - 1)  # a stratified sample would have less
        assert np.mean(within) == pytest.approx(size / 5, abs=4 * math.sqrt(variance / trials))
        assert np.var(within) == pytest.approx(variance, rel=0.25)
    assert np.mean([places[0] / rows for places in samples]) == pytest.approx(0.5, abs=0.08)


def test_using_sample_chooses_the_rows_even_of_a_vast_table(caplog):
    with caplog.at_level(logging.DEBUG, "duckqid"):
        places = row_numbers.sampled(10**11, 100, seed=0)
    assert 35 < np.sum(places > 10**11 / 2) < 65
    assert all("USING SAMPLE" in statement and "bernoulli" in statement for statement in caplog.messages or [""])


def test_the_sample_is_independent_of_data_generated_from_the_same_seed():
    values = np.random.default_rng(0).random(1000)
    assert np.mean(values[row_numbers.sampled(1000, 500, seed=0)]) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("rate", [0.1, 0.01])
def test_sampling_in_runs_still_chooses_each_row_by_itself(rate):
    rows = int(40_000 / rate)
    chosen = bernoulli_sample(rows, rate, np.random.default_rng(0))
    assert len(chosen) == pytest.approx(40_000, abs=800)
    run_length = int(1 / math.sqrt(rate))
    assert np.bincount(chosen % run_length) == pytest.approx([len(chosen) / run_length] * run_length, rel=0.06)
    for gap in (1, 2, 5):
        expected = len(chosen) * rate * (1 - rate) ** (gap - 1)
        assert np.sum(np.diff(chosen) == gap) == pytest.approx(expected, abs=4 * math.sqrt(expected))


@pytest.mark.parametrize("batch", [7, 1000, 50_000])
def test_a_stream_gives_the_same_sample_however_it_is_cut(batch):
    batches = pa.table({"place": np.arange(20_000)}).to_batches(batch)
    sample, rows = row_numbers.sample_stream(batches, 100, seed=3)
    assert (sample["place"].to_pylist(), rows) == (row_numbers.sampled(20_000, 100, seed=3).tolist(), 20_000)


def drawn(source, con, seed=0):
    with open_table(source, con, "equal") as table:
        column = table.draw((0,), 50, seed).columns[0]
        return [int(value) for value in column.values.take(column.codes).to_pylist()], table.count()


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_every_form_of_a_table_gives_the_same_sample_at_any_thread_count(threads, con, tmp_path):
    con.execute(f"""
        SET threads = {threads};
        CREATE TABLE t AS SELECT range AS n, 'x' AS other FROM range(400000);
        CREATE TABLE gaps AS SELECT range / 2 AS n FROM range(800000); DELETE FROM gaps WHERE n % 1 > 0;
        CREATE VIEW shuffled AS SELECT n FROM t GROUP BY n;
        COPY t TO '{tmp_path}/t.csv'; COPY t TO '{tmp_path}/t.parquet' (ROW_GROUP_SIZE 30000)""")
    arrow = con.table("t").to_arrow_table()
    forms = ["t", "gaps", "shuffled", tmp_path / "t.csv", tmp_path / "t.parquet", arrow, arrow.to_reader(999)]
    for form in forms:
        assert drawn(form, con) == (row_numbers.sampled(400_000, 50, 0).tolist(), 400_000)
    assert drawn("t", con, seed=1) != drawn("t", con)


def test_a_selective_filter_is_sampled_to_its_end(con):
    con.execute("CREATE TABLE t AS SELECT range AS n, range % 300 AS state FROM range(1200000)")
    values, rows = drawn("SELECT n FROM t WHERE state = 7", con)
    assert rows == 4000
    assert 15 <= sum(value > 600_000 for value in values) <= 35


def test_a_stream_is_sampled_in_memory_that_does_not_grow():
    held = []

    def batches():
        for _ in range(200):
            held.append(pa.total_allocated_bytes())
            yield pa.record_batch({"a": pa.array(range(5000)).cast(pa.string())})

    stream = pa.RecordBatchReader.from_batches(pa.schema({"a": pa.string()}), batches())
    assert duckqid.estimate(stream, "a", sample_size=500).rows == 1_000_000
    assert max(held) - held[0] < 2_000_000  # the whole stream is 8 MB
