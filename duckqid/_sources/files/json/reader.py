"""JSON as a table of text."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._sources.files.file import File
from duckqid._sources.files.json.seen_keys import SeenKeys
from duckqid._sources.files.json.shapes import JsonRows, find_rows
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.files.text.decoding import read_as_utf8
from duckqid._sources.files.text.plain_csv import PlainCsv, TextTable
from duckqid._sources.files.text.source import text_source
from duckqid._sources.source import Source

_BATCH_ROWS = 256
_WORTH_ARROW_BYTES = 2**19  # Python reads this much in the time that importing Arrow's parser takes


def read(request: Request) -> Source:
    return text_source(request, partial(read_as_utf8, partial(_read_table, request.session.setting("threads"))))


def _read_table(threads: int, path: Path, label: str, file: File, scratch: Scratch) -> TextTable:
    """`path` is taken for UTF-8; UnicodeDecodeError says that it is not."""
    rows = find_rows(path, label, file)
    try:
        seen, copy = _copied(rows, path, label, scratch, threads)
        "".join(seen.by_key).encode()
    except UnicodeEncodeError:
        raise SourceError(f"{label} escapes half of a surrogate pair; mend that string") from None
    if not seen.by_key:
        raise SourceError(f"{label} holds no record with a key, and so no column; export it again")
    template = (
        "Column {name!r} holds numbers or other JSON values both as such and as strings, and the two count as "
        "different; write them one way if they are the same."
    )
    notes = [Note("mixed-json-types", template, name=key) for key, kinds in seen.by_key.items() if kinds.quoted]
    guessed = rows.guessed_names or (file.header is None and seen.keys_may_be_data())
    return TextTable(copy, list(seen.by_key), rows.notes + notes, keyed=True, guessed_names=guessed)


def _copied(rows: JsonRows, path: Path, label: str, scratch: Scratch, threads: int) -> tuple[SeenKeys, PlainCsv]:
    if rows.are_lines and path.stat().st_size >= _WORTH_ARROW_BYTES:
        from duckqid._sources.files.json import lines

        with suppress(lines.IrregularError):
            return _settled(partial(lines.write_lines, path, threads), label, scratch)
    return _settled(partial(_write_objects, rows), label, scratch)


def _settled(write: Callable[[SeenKeys, PlainCsv], None], label: str, scratch: Scratch) -> tuple[SeenKeys, PlainCsv]:
    """A late key or type changes how earlier rows should have been written. A second pass knows them all."""
    seen = SeenKeys(label)
    while True:
        write(seen, copy := PlainCsv(scratch.new()))
        if seen.are_unchanged():
            return seen, copy
        seen = SeenKeys(label, seen.by_key)


def _write_objects(rows: JsonRows, seen: SeenKeys, copy: PlainCsv) -> None:
    objects = iter(rows.objects())
    with copy.appending() as append:
        while batch := list(islice(objects, _BATCH_ROWS)):
            cells = seen.rows(batch)
            append(cells if seen.are_unchanged() else ())
