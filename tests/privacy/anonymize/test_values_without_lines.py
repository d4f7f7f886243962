"""A value without a line takes the labels that cover it, or else the user can learn which it is."""

import datetime as dt
import random
import re

import pyarrow as pa
import pytest

import duckqid


def labels_of(value, lines, name="v", **options):
    def at(level):
        release = duckqid.anonymize(
            pa.table({name: [value]}), name, min_k=1, hierarchies={name: lines}, levels={name: level}, **options
        )
        assert any(note.startswith(f"1 value of {name} had no line in") for note in release.notes)
        return release.to_arrow()[name][0].as_py()

    return [at(level) for level in range(1, lines[0].count(";"))]


AGES = ["18;<20;<40;*", "34;30-34;<40;*", "52;50-54;40-79;*", "84;80+;80+;*"]
FRACTIONS = ["-1.5;<0;*", "1;[0, 2.5);*", "3.5;>=2.5;*"]
DAYS = ["1984-02-05;1984-02;1984-Q1;1984;<1990;*", "1995-07-01;1995-07;1995-Q3;1995;1990+;*"]


@pytest.mark.parametrize(
    ("value", "lines", "labels"),
    [
        ("85", AGES, ["80+", "80+"]),
        ("3", AGES, ["<20", "<40"]),
        ("50", AGES, ["50-54", "40-79"]),
        ("61", AGES, ["40-79", "40-79"]),
        ("2.5", FRACTIONS, [">=2.5"]),
        ("0", FRACTIONS, ["[0, 2.5)"]),
        ("2,75", ["1,5;[0, 2.5);*", "3,5;>=2.5;*"], [">=2.5"]),
        ("1984-02-29", DAYS, ["1984-02", "1984-Q1", "1984", "<1990"]),
        ("1984-03-01", DAYS, ["1984-03", "1984-Q1", "1984", "<1990"]),
        ("2021-12-31", DAYS, ["2021-12", "2021-Q4", "2021", "1990+"]),
        ("15", ["12;10-20;*", "25;20-30;*"], ["10-20"]),
    ],
)
def test_a_new_value_takes_the_labels_that_cover_it(value, lines, labels):
    assert labels_of(value, lines) == labels


@pytest.mark.parametrize(
    ("value", "lines"),
    [
        ("refused", AGES),
        ("45", ["34;30-39;*", "52;50-59;*"]),
        ("39.5", ["34;30-39;*", "42;40-49;*"]),
        ("20", ["12;10-20;*", "25;20-30;*"]),
        ("70", ["61;60+;*", "66;65+;*"]),
        ("3", ["11;1-5;*", "12;6-9;*"]),
        ("105", ["84;80+;80-99;*"]),
        ("40", ["30;adult;*", "70;65+;*"]),
    ],
)
def test_no_label_is_taken_in_doubt(value, lines):
    with pytest.raises(duckqid.OptionError, match="has no line for 1 value of v; add a line for each, or set save_h"):
        labels_of(value, lines)


def test_a_code_is_in_no_band():
    with pytest.raises(duckqid.OptionError, match="has no line for 1 value"):
        labels_of("85", AGES, kinds={"v": "category"})


def is_true(label, value):
    if isinstance(value, dt.date):
        if label in (str(value), str(value)[:7], f"{value.year}-Q{(value.month + 2) // 3}"):
            return True
        value = value.year
    limits = [int(limit) for limit in re.findall(r"\d+", label)]
    if label.startswith("<"):
        return value < limits[0]
    return label == "*" or (value >= limits[0] if label.endswith("+") else limits[0] <= value <= limits[-1])


@pytest.mark.parametrize("seed", range(6))
def test_next_years_values_get_true_labels_from_a_saved_hierarchy(seed, tmp_path):
    rng = random.Random(seed)
    as_value = int if seed % 2 else lambda number: dt.date(1940, 1, 1) + dt.timedelta(number * 97)
    first, second = ([as_value(rng.randint(*span)) for _ in range(150)] for span in ((40, 200), (0, 300)))
    duckqid.anonymize(pa.table({"v": first}), "v", save_hierarchies=tmp_path)
    duckqid.anonymize(pa.table({"v": second}), "v", hierarchies=tmp_path, save_hierarchies=tmp_path / "next")
    lines = {line.split(";")[0]: line.split(";")[1:] for line in (tmp_path / "next" / "v.csv").read_text().splitlines()}
    assert all(is_true(label, value) for value in second for label in lines[str(value)])


def test_the_values_that_lack_a_line_are_saved_to_be_completed_and_nothing_is_replaced(tmp_path):
    table, own = pa.table({"job": ["nurse", "doctor", "=mason", None]}), "nurse;care;*\ndoctor;care;*\n"
    (tmp_path / "job.csv").write_text(own)

    def refusal():
        with pytest.raises(duckqid.OptionError, match="no line for 2 values of job; they are at the end of") as raised:
            duckqid.anonymize(table, "job", min_k=2, hierarchies=tmp_path, save_hierarchies=tmp_path)
        assert "mason" not in str(raised.value)
        return str(raised.value)

    draft = tmp_path / "job to complete.csv"
    assert str(draft) in refusal()
    assert str(draft) in refusal()
    assert draft.read_text() == own + "'=mason;;*\n;;*\n"
    draft.write_text(completed := draft.read_text().replace(";;", ";trade;"))
    assert "job to complete 2.csv" in refusal()
    assert ((tmp_path / "job.csv").read_text(), draft.read_text()) == (own, completed)
    release = duckqid.anonymize(table, "job", min_k=2, hierarchies={"job": draft})
    assert release.to_arrow()["job"].to_pylist() == ["care", "care", "trade", "trade"]
