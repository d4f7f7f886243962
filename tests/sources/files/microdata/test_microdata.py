import struct
import sys
from datetime import date

import pandas as pd
import pyreadstat
import pytest
from pandas.io.sas import sas_constants

import duckqid
from duckqid._sources.files.formats import format_of
from duckqid._sources.files.microdata import reader

FRAME = pd.DataFrame({"ZIP": ["01234", "1234", ""], "PAY": [1.0, 2.5, None], "BORN": [date(1980, 1, 31)] * 3})
TABLE = list(FRAME), [("01234", "1", "1980-01-31"), ("1234", "2.5", "1980-01-31"), (None, None, "1980-01-31")]
WRITERS = {
    "Stata": pyreadstat.write_dta,
    "Stata 10": lambda frame, path: pyreadstat.write_dta(frame, path, version=10),
    "SPSS": pyreadstat.write_sav,
    "SPSS, rows compressed": lambda frame, path: pyreadstat.write_sav(frame, path, row_compress=True),
    "SPSS, zipped": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "SPSS portable": pyreadstat.write_por,
    "SAS transport": pyreadstat.write_xport,
    "SAS transport 5": lambda frame, path: pyreadstat.write_xport(frame, path, file_format_version=5),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "survey"


@pytest.mark.parametrize("cells", [3, 6, 100])
@pytest.mark.parametrize("form", WRITERS)
def test_a_data_set_reads_as_its_csv_twin_in_chunks_of_any_size(load, path, monkeypatch, form, cells):
    monkeypatch.setattr(reader, "_CHUNK_CELLS", cells)
    WRITERS[form](FRAME, str(path))
    found = load(path)
    assert (found.table, found.notes) == (TABLE, ())


@pytest.mark.parametrize("form", WRITERS)
def test_a_truncated_data_set_is_refused(load, path, form):
    WRITERS[form](pd.concat([FRAME] * 50), str(path))
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(duckqid.SourceError, match="truncated"):
        load(path)


def test_stored_values_count_and_not_their_labels(load, path):
    labels = {"job": {1: "other", 2: "other"}}
    pyreadstat.write_sav(pd.DataFrame({"job": [1, 2]}), str(path), variable_value_labels=labels)
    assert load(path).rows == [("1",), ("2",)]


def test_statas_missing_codes_stay_apart(load, path):
    frame = pd.DataFrame({"pay": [1, "a", "b", None]})
    pyreadstat.write_dta(frame, str(path), missing_user_values={"pay": ["a", "b"]})
    found = load(path)
    assert (found.rows, found.noted("missing codes of pay")) == ([("1",), (".a",), (".b",), (None,)], True)
    assert load(path, null_values=".a").rows == [("1",), (None,), (".b",), (None,)]


def test_spss_missing_codes_stay_apart(load, path):
    pyreadstat.write_sav(pd.DataFrame({"pay": [1, -8, -9, None]}), str(path), missing_ranges={"pay": [-8, -9]})
    found = load(path)
    assert (found.rows, found.noted("missing codes of pay")) == ([("1",), ("-8",), ("-9",), (None,)], True)


def test_sas_missing_codes_stay_apart(load, path):
    pyreadstat.write_xport(pd.DataFrame({"pay": [None, None, None, 1]}, dtype=float), str(path))
    missing = b"." + bytes(7)
    path.write_bytes(path.read_bytes().replace(missing * 3, b"A" + bytes(7) + b"B" + bytes(7) + missing))
    assert load(path).rows == [(".A",), (".B",), (None,), ("1",)]


def test_a_transport_file_of_two_data_sets_is_refused(load, path):
    pyreadstat.write_xport(FRAME, str(path))
    library_header, data_set = path.read_bytes()[:240], path.read_bytes()[240:]
    path.write_bytes(library_header + data_set * 2)
    with pytest.raises(duckqid.SourceError, match="several data sets"):
        load(path)


def test_a_sas7bdat_file_is_known_by_its_first_bytes():
    assert format_of(sas_constants.magic, "survey", "survey").name == "SAS"


def test_a_sas7bdat_file_with_no_variables_is_refused_as_such(load, path):
    header, page = bytearray(sas_constants.magic.ljust(1024, b"\0")), bytearray(4096)
    header[37], header[70] = 1, 20  # little-endian, UTF-8
    struct.pack_into("<III8x8s", header, 196, len(header), len(page), 1, b"9.0401M0")
    struct.pack_into("<HHHxxII", page, 16, 0, 1, 1, 1000, 480)  # one subheader: its offset and length
    page[1000:1004] = b"\xf7" * 4  # it gives the size of a row, which is 0
    path.write_bytes(header + page)
    with pytest.raises(duckqid.SourceError, match="has no variables"):
        load(path)


def test_text_in_an_unstated_code_page_needs_the_option(load, path):
    pyreadstat.write_xport(pd.DataFrame({"city": ["Zxrich"]}), str(path))
    path.write_bytes(path.read_bytes().replace(b"Zxrich", b"Z\xfcrich"))
    with pytest.raises(duckqid.SourceError, match="set encoding"):
        load(path)
    assert load(path, encoding="latin-1").rows == [("Zürich",)]


def test_without_the_library_the_error_says_how_to_install_it(load, path, monkeypatch):
    pyreadstat.write_dta(FRAME, str(path))
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(duckqid.SourceError, match=r"pip install '\.\[microdata\]'"):
        load(path)
