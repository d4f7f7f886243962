"""Override, for the length of a block, the few settings of a session that no statement can override for itself."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

#: With these on, Spark leaves out the rows of a file that it cannot read, and what remains may well have a key.
STRICT_READING = {"spark.sql.files.ignoreCorruptFiles": "false", "spark.sql.files.ignoreMissingFiles": "false"}
#: A session may have old dates moved to the Julian calendar, which other readers of Parquet would not undo.
GREGORIAN_WRITING = {"spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED"}
#: EXPLAIN would list only the first 25 columns of an operator.
WHOLE_PLANS = {"spark.sql.debug.maxToStringFields": str(2**31 - 1)}


@dataclass
class _Override:
    #: Whether the session had the wanted value anyway, and so was not touched.
    needless: bool
    #: The value to put back, or None if the session had left the setting at its default.
    before: str | None
    #: The blocks that rely on it. They may run in several threads.
    users: int = 0


_lock = threading.Lock()
_in_force: dict[tuple[int, str], _Override] = {}  # by session and setting


@contextmanager
def overridden(spark: Any, values: Mapping[str, str]) -> Iterator[None]:
    with ExitStack() as stack:
        for name, value in values.items():
            _begin(spark, name, value)
            stack.callback(_end, spark, name)
        yield


def _begin(spark: Any, name: str, value: str) -> None:
    with _lock:
        if (id(spark), name) not in _in_force:
            needless = spark.conf.get(name) == value
            override = _Override(needless, None if needless else spark.conf.get(name, None))
            if not needless:
                spark.conf.set(name, value)
            _in_force[id(spark), name] = override
        _in_force[id(spark), name].users += 1


def _end(spark: Any, name: str) -> None:
    with _lock, suppress(Exception):  # a session that has died must not hide the error that says so
        override = _in_force[id(spark), name]
        override.users -= 1
        if override.users:
            return
        del _in_force[id(spark), name]
        if override.before is not None:
            spark.conf.set(name, override.before)
        elif not override.needless:
            spark.conf.unset(name)
