"""What the readers know of a frame that the frame cannot say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

from duckqid._base.messages import Notes


@dataclass(frozen=True)
class Remarks:
    #: Whether every cell was read as text, so that a column of digits stands for numbers.
    untyped: bool = False
    #: Whether the columns' names may really be the cells of a first row.
    guessed_names: bool = False
    #: Why each of some columns cannot be used, by column.
    refusals: Mapping[int, str] = field(default_factory=dict)
    notes: Notes = ()


_BY_FRAME: WeakKeyDictionary[Any, Remarks] = WeakKeyDictionary()


def remarked(frame: Any, remarks: Remarks) -> Any:
    _BY_FRAME[frame] = remarks
    return frame


def remarks_on(frame: Any) -> Remarks:
    """There are none on a frame that the user made."""
    return _BY_FRAME.get(frame, Remarks())
