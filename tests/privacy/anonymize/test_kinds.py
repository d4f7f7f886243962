"""What a column is taken for: the user's word, then the file's, the values and the name. The result says which."""

import pyarrow as pa
import pytest

import duckqid


def notes_of(values, name="x", **options):
    release = duckqid.anonymize(pa.table({name: values}), name, **options)
    return {note.kind: note for note in release.notes}, set(release.to_arrow()[name].to_pylist())


def test_the_result_says_what_each_column_was_taken_for():
    rows = "SELECT 10100 + range AS zip, range AS age, DATE '2001-01-01' + range::INT AS day, 'F' AS sex FROM range(99)"
    release = duckqid.anonymize(rows, ["zip", "age", "day", "sex"], hierarchies={"sex": ["F;*"]})
    taken = "took zip for a code; age for a number; day for a date; sex for what your hierarchy says. If that is wrong"
    assert taken in " ".join(release.notes)


@pytest.mark.parametrize(
    ("kind", "noun", "label"),
    [("number", "a number", "10110-10114"), ("code", "a code", "1011*"), ("category", "a category", "*")],
)
def test_the_users_word_comes_first(kind, noun, label):
    notes, labels = notes_of(range(10100, 10200), "zip", kinds={"zip": kind})
    assert f"zip for {noun}" in notes["kinds"]
    assert label in labels
    assert "kind-in-doubt" not in notes


def test_a_pattern_settles_which_comes_first():
    days = [f"{month:02}/{day:02}/2020" for month in range(1, 5) for day in range(1, 9)] + ["01/01/2021"] * 8
    notes, labels = notes_of(days)
    assert "Say what it holds in kinds" in notes["kind-in-doubt"]
    assert labels == {"2020", "2021"}
    notes, labels = notes_of(days, kinds={"x": "%m/%d/%Y"})
    assert "kind-in-doubt" not in notes
    assert labels == {"2020-01", "2020-02", "2020-03", "2020-04", "2021-01"}


@pytest.mark.parametrize(
    ("values", "doubt"),
    [
        ([*map(str, range(30)), *"abcdefghijklmnopqrst"], "only some of its values are numbers"),
        ([f"{thousands},250" for thousands in range(1, 40)], "commas"),
        (range(10100, 10200), "same number of digits"),
        ([f"{day}/31/1980" for day in range(32, 60)], "look like dates"),
    ],
)
def test_a_doubt_is_said_and_names_the_option(values, doubt):
    note = notes_of(values)[0]["kind-in-doubt"]
    assert doubt in note
    assert "kinds" in note


@pytest.mark.parametrize(
    ("kinds", "message"),
    [
        ({"x": "postcode"}, "kinds must be 'category', 'number', 'code', 'date', or a strptime pattern with a year"),
        ({"x": "%d/%m"}, "pattern with a year"),
        ({"x": "%Y %Q"}, "pattern with a year"),
        ("date", "kinds must map column names"),
        ({"y": "date"}, "kinds names y, which is not among"),
        ({"x": "date"}, "kinds says 'date' of x, but none of its values can be read so"),
    ],
)
def test_a_bad_kind_is_refused(kinds, message):
    with pytest.raises(duckqid.OptionError, match=message):
        duckqid.anonymize(pa.table({"x": ["a"] * 9, "y": ["b"] * 9}), "x", kinds=kinds)


def test_kinds_reach_the_command_and_the_macro(run, con, tmp_path):
    con.execute(f"CREATE TABLE t AS SELECT 10100 + range AS x FROM range(100); COPY t TO '{tmp_path / 't.csv'}'")
    assert "x for a code" in run("anonymize", "t.csv", "--columns", "x", "--kinds", "x=code").stdout
    duckqid.register(con)
    assert con.sql("SELECT min(x) FROM qid_anonymize('t', 'x', kinds := {x: 'code'})").fetchall() == [("1010*",)]
