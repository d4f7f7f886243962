"""What all results share: they are frozen dataclasses that turn into plain data, text and HTML.

`notes` take no part in comparisons, so a file and its tidier twin give equal results. A result that is a
verdict is false when the verdict is negative.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np

from duckqid._base.messages import PYTHON, Face
from duckqid._results.view import View

Basis = Literal["exact", "sample", "estimate"]
Names = tuple[str, ...]


@dataclass(frozen=True)
class PlainData:
    def to_dict(self) -> dict[str, Any]:
        """The fields as dicts, lists and scalars."""
        return dict(as_plain_data(self, PYTHON))


@dataclass(frozen=True)
class Result(PlainData, ABC):
    @abstractmethod
    def _view(self) -> View:
        """The result in plain words."""

    def __str__(self) -> str:
        return as_text(self, PYTHON)

    def _repr_html_(self) -> str:
        return self._view().html()


def as_text(result: Result, face: Face) -> str:
    return result._view().text(face)


def as_plain_data(value: Any, face: Face) -> Any:
    """Dicts, lists and scalars, with the notes in the face's words."""
    if isinstance(value, PlainData):
        return {each.name: as_plain_data(getattr(value, each.name), face) for each in fields(value)}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return {key: as_plain_data(item, face) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [as_plain_data(item, face) for item in value]
    return face.word(value)
