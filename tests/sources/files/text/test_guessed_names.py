"""Whether the names of the columns may be cells, and so must not be shown to others."""

import pytest

import duckqid
from duckqid._sources.opening import open_source


@pytest.fixture
def guessed(shared_connection):
    def guessed(path, **options):
        with open_source(duckqid.read(path, **options), shared_connection) as source:
            return source.guessed_names

    return guessed


@pytest.mark.parametrize(
    "content",
    [
        "Ann,Hull\nBob,York\n",
        "Ann,Hull\n",
        "Ann,forty\nBob,39\nEve,50\n",
        "Ann,unknown,refused\nBob,39,100\nEve,50,200\n",
        "Ann,<5,not stated\nBob,39,100\nEve,50,200\n",
        "Ann,Kansas City\nBob,York\n",
        "ann_lee,Hull\nBob,York\n",
        "ann,hull\nBob,York\n",
        "Ann,F\nBob,M\n",
        "Ann,2019-01-02,2020-03-04\nBob,,\nEve,,\n",
        '{"Ann": 39, "Bob": 50}',
        '{"site": 1, "Ann": 39}\n{"site": 1, "Bob": 50}\n',
        '[{"site": 1, "ann@example.org": 39}, {"site": 2, "ann@example.org": 40}]',
    ],
)
def test_cells_that_pass_for_names_are_marked_until_header_is_set(guessed, save, content):
    path = save(content)
    assert (guessed(path), guessed(path, header=True)) == (True, False)


@pytest.mark.parametrize(
    "content",
    [
        "name,city\nAnn,Leeds\nBob,York\n",
        "Surname,Age,Income\nLee,39,100\nRoe,50,200\n",
        "zip,job\n1234,Nurse\n2345,Judge\n",
        "Country,Code,2019,2020\nPeru,PE,1.5,2.5\nChad,TD,3,4\n",
        "email\nann@example.org\nbob@example.org\n",
        "39,Leeds\n50,York\n",
        '{"a": 1, "b": 2}\n{"a": 3, "b": 4, "c": 5}\n',
    ],
)
def test_plain_names_and_numbered_columns_are_not_marked(guessed, save, content):
    assert not guessed(save(content))


def test_the_mark_outlasts_a_note_that_went_unsaid(guessed, load, save, tmp_path):
    for number in range(13):
        save("Ann,Hull\n1,2\n,\n3,4\n", f"{number:02}.csv")
    save("Ann,Hull\nBob,York\n", "last.csv")
    assert not load(tmp_path).noted("header=False")
    assert guessed(tmp_path)


def test_json_cannot_do_without_its_keys(read):
    with pytest.raises(duckqid.OptionError, match="header=False does not apply"):
        read('{"a": 1}', header=False)
