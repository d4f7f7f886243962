"""A view, a query or a relation as a `Source`."""

from functools import partial
from pathlib import Path

from duckqid._base.output import ANY_FILE
from duckqid._base.session import Session
from duckqid._sources.categories import of_enum
from duckqid._sources.derived.inputs import inputs_of
from duckqid._sources.derived.plan import plan_of
from duckqid._sources.derived.rounded import rounded_columns
from duckqid._sources.source import Source

# These read a spent stream as an empty table. DuckDB 2.0 has another scan, which fails instead.
_SILENT_ARROW_SCANS = {"ARROW_SCAN", "ARROW_SCAN_DUMB"}


def derived_source(label: str, sql: str, session: Session, definition: str | None = None) -> Source:
    """`definition` is the query behind `sql`, where the catalog does not have it."""
    plan = plan_of(f"FROM {sql}", session)
    inputs = inputs_of(f"FROM {sql}" if definition is None else definition, plan, session)
    unknown_files = () if inputs.complete else (ANY_FILE,)
    return Source(
        label,
        session,
        sql,
        once=bool(plan.outside_scans() & _SILENT_ARROW_SCANS),  # the plan does not tell a stream from a table
        may_be_stream=any("ARROW" in scan for scan in plan.outside_scans()),
        derived=True,
        order=plan.order(),
        refusals=rounded_columns(sql, plan, inputs.files, session),
        declared=partial(of_enum, sql, session),
        paths=(*database_files(session), *inputs.files, *unknown_files),
    )


def database_files(session: Session) -> tuple[Path, ...]:
    """Those of every attached database, each with the log that holds its latest changes."""
    paths = [path for (path,) in session.rows("SELECT path FROM system.main.duckdb_databases()") if path]
    return tuple(Path(path + suffix).absolute() for path in paths for suffix in ("", ".wal"))
