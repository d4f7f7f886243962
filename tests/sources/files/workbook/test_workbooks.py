import zipfile
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import duckqid
from duckqid._sources.files import size_limits

ROWS = [["zip", "size", "seen"], ["01234", 12.0, date(2024, 1, 31)], [1234, 0.5, datetime(2024, 1, 31, 9, 30)]]
TABLE = ROWS[0], [("01234", "12", "2024-01-31"), ("1234", "0.5", "2024-01-31 09:30:00")]


@pytest.fixture
def workbook(tmp_path):
    def workbook(sheets, change=lambda sheet: None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in (sheets if isinstance(sheets, dict) else {"Data": sheets}).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(book.worksheets[-1])
        book.save(tmp_path / "t.xlsx")
        return tmp_path / "t.xlsx"

    return workbook


def test_a_sheet_reads_as_its_csv_twin(load, workbook):
    found = load(workbook(ROWS))
    assert (found.table, found.notes) == (TABLE, ())


def test_titles_margins_and_blank_rows_are_passed_over(load, workbook):
    path = workbook([[], ["Sizes"], [], *([None, *row] for row in ROWS[:2]), [], [None, *ROWS[2]]])
    found = load(path)
    assert found.table == load(path, skip=3).table == TABLE
    assert found.noted("first 3 rows")
    assert found.noted("Left out 1 row")


@pytest.mark.parametrize("rows", [2, 97, 99, 150, 198, 199, 250])
@pytest.mark.parametrize("under", [[["Source: payroll"]], [[], ["All sizes are rounded."], [1, "Provisional"]]])
def test_lines_under_the_table_are_no_rows(load, workbook, rows, under):
    path = workbook([["id", "zip", "size", "mass"], *([row, "x", 1, 2] for row in range(rows)), *under])
    lines = sum(map(bool, under))
    found, told = load(path), load(path, skip_footer=lines)
    assert found.rows == told.rows == [(str(row), "x", "1", "2") for row in range(rows)]
    assert ([note.kind for note in found.notes], told.notes) == (["footer-skipped"], ())
    assert len(load(path, skip_footer=0).rows) == rows + lines


def test_a_last_row_of_one_cell_stays_a_row_and_is_reported(load, workbook):
    found = load(workbook([["name", "age", "size"], ["Ann", 39, 1], ["Bob", 50, 2], ["Eve van Dam"]]))
    assert (found.rows[-1], found.noted("set skip_footer")) == (("Eve van Dam", None, None), True)


def test_the_first_sheet_with_a_table_is_read_and_the_others_are_named(load, workbook):
    found = load(workbook({"Read me": [["Made today"]], "Data": ROWS, "Empty": []}))
    assert found.table == TABLE
    assert found.noted("Read me, Empty")


@pytest.mark.parametrize("sheet", ["data", 2, "2"])
def test_a_sheet_is_chosen_by_name_or_number(load, workbook, sheet):
    found = load(workbook({"Other": [["a", "b"], [1, 2]], "Data": ROWS}), sheet=sheet)
    assert (found.table, found.notes) == (TABLE, ())


def test_a_name_wins_over_a_number(load, workbook):
    assert load(workbook({"2": ROWS, "1": [["a"], [1]]}), sheet="2").table == TABLE


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["Total", 12.5], "looks like totals"),
        (["x", "#DIV/0!"], "1 cell with an error"),
        (["x", "=B2+B3"], "1 formula with no saved result"),
        (["x", 1, 45322], "one stored number may count as two"),
        (["x", 12345678901234567890], "more than 15 digits"),
    ],
)
def test_what_may_mislead_is_reported(load, workbook, row, words):
    assert [words in note for note in load(workbook([*ROWS, row])).notes] == [True]


def test_merged_cells_are_reported(load, workbook):
    assert load(workbook(ROWS, lambda sheet: sheet.merge_cells("B2:B3"))).noted("merged cells")


@pytest.mark.parametrize(
    ("sheets", "options", "message"),
    [(ROWS, {"sheet": "Dta"}, "did you mean 'Data'"), (ROWS, {"sheet": 2}, "no sheet 2"), ([], {}, "is empty")],
)
def test_a_missing_or_empty_sheet_is_refused(load, workbook, sheets, options, message):
    with pytest.raises(duckqid.SourceError, match=message):
        load(workbook(sheets), **options)


def test_a_stray_cell_in_the_far_corner_is_refused_before_memory_is_spent(load, workbook):
    with pytest.raises(duckqid.SourceError, match="spans more than"):
        load(workbook(ROWS, lambda sheet: sheet.cell(1_048_576, 16_384, "x")))


def test_a_workbook_that_unpacks_past_the_limit_is_refused(load, workbook, monkeypatch):
    monkeypatch.setattr(size_limits, "WORKBOOK_BYTES", 1000)
    with pytest.raises(duckqid.SourceError, match="unpacks to more than"):
        load(workbook(ROWS))


def test_a_truncated_workbook_is_refused(read, workbook):
    with pytest.raises(duckqid.SourceError, match="truncated or damaged"):
        read(workbook(ROWS).read_bytes()[:-200], "cut.xlsx")


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"[Content_Types].xml": "", "xl/workbook.bin": ""}, r"binary workbook \(.xlsb\)"),
        ({"mimetype": "", "content.xml": "?", "META-INF/manifest.xml": "<manifest:encryption-data/>"}, "a password"),
    ],
)
def test_a_package_that_cannot_be_read_is_refused_with_its_cause(load, tmp_path, members, cause):
    with zipfile.ZipFile(tmp_path / "t", "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    with pytest.raises(duckqid.SourceError, match=cause):
        load(tmp_path / "t")


def test_an_excel_file_with_a_password_is_refused_as_such(read):
    plain = Path(__file__).with_name("dates.xls").read_bytes()
    wrapped_xlsx = plain.replace("Workbook".encode("utf-16-le") + bytes(16), "EncryptedPackage".encode("utf-16-le"))
    second_record = plain.index(b"\x09\x08\x10\x00") + 20
    xls_with_filepass = plain[:second_record] + b"\x2f\x00\x02\x00\x01\x00" + plain[second_record + 6 :]
    for content in wrapped_xlsx, xls_with_filepass:
        with pytest.raises(duckqid.SourceError, match="protected by a password"):
            read(content, "t.xlsx")


def test_another_kind_of_document_is_refused(load, tmp_path):
    with zipfile.ZipFile(tmp_path / "t.docx", "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
    with pytest.raises(duckqid.SourceError, match="zip archive but no workbook"):
        load(tmp_path / "t.docx")


SERIALS = [-1, -0.75, 0, 0.25, 0.999999999, 59, 60, 61, 45000.5, 45000.500000001, 3e6]


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904], ids=["1900", "1904"])
@pytest.mark.parametrize("number_format", ["yyyy-mm-dd", "h:mm", "[h]:mm:ss"])
def test_numbers_under_a_date_format_are_equal_only_if_they_are_stored_equal(load, workbook, number_format, epoch):
    def formatted(sheet):
        sheet.parent.epoch = epoch
        for cell in sheet["C"]:
            cell.number_format = number_format

    found = load(workbook([[], [None, "id", "v"], *([None, 1, serial] for serial in SERIALS * 2)], formatted))
    assert found.rows[: len(SERIALS)] == found.rows[len(SERIALS) :]
    assert len(set(found.rows)) == len(SERIALS)
    assert found.noted("formatted as the same date")


def test_an_xls_file_keeps_its_numbers_apart_and_reports_its_errors(load):
    """From B2 down, the file has `v`, then 59, 60 and 59 formatted as dates, TRUE, 1 and #DIV/0!; and `id` beside."""
    found = load(Path(__file__).with_name("dates.xls"))
    assert [v for v, _ in found.rows] == ["1900-02-28", "60", "1900-02-28", "true", "1", None]
    assert found.noted("1 cell with an error")


def test_a_number_too_large_for_a_duration_is_refused(load, workbook):
    path = workbook([["id"], [10**12]], lambda sheet: setattr(sheet["A2"], "number_format", "[h]:mm"))
    with pytest.raises(duckqid.SourceError, match="too large for its format"):
        load(path)
