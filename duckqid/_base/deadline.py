"""A search's time limit."""

import math
import time


class OutOfTimeError(Exception):
    """Unwinds a search to the place that holds its best answer so far."""


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return self._end - time.monotonic()

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise OutOfTimeError
