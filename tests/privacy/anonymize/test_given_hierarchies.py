import pyarrow as pa
import pytest

import duckqid

TABLE = pa.table({"job": ["nurse", "doctor", "welder", "mason"], "age": [31, 32, 47, 48]})
JOBS = "nurse;care;*\ndoctor;care;*\nwelder;trade;*\nmason;trade;*\n"


def jobs(source=TABLE, **options):
    return duckqid.anonymize(source, "job", min_k=2, **options).to_arrow()["job"].to_pylist()


@pytest.mark.parametrize("form", ["folder", "file", "lines", "cells"])
def test_a_hierarchy_is_a_file_in_a_folder_or_named_or_its_lines(form, tmp_path):
    (tmp_path / "JOB.csv").write_bytes(b"\xef\xbb\xbf" + (JOBS + "\npilot;air;*\n").replace("\n", "\r\n").encode())
    given = {
        "folder": tmp_path,
        "file": {"job": tmp_path / "JOB.csv"},
        "lines": {"job": JOBS.splitlines()},
        "cells": {"Job": [line.split(";") for line in JOBS.splitlines()]},
    }
    assert jobs(hierarchies=given[form]) == ["care", "care", "trade", "trade"]


def test_the_other_columns_get_automatic_ones():
    release = duckqid.anonymize(TABLE, ["job", "age"], min_k=2, hierarchies={"job": JOBS.splitlines()})
    assert release.to_arrow().to_pylist()[1:3] == [{"job": "care", "age": "<35"}, {"job": "trade", "age": "45+"}]


def test_lines_for_absent_values_do_not_count_in_the_loss():
    lines = [*JOBS.splitlines(), "midwife;care;*"]
    assert duckqid.anonymize(TABLE, "job", min_k=2, hierarchies={"job": lines}).loss == pytest.approx(1 / 3)


def test_values_find_their_lines_however_the_table_spells_them():
    table = pa.table({"job": [7.0, 8.5, None, None]})
    assert jobs(table, hierarchies={"job": [(7, "low"), (" 8.50", "low"), (None, "none")]}) == [
        "low",
        "low",
        "none",
        "none",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (JOBS.replace("doctor;care;*", "doctor;*"), "job.csv, line 2: 2 cells, where the first line has 3"),
        ("\n" + JOBS.replace("mason;trade;*", "mason;trade;all"), "line 5: its label at level 1 has another .* line 4"),
        (JOBS + "nurse;trade;*", "job.csv, line 5: its value has another label above it on line 1"),
        (JOBS.replace("welder;trade", "welder;"), "job.csv, line 3: the label at level 1 is empty"),
        (JOBS.replace("welder", '"welder'), "line 3 of .*job.csv has an unclosed quote"),
        (JOBS.replace(";", "/"), "job.csv has no line for 4 values of job; put ; between"),
        ("nurse;*\ndoctor;*", "job.csv has no line for 2 values of job"),
        ("", "job.csv has no lines"),
    ],
)
def test_a_bad_hierarchy_is_refused_with_its_file_and_line_and_no_value(text, message, tmp_path):
    (tmp_path / "job.csv").write_bytes(text.encode("latin-1"))
    with pytest.raises(duckqid.OptionError, match=message) as raised:
        jobs(hierarchies=tmp_path)
    assert not any(word in str(raised.value) for word in ("nurse", "doctor", "welder", "mason", "trade"))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (".", "a hierarchy for none of the columns; name them like job.csv"),
        ("absent", "cannot read the folder of hierarchies"),
        ({"job": "absent.csv"}, "cannot read the hierarchy absent.csv"),
        ({"jbo": JOBS.splitlines()}, "no column named 'jbo'"),
        ({"job": 3}, "the name of a file or a list of lines"),
        ({"job": ["nurse;*", 3]}, "the hierarchy of job, line 2"),
        (JOBS.splitlines(), "must map column names"),
    ],
)
def test_hierarchies_that_cannot_be_found_are_an_error(given, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(duckqid.Error, match=message):
        jobs(hierarchies=given)


def test_saved_hierarchies_give_the_same_release_again(tmp_path):
    awkward = ["=1+1", "'=x", 'a;"b"', "two\nlines", " pad", "pad", "", None, "ü"]
    table = pa.table({"../km/h": [n % 70 - 9 for n in range(300)], "note": awkward + ["usual"] * 291})
    options = {"columns": table.column_names, "recoding": "local", "max_suppressed": 0}
    first = duckqid.anonymize(table, save_hierarchies=tmp_path / "saved", **options)
    again = duckqid.anonymize(table, hierarchies=tmp_path / "saved", **options)
    assert (again, again.to_arrow()) == (first, first.to_arrow())
    assert sorted(path.name for path in (tmp_path / "saved").iterdir()) == ["..%2Fkm%2Fh.csv", "note.csv"]
    assert "\n'=1+1;" in (tmp_path / "saved" / "note.csv").read_text(encoding="utf-8")


def test_a_second_table_is_recoded_alike(tmp_path):
    table = pa.table({"age": [*range(20, 60)] * 2})
    first = duckqid.anonymize(table, "age", min_k=10, save_hierarchies=tmp_path)
    second = duckqid.anonymize(pa.table({"age": [33] * 10}), "age", min_k=10, hierarchies=tmp_path, levels=first.levels)
    assert second.to_arrow()["age"].unique().to_pylist() == ["30-34"]


def test_saving_beside_ones_own_hierarchies_leaves_them_as_they_are(tmp_path):
    (tmp_path / "job.csv").write_text(JOBS + "\n\n")
    duckqid.anonymize(TABLE, ["job", "age"], min_k=2, hierarchies=tmp_path, save_hierarchies=tmp_path)
    assert (tmp_path / "job.csv").read_text() == JOBS + "\n\n"
    assert (tmp_path / "age.csv").read_text().startswith("31;")


def test_no_file_replaces_an_input_or_another_output(tmp_path):
    (tmp_path / "job.csv").write_text(JOBS)
    (tmp_path / "age.csv").write_text("age\n1\n1\n")
    with pytest.raises(duckqid.OutputError, match="the input"):
        duckqid.anonymize(TABLE, "job", min_k=2, hierarchies=tmp_path, output=tmp_path / "job.csv")
    with pytest.raises(duckqid.OutputError, match="the input"):
        duckqid.anonymize(tmp_path / "age.csv", "age", min_k=2, save_hierarchies=tmp_path, output=tmp_path / "out.csv")
    with pytest.raises(duckqid.OutputError, match="a file that save_hierarchies writes"):
        duckqid.anonymize(TABLE, "job", min_k=2, save_hierarchies=tmp_path, output=tmp_path / "job.csv")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"job.csv": JOBS, "age.csv": "age\n1\n1\n"}
