"""A search's time limit."""

import math
import time
from collections.abc import Iterable

from duckqid._base.messages import Note

_OUT_OF_TIME = "out-of-time"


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


def out_of_time_note(consequence: str) -> Note:
    template = "The time ran out before the search did, so " + consequence + "; raise {option.timeout} to go further."
    return Note(_OUT_OF_TIME, template)


def ran_out_of_time(notes: Iterable[str]) -> bool:
    return any(isinstance(note, Note) and note.kind == _OUT_OF_TIME for note in notes)
