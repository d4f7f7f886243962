"""`levels` by number, by name and by range."""

import datetime
import random
import re
from itertools import product

import pyarrow as pa
import pytest

import duckqid
from tests.privacy.anonymize.brute_force import random_job

PEOPLE = pa.table(
    {
        "born": [datetime.date(1950, 1, 1) + datetime.timedelta(days=61 * n) for n in range(240)],
        "seen": [datetime.date(2020 + n % 3, 1 + n % 2 * 6, 1 + n % 28) for n in range(240)],
        "age": [20 + n * 7 % 60 for n in range(240)],
        "zip": [f"0{2100 + n * 13 % 400}" for n in range(240)],
    }
)


def job_with_ranges(seed):
    job, rng, allowed = random_job(seed), random.Random(seed), {}
    for name, tree in job.trees.items():
        top = len(tree["v0"]) - 1
        low, high = sorted(rng.choices(range(top + 1), k=2))
        forms = [(f"{low}..{high}", low, high), (f"{low}..", low, top), (f"..{high}", 0, high)]
        job.options["levels"][name], low, high = rng.choice(forms)
        allowed[name] = range(low, high + 1)
    return job, allowed


@pytest.mark.parametrize("seed", range(12))
def test_global_recoding_loses_the_least_within_the_ranges_and_local_stays_within_them(seed, con):
    job, allowed = job_with_ranges(seed)
    releases = (job.published_at(dict(zip(allowed, levels, strict=True))) for levels in product(*allowed.values()))
    least = min((job.loss(rows) for rows in releases if job.allows(rows)), default=None)
    assert duckqid.anonymize(**job.arguments, con=con).loss == pytest.approx(least)
    if least is not None:
        rows = duckqid.anonymize(**job.arguments, recoding="local", con=con).to_arrow().to_pylist()
        for row, (name, levels) in product(rows, allowed.items()):
            assert row[name] in [job.trees[name][job.rows[row["id"]][name]][level] for level in levels]


@pytest.mark.parametrize(
    ("name", "level", "label"),
    [
        ("born", "day", "1950-01-01"),
        ("born", "month", "1950-01"),
        ("born", "quarter", "1950-Q1"),
        ("born", " Year.. ", "1950"),
        ("born", "5 years", "1955-1959"),
        ("born", "decade..hidden", "1960-1969"),
        ("born", "hidden", "*"),
        ("seen", "quarter", "2020-Q3"),
        ("age", "bands of 10", "30-39"),
        ("zip", "3 characters", "021*"),
    ],
)
def test_a_name_gives_its_level(name, level, label, con):
    release = duckqid.anonymize(PEOPLE, name, levels={name: level}, min_k=1, con=con)
    assert label in map(str, release.to_arrow()[name].to_pylist())
    again = duckqid.anonymize(PEOPLE, name, levels=release.levels, min_k=1, con=con)
    assert again.to_arrow() == release.to_arrow()


@pytest.mark.parametrize("levels", [{"seen": "quarter"}, {"born": "day..", "seen": "day..year"}])
def test_the_levels_of_a_release_give_it_again_with_or_without_its_saved_hierarchies(levels, con, tmp_path):
    def release(**options):
        return duckqid.anonymize(PEOPLE, ["born", "seen"], con=con, **options)

    first, saved = release(levels=levels), release(levels=levels, save_hierarchies=tmp_path)
    assert release(levels=first.levels).to_arrow() == first.to_arrow()
    assert release(levels=saved.levels, hierarchies=tmp_path).to_arrow() == first.to_arrow()


@pytest.mark.parametrize("level", [-1, 1.5, True, None, "", "..", "3..1", "1..2..3", "-1", "1...3", "1.5", ["year"]])
def test_what_is_no_level_is_refused_before_the_source_is_opened(level, tmp_path):
    with pytest.raises(duckqid.OptionError, match="levels must be a whole number from 0 up, a level's name"):
        duckqid.anonymize(tmp_path / "absent.csv", "born", levels={"born": level})


@pytest.mark.parametrize(
    ("level", "message"),
    [
        ("year", "asks for level 'year' of zip"),
        ("9..", "asks for level 9 of zip, whose hierarchy ends at level 3"),
        ("3 characters..4 characters", "has a range for zip that runs from coarser to finer"),
    ],
)
def test_a_level_that_the_column_lacks_is_refused_with_those_that_it_has(level, message, con):
    has = "it has 0 (unchanged), 1 (4 characters), 2 (3 characters), 3 (hidden)"
    with pytest.raises(duckqid.OptionError, match=f"{re.escape(message)}.*{re.escape(has)}"):
        duckqid.anonymize(PEOPLE, "zip", levels={"zip": level}, con=con)
