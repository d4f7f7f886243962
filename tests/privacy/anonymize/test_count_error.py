"""A release says how far off its counts are."""

import random
from collections import Counter

import pyarrow as pa
import pytest

import duckqid
from tests.privacy.anonymize.brute_force import random_job


def worst_error(held, published):
    held, published = Counter(held), Counter(published)
    return max((abs(published[value] - rows) / rows for value, rows in held.items() if rows >= 100), default=None)


def larger_job(seed):
    """Each row many times over, and a k to match, so that some values are common."""
    job, rng = random_job(seed), random.Random(seed)
    job.rows = [row for row in job.rows for _ in range(rng.randrange(5, 40))]
    job.options = {name: value for name, value in job.options.items() if name != "person"}
    job.options |= {"min_k": 50, "carry": ["who"], "nulls": "equal", "sensitive": ["word", "amount"]}
    return job


@pytest.mark.parametrize("recoding", ["global", "local", "microaggregation"])
@pytest.mark.parametrize("seed", [seed for seed in range(9) if len(random_job(seed).rows) > 6])
def test_it_is_the_error_that_counting_the_rows_shows(seed, recoding, con):
    job = larger_job(seed)
    job.options["max_suppressed"] = 1
    release = duckqid.anonymize(**job.arguments, recoding=recoding, con=con)
    rows, expected = release.to_arrow().to_pydict(), {}
    for name, published in rows.items():
        held = [row[name] for row in job.rows]
        if tree := job.trees.get(name):
            lines = [tree[value] for value in held]
            if recoding == "microaggregation":
                lines = [[None if label == "*" else label for label in line] for line in lines]
            by_level = list(zip(*lines, strict=True))
            alike = [labels for labels in by_level if set(published) <= set(labels)]
            finest = by_level[job.options["levels"].get(name, 0)]
            held = by_level[release.levels[name]] if release.levels else alike[0] if alike else finest
        if (error := worst_error(held, published)) is not None:
            expected[name] = error
    assert release.count_error == pytest.approx(expected)
    notes = "".join(note for note in release.notes if note.kind == "count-error")
    assert {name for name in rows if f"in {name} by" in notes} == {n for n, error in expected.items() if error > 0.1}


def with_rare_deaths(lost):
    """Of 120 deaths, some are each in a town of their own."""
    towns = ["Ash"] * (1000 - lost) + [f"town {number}" for number in range(lost)]
    return pa.table({"town": towns, "died": [False] * 880 + [True] * 120})


def test_the_note_names_the_column_and_what_would_help(con):
    release = duckqid.anonymize(with_rare_deaths(30), "town", sensitive="died", levels={"town": 0}, con=con)
    assert release.count_error == {"town": 0, "died": 0.25}
    assert [note for note in release.notes if note.kind == "count-error"] == [
        "Counts of common values are off: in died by 25% at worst. To keep them, use recoding='microaggregation', or "
        "lower max_suppressed."
    ]


@pytest.mark.parametrize(
    ("lost", "role", "recoding"),
    [
        (39, "carry", "global"),
        (40, "carry", "global"),
        (40, "sensitive", "local"),
        *((40, "columns", recoding) for recoding in ("global", "local", "microaggregation")),
    ],
)
def test_a_column_that_lost_a_third_of_a_value_is_never_just_unchanged(lost, role, recoding, con):
    roles = {"columns": ["town", "died"]} if role == "columns" else {"columns": ["town"], role: "died"}
    levels = dict.fromkeys(roles["columns"], 0)
    release = duckqid.anonymize(with_rare_deaths(lost), **roles, levels=levels, recoding=recoding, con=con)
    [line] = [line for line in str(release).splitlines() if line.split()[:1] == ["died"]]
    assert line.endswith("unchanged" if lost < 40 else "unchanged; 1 of 2 values lost a third or more of the rows")


def test_labels_that_are_published_as_null_count_with_the_nulls(con):
    table = pa.table({"x": [1] * 900 + [50] * 900 + [None] * 100 + list(range(2, 27)) * 2})
    release = duckqid.anonymize(table, "x", kinds={"x": "category"}, recoding="microaggregation", con=con)
    assert (release.to_arrow()["x"].null_count, release.count_error) == (150, {"x": 0.5})
    assert "NULL" in release.notes[0]
