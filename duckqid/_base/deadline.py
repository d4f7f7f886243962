"""A search's time limit."""

import math
import time
from collections.abc import Iterable

from duckqid._base.messages import Note, has_note

_OUT_OF_TIME = "out-of-time"
_GRACE_SECONDS = 0.5


class OutOfTimeError(Exception):
    """Unwinds a search to the caller that holds its best answer so far."""


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return self._end - time.monotonic()

    def share(self, share: float) -> "Deadline":
        """An earlier one, after this share of the time that is left."""
        return Deadline(share * self.seconds_left)

    def with_grace(self) -> "Deadline":
        """One that leaves at least a moment to settle on an answer, so that a small table always gets one."""
        return Deadline(max(self.seconds_left, _GRACE_SECONDS))

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise OutOfTimeError


def out_of_time_note(consequence: str) -> Note:
    template = "The time ran out before the search did, so " + consequence + "; raise {option.timeout} to go further."
    return Note(_OUT_OF_TIME, template)


def ran_out_of_time(notes: Iterable[str]) -> bool:
    return has_note(notes, _OUT_OF_TIME)
