"""The text of the SQL macros."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


def stock_sql() -> str:
    """The macros that need no Python, as one script."""
    return _script("duckqid.sql")


def udf_sql() -> str:
    """The macros that call Python. They build on the stock ones."""
    return _script("udfs.sql")


def _script(name: str) -> str:
    shipped = _PACKAGE / "_sql"
    folder = shipped if shipped.is_dir() else _PACKAGE.parent / "sql"  # a wheel, or a checkout
    return (folder / name).read_text(encoding="utf-8")
