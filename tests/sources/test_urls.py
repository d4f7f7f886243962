"""A connection of our own fetches nothing."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import duckqid
from duckqid._base.session import Session


@pytest.fixture
def server():
    class Recorder(BaseHTTPRequestHandler):
        def handle(self):
            visitors.append(self.client_address)

    visitors = []
    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", visitors
        server.shutdown()


@pytest.mark.parametrize("source", ["{}/t.csv", "FROM '{}/t.csv'", "FROM read_parquet('{}' || '/t')"])
def test_a_url_is_refused_wherever_it_stands(server, source):
    url, visitors = server
    with pytest.raises(duckqid.SourceError, match="does not fetch URLs"):
        duckqid.find_key(source.format(url))
    assert not visitors


def test_the_remote_file_systems_are_off_for_good():
    """So it holds where httpfs is installed, too."""
    with Session.embedded() as session:
        assert "has been disabled previously" in session.complaint("SET disabled_filesystems = ''")


def test_a_url_as_a_value_is_only_text():
    assert duckqid.measure("SELECT 'https://example.invalid/t.csv' AS link", "link").rows == 1
