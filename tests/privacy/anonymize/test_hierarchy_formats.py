"""A hierarchy as people save and type it gives the release of the plain file, and nothing is passed over in silence."""

import gzip
from pathlib import Path

import duckdb
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid

STATES = {"München": "Bayern", "Nürnberg": "Bayern", "Köln": "NRW", "Bad Honnef": "NRW"}
LINES = [[town, state, "*"] for town, state in STATES.items()]
COLUMNS = dict(zip(("name", "state", "top"), map(list, zip(*LINES, strict=True)), strict=True))
TABLE = pa.table({"town": list(STATES), "sex": ["F"] * 4})
RELEASE = ["Bayern", "Bayern", "NRW", "NRW"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text(lines=LINES, delimiter=";"):
    return "".join(delimiter.join(line) + "\n" for line in lines)


def saved(contents, name="town.csv", encoding="utf-8"):
    Path(name).write_bytes(contents if isinstance(contents, bytes) else contents.encode(encoding))
    return name


def workbook(lines=LINES, name="town.xlsx"):
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append(line)
    book.save(name)
    return name


def parquet():
    pq.write_table(pa.table(COLUMNS), "town.parquet")
    return "town.parquet"


def notes_with(hierarchies, columns="town", **options):
    """Those on the hierarchies, once the release has proved to be that of the plain file."""
    release = duckqid.anonymize(TABLE, columns, min_k=2, hierarchies=hierarchies, **options)
    assert release.to_arrow()["town"].to_pylist() == RELEASE
    assert not any(word.casefold() in note.casefold() for note in release.notes for word in (*STATES, *RELEASE))
    plain = duckqid.anonymize(TABLE, columns, min_k=2, hierarchies={"town": LINES}).notes
    return [note for note in release.notes if note not in plain]


FORMS = {
    "commas": lambda: saved(text(delimiter=",")),
    "bars": lambda: saved(text(delimiter="|")),
    "UTF-16 with tabs": lambda: saved(text(delimiter="\t"), "town.txt", "utf-16"),
    "a declared delimiter": lambda: saved("sep=;\n" + text()),
    "a trailing separator": lambda: saved(text([*line, ""] for line in LINES)),
    "empty rows": lambda: saved(text() + ";;\n\n;;\n"),
    "padding": lambda: saved(text(delimiter=" ; ")),
    "accents encoded in two ways": lambda: saved(text().replace("*", "u\u0308", 1).replace("*", "ü")),
    "gzip": lambda: saved(gzip.compress(text().encode()), "town.csv.gz"),
    "a workbook": workbook,
    "Parquet": parquet,
    "options": lambda: duckqid.read(
        saved("Towns\n" + text([list(COLUMNS), ["% note"], *LINES, ["end"]], ":"), encoding="cp850"),
        **{"encoding": "cp850", "delimiter": ":", "skip": 1, "header": True, "comment": "%", "skip_footer": 1},
    ),
    "a sheet with a header": lambda: duckqid.read(workbook([list(COLUMNS), *LINES]), sheet=1, header=True),
    "Arrow": lambda: pa.table(COLUMNS),
    "pandas": lambda: pd.DataFrame(LINES),
    "Polars": lambda: pl.LazyFrame(COLUMNS),
    "a relation": lambda: duckdb.connect().from_arrow(pa.table(COLUMNS)),
    "a dict": lambda: STATES,
    "a dict of lists": lambda: {town: [state, "*"] for town, state in STATES.items()},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_release_of_the_plain_file(form):
    assert notes_with({"town": FORMS[form]()}) == []


@pytest.mark.parametrize(
    ("given", "note"),
    [
        (lambda: saved(text(), encoding="cp1252"), "town.csv is not UTF-8 and was read as cp1252"),
        (lambda: saved(text([list(COLUMNS), *LINES])), "Line 1 of town.csv was taken for a header"),
        (lambda: saved(text(line[:2] for line in [["Town", "state"], *LINES])), "Line 1 of town.csv was taken for a h"),
        (lambda: workbook([list(COLUMNS), *LINES]), "Line 1 of town.xlsx was taken for a header"),
        (lambda: workbook([["Our towns"], *LINES, ["Source: us"]]), "Lines 1, 6 of town.xlsx were each taken for a t"),
        (
            lambda: saved(text([*LINES[:2], ["# the west"], *LINES[2:]])),
            "Line 3 of town.csv was taken for a title",
        ),
        (
            lambda: [*LINES, ["Fürth", "bayern", "*"]],
            "Lines 1 and 5 of the hierarchy of town have labels at level 1",
        ),
    ],
)
def test_what_was_guessed_or_left_out_gets_a_note(given, note):
    [only] = notes_with({"town": given()})
    assert only.startswith(note)


@pytest.mark.parametrize("value", ["town", "# one", "Source: x", "Total"])
def test_a_first_or_last_line_for_a_value_is_never_a_margin(value):
    table = pa.table({"town": [value, *STATES]})
    for lines in ([[value, "NRW", "*"], *LINES], [*LINES, [value, "NRW", "*"]]):
        for name in (saved(text(lines, ",")), workbook(lines)):
            release = duckqid.anonymize(table, "town", min_k=2, hierarchies={"town": name})
            assert release.to_arrow()["town"].to_pylist() == [*RELEASE, "NRW"]
    with pytest.raises(duckqid.OptionError, match="line 5: 1 cell, where the first line has 3"):
        duckqid.anonymize(table, "town", hierarchies={"town": saved(text([*LINES, [value]]))})


def test_a_dict_gets_a_star_on_top_and_a_file_keeps_its_own():
    assert duckqid.anonymize(TABLE, "town", min_k=4, hierarchies={"town": STATES}).levels == {"town": 2}
    assert not duckqid.anonymize(TABLE, "town", min_k=4, hierarchies={"town": saved(text(STATES.items()))})


@pytest.mark.parametrize(
    "given",
    ["MAP {1: 'low', 2: 'low'}", "MAP {1.0: ['low', 'any'], 2.0: ['low', 'any']}", "{'1': 'low', '2': 'low'}"],
)
def test_in_sql_a_dict_is_a_map_or_a_struct(given):
    con = duckdb.connect()
    duckqid.register(con)
    con.execute("CREATE TABLE t AS SELECT range AS a FROM range(1, 3); SET enable_external_access = false")
    rows = con.execute(f"FROM qid_anonymize('t', 'a', min_k := 2, hierarchies := {{a: {given}}})").fetchall()
    assert rows == [("low",), ("low",)]


def test_a_folder_may_hold_any_format_and_each_file_that_is_not_used_is_named():
    workbook()
    assert notes_with(".") == []
    saved(text())
    saved("F;*\n", "gender.csv")
    saved("one\ntwo;three;four\nfive;six\nseven;eight;nine\n", "sex.txt")
    saved("", ".DS_Store")
    assert notes_with(".", ["town", "sex"]) == [
        "Did not use town.xlsx in ., since town.csv is the hierarchy of town.",
        "Did not use sex.txt in ., since it cannot be read as a hierarchy.",
        "Did not use gender.csv in ., since only files named for a column to coarsen count, such as sex.csv.",
    ]


def test_a_hierarchy_that_is_not_used_gets_a_note():
    assert notes_with({"TOWN": ["x;y"], "town": STATES, "sex": ["F;*"]}) == [
        "Did not use the hierarchy of sex, which is not among the columns to coarsen.",
        "hierarchies names a column in two spellings, and only the last was used.",
    ]


def test_no_output_replaces_the_file_behind_a_hierarchy():
    for given in (duckqid.read(parquet()), duckdb.connect().sql("FROM 'town.parquet'")):
        with pytest.raises(duckqid.OutputError, match="the input"):
            duckqid.anonymize(TABLE, "town", min_k=2, hierarchies={"town": given}, output="town.parquet")
    assert pq.read_table("town.parquet").to_pydict() == COLUMNS
