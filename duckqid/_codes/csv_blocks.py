"""Code the cells of some lines of a plain CSV file.

Arrow copies each cell twice before it hashes it. The compiled loop hashes a cell where it lies, and only the distinct
values are copied, which takes a third of the time.
"""

import sys
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from duckqid._codes import loops
from duckqid._codes.loops import cells
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import Piece, arrow_integers, piece_of
from duckqid._sources.source import Block

_LINE_END, _QUOTE = b'\n"'
_MOST_BYTES = 2**31  # the loop keeps offsets in 32 bits


def pieces_of_block(block: Block, columns: Sequence[int]) -> list[Piece]:
    text = block.read()
    if loops.are_compiled() and sys.byteorder == "little" and len(text) < _MOST_BYTES:
        padded = np.frombuffer(bytearray().join([text, bytes(8)]), np.uint8)  # the last cell is read as a word too
        has_quotes = _QUOTE in text
        separators = _separators(padded, ord(block.delimiter), has_quotes)
        if _are_whole_rows(padded.take(separators) == _LINE_END, block.width):
            pieces = _coded(padded, separators, block.width, columns)
            return [(codes, _unquoted(values)) for codes, values in pieces] if has_quotes else pieces
    return list(map(piece_of, block.parse(text, columns)))


def _separators(text: Ints, delimiter: int, has_quotes: bool) -> Ints:
    """The offsets of the delimiters and line ends that are not within quotes."""
    is_mark = (text == delimiter) | (text == _LINE_END)
    if not has_quotes:
        return np.flatnonzero(is_mark)
    marks = np.flatnonzero(is_mark | (text == _QUOTE))
    is_quote = text.take(marks) == _QUOTE
    return marks.compress(~(is_quote | np.logical_xor.accumulate(is_quote)))


def _are_whole_rows(ends_line: Ints, width: int) -> bool:
    """Whether every line has `width` cells. An empty line does not, and Arrow knows to skip it."""
    where_due = ends_line[::width]
    return len(ends_line) % width == 1 and bool(where_due.all()) and np.count_nonzero(ends_line) == len(where_due)


def _coded(text: Ints, separators: Ints, width: int, columns: Sequence[int]) -> list[Piece]:
    words: Ints = np.ndarray(len(text) - 7, np.uint64, text.data, strides=(1,))
    wanted, rows = np.array(columns, np.intp), len(separators) // width
    slots, counts = np.zeros((len(wanted), rows + rows // 2 + 1), np.uint32), np.zeros(len(wanted), np.uint32)
    spans, codes = np.empty((len(wanted), rows, 2), np.uint32), np.empty((len(wanted), rows), np.uint32)
    cells.code_cells(words, separators, width, wanted, slots, counts, spans, codes)
    return [
        (codes[each].astype(np.min_scalar_type(count)), _values(text, spans[each, :count]))
        for each, count in enumerate(counts.tolist())
    ]


def _values(text: Ints, spans: Ints) -> pa.Array:
    """Read as Arrow's offsets, the spans make a string of each value and of each gap between two."""
    offsets = np.append(0, spans).astype(np.int64)
    gaps_and_values = pa.Array.from_buffers(pa.large_string(), spans.size, [None, *map(pa.py_buffer, (offsets, text))])
    return gaps_and_values.take(arrow_integers(np.arange(1, spans.size, 2)))


def _unquoted(values: pa.Array) -> pa.Array:
    """In a plain file, a cell that holds a quote is quoted whole. `"a"` and `a` become one when pieces are merged."""
    import pyarrow.compute as pc

    inner = pc.replace_substring(pc.utf8_slice_codeunits(values, 1, -1), '""', '"')
    return pc.if_else(pc.starts_with(values, '"'), inner, values)
