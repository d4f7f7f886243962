"""The columns of a query that come from Parquet values which DuckDB rounds. The query cannot be read another way."""

from collections.abc import Sequence
from pathlib import Path

from duckqid._base.session import Session
from duckqid._sources.derived.plan import PARQUET_SCANS, Operator, plan_of
from duckqid._sources.files.formats import is_parquet
from duckqid._sources.files.parquet.schemas import doubtful_columns, schemas_of
from duckqid._sources.files.scratch import Scratch

_COARSE_TYPES = ("date", "boolean")  # a query that makes these of a finer value means to lose the rest


def rounded_columns(sql: str, plan: Operator, files: Sequence[Path], session: Session) -> dict[int, str]:
    """Why each such column cannot be used, by index."""
    paths = [file for file in files if is_parquet(file)] if plan.outside_scans() & PARQUET_SCANS else []
    if not paths:
        return {}
    with Scratch() as scratch:
        schemas = schemas_of(f"[{', '.join(map(scratch.literal, paths))}]", session)
    doubtful = [name for schema in schemas for name in doubtful_columns(schema) if _reads(plan, name)]
    if not doubtful:
        return {}
    from duckqid._sources.files.parquet.precision import losses  # most files are opened sooner without

    if not (lost := losses(paths, doubtful)):
        return {}
    columns = session.describe(f"FROM {sql}")
    aliases = ", ".join(f"c{column}" for column in range(len(columns)))
    refusals = {}
    for column, (name, type_) in enumerate(columns):
        own_plan = plan_of(f"SELECT c{column} FROM {sql} AS t({aliases})", session)
        if type_ not in _COARSE_TYPES and (origins := [each for each in lost if _reads(own_plan, each)]):
            refusals[column] = (
                f"{name!r} depends on the Parquet column {origins[0]!r}, which DuckDB rounds; give the file itself "
                "as the source, or leave the column out"
            )
    return refusals


def _reads(plan: Operator, name: str) -> bool:
    """A plan spells a part of a struct as `name.part`. One that does not list its columns may read any."""
    scans = [each for each in plan.walk() if each.name in PARQUET_SCANS]
    return any(
        scan.columns is None
        or any(f"{column.casefold()}.".startswith(f"{name.casefold()}.") for column in scan.columns)
        for scan in scans
    )
