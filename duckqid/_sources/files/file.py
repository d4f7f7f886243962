"""A file and the options for reading it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class File:
    path: str
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    skip: int | None = None
    sheet: str | int | None = None
    null_values: tuple[str, ...] = ()
    ignore_case: bool = False
    #: Empty if quotes are plain text.
    quote: str | None = None
    escape: str | None = None
    comment: str | None = None
    skip_footer: int | None = None
