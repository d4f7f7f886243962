"""The stock macros read a file as Python does, or refuse it. tests/test_every_face.py has more such files."""

import gzip
from decimal import Decimal

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from tests.macros.asking import call, row, rows


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            (folder / name).write_text(content)
        else:
            pq.write_table(pa.table(content), folder / name, use_deprecated_int96_timestamps=True)


@pytest.mark.parametrize("name", ["plain.csv", "it's [1]; DROP TABLE t; --.CSV", "packed.csv.gz", "tabs.tsv"])
def test_a_text_file_is_read_as_text(db, stock, tmp_path, name):
    cells = ["7"] * 30_000 + ["007", "7.0", " 7\xa0", "1" * 20, "1" * 19 + "2", "", " ", "#7", "é", "e\u0301"]
    text = "code,n\n" + "".join(f"{cell},1\n" for cell in cells)
    data = text.replace(",", "\t" if name.endswith(".tsv") else ",").encode()
    (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    (tmp_path / name.replace("[1]", "1")).touch()
    found = row(stock, "measure", str(tmp_path / name), "code")
    assert (found["rows"], found["groups"]) == (len(cells), 8)
    assert row(db, "find_key", str(tmp_path / name))["measure"]["groups"] == 8


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1,2\n1,2,3\n4,5\n",
        "Sales\na,b\n1,2\n3,4\n",
        'a,b\n1,"x\n2,y\n3,z\n',
        "a~b\n1~1\n1~2\n",
        "a b c\n1 F 1\n1 M 2\n",
        "1,x\n1,x\n2,y\n",
        "a,b\n" + "1,2\n" * 30_000 + "3\n4,5\n",
        "a,b\n" + "1,2\n" * 30_000 + '3,"x\n4,5\n',
    ],
    ids=["ragged", "title", "unclosed quote", "tildes", "spaces", "no header", "ragged late", "unclosed quote late"],
)
def test_a_file_that_would_lose_a_row_is_refused(stock, tmp_path, text):
    (tmp_path / "bad.csv").write_text(text)
    with pytest.raises(duckdb.Error, match=r"read_csv|CSV Error"):
        row(stock, "find", str(tmp_path / "bad.csv"))


@pytest.mark.parametrize("suffix", ["parquet", "jsonl"])
def test_a_glob_reads_every_file(db, stock, tmp_path, suffix):
    for part in (1, 2):
        db.execute(
            f"COPY (SELECT range AS id FROM range(5)) TO '{tmp_path}/{part}.{suffix}' (FORMAT {suffix.rstrip('l')})"
        )
    found = row(stock, "measure", f"{tmp_path}/*.{suffix}", "id")
    assert (found["rows"], found["k"]) == (10, 2)


@pytest.mark.parametrize(
    ("source", "files"),
    [
        ("zip=all/t.csv", {"zip=all/t.csv": "zip,n\n1,1\n2,1\n"}),
        ("zip=all/*.parquet", {"zip=all/t.parquet": {"zip": [1, 2]}}),
        ("*/*.parquet", {"zip=007/t.parquet": {"n": [1]}, "zip=7/t.parquet": {"n": [1, 2]}}),
        ("*.parquet", {"a.parquet": {"zip": pa.array([1], pa.int8())}, "b.parquet": {"zip": [1, 257]}}),
        ("*.parquet", {"a.parquet": {"zip": pa.array([7], pa.int32())}, "b.parquet": {"zip": [7.0, 7.1]}}),
        ("*.parquet", {"a.parquet": {"zip": [7]}, "b.parquet": {"zip": ["7", "007"]}}),
        ("*.parquet", {"a.parquet": {"n": [1], "m": [1]}, "b.parquet": {"n": [1], "m": [1], "zip": ["x"]}}),
        ("t.parquet", {"t.parquet": {"when": pa.array([1], pa.timestamp("ns")), "zip": [1]}}),
        ("t.csv", {"t.csv": "zip,2023,2024\n1,1,1\n,,\n , ,\n1,,\n"}),
        ("t.jsonl", {"t.jsonl": '{"zip": " a", "n": 1.5}\n{"zip": "a"}\n{"zip": ""}\n{"n": 2}\n'}),
        ("t.jsonl", {"t.jsonl": '{"zip": 1}\n{"zip": "1"}\n{"zip": 1}\n'}),
        ("*.jsonl", {"a.jsonl": '{"zip": 1}\n', "b.jsonl": '{"zip": 1.2}\n{"zip": 1.4}\n'}),
    ],
)
def test_the_figures_are_those_of_python(stock, tmp_path, source, files):
    write(tmp_path, files)
    expected = duckqid.measure(str(tmp_path / source), "zip").to_dict()
    assert row(stock, "measure", str(tmp_path / source), "zip") == {**expected, "notes": []}


LONG = 10**22
NESTED = {"n": [[{"a": 1, "b": [2]}]], "zip": [{"a": [1], "b": Decimal(10**49)}]}


@pytest.mark.parametrize(
    ("source", "files", "why"),
    [
        ("*.parquet", {"a.parquet": {"zip": [70]}, "b.parquet": {"zip": [70.1]}}, '"zip" has different types'),
        ("*.parquet", {"a.parquet": {"zip": [[70]]}, "b.parquet": {"zip": [[70.1]]}}, '"zip" has different types'),
        ("t.parquet", {"t.parquet": NESTED}, '"zip" has decimals of over 38 digits'),
        ("t.parquet", {"t.parquet": {"zip": pa.array([1], pa.timestamp("ns"))}}, '"zip" is INT96'),
        ("*/*.parquet", {"zip=all/t.parquet": {"zip": [1, 2]}}, "would replace a column"),
        ("*/*.csv", {"zip=all/t.csv": "zip,n\n1,1\n"}, "would replace a column"),
        ("*/*.csv", {"zip=NULL/t.csv": "n,m\n1,1\n"}, "key=NULL"),
        ("*.csv", {"a.csv": "zip,n\n1,1\n", ".a.csv": "zip,n\n1,1\n"}, "hidden files"),
        ("*.csv", {"a.csv": "zip,n\n1,1\n", "b.csv": "zip,x,y\n1,1,1\n"}, "too few columns in common"),
        ("*.parquet", {"a.parquet": {"zip": [1], "n": [1]}, "b.parquet": {"x": [1]}}, "too few columns in common"),
        ("*.json", {"a.json": '{"zip": 1, "n": 1}', "b.json": '{"x": 1}'}, "too few columns in common"),
        ("zip=1/*/*.csv", {"zip=1/zip=2/t.csv": "n,m\n1,1\n"}, "the same key"),
        ("t.csv", {"t.csv": "\nzip,n\n1,1\n"}, "begins with a blank line"),
        ("t.csv", {"t.csv": "zip,10\nAnn,10\n"}, "whether it has a header"),
        ("t.csv", {"t.csv": "zip,n\n---,---\n1,1\n"}, "dashes"),
        ("t.csv", {"t.csv": "zip;n\n1;1\n;\nRemarks;\n1 Counts are provisional;\n"}, "notes under its table"),
        ("t.csv", {"t.csv": "zip,n\n1,1\nSource: payroll,\n"}, "notes under its table"),
        ("t.tsv", {"t.tsv": 'zip\tn\n1\t"a\n1\tb\n2\tc"\n'}, "swallowed rows"),
        ("t.csv", {"t.csv": "zip\n1\n1\n(2 rows affected)\n"}, "notes under its table"),
        ("t.csv", {"t.csv": "zip,n\n1,1\nSource: Office, 2025\n"}, "notes under its table"),
        ("t.dta", {"t.dta": "zip,n\n1,1\n"}, "make a view"),
        ("t.csv", {"t.csv": "zip,,\na,b,c\n1,2,3\n"}, "title"),
        ("t.csv", {"t.csv": "zip\n1\n\n2\n"}, "blank line"),
        ("t.json", {"t.json": '[{"zip": 1}, {"zip": 1.0}]'}, "written differently"),
        ("t.json", {"t.json": '[{"zip": 0.1}, {"zip": 0.10000000000000000001}]'}, "written differently"),
        ("t.json", {"t.json": f'[{{"zip": {LONG}.5}}, {{"zip": {LONG + 1}.5}}]'}, "written differently"),
        ("t.json", {"t.json": '[{"zip": {"a": 1}}, {"zip": {"a": 1.0}}]'}, "written differently"),
        ("t.json", {"t.json": '{"zip": 1, "rows": [{"a": 1}, {"a": 1}]}'}, "wrap the rows"),
    ],
)
def test_what_duckdb_would_misread_is_refused(stock, tmp_path, source, files, why):
    write(tmp_path, files)
    with pytest.raises(duckdb.Error, match=why):
        rows(stock, "duplicates", str(tmp_path / source), "zip")


@pytest.mark.parametrize("macro", ["sample", "check", "estimate", "measure", "duplicates", "find", "find_key", "risk"])
def test_every_macro_refuses_a_rounded_column_unless_it_is_left_out(stock, tmp_path, macro):
    write(tmp_path, {"t.parquet": NESTED})
    path = str(tmp_path / "t.parquet")
    assert len(rows(stock, macro, path, columns=["n"])) == (macro != "duplicates")
    with pytest.raises(duckdb.Error, match="38 digits"):
        stock.execute(f"SELECT count(*) FROM {call(macro, path, columns=['n', 'zip'])}").fetchall()
