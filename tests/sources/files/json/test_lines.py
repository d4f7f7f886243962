"""Arrow's reading of JSON Lines is the same as Python's, or gives way to it."""

import random

import pytest

import duckqid
from duckqid._sources.files.json import lines, reader

NUMBERS = ["1", "1.0", "1.50", "-0", "1e3", "12345678901234567890123", "0.10000000000000000001", "true", "null"]
STRINGS = ['"1"', '""', '" é "', r'"\u00e9"', r'"a\\"', r'"\"q\", [1]"', r'"a\r\nb"', '"2024-01-31"', '"{"', "null"]
NESTED = ["[]", "{}", '{"y": [1.50, "]"], "x": null}', r'{"x":null,"y":["\\", "\""]}', "[[1], [2]]", "NaN"]
FAULTS = ['{"a": 007}', '{"a": 1 2}', '{"a": nullx}', "{a: 1}", '{"a": 1, "a": 2}', '{"a": [1,]}', '{"a": "x', "[1]"]
FAULTS += [
    "null",
    '{"a": 1',
    '{"a": 1},',
    r'{"a": "\udc00"}',
    '{"a": [1][2]}',
    '{"a": {"x": 1, "x": 2}}',
    '{"a":\x001}',
]


@pytest.fixture
def through_arrow(monkeypatch):
    """From the call on, even small files go to Arrow, a few lines at a time."""

    def switch():
        monkeypatch.setattr(reader, "_WORTH_ARROW_BYTES", 0)
        monkeypatch.setattr(lines, "FIRST_BLOCK_BYTES", 50)
        monkeypatch.setattr(lines, "BLOCK_BYTES", 300)

    return switch


@pytest.mark.parametrize("seed", range(25))
def test_both_parsers_give_the_same_cells_and_notes(read, through_arrow, monkeypatch, seed):
    rng = random.Random(seed)
    pools = {key: rng.choice([NUMBERS, STRINGS, NESTED, NUMBERS + STRINGS]) for key in "abé"[: rng.randint(1, 3)]}
    space, end = rng.choice(["", " "]), rng.choice(["\n", "\r\n", "\n\n"])
    records = [[("a", "null")]]
    for _ in range(40):
        keys = rng.sample(list(pools), rng.randint(0, len(pools)))
        records.append([(key, rng.choice(pools[key])) for key in keys])
    records.append(rng.choice([[("late", "1")], [("a", '"7"')], [("a", "7")]]))
    content = end.join("{" + f",{space}".join(f'"{key}":{space}{v}' for key, v in pairs) + "}" for pairs in records)
    expected = read(content, "t.jsonl")
    through_arrow()
    monkeypatch.delattr(reader, "_write_objects")
    found = read(content, "t.jsonl")
    assert (found.table, found.notes) == (expected.table, expected.notes)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_refused_as_it_is_without_arrow(read, through_arrow, fault):
    content = '{"a": 1}\n' * 50 + fault + "\n"
    with pytest.raises(duckqid.SourceError) as expected:
        read(content, "t.jsonl")
    through_arrow()
    with pytest.raises(duckqid.SourceError) as found:
        read(content, "t.jsonl")
    assert str(found.value) == str(expected.value)


def test_records_over_several_lines_and_a_late_code_page_are_still_read(read, through_arrow):
    through_arrow()
    assert read('{\n"a": [\n1]\n}\n' * 50, "t.jsonl").rows == [("[1]",)] * 50
    assert read(b'{"a": "x"}\n' * 2000 + b'{"a": "caf\xe9"}', "t.jsonl").rows[-1] == ("café",)


@pytest.mark.parametrize("mark", ["\x7f", r"\u007f", r"\u007F"])
def test_text_that_starts_with_the_mark_keeps_it(read, through_arrow, mark):
    through_arrow()
    assert read('{"a": "x"}\n' * 50 + f'{{"a": "{mark}1"}}', "t.jsonl").rows[-1] == ("\x7f1",)
