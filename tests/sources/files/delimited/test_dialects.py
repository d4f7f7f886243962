"""Delimiters, quotes, escapes and comments as exporters write them."""

import csv
import io
import random

import pytest

from duckqid._sources.files.delimited import body, survey

CLEAN = "zip,sex,age\n10115,F,34\n10115,F,34\n20095,M,51\n"
TABLE = ["zip", "sex", "age"], [("10115", "F", "34"), ("10115", "F", "34"), ("20095", "M", "51")]


def kinds(found):
    return [note.kind for note in found.notes]


@pytest.mark.parametrize("delimiter", "^~\x01\x1f")
def test_a_rare_delimiter_is_found(read, delimiter):
    found = read(CLEAN.replace(",", delimiter))
    assert (found.table, found.notes) == (TABLE, ())


def test_hives_delimiter_wins_over_a_comma_in_every_row(read):
    assert read("1\x01Lee, Ann\n2\x01Roe, Bob\n", "000000_0").rows == [("1", "Lee, Ann"), ("2", "Roe, Bob")]


def test_spaces_are_taken_for_the_delimiter_with_a_note(read):
    found = read(CLEAN.replace(",", " ") + "\nSource: the Statistics Office\n")
    assert (found.table, kinds(found)) == (TABLE, ["spaces-taken", "footer-skipped"])


@pytest.mark.parametrize(
    ("content", "notes"),
    [
        ("url\nx.org/~ann\nx.org/~bob\n", []),
        ("path\n~/a/~b\n~/c/~d\n", []),
        ("date of birth\n1 Jan 2024\n2 Feb 2024\n", ["single-column"]),
        ("a b\n1 2\n3 4\n5\n", ["single-column"]),
        ("address\n12 High St\n3 Low Rd\n", []),
        ("full name\nAnn Lee\nBob Roe\n", ["single-column"]),
        (CLEAN.replace(",", ":"), ["single-column"]),
    ],
)
def test_one_column_stays_one_and_a_mark_in_every_line_is_reported(read, content, notes):
    found = read(content, header=True)
    assert (found.rows, kinds(found)) == ([(line,) for line in content.splitlines()[1:]], notes)


@pytest.mark.parametrize(
    "cells",
    [['"Blue" and others', "x"], ['"Wait, she said.', "Go.", 'It is 12"', "x"], ["x", '"never closed', "x"]],
    ids=["text after a quote", "two strays", "one stray"],
)
def test_quotes_that_do_not_pair_up_between_tabs_are_text(read, cells):
    content = "id\ttext\n" + "".join(f"{row}\t{cell}\n" for row, cell in enumerate(cells))
    guessed, told = read(content), read(content, quote="none")
    assert [cell for _, cell in guessed.rows] == [cell for _, cell in told.rows] == cells
    assert (kinds(guessed), kinds(told)) == (["quotes-as-text"], [])


def test_quotes_that_pair_up_between_tabs_enclose_cells(read):
    found = read('id\ttext\n1\t"a\tb\tc\nd"\n2\t"d ""e"""\n')
    assert (found.rows, found.notes) == ([("1", "a\tb\tc\nd"), ("2", 'd "e"')], ())


def test_a_given_quote_is_never_second_guessed(read):
    assert read('id\ttext\n1\t"a\n2\tb"\n', quote='"').rows == [("1", "a\n2\tb")]


def test_escapes_of_database_dumps_keep_values_apart(read):
    cells = {r"a\tb": "a\tb", "atb": "atb", r"a\\tb": r"a\tb", r"\N": None, r"\\N": r"\N", "a\\\nb": "a\nb"}
    content = "id\ttext\n" + "".join(f"{row}\t{cell}\n" for row, cell in enumerate(cells))
    assert [cell for _, cell in read(content, escape="\\").rows] == list(cells.values())


@pytest.mark.parametrize("seed", range(20))
def test_what_the_csv_module_writes_in_any_dialect_comes_back(read, monkeypatch, seed):
    rng = random.Random(seed)
    for module in (survey, body):
        monkeypatch.setattr(module, "BLOCK_BYTES", 70)
    delimiter, quote, escape = rng.choice(",\t^"), rng.choice("\"'"), rng.choice(["\\", None])
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, *([csv.QUOTE_NONE] if escape else [])])
    rows = [(str(row), "".join(["<", *rng.choices("ntéN,^#\"'\\\n", k=row % 4), ">"])) for row in range(40)]
    out = io.StringIO()
    dialect = {"delimiter": delimiter, "quotechar": quote, "escapechar": escape, "doublequote": not escape}
    csv.writer(out, quoting=quoting, **dialect).writerows([("id", "text"), *rows])
    assert read(out.getvalue(), delimiter=delimiter, quote=quote, escape=escape).rows == rows


def test_comments_between_rows_are_passed_over_with_a_note(read):
    found = read(CLEAN.replace("\n1", "\n# a batch\n1") + "#the end\n")
    assert (found.table, kinds(found)) == (TABLE, ["comments-skipped"])


def test_a_comment_that_could_be_a_row_is_one_until_the_option_says_otherwise(read):
    content = CLEAN.replace("\n2", "\n# one, two, three\n2")
    found = read(content)
    assert (len(found.rows), found.noted("looks like a comment")) == (4, True)
    told = read('# an "open, quote\n' + content + "# the end", comment="#")
    assert (told.table, told.notes) == (TABLE, ())


def test_a_line_inside_quotes_is_no_comment(read):
    assert read('id,text\n1,"a\n# b"\n', comment="#").rows == [("1", "a\n# b")]
