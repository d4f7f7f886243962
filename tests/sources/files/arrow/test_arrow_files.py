import io
from decimal import Decimal

import pyarrow as pa
import pytest

import duckqid

TABLE = pa.table({"zip": ["007", "7", None], "sex": pa.array(["F", "M", "F"]).dictionary_encode(), "age": [1, 1, 2]})
ROWS = [("007", "F", 1), ("7", "M", 1), (None, "F", 2)]


def written(table, new=pa.ipc.new_file, **options):
    with new(stream := io.BytesIO(), table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table, max_chunksize=2)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [written(TABLE), written(TABLE, compression="lz4"), written(TABLE, pa.ipc.new_stream)],
    ids=["file", "compressed", "stream"],
)
def test_a_file_gives_its_typed_values_whatever_its_name(read, save, content):
    assert read(content, "export").table == (TABLE.column_names, ROWS)
    assert duckqid.find_key(save(content, "t.feather")).columns == ("zip",)


def test_values_that_duckdb_would_round_stay_apart(save):
    table = pa.table({"n": [Decimal(10**49), Decimal(10**49 + 1)]})
    assert duckqid.measure(save(written(table), "t.arrow"), "n").groups == 2


def test_nested_values_are_read(read):
    cells = [[{"x": 1}], [], None]
    assert read(written(pa.table({"a": cells})), "t.arrow").rows == [(cell,) for cell in cells]


def test_a_folder_is_one_table_if_its_files_agree(load, save, tmp_path):
    for site in ("007", "7"):
        save(written(TABLE), f"site={site}/t.arrow")
    assert load(tmp_path).rows == [(*row, site) for site in ("007", "7") for row in ROWS]
    save(written(TABLE.drop_columns("age")), "site=8/t.arrow")
    with pytest.raises(duckqid.SourceError, match="other columns or types"):
        load(tmp_path)


@pytest.mark.parametrize(
    "content",
    [
        written(TABLE)[:-20],
        written(TABLE, pa.ipc.new_stream)[:-30],
        written(TABLE).replace(b"007", b"\xff07"),
        written(TABLE).replace(b"zip", b"z\xffp"),
    ],
    ids=["cut file", "cut stream", "bad text", "bad name"],
)
def test_a_damaged_file_is_refused(read, content):
    with pytest.raises(duckqid.SourceError, match="truncated or damaged"):
        read(content, "t.arrow")
