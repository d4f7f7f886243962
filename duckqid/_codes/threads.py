"""Spread work over the cores. It pays for calls into NumPy, Arrow and the loops, which let go of the interpreter.

>>> with at_most(1):
...     count(), mapped(abs, [-1, -2], worthwhile=True)
(1, [1, 2])
"""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

_In = TypeVar("_In")
_Out = TypeVar("_Out")

_CORES = os.cpu_count() or 1
_count: ContextVar[int] = ContextVar("threads", default=_CORES)


def count() -> int:
    return _count.get()


@contextmanager
def at_most(threads: int) -> Iterator[None]:
    token = _count.set(min(threads, _CORES))
    try:
        yield
    finally:
        _count.reset(token)


def mapped(function: Callable[[_In], _Out], items: Sequence[_In], *, worthwhile: bool) -> list[_Out]:
    """The calling thread works too. After an error or Ctrl-C, the others finish their item and take no more."""
    if not worthwhile or min(count(), len(items)) < 2:
        return [function(item) for item in items]
    waiting = deque(enumerate(items))
    results: dict[int, _Out] = {}

    def work() -> None:
        while task := _next_of(waiting):
            index, item = task
            results[index] = function(item)

    helpers = [_pool(os.getpid()).submit(work) for _ in range(min(count(), len(items)) - 1)]
    try:
        work()
    finally:
        waiting.clear()
        wait(started := [helper for helper in helpers if not helper.cancel()])
    for helper in started:
        helper.result()
    return [results[index] for index in range(len(items))]


def _next_of(waiting: deque[_In]) -> _In | None:
    with suppress(IndexError):
        return waiting.popleft()
    return None


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(_CORES, thread_name_prefix="duckqid")
