"""How much a file may hold. Each limit is above what people bring, and keeps memory bounded on what they do not."""

from duckqid._base.errors import SourceError

COLUMNS = 16_384  # as many as an Excel sheet has
LINE_BYTES = 16 * 2**20  # a row is held whole, and DuckDB's buffers are a multiple of the longest
JSON_RECORD_BYTES = 64 * 2**20  # a record is parsed whole, into several times its size
JSON_DEPTH = 100  # each level takes frames of Python's stack
WORKBOOK_BYTES = 2 * 2**30  # unpacked; a million rows of forty columns fit
SHEET_CELLS = 50_000_000  # calamine keeps 32 bytes for each cell between a sheet's corners, filled or not
PACKING_RATIO = 2000  # beyond gzip's reach, and far beyond what zstd makes of a real table
FREELY_UNPACKED_BYTES = 2**28  # below this, any ratio is harmless


def check_columns(label: str, count: int) -> None:
    if count > COLUMNS:
        raise SourceError(f"{label} has more than {COLUMNS:,} columns, which is the limit; keep only those that matter")


def most_unpacked(packed_bytes: int) -> int:
    return max(FREELY_UNPACKED_BYTES, PACKING_RATIO * packed_bytes)


def packed_too_tightly(label: str) -> SourceError:
    return SourceError(f"{label} unpacks to over {PACKING_RATIO:,} times its size; unpack it yourself first")


def too_many_cells(label: str) -> SourceError:
    return SourceError(
        f"{label} spans more than {SHEET_CELLS:,} cells, which is the limit; "
        "clear any stray cell far from the table, or save the sheet as CSV"
    )


def in_mib(limit: int) -> str:
    """
    >>> in_mib(LINE_BYTES), in_mib(WORKBOOK_BYTES)
    ('16 MiB', '2,048 MiB')
    """
    return f"{limit // 2**20:,} MiB"
