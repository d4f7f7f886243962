import gzip

import pytest

import duckqid
from tests.sources.databases.servers import Sqlite


def test_a_sqlite_file_is_read_like_any_other(tmp_path):
    path = tmp_path / "shop.sqlite"
    Sqlite(str(path)).run("CREATE TABLE t (id); INSERT INTO t VALUES (1), (2)")
    (packed := tmp_path / "shop.db.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert duckqid.find_key(path).columns == duckqid.find_key(packed).columns == ("id",)

    Sqlite(str(path)).run("CREATE TABLE u (code); INSERT INTO u VALUES ('a'), ('b')")
    assert duckqid.find_key(duckqid.read(path, sheet="U")).columns == ("code",)
    with pytest.raises(duckqid.SourceError, match="several tables, so set sheet to name one; there are t, u"):
        duckqid.find_key(path)
