"""A file and the options for reading it."""

from dataclasses import dataclass

from duckqid._base.passwords import without_passwords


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

    def __repr__(self) -> str:
        """The path may be the address of a database, with its password."""
        shown = vars(self) | {"path": without_passwords(self.path)}
        return f"File({', '.join(f'{name}={value!r}' for name, value in shown.items())})"
