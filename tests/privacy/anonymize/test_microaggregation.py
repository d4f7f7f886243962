"""Microaggregation meets the limits, keeps the counts, and says truly what it changed."""

import random
from collections import Counter
from itertools import combinations

import duckdb
import pyarrow as pa
import pytest

import duckqid
from duckqid._base.text import percent
from tests.privacy.anonymize.brute_force import random_job
from tests.tables import real

ADULT = ["age", "sex", "race", "marital_status", "education", "native_country", "workclass", "occupation"]
MINNESOTA = ["PUMA", "AGEP", "SEX", "RAC1P", "HISP", "SCHL", "MAR"]


def microaggregated(source, columns, **options):
    return duckqid.anonymize(source, columns, recoding="microaggregation", **{"timeout": None} | options)


def people_among(job, rows):
    return max(len({row["who"] for row in rows} - {None}), 1) if "person" in job.options else len(rows)


def check(job, release):
    """The limits hold, the values are common labels of one level, and the figures are those of the rows."""
    published = [job.rows[row["id"]] | row for row in release.to_arrow().to_pylist()]
    assert job.allows(published)
    assert release.suppressed_rows == len(job.rows) - len(published)

    changed, lost, weights = 0, 0, job.options["importance"]
    for name, tree in job.trees.items():
        values = {row[name] for row in job.rows}
        label_of = {value: tree[value][release.levels[name]] for value in values}
        label_of = {value: None if label == "*" else label for value, label in label_of.items()}
        for label in {row[name] for row in published}:
            holders = [row for row in job.rows if label_of[row[name]] == label]
            assert holders
            assert people_among(job, holders) >= job.options["min_k"]
        true = [row[name] for row in published if row[name] == label_of[job.rows[row["id"]][name]]]
        covered = Counter(label_of.values())
        lost += weights[name] * sum((covered[label] - 1) / max(len(values) - 1, 1) for label in true)
        lost += weights[name] * (len(job.rows) - len(true))
        changed += len(published) - len(true)
        if job.options["levels"].get(name) == 0:
            assert len(true) == len(published)
    assert release.loss == pytest.approx(lost / len(job.rows) / sum(weights.values()))
    [note] = [note for note in release.notes if note.kind == "untrue-values"]
    assert f" {percent(changed, len(published) * len(job.trees))} of the cells" in note


def release_of(job, con, timeout):
    """None if a column would be hidden as NULL, which cannot be where NULL is distinct."""
    try:
        return microaggregated(**job.arguments, con=con, timeout=timeout)
    except duckqid.OptionError as error:
        if job.options["nulls"] == "distinct" and "would be published as NULL" in str(error):
            return None
        raise


@pytest.mark.parametrize("seed", range(30))
def test_the_limits_hold_and_the_figures_are_true(seed, con):
    job = random_job(seed)
    release = release_of(job, con, timeout=None)
    if release:
        check(job, release)
    job.options["max_suppressed"] = 0
    if release is not None and job.least_loss() is not None:  # some levels meet the limits with every row
        assert release.suppressed_rows == 0


@pytest.mark.parametrize("seed", [71, 79, 145, 211])
def test_beside_a_column_that_may_not_change_only_the_rows_that_must_go_are_left_out(seed, con):
    job = random_job(seed)
    job.options |= {"levels": {"a": 0}, "max_suppressed": 1}
    coarsest = {name: len(tree["v0"]) - 1 for name, tree in job.trees.items()} | {"a": 0}
    release = microaggregated(**job.arguments, con=con)
    check(job, release)
    assert release.risk.rows == len(job.published_at(coarsest)) < len(job.rows)


@pytest.mark.parametrize("seed", range(4))
def test_without_time_the_answer_is_still_safe(seed, con):
    job = random_job(seed)
    if release := release_of(job, con, timeout=0):
        check(job, release)
    elif release is not None and job.least_loss() is not None:
        assert release.notes[0].kind == "out-of-time"


def patients(count):
    """The ward and death go with age, and the job with sex."""
    rng, rows = random.Random(0), []
    for number in range(count):
        age, sex = rng.randrange(30, 60), rng.choice("FM")
        job = rng.choice(["nurse", "clerk", "cook", "smith", "nurse" if sex == "F" else "smith"])
        rows.append(
            {"id": number, "age": age, "sex": sex, "job": job, "town": rng.choice(["Ash", "Elm", "Oak", "Yew"])}
            | {"died": rng.random() < (age - 30) / 60, "ward": "ABC"[(age + rng.randrange(9)) % 3]}
        )
    return pa.Table.from_pylist(rows)


KNOWN = ["age", "sex", "job", "town"]


def counts(table, names):
    groups = table.group_by(list(names)).aggregate([([], "count_all")]).to_pydict()
    return Counter(dict(zip(zip(*(groups[name] for name in names), strict=True), groups["count_all"], strict=True)))


def distance(one, other, names):
    """The total variation distance between two tables' shares."""
    ones, others = counts(one, names), counts(other, names)
    return sum(abs(ones[cell] / len(one) - others[cell] / len(other)) for cell in ones | others) / 2


def test_a_column_at_level_0_is_never_changed_and_an_important_one_less_often(con):
    table = patients(400)

    def changed_towns(**options):
        rows = microaggregated(table, KNOWN, carry="id", con=con, **options).to_arrow().sort_by("id")
        return sum(own != given for own, given in zip(table["town"], rows["town"], strict=True))

    assert changed_towns(levels={"town": 0}) == 0
    assert 2 * changed_towns(importance={"town": 20}) < changed_towns(importance={"town": 0.05})


def test_tables_against_sensitive_and_carried_categories_are_closer_than_those_of_half_the_rows(con):
    table = patients(1500)
    rows = microaggregated(table, KNOWN, sensitive="died", carry="ward", con=con).to_arrow()
    for other in "died", "ward":
        ours, halfs = (sum(distance(table, each, [name, other]) for name in KNOWN) for each in (rows, table[:750]))
        assert ours < halfs / 2


@pytest.mark.parametrize("limits", [{}, {"min_l": 2, "max_t": 0.3}, {"person": "id"}], ids=["k", "l and t", "people"])
def test_neither_threads_nor_the_order_of_rows_change_anything(limits):
    table, found = patients(300), []
    for threads, source in (1, table), (4, table.take(random.Random(1).sample(range(300), 300))):
        with duckdb.connect(config={"threads": threads}) as con:
            release = microaggregated(source, KNOWN, sensitive="died", carry="ward", con=con, **limits)
        found.append((release, release.to_arrow()))
    assert found[0] == found[1]


def test_the_command_writes_the_rows_that_python_gives(run, con, tmp_path):
    table = patients(200)
    con.from_arrow(table).write_csv(str(tmp_path / "in.csv"))
    options = ["--columns", ",".join(KNOWN), "--recoding", "microaggregation", "--levels", "age=bands of 5.."]
    done = run("anonymize", "in.csv", *options, "--output", "out.csv")
    assert (done.returncode, "may be untrue" in " ".join((done.stdout + done.stderr).split())) == (0, True)
    expected = microaggregated(table, KNOWN, levels={"age": "bands of 5.."}, con=con).to_arrow()
    assert counts(con.read_csv(str(tmp_path / "out.csv")).to_arrow_table(), KNOWN) == counts(expected, KNOWN)


@pytest.mark.parametrize(
    ("file", "where", "columns", "two_way"),
    [("adult.csv", "true", ADULT, 0.012), ("acs_persons.parquet", "STATE = 27", MINNESOTA, 0.015)],
    ids=["Adult", "Minnesota"],
)
def test_the_tables_of_real_data_come_out_right(file, where, columns, two_way, con):
    table = con.sql(f"SELECT {', '.join(columns)} FROM '{real(file)}' WHERE {where}").to_arrow_table()
    release = microaggregated(table, columns, con=con)
    rows = release.to_arrow()
    assert (rows.schema, len(rows), min(counts(rows, columns).values())) == (table.schema, len(table), 5)
    for width, most in (1, 0.001), (2, two_way):
        distances = [distance(table, rows, names) for names in combinations(columns, width)]
        assert sum(distances) / len(distances) <= most
    for name in columns:
        held, published = counts(table, [name]), counts(rows, [name])
        worst = max(abs(published[value] - count) / count for value, count in held.items() if count >= 100)
        assert release.count_error[name] == pytest.approx(worst)
        assert worst <= 0.05
