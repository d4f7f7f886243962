"""Let Ctrl-C stop a call into a database's driver, which does not notice it while it waits."""

from collections.abc import Callable
from concurrent.futures import Executor, wait
from typing import TypeVar

_WAKE_SECONDS = 0.05  # a wait without end may sleep through a signal that another thread received
_T = TypeVar("_T")


def stoppably(work: Callable[[], _T], worker: Executor, interrupt: Callable[[], object]) -> _T:
    """Do the work on the worker's thread. If this thread is stopped meanwhile, interrupt the work until it ends."""
    future = worker.submit(work)
    try:
        while not wait([future], _WAKE_SECONDS).done:
            pass
        return future.result()
    finally:
        while not future.done():
            interrupt()
            wait([future], _WAKE_SECONDS)
