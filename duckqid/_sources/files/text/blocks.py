"""Read a plain CSV file in blocks that threads can take one each.

That brings text into memory in a fraction of the time that DuckDB needs to parse it and hand it over. A plain file
leaves nothing to guess, so both ways see the same cells.
"""

from codecs import BOM_UTF8
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import BinaryIO

import pyarrow as pa

from duckqid._base.errors import Error
from duckqid._sources.files.text.plain_csv import PlainCsv
from duckqid._sources.source import Block

_LEAST_BYTES, _MOST_BYTES = 2**22, 2**26
_BYTES_FOR_EACH_COLUMN = 2**16  # so that a wide table's block still has enough rows to be worth a call for each column


@dataclass(frozen=True)
class Blocks:
    file: PlainCsv
    width: int
    #: Says what is wrong with a file that cannot be read or parsed.
    fault: Callable[[], Error]

    @property
    def are_possible(self) -> bool:
        """Every line end must end a row. In a table of one column, a blank line could be a row too."""
        return self.width > 1 and not self.file.multiline and self.file.delimiter.isascii()

    def in_order(self) -> list[Block]:
        step = min(max(_BYTES_FOR_EACH_COLUMN * self.width, _LEAST_BYTES), _MOST_BYTES)
        try:
            size = self.file.path.stat().st_size
            with self.file.path.open("rb") as stream:
                bounds = [self._line_end(stream, 0) if self.file.header else 0]
                while len(bounds) == 1 or bounds[-1] < size:
                    bounds.append(min(self._line_end(stream, bounds[-1] + step), size))
        except OSError:
            raise self.fault() from None
        readers = (partial(self._lines, start, end) for start, end in pairwise(bounds))
        return [Block(read, self._parsed, self.file.delimiter, self.width) for read in readers]

    def _line_end(self, stream: BinaryIO, start: int) -> int:
        """The offset of the first line end from `start` on, or the end of the file."""
        stream.seek(start)
        while chunk := stream.read(4096):
            if (offset := chunk.find(self.file.newline[-1].encode())) >= 0:
                return start + offset
            start += len(chunk)
        return start

    def _lines(self, start: int, end: int) -> bytes:
        """A block starts with the line end of the one before it, if there is one."""
        try:
            with self.file.path.open("rb") as stream:
                stream.seek(start)
                text = stream.read(end - start).removeprefix(BOM_UTF8)
            if not text.isascii():
                text.decode()
        except (OSError, UnicodeDecodeError):
            raise self.fault() from None
        if self.file.newline != "\n":
            text = text.replace(b"\r", b"" if self.file.newline == "\r\n" else b"\n")
        return b"".join([b"" if text.startswith(b"\n") else b"\n", text, b"" if text.endswith(b"\n") else b"\n"])

    def _parsed(self, text: bytes, columns: Sequence[int]) -> list[pa.Array]:
        from pyarrow import csv  # here, since few files need it

        names, wanted = [f"c{column}" for column in range(self.width)], [f"c{column}" for column in columns]
        try:
            table = csv.read_csv(
                pa.BufferReader(text),
                csv.ReadOptions(column_names=names, block_size=len(text) + 1, use_threads=False),
                csv.ParseOptions(delimiter=self.file.delimiter),
                csv.ConvertOptions(column_types=dict.fromkeys(wanted, pa.string()), include_columns=wanted),
            )
        except pa.ArrowException:
            raise self.fault() from None
        return [cells.chunk(0) if cells.num_chunks == 1 else _joined(cells) for cells in table.columns]


def _joined(cells: pa.ChunkedArray) -> pa.Array:
    return pa.concat_arrays([pa.nulls(0, cells.type), *cells.chunks])
