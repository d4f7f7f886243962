"""Prove, at the speed of memory, that a stretch of delimited text is plain enough for DuckDB to read as it lies.

DuckDB's reader stops at mixed line ends, keeps rows of bare separators, forgives surplus empty cells and joins
`"a" "b"` into one cell; on a byte that is not UTF-8, release 1.5 can fail so badly that the database must be closed.
All of this can first occur on the last line, so every block is looked at before DuckDB sees any.

A block without quotes needs only a few counts. Any other is turned into integers with one bit a byte, on which a
shift means "the next byte" and an addition runs along a stretch of bytes.
"""

from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from duckqid._base.allocator import recycle_arrays_up_to
from duckqid._sources.files.delimited.splitting import hides_rows
from duckqid._sources.files.text.cells import SPACES

BLOCK_BYTES = 2**18  # it and its masks stay in the processor's cache

_LF, _CR, _QUOTE = b'\n\r"'
_SPACE_BYTES = bytes(byte in SPACES.encode() for byte in range(256))


@dataclass
class BlockSurvey:
    delimiter: str
    newline: str
    width: int
    #: The byte at which the table ends.
    end: int
    #: Marks that DuckDB is not told of, such as an escape. No block that holds one is plain.
    marks: list[bytes]
    #: Whether a cell seen so far holds a line end.
    multiline: bool = False

    def __post_init__(self) -> None:
        recycle_arrays_up_to(32 * BLOCK_BYTES)

    def plain_until(self, stream: BinaryIO, start: int) -> int:
        """The end of the plain records that begin at `start`. Raises UnicodeDecodeError on what is not UTF-8."""
        while self.delimiter.isascii() and start < self.end:
            stream.seek(start)
            block = stream.read(min(BLOCK_BYTES, self.end - start))
            size = len(block)
            if any(mark in block for mark in self.marks):
                break
            if 0 < size < BLOCK_BYTES and not block.endswith((b"\n", b"\r")):
                block += self.newline.encode()
            length = block.rfind(self.newline[-1].encode()) + 1
            if not length or not (length := self._plain_length(block, length)):
                break
            if not block.isascii():
                block[:length].decode()
            start += min(length, size)
        return start

    def _plain_length(self, block: bytes, length: int) -> int:
        """The length of the whole records within these lines if all are plain, and otherwise 0."""
        codes = np.frombuffer(block, np.uint8, length)
        if b'"' not in block and self._is_simple(block, codes):
            return length
        return self._by_bits(block, codes)

    def _is_simple(self, block: bytes, codes: NDArray[np.uint8]) -> bool:
        """Every line ends alike, starts with a visible ASCII character, and has its share of delimiters."""
        ends = codes == ord(self.newline[-1])
        lines = np.count_nonzero(ends)
        if self.newline == "\r\n":
            returns = codes == _CR
            if ends[0] or not np.array_equal(returns[:-1], ends[1:]):
                return False
        elif (b"\r" if self.newline == "\n" else b"\n") in block:
            return False
        delimiters = codes == ord(self.delimiter)
        if np.count_nonzero(delimiters) != lines * (self.width - 1):
            return False
        # A row that starts with a space, a delimiter or a byte beyond ASCII may be blank.
        may_be_blank = codes.view(np.int8) <= ord(" ")
        may_be_blank |= delimiters
        return not (may_be_blank[0] or np.logical_and(ends[:-1], may_be_blank[1:], out=ends[:-1]).any())

    def _by_bits(self, block: bytes, codes: NDArray[np.uint8]) -> int:
        """As `_plain_length`. Each mask has a bit for each byte, so `mask << 1` marks the bytes that follow."""
        is_quote = codes == _QUOTE
        in_quotes = _inside(is_quote)
        feeds, returns = _bits(codes == _LF), _bits(codes == _CR) if b"\r" in block else 0
        ends = (returns if self.newline == "\r" else feeds) & ~in_quotes
        length = ends.bit_length()
        whole_records = (1 << length) - 1
        inside, outside = whole_records & in_quotes, whole_records & ~in_quotes
        starts = (ends << 1 | 1) & whole_records
        breaks = (feeds | returns) & outside
        delimiters = _bits(codes == ord(self.delimiter)) & outside
        quotes = _bits(is_quote)

        lines_end_alike = ends == ((returns & outside) << 1 if self.newline == "\r\n" else breaks)
        edges = delimiters | breaks | quotes
        opens_within_a_cell = quotes & inside & ~(edges << 1 | 1)
        closes_within_a_cell = (quotes & outside) << 1 & ~edges
        if not lines_end_alike or opens_within_a_cell or closes_within_a_cell:
            return 0
        empty_lines = (starts & breaks).bit_count()
        if delimiters.bit_count() != (ends.bit_count() - empty_lines) * (self.width - 1):
            return 0
        # Adding a line's first bit to its run of filler carries to the byte after it: in a blank row, the line end.
        filler = (_spaces(block, codes) | delimiters | quotes) & ~breaks
        if ((starts & filler) + filler) & breaks:
            return 0
        # DuckDB reads an empty line of one column as NULL, and takes a long run of them for one long line.
        if empty_lines > (0 if self.width == 1 else BLOCK_BYTES // 4):
            return 0
        if (feeds | returns) & inside:
            self.multiline = True
            if self._hides_rows(block[:length]):
                return 0
        return length

    def _hides_rows(self, records: bytes) -> bool:
        quoted = records.decode().split('"')[1::2]
        return any(hides_rows(cell, self.delimiter, self.width) for cell in quoted if "\n" in cell or "\r" in cell)


def _bits(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _spaces(block: bytes, codes: NDArray[np.uint8]) -> int:
    """Every byte that may be part of a space. One too many only sends a block the slow way."""
    if block.isascii():
        return _bits(codes <= ord(" "))
    return _bits(np.frombuffer(block.translate(_SPACE_BYTES), np.bool_, len(codes)))


def _inside(is_quote: NDArray[np.bool_]) -> int:
    """The bytes from each opening quote up to its closing one: the running parity of quotes, 64 bytes at a time.

    >>> f"{_inside(np.frombuffer(b'a,`b,c`,d', np.uint8) == ord('`')):09b}"[::-1]
    '001111000'
    """
    packed = np.packbits(is_quote, bitorder="little").tobytes()
    words = np.frombuffer(packed + bytes(-len(packed) % 8), "<u8").copy()
    for shift in (1, 2, 4, 8, 16, 32):
        words ^= words << shift
    words[1:] ^= -np.bitwise_xor.accumulate(words[:-1] >> 63)
    return int.from_bytes(words.tobytes(), "little")
