import io
import zipfile

import pytest

import duckqid

KIND = "application/vnd.oasis.opendocument.spreadsheet"
SPACES = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
REST_OF_ROW = '<table:table-cell table:number-columns-repeated="16000"/>'
REST_OF_SHEET = f'<table:table-row table:number-rows-repeated="1048000">{REST_OF_ROW}</table:table-row>'


def text(value, more=""):
    return f'<table:table-cell office:value-type="string" {more}><text:p>{value}</text:p></table:table-cell>'


def number(value, more=""):
    return f'<table:table-cell office:value-type="float" office:value="{value}" {more}/>'


def day(value):
    return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}{REST_OF_ROW}</table:table-row>'


def ods(*rows):
    """As LibreOffice saves it, with the empty rest of the sheet written out."""
    sheet = f'<table:table table:name="Data">{"".join(rows)}{REST_OF_SHEET}</table:table>'
    content = f"<office:body><office:spreadsheet>{sheet}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as package:
        package.writestr("mimetype", KIND)
        package.writestr("META-INF/manifest.xml", "<manifest/>")
        package.writestr("content.xml", f"<office:document-content {SPACES}>{content}</office:document-content>")
    return stream.getvalue()


HEADER = row(text("zip"), text("size"), text("seen"))


def test_a_sheet_reads_as_its_csv_twin(read):
    twice = row(text("01234"), number(12.0), day("2024-01-31"), times=2)
    found = read(ods(HEADER, twice, row(number(1234), number(0.5), day("2024-01-31T09:30:00"))), "t.ods")
    rows = [("01234", "12", "2024-01-31")] * 2 + [("1234", "0.5", "2024-01-31 09:30:00")]
    assert (found.table, found.notes) == ((["zip", "size", "seen"], rows), ())


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (text("#N/A", 'office:string-value="" calcext:value-type="error"'), "1 cell with an error"),
        (number(3, 'table:number-rows-spanned="2"'), "merged cells"),
    ],
)
def test_what_may_mislead_is_reported(read, cell, words):
    assert read(ods(HEADER, row(number(1), number(2), cell)), "t.ods").noted(words)


@pytest.mark.parametrize(
    "huge",
    [row(number(1, 'table:number-columns-repeated="999"'), times=10**6), row(text('<text:s text:c="9999999999"/>'))],
    ids=["cells", "spaces"],
)
def test_repeats_past_the_limit_are_refused_before_memory_is_spent(read, huge):
    with pytest.raises(duckqid.SourceError, match="spans more than"):
        read(ods(HEADER, huge), "t.ods")
