"""JSON Lines through Arrow's parser, which is many times as fast as Python's.

Arrow would round numbers and merge a missing key with null. So before it sees a block, every value that is not a
string is wrapped in quotes behind a mark, and comes back with its own digits. Whatever is irregular, faults included,
is left to `parsing`, whose reading is the one that counts.
"""

import codecs
import json
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv
from pyarrow import json as arrow_json

from duckqid._base.allocator import recycle_arrays_up_to
from duckqid._sources.files import size_limits
from duckqid._sources.files.json.parsing import DECODER, RepeatedKeyError
from duckqid._sources.files.json.seen_keys import SeenKeys, ValueKinds
from duckqid._sources.files.text.plain_csv import PlainCsv

FIRST_BLOCK_BYTES = 2**14  # Python reads this one too, for its keys
BLOCK_BYTES = 2**20
_MOST_THREADS = 4  # more would outrun the one that writes
_MOST_CELLS_A_BYTE = 4  # with more, nearly all keys are missing from every record, and Arrow would fill memory

# Arrow takes only UTF-8, so the mark is a rare character, DEL. A file that may hold one is irregular.
_MARK, _MARK_ESCAPED = b"\x7f", (b"\\u007f", b"\\u007F")
# These bytes are no part of any UTF-8 text. They stand in for wrapped quotes and backslashes, until those are escaped.
_QUOTE, _BACKSLASH = b"\xfe", b"\xfd"
_HIDE = bytes.maketrans(b'"\\', _QUOTE + _BACKSLASH)
_SCALAR = r"^\x7f(?:-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?|true|false|null)$"


class IrregularError(Exception):
    """The file must be read by `parsing`."""


def write_lines(path: Path, threads: int, seen: SeenKeys, copy: PlainCsv) -> None:
    recycle_arrays_up_to(32 * BLOCK_BYTES)
    with copy.path.open("wb") as out, closing(_tables(path, threads, seen)) as tables:
        try:
            for table in tables:
                arrays = {key: table[key].combine_chunks() for key in table.column_names}
                seen.count(len(table), {key: len(table) - values.null_count for key, values in arrays.items()})
                cells = [_text(values, seen.by_key[key], seen) for key, values in arrays.items()]
                if seen.are_unchanged():
                    out.write(_as_csv(cells, copy))
        except (ValueError, RecursionError, RepeatedKeyError, pa.ArrowException):
            raise IrregularError from None


def _tables(path: Path, threads: int, seen: SeenKeys) -> Generator[pa.Table, None, None]:
    """The blocks in order, parsed on other threads with the keys that were known by then."""
    blocks, threads = _blocks(path), min(threads, _MOST_THREADS)
    ahead: deque[tuple[bytes, Future[pa.Table]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        while True:
            for block in islice(blocks, (threads + 1 if seen.by_key else 1) - len(ahead)):
                ahead.append((block, pool.submit(_parsed, block, list(seen.by_key))))
            if not ahead:
                return
            block, parsing = ahead.popleft()
            try:
                table = parsing.result()
            except ValueError:  # most likely a new key
                seen.add_keys(_keys_in(block))
                table = _parsed(block, list(seen.by_key))
            yield table


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        block = stream.read(FIRST_BLOCK_BYTES).removeprefix(codecs.BOM_UTF8)
        while block:
            block += stream.readline(size_limits.LINE_BYTES)
            if not block.endswith(b"\n") and stream.peek(1):
                raise IrregularError
            if _MARK in block or (b"\\" in block and any(escape in block for escape in _MARK_ESCAPED)):
                raise IrregularError
            block.decode()  # in UTF-8, no byte can pass for a stand-in
            if not block.isspace():
                yield block
            block = stream.read(BLOCK_BYTES)


def _keys_in(block: bytes) -> list[str]:
    records = [json.loads(line, parse_int=str) for line in block.splitlines() if line.strip()]
    if not all(isinstance(record, dict) for record in records):
        raise IrregularError
    return list(dict.fromkeys(chain.from_iterable(records)))


def _parsed(block: bytes, keys: list[str]) -> pa.Table:
    """A column of bytes for each key. Raises ValueError if the block has another key, or a fault."""
    if not 0 < len(keys) * block.count(b"{") <= _MOST_CELLS_A_BYTE * len(block):
        raise ValueError
    wrapped, schema = pa.py_buffer(_wrapped(block)), pa.schema([(key, pa.binary()) for key in keys])
    return arrow_json.read_json(
        pa.BufferReader(wrapped),
        arrow_json.ReadOptions(use_threads=False, block_size=len(wrapped) + 1),
        arrow_json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="error"),
    )


def _wrapped(block: bytes) -> bytes:
    r"""
    >>> _wrapped(b'{"a": 1.50, "b": "2", "c": ["x"]}')
    b'{"a": "\x7f1.50", "b": "2", "c": "\x7f[\\"x\\"]"}'
    """
    unescaped = block.replace(b"\\\\", b"__").replace(b'\\"', b"__") if b"\\" in block else block
    codes = np.frombuffer(unescaped, np.uint8)
    quotes = codes == ord('"')
    outside = ~(np.bitwise_xor.accumulate(quotes.view(np.uint8)).view(np.bool_) | quotes)
    folded = codes | 0x20  # makes braces of brackets
    opens, closes = (folded == ord("{")) & outside, (folded == ord("}")) & outside
    # The bytes of numbers, true, false and null.
    bare = outside & (codes > ord(" ")) & (codes != ord(",")) & (codes != ord(":")) & ~opens & ~closes

    codes = np.frombuffer(block, np.uint8)
    brackets = np.flatnonzero(opens | closes)
    depths = np.cumsum(np.where(opens[brackets], 1, -1))
    if depths.max(initial=0) > 1:  # an array or an object within a record is wrapped whole
        toggles = np.zeros(len(codes) + 1, np.bool_)
        toggles[brackets[opens[brackets] & (depths == 2)]] = True
        toggles[brackets[closes[brackets] & (depths == 1)] + 1] ^= True
        nested = np.bitwise_xor.accumulate(toggles[:-1])
        bare |= nested
        codes = np.where(nested, np.frombuffer(block.translate(_HIDE), np.uint8), codes)

    # Each value gains two bytes before it and one after it, and so moves the later ones by three.
    edges = np.flatnonzero(np.diff(bare, prepend=False, append=False))
    shifts = 3 * np.arange(len(edges) // 2)
    starts, ends = edges[::2] + shifts, edges[1::2] + shifts + 2
    wrapped = np.full(len(codes) + 3 * len(starts), ord('"'), np.uint8)
    is_own = np.ones(len(wrapped), np.bool_)
    is_own[starts] = is_own[starts + 1] = is_own[ends] = False
    wrapped[is_own] = codes
    wrapped[starts + 1] = ord(_MARK)
    return wrapped.tobytes().replace(_BACKSLASH, b"\\\\").replace(_QUOTE, b'\\"')


def _text(values: pa.Array, kinds: ValueKinds, seen: SeenKeys) -> pa.Array:
    """The cells of one key, as `SeenKeys.cells` spells them."""
    marked = values.filter(pc.starts_with(values, _MARK))
    nulls = pc.starts_with(values, _MARK + b"n")
    kinds.has_strings |= len(marked) + values.null_count < len(values)
    kinds.has_others |= len(marked) > nulls.true_count
    if kinds.mixed or pc.match_substring_regex(marked, _SCALAR).false_count:
        distinct = values.dictionary_encode()
        cells = seen.cells([_decoded(value) for value in distinct.dictionary.to_pylist()], kinds)
        return pa.array(cells, pa.string()).take(distinct.indices)
    if nulls.true_count:
        values = pc.if_else(nulls, pa.nulls(len(values), pa.binary()), values)
    return (pc.binary_replace_slice(values, 0, 1, b"") if kinds.has_others else values).cast(pa.string())


def _decoded(value: bytes) -> Any:
    return DECODER.decode(value[1:].decode()) if value.startswith(_MARK) else value.decode()


def _as_csv(cells: list[pa.Array], copy: PlainCsv) -> bytes:
    """Also notes in `copy` what DuckDB must be told of these lines."""
    if len(cells) == 1:
        cells = [cells[0].fill_null("")]  # or the row would be an empty line
    table, sink = pa.Table.from_arrays(cells, names=[""] * len(cells)), pa.BufferOutputStream()
    arrow_csv.write_csv(table, sink, arrow_csv.WriteOptions(include_header=False))
    lines: bytes = sink.getvalue().to_pybytes()
    ends = np.flatnonzero(np.frombuffer(lines, np.uint8) == ord("\n"))
    multiline = len(ends) > len(table) or b"\r" in lines
    copy.multiline |= multiline
    copy.longest = max(copy.longest, len(lines) if multiline else int(np.diff(ends, prepend=-1).max(initial=0)))
    return lines
