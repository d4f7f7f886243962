"""Spread work over the cores. It pays for calls into NumPy and Arrow, which let go of the interpreter."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

_In = TypeVar("_In")
_Out = TypeVar("_Out")

#: Each holds a few arrays as long as the table, and memory bandwidth gives out before the cores do.
COUNT = min(os.cpu_count() or 1, 4)


def mapped(function: Callable[[_In], _Out], items: Sequence[_In], *, worthwhile: bool) -> list[_Out]:
    apply = _pool(os.getpid()).map if worthwhile and len(items) > 1 else map
    return list(apply(function, items))


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(COUNT, thread_name_prefix="duckqid")
