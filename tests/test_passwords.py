"""No password reaches an error or the log, whichever way it comes in. Nothing here opens a connection to a host."""

import logging
from pathlib import Path

import duckdb
import pytest

import duckqid

URLS = [
    "mysql://ann:s3cret@db.invalid/shop",
    "mysql://ann@corp:s3@c/r et s3cret@db.invalid/shop",
    "jdbc:postgresql://db.invalid/shop?user=ann&password=s3cret",
    "https://s3cret@db.invalid/t.csv",
    "https://db.invalid/t.csv?X-Amz-Signature=s3cret",
    "host=db.invalid password=s3cret",
]
WAYS = {
    "source": lambda url, con: duckqid.find_key(url),
    "name": lambda url, con: duckqid.find_key(url, con=con),
    "path": lambda url, con: duckqid.find_key(Path(url)),
    "database": lambda url, con: duckqid.find_key("t", con=url),
    "query": lambda url, con: duckqid.find_key(f"FROM read_csv('{url}')", con=con),
    "broken query": lambda url, con: duckqid.find_key(f"FROM read_csv('{url}", con=con),
    "output": lambda url, con: duckqid.mask("FROM range(3)", min_k=1, output=f"{url}/t.csv"),
    "page": lambda url, con: duckqid.report("FROM range(3)", f"{url}/t.html"),
    "sketch": lambda url, con: duckqid.load_sketch(url),
}


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
def test_a_password_is_in_no_error_and_no_log_line(way, caplog):
    caplog.set_level(logging.DEBUG, "duckqid")
    with duckdb.connect(config={"enable_external_access": False}) as con:
        for url in URLS:
            with pytest.raises(duckqid.Error) as failure:
                way(url, con)
            assert "s3cret" not in repr(failure.value) + caplog.text


def test_the_command_prints_no_password(run):
    done = run("find-key", "t", "--database", URLS[0])
    assert (done.returncode, "s3cret" in done.stderr) == (2, False)
    assert "mysql://***@db.invalid/shop" in done.stderr
