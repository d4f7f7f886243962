"""Names, patterns, folders, pipes and private copies."""

import gzip
import json
import os
import stat
import subprocess
import sys
import threading

import pytest

import duckqid
from duckqid._sources.opening import open_source

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX names and pipes")


@posix
@pytest.mark.parametrize("name", ["t[1].csv", "t*.csv", "t?.csv", "it's; --.csv", "a\\b.csv", "年齢.CSV", "k=v/t.csv"])
def test_a_name_means_that_very_file(read, save, name):
    save("a\n2\n", "t1.csv")
    assert read("a\n1\n", name).table == (["a"], [("1",)])


def test_the_content_decides_the_format(read):
    assert read('{"a": 1}\n{"a": 2}\n', "export.txt").table == read("a\n1\n2\n", "t.csv.gz").table


def test_files_of_a_pattern_are_stacked_in_order_and_matched_by_name(load, save, tmp_path):
    paths = save("a,b\n1,2\n", "1.csv"), save("B;A\r\n4;3\r\n", "2.csv")
    found = load(tmp_path / "*.csv")
    assert (found.table, found.paths) == ((["a", "b"], [("1", "2"), ("3", "4")]), paths)


def test_a_folder_gives_its_partitions_as_text(load, save, tmp_path):
    for name in ("site=007/t.csv", "site=7/t.csv", "_SUCCESS", ".t.csv.crc", "README"):
        save("a\n1\n", name)
    found = load(tmp_path)
    assert found.table == (["a", "site"], [("1", "007"), ("1", "7")])
    assert found.noted("Left out 1 file")


@pytest.mark.parametrize(
    ("files", "source", "message"),
    [
        ({}, "t.csv", "no file named"),
        ({}, "*.csv", "no file matches"),
        ({"README": "text"}, "", "holds no CSV"),
        ({"1.csv": "a\n1\n", "2.csv": "b\n1\n"}, "", "2.csv has other columns"),
        ({"1.csv": "a\n1\n", "2.json": '{"a": 1}'}, "", "CSV and JSON files"),
        ({"1.csv": "a,b\n1,2\n", "2.csv": "a,b\n1,2\n3\n4,5,6\n"}, "", "line 3 of .*2.csv"),
        ({"_delta_log/0.json": "{}"}, "", "Delta"),
    ],
)
def test_what_is_not_one_table_is_refused(load, save, tmp_path, files, source, message):
    for name, content in files.items():
        save(content, name)
    with pytest.raises(duckqid.SourceError, match=message):
        load(tmp_path / source)


def test_a_url_is_refused_with_a_cure():
    with pytest.raises(duckqid.SourceError, match="create a view"):
        duckqid.measure("https://example.invalid/t.csv", "a")


def test_a_password_in_the_path_is_not_shown():
    assert "secret" not in repr(duckqid.read("postgresql://ann:secret@example.invalid/shop", sheet="orders"))


def test_standard_input_is_read_like_a_file(run):
    content = gzip.compress(b"a;b\n1;x\n1;X\n")
    done = run("measure", "-", "--columns", "a,b", "--ignore-case", "--json", input=content, encoding=None)
    assert json.loads(done.stdout)["unseparated_pairs"] == 1


@posix
def test_a_named_pipe_is_read(load, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=pipe.write_text, args=("a\n1\n2\n",))
    writer.start()
    assert load(pipe).rows == [("1",), ("2",)]
    writer.join()


@posix
def test_copies_are_private_and_are_removed(save, con, temporary_folder):
    with open_source(save("a,b\n1,2\n".encode("utf-16")), con):
        [folder] = temporary_folder.iterdir()
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    with pytest.raises(duckqid.SourceError, match="has 1 cell where line 1 has 2"):
        duckqid.measure(save("a,b\n1\n".encode("utf-16")), "a")
    assert list(temporary_folder.iterdir()) == []


def test_opening_a_clean_file_imports_no_heavy_library(save):
    heavy = {"pandas", "charset_normalizer", "python_calamine", "pyreadstat", "pyarrow.json"}
    code = f"""
import sys
from duckqid._sources.opening import open_source
with open_source(sys.argv[1], None):
    print(set(sys.modules) & {heavy})"""
    assert subprocess.check_output([sys.executable, "-c", code, save("a\n1\n")], text=True).strip() == "set()"
