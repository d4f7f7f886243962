"""What can go wrong. A message is one line that names the cause and the cure, and holds no cell value or password.

An error's class is its kind. Give it a `Message` where the faces word it differently, as when it names an option.
"""

from duckqid._base.messages import Face
from duckqid._base.passwords import without_passwords
from duckqid._base.text import printable


class Error(Exception):
    """The root of every error that duckqid raises."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(without_passwords(message)))
        self._message = message


class OptionError(Error, ValueError):
    """An option is out of range or of the wrong type."""


class ColumnError(Error, LookupError):
    """A column is unknown, ambiguous, or of a type that the engine cannot group."""


class SourceError(Error):
    """The table, file or query cannot be read."""


class SketchError(Error):
    """A file is not a sketch, is damaged, or comes from a newer release."""


class OutputError(Error):
    """A file cannot be written. What stood at its path is unchanged."""


def worded_for(face: Face, error: Error) -> str:
    return printable(without_passwords(face.word(error._message)))


def message_of(error: Error) -> str:
    """What the error says, for a result that keeps it. A face can still word it, unless it had to be made safe."""
    return error._message if error._message == str(error) else str(error)
