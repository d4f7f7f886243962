import io
import zipfile

import pytest

import duckqid
from duckqid._sources.files import size_limits

CSV, TABLE = "a,b\n1,2\n", (["a", "b"], [("1", "2")])


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize(
    "members",
    [
        {"t.csv": CSV},
        {"t.txt": CSV},
        {"t.json": '[{"a": 1, "b": 2}]'},
        {"x/": "", "x/t.csv": CSV, "__MACOSX/t.csv": ""},
    ],
)
def test_the_one_table_of_an_archive_is_read(read, members):
    found = read(zipped(members), "t.zip")
    assert (found.table, found.notes) == (TABLE, ())


def test_other_files_beside_the_table_are_named(read):
    found = read(zipped({"README.txt": "Made today", "t.csv": CSV}), "t.zip")
    assert (found.table, found.noted("and not README.txt")) == (TABLE, True)


BAD = {
    "two tables": (zipped({"a.csv": CSV, "b.csv": CSV}), r"several files \(a.csv, b.csv\)"),
    "text beside a table": (zipped({"survey.dat": CSV, "variables.csv": CSV}), "several files"),
    "none": (zipped({}), "no file in it"),
    "cut": (zipped({"t.csv": CSV})[:-10], "truncated or damaged"),
    "changed": (zipped({"t.csv": CSV}, zipfile.ZIP_STORED).replace(b"1,2", b"1,3"), "truncated or damaged"),
    "nested": (zipped({"t.zip": zipped({"t.csv": CSV})}), "zip archive"),
    "without end": (zipped({"t.csv": "a\n" * 500_000}, zipfile.ZIP_BZIP2), "2,000 times its size"),
}


@pytest.mark.parametrize("case", BAD)
def test_what_is_not_one_whole_table_is_refused(read, monkeypatch, case):
    monkeypatch.setattr(size_limits, "FREELY_UNPACKED_BYTES", 1000)
    content, message = BAD[case]
    with pytest.raises(duckqid.SourceError, match=message):
        read(content, "t.zip")
