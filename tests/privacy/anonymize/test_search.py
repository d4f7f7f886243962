import random

import pyarrow as pa
import pytest

import duckqid
from duckqid._base.deadline import Deadline
from duckqid._engines.opening import open_table
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.search import candidates, global_recoding, local_recoding
from duckqid._privacy.anonymize.search.limits import Limits
from tests.privacy.anonymize.brute_force import random_job


def checked_release(job, con, **options):
    """The release, once its rows are seen to meet the limits and to lose what it says."""
    release = duckqid.anonymize(**job.arguments, con=con, **options)
    if release:
        published = [job.rows[row["id"]] | row for row in as_text(release.to_arrow(), job.trees).to_pylist()]
        assert job.allows(published)
        assert release.loss == pytest.approx(job.loss(published))
        assert release.suppressed_rows == len(job.rows) - len(published)
    return release


def as_text(rows, names):
    return rows.cast(pa.schema([(f.name, pa.string() if f.name in names else f.type) for f in rows.schema]))


@pytest.mark.parametrize("seed", range(60))
def test_global_recoding_loses_the_least_of_all_choices_of_levels(seed, con, monkeypatch):
    if seed % 3 == 0:  # as for a huge lattice
        monkeypatch.setattr(global_recoding, "FEW_NODES", 4)
        monkeypatch.setattr(global_recoding, "_FEW_FREED", 1)
        monkeypatch.setattr(global_recoding, "_MANY_FREED", 1)
        monkeypatch.setattr(global_recoding, "_MANY_FAILURES", 0)
    job = random_job(seed)
    release = checked_release(job, con, timeout=None)
    assert release.loss == pytest.approx(job.least_loss())
    if release:
        assert release.optimal
        assert release.loss == pytest.approx(job.loss(job.published_at(release.levels)))


@pytest.mark.parametrize("seed", range(42))
def test_local_recoding_meets_the_limits_and_loses_no_more_than_global(seed, con, monkeypatch):
    if seed % 3 == 0:  # as for many columns
        monkeypatch.setattr(local_recoding, "_WORK", 30)
        monkeypatch.setattr(local_recoding, "_WORK_PER_BASE_GROUP", 0)
    if seed % 3 == 1:  # as for many rows
        monkeypatch.setattr(candidates, "_BATCH_MEMBERS", 3)
    job = random_job(seed)
    release = checked_release(job, con, recoding="local", timeout=None)
    if (least := job.least_loss()) is not None:
        assert release.loss <= least + 1e-9
        assert release.levels is None
        assert release.optimal == (release.loss == 0)


@pytest.mark.parametrize("recoding", ["global", "local"])
@pytest.mark.parametrize("seed", range(8))
def test_without_time_the_answer_is_still_safe_and_claims_no_more(seed, recoding, con):
    job = random_job(seed)
    release, least = checked_release(job, con, recoding=recoding, timeout=0), job.least_loss()
    if release.optimal:
        assert release.loss == pytest.approx(least)
    if not release and least is not None:
        assert release.notes[0].kind == "out-of-time"


def wide_table(rows, columns):
    rng = random.Random(0)
    return pa.table({f"c{n}": [int(rng.triangular(0, 100)) for _ in range(rows)] for n in range(columns)})


def test_a_lattice_too_large_to_prove_gives_the_best_found_in_time():
    table = wide_table(500, 15)
    release = duckqid.anonymize(table, table.column_names, timeout=0.3)
    assert (release.optimal, release.risk.k >= 5, release.loss < 0.9) == (False, True, True)
    assert "out-of-time" in [note.kind for note in release.notes]


def test_more_columns_than_a_key_has_bits_are_grouped_exactly():
    table = wide_table(30, 70)
    doubled = pa.concat_tables([table, table, wide_table(31, 70).slice(30)])
    release = duckqid.anonymize(doubled, table.column_names, min_k=2, levels=dict.fromkeys(table.column_names, 0))
    assert (release.suppressed_rows, release.risk.group_sizes) == (1, {2: 30})


def test_local_recoding_coarsens_only_the_rows_that_stand_out():
    table = pa.table({"age": [31] * 3 + [32, 33, 34] + [47] * 3})
    lines = [f"{age};{age // 10}x;*" for age in range(100)]
    release = duckqid.anonymize(table, "age", min_k=3, recoding="local", hierarchies={"age": lines})
    assert release.to_arrow()["age"].to_pylist() == ["31"] * 3 + ["3x"] * 3 + ["47"] * 3
    assert release.notes[0] == "age: 67% unchanged; 33% level 1 of its hierarchy."


@pytest.mark.parametrize(("share", "ages"), [(0.2, ["a"] * 3 + ["b"] * 4), (0, ["*"] * 4 + ["b"] * 4)])
def test_a_last_row_is_left_out_or_joins_the_smallest_group_but_is_never_starred_alone(share, ages):
    table = pa.table({"x": ["a"] * 3 + ["b"] * 4 + ["c"]})
    release = duckqid.anonymize(table, "x", min_k=3, recoding="local", max_suppressed=share)
    assert release.to_arrow()["x"].to_pylist() == ages


@pytest.mark.parametrize("recoding", ["global", "local"])
def test_the_order_of_the_input_changes_nothing(recoding):
    table = wide_table(400, 3)
    shuffled = table.take(random.Random(1).sample(range(400), 400))
    one, other = (duckqid.anonymize(each, ["c0", "c1"], carry="c2", recoding=recoding) for each in (table, shuffled))
    assert (one, one.to_arrow()) == (other, other.to_arrow())


def test_one_grouping_serves_searches_at_several_k():
    source, plan = wide_table(400, 3), Plan(known=(0, 1, 2))
    with open_table(source, None, "equal") as table, table.grouped(plan.grouped) as grouped:
        problem = Problem.of(table, grouped, plan)
    for k in (2, 10):
        found = problem.solve(Limits(k, max_suppressed=0.05), Deadline()).recoding
        assert problem.lattice.loss(found) == duckqid.anonymize(source, source.column_names, min_k=k).loss
