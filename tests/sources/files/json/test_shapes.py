"""The rows are found wherever a writer puts them."""

import json

import pandas as pd
import pytest

FRAME = pd.DataFrame({"zip": ["01234", "01234", "1234"], "age": [34, 34, 51]})
TABLE = ["zip", "age"], [("01234", "34"), ("01234", "34"), ("1234", "51")]
RECORDS, ARRAYS = FRAME.to_dict("records"), FRAME.to_numpy().tolist()


@pytest.mark.parametrize("orient", ["columns", "index", "split", "records", "table"])
def test_every_orientation_of_pandas_gives_the_same_rows(read, orient):
    options = {"index": False} if orient == "table" else {}
    assert read(FRAME.to_json(orient=orient, **options), "t.json").table == TABLE


@pytest.mark.parametrize("orient", ["columns", "index", "split"])
@pytest.mark.parametrize("index", [["ann", "bob", "eve"], [7, 3, 9]])
def test_an_index_that_does_more_than_count_is_a_column(read, orient, index):
    found = read(FRAME.set_axis(index).to_json(orient=orient), "t.json")
    assert found.table == (["index", *TABLE[0]], [(str(key), *row) for key, row in zip(index, TABLE[1], strict=True)])
    assert found.noted("read as the column index")


@pytest.mark.parametrize(
    "document",
    [
        [TABLE[0], *ARRAYS],
        FRAME.to_dict("list"),
        {"meta": {"n": 3}, "data": {"items": RECORDS}},
        {"links": [{"next": None}], "reply": {"results": RECORDS}},
        {"range": "A1:B4", "values": [TABLE[0], *ARRAYS]},
        {"columns": [{"name": "zip"}, {"name": "age"}], "rows": ARRAYS},
    ],
    ids=["arrays", "lists", "nested", "beside another list", "nested arrays", "names apart"],
)
def test_a_shape_reads_as_its_clean_twin(read, document):
    assert read(json.dumps(document), "reply").table == TABLE


def test_arrays_without_a_header_keep_their_first_row(read):
    found = read(FRAME.to_json(orient="values"), "t.json")
    assert (found.table, found.noted("header=True")) == ((["column1", "column2"], TABLE[1]), True)


def test_columns_may_have_their_rows_in_any_order_and_lack_some(read):
    content = '{"zip": {"2": "c", "0": "a", "1": "b"}, "age": {"0": 34, "2": 51}}'
    assert read(content, "t.json").table == (TABLE[0], [("c", "51"), ("a", "34"), ("b", None)])


def test_a_column_of_lists_is_not_taken_for_the_rows(read):
    assert read('{"id": [1, 2], "tags": [["a"], ["b"]]}', "t.json").rows == [("1", '["a"]'), ("2", '["b"]')]


def test_sheet_says_where_the_rows_are(read):
    found = read(json.dumps({"a": {"staff": RECORDS, "sites": [{"b": 1}]}}), "t.json", sheet="a.staff")
    assert (found.table, found.notes) == (TABLE, ())
    either = '{"a": {"x": 1, "y": 2}, "b": {"x": 3, "y": 4}}'
    assert read(either, "t.json", sheet="columns").rows == [("x", "1", "3"), ("y", "2", "4")]
    assert read(either, "t.json", sheet="index").rows == [("a", "1", "2"), ("b", "3", "4")]
