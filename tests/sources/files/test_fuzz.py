"""Whatever is done to a file that our own parsers read, it gives rows or one of our errors."""

import random

import pytest

import duckqid
from duckqid._sources.files.json import reader as json_reader

TRIALS = 40

DELIMITED = [
    'Staff\n\nname,city,age\n"Lee, Ann",York,50\nJosé,"a\nb",7\n\nSource: payroll\n',
    'id\ttext\r\n--\t----\r\n1\t"Blue" x\r\n# a batch\r\n2\ta\\\tb\r\n(2 rows affected)\r\n',
    '"sex" "age"\n"1" "F" 34\n"2" "M" 51\n',
    "sep=^\na^b\n1^2\n3^4\n",
    "id\n1\n2\n",
]
JSON = [
    '{"a": 1.50, "b": "x\\"y"}\n{"b": null, "c": [1, {"d": true}]}\n{"a": -2, "b": "é"}\n',
    '[["a", "b"], [1, "x"], [2, null]]',
    '{"a": {"0": 1, "1": 2}, "b": {"0": "x", "1": "y"}}',
    '{"columns": ["a"], "index": [5, 6], "data": [[1], [2]]}',
    '{"meta": {"n": [2]}, "data": {"items": [{"a": 1}, {}]}}',
]
PIECES = [
    *(bytes([byte]) for byte in b"\"',;\t\n\r \\#^{}[]:-0a\x00\x01\xff\xc3"),
    b"\xef\xbb\xbf",
    b"null",
    b"[]",
    b"{}",
]
OPTIONS = {
    "t.csv": [{"quote": "none"}, {"quote": "'"}, {"escape": "\\"}, {"comment": "#"}, {"skip_footer": 1}, {"skip": 1}],
    "t.json": [{"sheet": "data"}, {"sheet": "index"}],
}


def mutated(content, rng):
    content = bytearray(content.encode())
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(content) + 1)
        elsewhere = rng.randrange(len(content) + 1)
        piece = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), content[elsewhere : elsewhere + 8]])
        content[start : start + rng.choice([0, 0, 1, 1, 5, 99])] = piece
    return bytes(content)


def outcome(read, content, name, options):
    try:
        found = read(content, name, **options)
    except duckqid.Error as error:
        assert "DuckDB" not in str(error) and "changed while" not in str(error), content
        return str(error)
    assert all(len(row) == len(found.names) for row in found.rows), content
    return found.table, found.notes


def trials(sample, name):
    rng = random.Random(sample)
    for _ in range(TRIALS):
        yield mutated(sample, rng), rng.choice([{}, {}, {"header": rng.random() < 0.5}, rng.choice(OPTIONS[name])])


@pytest.mark.parametrize("sample", DELIMITED, ids=range(len(DELIMITED)))
def test_damaged_text_gives_rows_or_our_error(read, sample):
    outcomes = [outcome(read, content, "t.csv", options) for content, options in trials(sample, "t.csv")]
    assert {type(each) for each in outcomes} == {tuple, str}, "some must be read, and some refused"


@pytest.mark.parametrize("sample", JSON, ids=range(len(JSON)))
def test_damaged_json_gives_rows_or_our_error_and_the_same_through_arrow(read, monkeypatch, sample):
    outcome_types = set()
    for content, options in trials(sample, "t.json"):
        expected = outcome(read, content, "t.json", options)
        outcome_types.add(type(expected))
        with monkeypatch.context() as patch:
            patch.setattr(json_reader, "_WORTH_ARROW_BYTES", 0)
            assert outcome(read, content, "t.json", options) == expected, content
    assert outcome_types == {tuple, str}, "some must be read, and some refused"
