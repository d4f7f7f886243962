"""Stop work that never looks at a `Deadline`, such as a statement that a database is running."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

_REPEAT_SECONDS = 0.05  # an interrupt that falls between two statements is lost


class Alarm:
    """It can be set again and again, since starting a thread takes a good part of a small table's time."""

    def __init__(self) -> None:
        #: What to call, from another thread, once the time is up.
        self.interrupts: list[Callable[[], object]] = []
        self.has_rung = False
        self._cutoff = math.inf
        self._ringing, self._ended = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    @contextmanager
    def at(self, cutoff: float, interrupt: Callable[[], object]) -> Iterator[None]:
        """Ring from that `time.monotonic()` on, until the block ends."""
        self.interrupts, self.has_rung = [interrupt], False
        self._cutoff = cutoff
        try:
            yield
        finally:
            with self._ringing:  # so that no late interrupt hits the next block
                self._cutoff = math.inf

    def _watch(self) -> None:
        while not self._ended.wait(_REPEAT_SECONDS):
            with self._ringing:
                if time.monotonic() >= self._cutoff:
                    self.has_rung = True
                    for interrupt in self.interrupts:
                        interrupt()
