"""Large tables on the throwaway server of `.ci/postgres`, and a count of the bytes that it sends."""

import multiprocessing
import select
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit

ROWS = 1_000_000
_ORDER_LINES = f"""
    SELECT (g / 4)::bigint AS order_id, (g % 4 + 1)::smallint AS line_no, (random() * 200000)::int AS customer_id,
        (random() * 50000)::int AS product_id, (1 + random() * 9)::int AS quantity,
        (random() * 500)::numeric(10, 2) AS price, timestamptz '2023-01-01' + g / 4 * interval '37 s' AS ordered_at,
        (ARRAY['new', 'paid', 'sent', 'back'])[1 + g % 4] AS status,
        'user' || (random() * 200000)::int || '@example.com' AS email, repeat(md5((g / 2)::text), 2) AS remark,
        ('10.' || g % 250 || '.' || g / 250 % 250 || '.1')::inet AS ip,
        jsonb_build_object('channel', g % 7, 'ref', left(md5((g / 9)::text), 12)) AS extra,
        g % 90 * interval '1 min' AS lead_time
    FROM generate_series(0, {ROWS - 1}) AS g"""
#: Each table's name, and the query that makes it from those before it.
TABLES = {
    "order_lines": _ORDER_LINES,
    "shuffled": "SELECT * FROM order_lines ORDER BY random()",
    "text_key": "SELECT md5(order_id || '-' || line_no) AS code, * FROM order_lines",
    "near_key": "SELECT * FROM order_lines UNION ALL "
    "SELECT order_id, line_no, customer_id, product_id, quantity, price + 1, ordered_at, status, email, remark, ip, "
    "extra, lead_time FROM order_lines WHERE order_id = 200000",
    "no_key": "SELECT * FROM order_lines UNION ALL SELECT * FROM order_lines WHERE order_id = 200000",
}


def execute(url: str, sql: str) -> list[Any]:
    from adbc_driver_postgresql import dbapi

    with dbapi.connect(url, autocommit=True) as connection, connection.cursor() as cursor:
        cursor.execute(sql)
        return list(cursor.fetchall()) if cursor.description else []


def make_tables(url: str) -> None:
    for name, query in TABLES.items():
        execute(url, f"CREATE TABLE IF NOT EXISTS {name} AS {query}")
        execute(url, f"VACUUM ANALYZE {name}")


@contextmanager
def relayed(url: str) -> Iterator[tuple[str, Any]]:
    """A URL that leads through a relay, and a counter whose `value` is the bytes that the server has sent."""
    parts, sent = urlsplit(url), multiprocessing.RawValue("q")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        # A thread would not do, since the driver holds the interpreter's lock while it connects.
        relay = multiprocessing.Process(target=_relay, args=(listener, (parts.hostname, parts.port), sent))
        relay.start()
        try:
            user = parts.netloc.rpartition("@")[0]
            yield parts._replace(netloc=f"{user}@127.0.0.1:{listener.getsockname()[1]}").geturl(), sent
        finally:
            relay.kill()


def _relay(listener: socket.socket, address: Any, sent: Any) -> None:
    """For one connection after another."""
    while True:
        with listener.accept()[0] as client, socket.create_connection(address) as server, suppress(ConnectionError):
            while True:
                [sender, *_], _, _ = select.select([client, server], [], [])
                if not (data := sender.recv(2**16)):
                    break
                (client if sender is server else server).sendall(data)
                sent.value += len(data) if sender is server else 0
