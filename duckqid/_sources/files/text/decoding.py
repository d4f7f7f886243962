"""Bring text to UTF-8: as its byte-order mark or the user says, or else by a guess that is reported."""

import codecs
import re
import shutil
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note
from duckqid._sources.files.file import File
from duckqid._sources.files.scratch import Scratch, first_bytes

_MARKS = {  # UTF-32 comes first, since one of its marks begins with one of UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What the detector chooses from once text has proved not to be Western.
_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, 1253, 1255, 1256, 874, 932, 949, 950)] + ["gb18030", "euc_jp"]
# A text may hold tabs, line ends, colour codes and Hive's three separators, but not these.
_CONTROLS = bytes([*range(4, 9), *range(14, 26)])
_CHUNK_BYTES = 2**20
_SAMPLE_BYTES = 2**15


class _Noted(Protocol):
    """A dataclass with notes, such as a `TextTable`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def notes(self) -> list[Note]: ...


_Table = TypeVar("_Table", bound=_Noted)


def read_as_utf8(
    read_table: Callable[[Path, str, File, Scratch], _Table], path: Path, label: str, file: File, scratch: Scratch
) -> _Table:
    """What `read_table` makes of the file or of its UTF-8 copy, with a note on any guess.

    `read_table` must raise UnicodeDecodeError on what is not UTF-8, which spares most files a pass of their own.
    """
    known = _declared(first_bytes(path, 4096), label, file.encoding)
    try:
        return read_table(path if known in (None, "utf-8") else _recoded(path, known, scratch), label, file, scratch)
    except UnicodeError:
        if known:
            template = "line {line:,} of {file} is not valid {encoding}; " + (
                "set {option.encoding} to the right one"
                if file.encoding
                else "it is truncated or damaged, so export it again"
            )
            line = _first_bad_line(path, known)
            raise SourceError(Message(template, line=line, file=label, encoding=known)) from None
    for guess in _guesses(path, label):
        try:
            copy = _recoded(path, guess, scratch)
        except UnicodeError:
            continue
        table = read_table(copy, label, file, scratch)
        template = "{file} is not UTF-8 and was read as {guess}, which is a guess; set {option.encoding} to be sure."
        return replace(table, notes=[Note("encoding-guessed", template, file=label, guess=guess), *table.notes])
    template = "{file} is not UTF-8, and its code page cannot be told; set {option.encoding}"
    raise SourceError(Message(template, file=label))


def check_is_text(path: Path, label: str, delimiter: str | None) -> None:
    start = first_bytes(path, 4096).replace((delimiter or ",").encode(), b",")
    controls = len(start) - len(start.translate(None, _CONTROLS))
    if controls > max(1, len(start) / 50) or b"\0" in re.split(b"[\r\n]", start, maxsplit=1)[0]:
        template = (
            "{file} is a binary file, not a table of text; if it is text, set {option.encoding} or {option.delimiter}"
        )
        raise SourceError(Message(template, file=label))


def is_utf8(line: bytes) -> bool:
    return line.decode(errors="ignore").encode() == line


def _declared(start: bytes, label: str, encoding: str | None) -> str | None:
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    given = encoding and codecs.lookup(encoding).name.removesuffix("-sig")
    if marked and given and not given.startswith(marked):
        template = "{file} begins with the byte-order mark of {marked}, not {given}; leave {option.encoding} out"
        raise SourceError(Message(template, file=label, marked=marked, given=encoding))
    if marked or given not in (None, "utf-16"):
        return marked or given
    # Without a mark, UTF-16 shows by the zero that stands on the same side of every ASCII character.
    even, odd = start[::2].count(0), start[1::2].count(0)
    zeros_on_one_side = max(even, odd) > len(start) / 8 + 4 * min(even, odd)
    if given or zeros_on_one_side:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _recoded(path: Path, encoding: str, scratch: Scratch) -> Path:
    copy = scratch.new()
    with path.open(encoding=encoding, newline="") as text, copy.open("w", encoding="utf-8", newline="") as out:
        shutil.copyfileobj(text, out)
    return copy


def _first_bad_line(path: Path, encoding: str) -> int:
    codecs.register_error("duckqid.mark", lambda error: ("\udcff", error.end))
    line = 1
    with path.open(encoding=encoding, errors="duckqid.mark") as text:
        while chunk := text.read(_CHUNK_BYTES):
            before, bad, _ = chunk.partition("\udcff")
            line += before.count("\n")
            if bad:
                break
    return line


def _guesses(path: Path, label: str) -> Iterator[str]:
    """Code pages, likeliest first."""
    check_is_text(path, label, None)
    sample = _lines_beyond_ascii(path)
    as_utf8 = sample.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    well_formed = len(re.findall("[^\0-\x7f\ufffd]", as_utf8))  # characters beyond ASCII, which are rarely chance
    if well_formed >= broken:
        template = (
            "line {line:,} of {file} is not UTF-8, though other text in it is; mend that line, or set {option.encoding}"
        )
        raise SourceError(Message(template, line=_first_bad_line(path, "utf-8"), file=label))
    if _looks_western(sample.decode("cp1252", errors="replace")):
        yield "cp1252"
    from charset_normalizer import from_bytes

    # Digits and separators tell nothing of a language, and make the detector take a table for noise.
    words = b" ".join(word for word in re.split(rb'[\n\t,;"]', sample) if not word.isascii())
    yield from (match.encoding for match in from_bytes(words, cp_isolation=_CODE_PAGES))
    yield from ("cp1252", "latin-1")


def _lines_beyond_ascii(path: Path) -> bytes:
    """Some from the start of the file, and some of those that are not UTF-8, however late they come."""
    valid, invalid = bytearray(), bytearray()
    with path.open(encoding="latin-1") as text:  # one character a byte
        while len(invalid) < _SAMPLE_BYTES and (line := text.readline(_CHUNK_BYTES)):
            if not line.isascii():
                raw = line.encode("latin-1")
                sample = valid if is_utf8(raw) else invalid
                if len(sample) < _SAMPLE_BYTES:
                    sample.extend(raw)
    return bytes(valid + b"\n" + invalid)


def _looks_western(text: str) -> bool:
    """Accents come singly or in pairs, and no sign stands inside a word. A detector needs more text to see that.

    >>> _looks_western("São João: 5 €"), _looks_western("Ìîñêâà"), _looks_western("Wroc³aw")
    (True, False, False)
    """
    runs = re.findall("[^\0-\x7f]+", text)
    odd = sum(len(run) > 2 for run in runs) + len(re.findall("[a-zA-Z][¡-¬®-³¶-¿†‡ˆ‰‹›ƒ][a-z]", text))
    return "\ufffd" not in text and odd <= len(runs) / 20
