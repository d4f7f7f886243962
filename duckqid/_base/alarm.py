"""Stop work that never looks at a `Deadline`, such as a statement that a database is running."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_REPEAT_SECONDS = 0.05  # an interrupt that falls between two statements is lost


class Alarm:
    def __init__(self) -> None:
        #: What to call, from another thread, once the time is up.
        self.interrupts: list[Callable[[], object]] = []
        self.has_rung = False

    @contextmanager
    def after(self, seconds: float) -> Iterator[None]:
        """Ring from then on, until the block ends."""
        ended = threading.Event()

        def ring() -> None:
            pause = min(seconds, threading.TIMEOUT_MAX)
            while not ended.wait(pause):
                self.has_rung, pause = True, _REPEAT_SECONDS
                for interrupt in self.interrupts:
                    interrupt()

        thread = threading.Thread(target=ring, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
