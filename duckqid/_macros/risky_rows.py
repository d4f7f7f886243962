"""`risky_rows` for SQL, where a score is a DOUBLE."""

import math
import sys
from dataclasses import replace
from typing import Any

from duckqid._api.privacy import risky_rows
from duckqid._results.risky_rows import RiskyRows


def with_float_scores(source: object, **options: Any) -> RiskyRows:
    """The scores of more than 170 columns may be too large for one, and are then infinite. The order stays exact."""
    found = risky_rows(source, **options)
    scores: list[Any] = [float(row.suda) if row.suda <= sys.float_info.max else math.inf for row in found]
    return replace(found, rows=tuple(replace(row, suda=score) for row, score in zip(found, scores, strict=True)))
