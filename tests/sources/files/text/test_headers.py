"""Where the table starts, what its columns are called, and which rows are no records."""

import pytest

import duckqid


@pytest.mark.parametrize(
    "content",
    [
        "39,Leeds\n50,York\n",
        "Ann,?,1\nBob,3,2\nEve,4,2\n",
        "Ann,Leeds\nBob,York\nEve,Leeds\n",
        "ann@example.org,Ann\nbob@example.org,Bob\n",
        "SKU-146,Nail\nSKU-336,Screw\n",
        "Ann,31 Jan 2024\nBob,01 Feb 2024\n",
        "Ann,Hull\nBob,York\nAnn,Hull\n",
        "Ann,1999\nBob,5\nEve,70\n",
    ],
)
def test_a_first_row_of_data_stays_a_row_and_gives_no_names(read, content):
    found = read(content)
    assert found.names[:2] == ["column1", "column2"]
    assert len(found.rows) == content.count("\n")
    assert found.noted("header=True")


@pytest.mark.parametrize(
    "content",
    [
        "name,city\nAnn,Leeds\nBob,York\n",
        "Surname,Score\nLee,7\nRoe,NA\n",
        "Land,2019,2020\nPeru,1.5,2.5\nChad,3,4\n",
        "Land,1/22/20,1/23/20\nPeru,1,2\nChad,3,4\n",
        "B01001_001E,B01001_002E\n10,20\n30,40\n",
        "#id,name\nx,Ann\ny,Bob\n",
        "email\nann@example.org\nbob@example.org\n",
    ],
)
def test_a_plain_header_needs_no_note(read, content):
    found = read(content)
    assert (found.names, found.notes) == (content.split("\n")[0].split(","), ())


def test_a_doubtful_header_is_reported_and_the_option_settles_it(read):
    content = "Ann,Hull\nBob,York\n"
    assert read(content).noted("header=False")
    as_data, as_names = read(content, header=False), read(content, header=True)
    assert (as_data.rows, as_data.notes) == ([("Ann", "Hull"), ("Bob", "York")], ())
    assert (as_names.names, as_names.notes) == (["Ann", "Hull"], ())


def test_comments_above_a_table_without_a_header_are_passed_over(read):
    assert read("# made today\n1,2\n3,4\n").rows == [("1", "2"), ("3", "4")]


def test_skip_counts_lines_whatever_they_hold(read):
    found = read('an "open, quote\r\n\nx,y\ra,b\n1,2\n', skip=3)
    assert (found.table, found.notes) == ((["a", "b"], [("1", "2")]), ())


def test_skip_zero_keeps_what_looks_like_a_title(read):
    assert read("Staff,,\nname,city,age\nAnn,York,3\n", skip=0, header=True).names == ["Staff", "column2", "column3"]


def test_repeated_and_empty_names_become_unique(read):
    assert read("id,,ID,id_2, x \n1,2,3,4,5\n").names == ["id", "column2", "ID_3", "id_2", "x"]


def test_an_unnamed_column_is_kept_if_any_row_fills_it(read):
    found = read("a,b,\n" + "1,2,\n" * 500 + "1,2,3\n")
    assert (found.names, found.rows[-1]) == (["a", "b", "column3"], ("1", "2", "3"))


def test_names_that_hold_sql_stay_text_and_match_in_any_case(save):
    path = save('"x""; DROP TABLE t; --",it\'s,[Age]\n1,2,3\n1,2,4\n')
    assert duckqid.measure(path, ['X"; drop table t; --', "IT'S"]).groups == 1
    assert duckqid.find_key(path).columns == ("[Age]",)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("item,mass\n,kg\nnail,1\nbolt,2\n", "looks like units"),
        ("item,mass\nnail,1\nbolt,2\nTotal,3\n\n", "looks like totals"),
        ("item,mass\nnail,1\nbolt,2\nnut,3\n,6\n", "looks like totals"),
        ("item,mass\nnail,1\nitem,mass\nbolt,2\nnut,3\n", "comes again"),
        ("item,mass\n", "no rows"),
    ],
)
def test_a_row_that_is_no_record_is_kept_and_reported(read, content, words):
    found = read(content)
    assert len(found.rows) == len(content.split()) - 1
    assert [words in note for note in found.notes] == [True]
