"""An ordinary file gives what its clean twin gives."""

import gzip

import pyarrow as pa
import pytest

import duckqid
from tests.tables import real

CLEAN = 'name,city,age\nJosé,Zürich,39\n"Lee, Ann",York,50\nBob,,7\n'
TABLE = ["name", "city", "age"], [("José", "Zürich", "39"), ("Lee, Ann", "York", "50"), ("Bob", None, "7")]
HEADER, BODY = CLEAN.split("\n", 1)


def separated_by(delimiter):
    return CLEAN.replace(",", delimiter).replace(f"Lee{delimiter}", "Lee,")


SILENT = {
    "clean": CLEAN,
    "byte-order mark": "\ufeff" + CLEAN,
    "byte-order mark before a quote": '\ufeff"name\n"' + CLEAN[4:],
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Excel's Unicode text": separated_by("\t").replace("\n", "\r\n").encode("utf-16"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("39\n", "39\r\n").replace("50\n", "50\r"),
    "no last line end": CLEAN[:-1],
    "semicolons": separated_by(";"),
    "tabs": separated_by("\t"),
    "bars": separated_by("|"),
    "sep line": "sep=^\r\n" + separated_by("^"),
    "space after separators": separated_by(", "),
    "spaces around quotes": CLEAN.replace('"Lee, Ann"', '  "Lee, Ann" '),
    "all quoted": '"name","city","age"\n"José","Zürich","39"\n"Lee, Ann","York","50"\n"Bob","","7"\n',
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators and spaces": separated_by(", ").replace("\n", ", \n"),
    "trailing separator on the header alone": f"{HEADER},\n{BODY}",
    "trailing separator on the rows alone": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "trailing separator on all rows but one": CLEAN.replace("\n", ",\n")[:-2],
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n"),
    "lines of spaces": CLEAN.replace("39\n", "39\n \t\n\xa0\n"),
    "padded cells": CLEAN.replace("York", "\t York\xa0").replace(",,", ", ,"),
    "padded names": CLEAN.replace("city", " city\u3000"),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in two members": gzip.compress(CLEAN[:20].encode()) + gzip.compress(CLEAN[20:].encode()),
    "zstd": pa.compress(CLEAN.encode(), "zstd", asbytes=True),
}

REPORTED = {
    "Windows code page": (CLEAN.encode("cp1252"), "read as cp1252"),
    "title": ("Staff list\n\n" + CLEAN, "first 2 lines"),
    "title with a comma": ("Staff, all sites\n" + CLEAN, "first line"),
    "title padded by a spreadsheet": ("Staff list,,\n,,\n" + CLEAN, "first 2 lines"),
    "export details": ("# Exported: 2024-01-31\n# By: a, b, c\n" + CLEAN, "first 2 lines"),
    "padded export details": ("Exported,2024-01-31,\nSource:,payroll,\n" + CLEAN, "first 2 lines"),
    "more title lines than rows": ("a title\n" * 9 + CLEAN, "first 9 lines"),
    "bare separators": (CLEAN.replace("39\n", "39\n,,\n , ,\n") + ',\n,,,,\n"","",""\n', "Left out 5 rows"),
}


@pytest.mark.parametrize("form", SILENT)
def test_a_form_reads_as_its_clean_twin(read, form):
    found = read(SILENT[form])
    assert (found.table, found.notes) == (TABLE, ())


@pytest.mark.parametrize("form", REPORTED)
def test_a_form_that_needs_a_judgement_reads_as_its_clean_twin_and_says_so(read, form):
    content, words = REPORTED[form]
    found = read(content)
    assert found.table == TABLE
    assert [words in note for note in found.notes] == [True]


@pytest.mark.parametrize("form", ["clean", "byte-order mark", "CRLF", "all quoted", "no last line end", "tabs"])
def test_a_plain_file_is_read_in_place_and_in_parallel(read, form):
    sql = read(SILENT[form]).sql
    assert "t.csv" in sql
    assert "parallel = True" in sql


@pytest.mark.parametrize(
    ("encoding", "cities"),
    [
        ("cp1252", ["São Paulo", "“Köln”", "Besançon €"]),
        ("cp1250", ["Wrocław", "Białystok", "Częstochowa", "Gdańsk", "Łódź", "Elbląg"]),
        ("cp1251", ["Москва", "Новосибирск", "Екатеринбург", "Нижний Новгород", "Самара"]),
        ("cp932", ["東京都ポート表示", "さいたま市", "大阪府の中央区", "ソウル", "北海道の札幌市"]),
        ("gb18030", ["北京市朝阳区", "上海市浦东新区", "广东省广州市", "中华人民共和国", "四川省成都市"]),
        ("cp949", ["서울특별시 강남구", "부산광역시 해운대구", "대한민국 경기도", "인천광역시 남동구"]),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_reported(read, encoding, cities):
    found = read("".join(f"{n}|{city}\n" for n, city in [("id", "city"), *enumerate(cities)]).encode(encoding))
    assert [city for _, city in found.rows] == cities
    assert found.noted(f"read as {encoding}")


def test_a_given_encoding_needs_no_note(read):
    found = read("id,city\n1,Plzeň\n".encode("iso8859-2"), encoding="latin2")
    assert (found.rows, found.notes) == ([("1", "Plzeň")], ())


def test_decimal_commas_do_not_pass_for_delimiters(read):
    found = read("1,5;2,5\n3,5;4,25\n")
    assert found.rows == [("1,5", "2,5"), ("3,5", "4,25")]
    assert found.noted("the semicolon was taken")


def test_bars_within_a_column_do_not_pass_for_delimiters(read):
    assert read("id,tags\n1,a|b|c\n2,d|e|f\n").table == (["id", "tags"], [("1", "a|b|c"), ("2", "d|e|f")])


@pytest.mark.parametrize("delimiter", [" ", "§", "\x01", "'", "\\"])
def test_any_delimiter_can_be_given(read, delimiter):
    assert read("a,b\n1,2\n".replace(",", delimiter), delimiter=delimiter).table == (["a", "b"], [("1", "2")])


def test_quotes_and_comment_signs_within_cells_are_text(read):
    assert read('item,size\n#1,5" nail\n#2,"6"" nail"\n').rows == [("#1", '5" nail'), ("#2", '6" nail')]


def test_a_cell_may_span_lines(read):
    found = read('id,address\r\n1,"1 High St\nLeeds"\r\n2,York\r\n')
    assert (found.rows, found.notes) == ([("1", "1 High St\nLeeds"), ("2", "York")], ())


def test_stray_quotes_that_swallow_a_row_are_reported(read):
    assert read('id,city\n1,Leeds\n2,"\n3,"\n4,York\n').noted("quoted cell on line 3")


def test_one_column_keeps_a_quoted_empty_cell_and_reports_blank_lines(read):
    found = read('id\n1\n""\n\n2\n""\n')
    assert found.rows == [("1",), (None,), ("2",), (None,)]
    assert found.noted("Left out 1 row")


def test_a_row_of_null_values_is_a_row(read):
    assert read("a,b\n1,2\n NA ,?\nna,\n", null_values=["NA", "?"]).rows == [("1", "2"), (None, None), ("na", None)]


def test_ignore_case_applies_to_cells_and_to_null_values(read):
    found = read("id,sex\n1,Male\n2,MALE\n3,N/a\n4,É\n", ignore_case=True, null_values="N/A")
    assert [sex for _, sex in found.rows] == ["male", "male", None, "é"]


def test_adult_as_distributed_measures_as_its_clean_twin():
    raw = duckqid.measure(real("adult.data.gz"), ["column1", "column7", "column4"])
    assert (raw.rows, raw.groups, raw.unseparated_pairs, raw.unique_rows) == (32_561, 5_629, 326_788, 2_174)
