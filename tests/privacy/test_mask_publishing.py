"""What `mask` publishes beside the columns that it finds, and what it says of the rest."""

from dataclasses import replace
from functools import partial

import pyarrow.parquet as pq
import pytest

import duckqid

SOURCE = "SELECT range AS id, range % 2 AS a, range % 25 AS b, range // 2 AS pair FROM range(50)"


def by_kind(result):
    return {note.kind: note for note in result.notes}


def test_carried_columns_are_written_and_not_judged(tmp_path):
    found = duckqid.mask(SOURCE, min_k=5, carry="id", output=tmp_path / "out.parquet")
    assert (found.columns, found.dropped, found.measure.columns, found.measure.k) == (
        ("id", "a"),
        ("b", "pair"),
        ("a",),
        25,
    )
    assert pq.read_table(tmp_path / "out.parquet").to_pylist()[3] == {"id": 3, "a": 1}
    assert "50 of 50 rows (100%) unique" in by_kind(found)["carried"]


def test_columns_that_were_not_offered_are_named():
    assert ": id, pair. " in by_kind(duckqid.mask(SOURCE, min_k=2, columns=["a", "b"]))["not-published"]
    assert "not-published" not in by_kind(duckqid.mask(SOURCE, min_k=2))


def test_a_mask_that_keeps_little_points_to_anonymize():
    assert (
        "anonymize(source, ['a', 'id', 'b', 'pair'], min_k=5)"
        in by_kind(duckqid.mask(SOURCE, min_k=5))["try-anonymize"]
    )
    assert "anonymize(source, ['b'], min_k=5)" in by_kind(duckqid.mask(SOURCE, min_k=5, keep="b"))["try-anonymize"]
    assert "try-anonymize" not in by_kind(duckqid.mask(SOURCE, min_k=1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": "a"}, "both keep and carry"),
        ({"exclude": "a"}, "both carry and exclude"),
        ({"columns": "a"}, "no column"),
    ],
)
def test_a_carried_column_has_no_other_role(options, message):
    with pytest.raises(duckqid.OptionError, match=message):
        duckqid.mask(SOURCE, min_k=2, carry="a", **options)


def test_carried_columns_come_from_the_rows_that_were_judged(tmp_path, route):
    noisy = "SELECT (random() * 1000)::INT AS age, random() AS pay FROM range(3000)"
    found = duckqid.mask(noisy, max_unique=1, carry="pay", output=tmp_path / "out.parquet")
    assert duckqid.measure(tmp_path / "out.parquet", "age") == found.measure


def test_a_mask_cut_short_claims_nothing_of_the_columns_that_it_dropped():
    found = duckqid.mask(SOURCE, min_k=5)
    assert "No larger set" in str(found)
    assert "No larger set" not in str(replace(found, largest=False))
    assert str(replace(found, columns=(), largest=False)).startswith("Undecided")


@pytest.mark.parametrize("call", [duckqid.mask, partial(duckqid.anonymize, columns="red")])
def test_a_first_line_that_may_be_a_row_is_said_to_be_unjudged(call, tmp_path):
    (tmp_path / "t.csv").write_text("red,cat\n" + "blue,dog\n" * 5)
    assert "header=False" in by_kind(call(tmp_path / "t.csv", min_k=5))["header-unjudged"]
    assert "header-unjudged" not in by_kind(call(duckqid.read(tmp_path / "t.csv", header=True), min_k=5))
