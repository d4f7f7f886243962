import pyarrow as pa
import pytest

import duckqid
from duckqid._sources.files.text.spellings import spelling_notes


def notes(values):
    return spelling_notes("c", pa.array(values, pa.large_string()))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (["Male", "male", None], "set ignore_case"),
        (["Émile", "émile"], "letter case"),
        (["New York", "New\xa0York"], "spacing"),
        (["New York", "New  York"], "spacing"),
        (["O'Neil", "O’Neil"], "typography"),
        (["12", "12.0"], "number"),
        (["12.50", "12.500"], "number"),
        (["01234", "1234"], "number"),
        (["1,200", "1.2e3"], "number"),
        (["12,5", "12.5"], "number"),
        (["-0.0", "0"], "number"),
        (["2024-01-31", "31/01/2024"], "dates"),
        (["31 Jan 2024", "Feb 1, 2024"], "dates"),
        (["2024-01-31 10:00", "2024-01-31T10:00"], "dates"),
    ],
)
def test_two_spellings_of_a_value_are_reported_without_quoting_either(values, words):
    [note] = notes(values)
    assert words in note
    assert not any(value in note for value in values if value)


def test_markers_are_named():
    assert notes(["1", "NA", "?"]) == ["Column 'c' holds ? and NA as a value; if that means missing, set null_values."]


@pytest.mark.parametrize(
    "values",
    [
        [],
        [None],
        ["Male", "Female", "none"],
        ["12.0", "12.5", "120", "01234"],
        ["012345678901234567890123456789012", "012345678901234567890123456789013"],
        ["1/2/2024", "11/12/2024"],
        ["1.2.3", "10.0.0.1", "555-1234"],
        ["A\nx", "a\ny"],
    ],
)
def test_one_spelling_needs_no_note(values):
    assert notes(values) == []


def test_letter_case_is_compared_among_all_values_of_a_large_column():
    addresses = [f"user{number}@example.org" for number in range(30_000)]
    assert notes(addresses) == []
    addresses[15_000] = addresses[14_000].upper()
    assert "letter case" in notes(addresses)[0]


def test_a_result_has_the_notes_of_its_own_columns_until_options_settle_them(save):
    path = save("id,sex\n1,Male\n2,male\n3,?\n")
    assert duckqid.measure(path, "id").notes == ()
    assert len(duckqid.measure(path, "sex").notes) == 2
    settled = duckqid.measure(duckqid.read(path, ignore_case=True, null_values="?"), "sex")
    assert (settled.groups, settled.notes) == (2, ())
