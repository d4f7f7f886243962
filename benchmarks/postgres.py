"""Large tables on the throwaway server of `.ci/postgres`, and a count of the bytes that it sends."""

import selectors
import socket
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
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
    for name, select in TABLES.items():
        execute(url, f"CREATE TABLE IF NOT EXISTS {name} AS {select}")
        execute(url, f"VACUUM ANALYZE {name}")


def bytes_sent(url: str, job: Callable[[str], object]) -> int:
    """Run a job that connects once, given a URL that leads through a relay."""
    parts = urlsplit(url)
    with ThreadPoolExecutor(1) as thread, socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(10)
        sent = thread.submit(_relay, listener, (parts.hostname, parts.port))
        user = parts.netloc.rpartition("@")[0]
        job(parts._replace(netloc=f"{user}@127.0.0.1:{listener.getsockname()[1]}").geturl())
        return sent.result()


def _relay(listener: socket.socket, address: Any) -> int:
    sent = 0
    with listener.accept()[0] as client, socket.create_connection(address) as server:
        selector = selectors.SelectSelector()
        selector.register(client, selectors.EVENT_READ, server)
        selector.register(server, selectors.EVENT_READ, client)
        while True:
            for end, _ in selector.select():
                sender = client if end.data is server else server
                if not (data := sender.recv(2**16)):
                    return sent
                end.data.sendall(data)
                sent += len(data) if sender is server else 0
