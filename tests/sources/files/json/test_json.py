import gzip

import pytest

import duckqid
from duckqid._sources.files import size_limits
from duckqid._sources.files.json import parsing

LINES = '{"a": 1, "b": " José "}\n{"b": "", "a": true}\n{}\n'
ARRAY = "[\n" + ",\n".join(LINES.splitlines()) + "\n]"
TABLE = ["a", "b"], [("1", "José"), ("true", None), (None, None)]


@pytest.mark.parametrize(
    "content",
    [
        LINES,
        ARRAY,
        "\ufeff" + LINES.replace("\n", "\r\n\r\n"),
        LINES.replace("é", "\\u00e9"),
        ARRAY.encode("utf-16"),
        ARRAY.encode("cp1252"),
        gzip.compress(LINES.encode(), mtime=0),
        f'{{"count": 3, "rows": {ARRAY}}}',
    ],
    ids=["lines", "array", "Windows", "escapes", "UTF-16", "cp1252", "gzip", "wrapped"],
)
def test_a_form_reads_as_its_clean_twin(read, content):
    assert read(content, "t.json").table == TABLE


@pytest.mark.parametrize("chunk", range(1, 9))
def test_a_record_may_be_cut_anywhere_by_the_buffer(read, monkeypatch, chunk):
    monkeypatch.setattr(parsing, "_CHUNK", chunk)
    assert read(ARRAY.replace("é", "\\u00e9"), "t.json").table == TABLE


def test_different_values_stay_apart_however_late_they_come(save):
    numbers = ["12345678901234567890", "12345678901234567891", "0.10000000000000000001", "0.1", "7", "1"]
    others = ['"7"', '"007"', r'"\"7\""', "true", '"true"', "null", '"null"', "[1]", '["1"]', '"[1]"', "[]", "{}"]
    values = ['"1"'] * 1000 + numbers + others
    found = duckqid.measure(save("".join(f'{{"a": {value}}}\n' for value in values), "t.jsonl"), "a")
    assert (found.rows, found.groups) == (len(values), len(set(values)))
    assert any("as strings" in note for note in found.notes)


def test_a_key_that_first_appears_late_is_a_column(read):
    found = read('{"a": 1}\n' * 1000 + '{"A": 2}\n', "t.jsonl")
    assert (found.names, found.rows[0], found.rows[-1]) == (["a", "A_2"], ("1", None), (None, "2"))


def test_nested_objects_are_equal_in_any_order_of_keys(read):
    found = read('{"a": {"x": 1, "y": [2, "\\n"]}}\n{"a": {"y":[2,"\\n"],"x":1}}', "t.jsonl")
    assert found.rows == [('{"x":1,"y":[2,"\\n"]}',)] * 2


def test_a_key_that_one_file_lacks_is_null_there(load, save, tmp_path):
    save('{"a": 1}', "1.jsonl")
    save('{"b": 2, "a": 3}', "2.jsonl")
    assert load(tmp_path).table == (["a", "b"], [("1", None), ("3", "2")])


BAD = {
    "truncated line": ('{"a": 1}\n{"a": "secret', "line 2 of .* not valid JSON"),
    "truncated array": ('[{"a": "secret"},\n{"a": 2}', "line 2 of .* closing bracket"),
    "trailing comma": ('[{"a": "secret"},\n]', "line 2 of .* comma after the last"),
    "two arrays": ('[{"a": 1}]\n[{"a": 2}]', "line 2 of .*more follows"),
    "repeated key": ('{"a": 1}\n{"a": 1, "a": "secret"}', "line 2 of .* key twice"),
    "no object": ('["secret"]', "not a JSON object"),
    "columns of two lengths": ('{"a": [1, 2], "b": [3]}', "one object, not a table"),
    "ragged arrays": ('[["a", "b"], [1, 2], ["secret"], [3, 4]]', "row 2 of .* has 1 value for 2 columns"),
    "arrays and objects": ('[["a"], {"a": "secret"}]', "no array"),
    "two lists": ('{"staff": [{"a": 1}], "sites": [{"b": "secret"}]}', "set sheet .* staff, sites"),
    "either orientation": ('{"a": {"x": 1, "y": 2}, "b": {"x": 3, "y": 4}}', "sheet='columns' or sheet='index'"),
    "half a surrogate pair in a key": ('[{"\\ud800": 1}]', "surrogate"),
    "no record": ("[]", "no column"),
    "half a surrogate pair": ('[{"a": "\\ud800"}]', "surrogate"),
    "deep": ('[{"a": ' + "[" * 100 + "]" * 100 + "}]", "more than 100 deep"),
    "deeper than the stack": ('[{"a": ' + "[" * 200_000, "more than 100 deep"),
    "wide": ("[{" + ",".join(f'"k{n}": 1' for n in range(size_limits.COLUMNS + 1)) + "}]", "16,384 columns"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_file_is_refused(read, case):
    content, message = BAD[case]
    with pytest.raises(duckqid.SourceError, match=message) as raised:
        read(content, "t.json")
    assert "secret" not in str(raised.value)


def test_a_record_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(size_limits, "JSON_RECORD_BYTES", 2**20)
    with pytest.raises(duckqid.SourceError, match="longer than 1 MiB"):
        read(f'[{{"a": "{"x" * 2**22}"}}]', "t.json")


@pytest.mark.parametrize("other", ['{"shop": 1, "name": 2}', '{"name": 1}'])
def test_files_with_hardly_a_key_in_common_are_not_one_table(load, save, tmp_path, other):
    save('{"item": 1, "name": 2, "price": 3, "size": 4, "mass": 5}', "1.jsonl")
    save(other, "2.jsonl")
    with pytest.raises(duckqid.SourceError, match="too few columns in common"):
        load(tmp_path)
