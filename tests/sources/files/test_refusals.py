"""Bad input gets one line that names the cause, and no cell."""

import gzip
import random

import pyarrow as pa
import pytest

import duckqid
from duckqid._sources.files import size_limits

LONG = b"a,b\n" + b"".join(b"%d,%d\n" % (n, n * n) for n in range(3000))

BAD = {
    "short row": ("a,b\n1,2\nsecret\n3,4\n", "line 3 of .* has 1 cell where line 1 has 2"),
    "long row": ("a,b\n1,2\n3,secret,5\n6,7\n", "line 3 of .* has 3 cells where line 1 has 2"),
    "last row cut short": ("a,b,c\n1,2,3\n4,5,6\n\n7,secret", "line 5 of .* skip_footer"),
    "comment of another kind": ("a,b\n1,2\n// secret\n3,4\n", "line 3 of .* set comment"),
    "escaped delimiter": ("a,b\n1,2\n3,secret\\,x\n5,6\n", "line 3 of .* set escape"),
    "escaped quote": ('a,b\n1,2\n3,"secret \\"x\\""\n', "line 3 of .* or escape"),
    "single quotes": ("a,b\n1,2\n3,'secret, x'\n5,6\n", "line 3 of .* set quote"),
    "truncated among quoted cells": ('"a";"b"\n"1";"2"\n"3";"secret', "line 3 of .* unclosed quote"),
    "fixed width": ("zip    age\n10115   34\n2095     5\n", "fixed width"),
    "header short of a name": ("a,b\n1,secret,3\n4,5,6\n", "line 2 of .* has 3 cells"),
    "header with a name too many": ("a,b,c\n1,secret\n4,5\n", "line 2 of .* has 2 cells"),
    "unquoted commas in one column": ("name\nSecret, Ann\nLee, Bob\n", "line 2 of .* set delimiter or skip"),
    "row below titles and long cells": ('Title\r\n\r\na,b\r\n1,"x\ny"\r\n2,3\r\nsecret\r\n', "line 7 of"),
    "row of a UTF-16 file": ("a,b\n1,2\nsecret\n".encode("utf-16"), "line 3 of"),
    "unclosed quote": ('a,b\n1,2\n3,"secret\n4,5\n', "line 3 of .* unclosed quote"),
    "unclosed quote in the header": ('a,"secret\n1,2\n', "line 1 of .* unclosed quote"),
    "two quoted parts": ('a,b\n1,"secret" "x"\n', "line 2 of .* text after a closing one"),
    "two encodings": ("a,b\n1,é\n2,é\n".encode() + b"3,secret\xe9\n", "line 4 of .* not UTF-8.* set encoding"),
    "truncated UTF-16": ("a,b\n1,secret".encode("utf-16")[:-1], "line 2 of .* truncated"),
    "empty": ("", "is empty"),
    "blank": ("\ufeff\n,,\n \n", "is empty"),
    "empty gzip": (gzip.compress(b""), "is empty"),
    "truncated gzip": (gzip.compress(LONG)[:-9], "truncated or damaged gzip"),
    "truncated zstd": (pa.compress(LONG, "zstd", asbytes=True)[:-9], "truncated or damaged zstd"),
    "noise": (random.Random(0).randbytes(5000), "binary file"),
    "zeros": (bytes(5000), "binary file"),
    "image": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08\x06\0\0\0\x1f\x15\xc4\x89", "binary file"),
    "web page": ("<!DOCTYPE html>\n<p>secret", "a web page"),
    "too many columns": ("a," * (size_limits.COLUMNS + 1) + "a\n", "more than 16,384 columns"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_file_is_refused(read, case):
    content, message = BAD[case]
    with pytest.raises(duckqid.SourceError, match=message) as raised:
        read(content)
    assert "secret" not in str(raised.value).lower()


def test_a_long_row_is_read_and_one_past_the_limit_is_refused(read):
    assert len(read(f"a,b\n1,{'x' * 3_000_000}\n2,y\n").rows[0][1]) == 3_000_000
    with pytest.raises(duckqid.SourceError, match=r"line 3 of .* longer than 16 MiB"):
        read(f"a,b\n1,2\n1,{'x' * size_limits.LINE_BYTES}\n")


def test_a_file_that_unpacks_without_end_is_refused(read, monkeypatch):
    monkeypatch.setattr(size_limits, "FREELY_UNPACKED_BYTES", 1000)
    with pytest.raises(duckqid.SourceError, match="2,000 times its size"):
        read(pa.compress(b"a\n" * 5_000_000, "zstd", asbytes=True))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"a,b\n1,\xe9\n", {"encoding": "utf-8"}, "line 2 of .* not valid utf-8"),
        ("a,b\n".encode("utf-16"), {"encoding": "cp1252"}, "byte-order mark of utf-16"),
        ("a,b\n1,2\n", {"skip": 5}, "lower skip"),
        ("a,b\n1,2\n", {"skip_footer": 2}, "lower skip_footer"),
        ("#a,b\n#1,2\n", {"comment": "#"}, "nothing but comments"),
    ],
)
def test_an_option_that_contradicts_the_file_is_refused(read, content, options, message):
    with pytest.raises(duckqid.SourceError, match=message):
        read(content, **options)


@pytest.mark.parametrize(("content", "options"), [("a\n1\n", {"sheet": 1}), ('{"a": 1}', {"skip": 0})])
def test_an_option_of_another_format_is_refused(read, content, options):
    with pytest.raises(duckqid.OptionError, match=f"{next(iter(options))} does not apply"):
        read(content, **options)


@pytest.mark.parametrize(
    ("option", "values"),
    {
        "encoding": ["utf-9", "base64", 8],
        "delimiter": ["", "||", '"', "a", "\n", 1],
        "quote": ["a", "''", ",", " ", 1],
        "escape": ["", "n", ",", "\n"],
        "comment": ["", " ", "#\n", True],
        "skip_footer": [-1, 1.5, True],
        "header": [1, "yes"],
        "skip": [-1, 1.5, True],
        "sheet": [0, "", 1.0],
        "null_values": [-1, [None], b"NA", "\0"],
        "ignore_case": [None, "no"],
    }.items(),
)
def test_read_says_what_an_option_must_be(option, values):
    for value in values:
        with pytest.raises(duckqid.OptionError, match=f"^{option} must be .*, not "):
            duckqid.read("t.csv", **{option: value})


def test_a_tab_can_be_spelled_out():
    assert {duckqid.read("t", delimiter=spelling).delimiter for spelling in ("\t", r"\t", "TAB")} == {"\t"}


def test_the_command_prints_one_line_and_exits_2(run, save):
    done = run("find-key", save(BAD["short row"][0]))
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "line 3" in done.stderr
