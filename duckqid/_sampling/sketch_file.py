"""A sketch as one Parquet file. docs/formats.md describes it; every released format must keep opening."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from duckqid._base.errors import SketchError
from duckqid._codes.codes import Codes
from duckqid._codes.columns import CodedColumn
from duckqid._codes.pairs import Pairs
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import arrow_integers
from duckqid._sampling.samples import PairSample, RowSample, Sample
from duckqid._sampling.sketch_settings import SketchSettings

FORMAT = 1
_KEY, _DIGEST_KEY = b"duckqid.sketch", b"duckqid.sha256"


def write(path: Path, sample: Sample, settings: SketchSettings) -> None:
    if isinstance(sample, RowSample):
        holds, cells = "rows", [_by_first_use(column.codes) for column in sample.codes.columns.values()]
    else:
        holds, cells = "pairs", [flags.view(np.uint8) for flags in sample.pairs.flags()]
    header = json.dumps({"format": FORMAT, "holds": holds, "table_rows": sample.table_rows, **asdict(settings)})
    metadata = {_KEY: header, _DIGEST_KEY: _digest(header.encode(), cells)}
    names = [f"c{column}" for column in range(len(cells))]
    table = pa.Table.from_arrays([arrow_integers(column) for column in cells], names, metadata=metadata)
    pq.write_table(table, path, compression="zstd")


def read(path: Path) -> tuple[Sample, SketchSettings]:
    if not path.is_file():
        raise SketchError(f"there is no file named {path}")
    try:
        with pq.ParquetFile(path) as file:
            metadata = file.metadata.metadata or {}
            if _KEY not in metadata:
                raise SketchError(f"{path} is not a sketch; Sketch.save writes one")
            header = json.loads(metadata[_KEY])
            if header["format"] > FORMAT:
                raise SketchError(
                    f"{path} is a sketch of format {header['format']}, newer than the format {FORMAT} that this "
                    "release reads; upgrade duckqid"
                )
            cells = [column.to_numpy() for column in file.read().columns]
        if metadata[_DIGEST_KEY].decode() != _digest(metadata[_KEY], cells):
            raise ValueError
        return _rebuilt(header, cells)
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError):
        raise SketchError(f"{path} is damaged, or is not a sketch; draw the sketch again") from None


def _rebuilt(header: dict[str, Any], cells: list[Ints]) -> tuple[Sample, SketchSettings]:
    _, holds, rows = header.pop("format"), header.pop("holds"), header.pop("table_rows")
    settings = SketchSettings(**{**header, "columns": tuple(header["columns"]), "notes": tuple(header["notes"])})
    size = len(cells[0])
    if holds == "pairs":
        return PairSample(Pairs.from_flags(tuple(range(len(cells))), (c != 0 for c in cells), size), rows), settings
    columns = {column: CodedColumn(codes, int(codes.max(initial=0)) + 1) for column, codes in enumerate(cells)}
    return RowSample(Codes(columns, size), rows), settings


def _by_first_use(codes: Ints) -> Ints:
    """Renumbered in order of appearance, so that a code tells nothing of its value's rank."""
    _, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
    return first.argsort().argsort().astype(np.uint32)[inverse]


def _digest(header: bytes, cells: list[Ints]) -> str:
    digest = hashlib.sha256(header)
    for column in cells:
        digest.update(column.astype("<u4").tobytes())
    return digest.hexdigest()
