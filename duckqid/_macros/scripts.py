"""Assemble the macros' scripts from the files in `sql/`, which hold one job each.

`duckqid sql > sql/duckqid.sql` writes the single file that the DuckDB CLI reads.
"""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent

_GENERATED = "-- GENERATED from the other files in sql/. Edit those, and run: duckqid sql > sql/duckqid.sql\n"
_LINE_WIDTH = 120

# In this order, since a scalar macro can use only those before it.
_HELPERS = ("options", "names", "sources", "columns", "figures", "bounds", "sampling", "greedy", "disclosure")


def stock_sql() -> str:
    """The macros that need no Python, as one script."""
    helpers = [_folder() / "helpers" / f"{name}.sql" for name in _HELPERS]
    about = (_folder() / "about.sql").read_text(encoding="utf-8")
    return f"{_GENERATED}\n{about}{_assembled([*helpers, *_files_in('stock')])}"


def udf_sql() -> str:
    """The macros that call Python. They build on the stock ones."""
    return _assembled([*_files_in("handover"), *_files_in("registered")])


def _assembled(files: list[Path]) -> str:
    return "".join(f"\n\n{_heading(file)}\n{file.read_text(encoding='utf-8')}" for file in files)


def _heading(file: Path) -> str:
    return f"-- {file.parent.name}/{file.name} ".ljust(_LINE_WIDTH, "-")


def _files_in(name: str) -> list[Path]:
    return sorted((_folder() / name).glob("*.sql"), key=lambda file: file.stem)


def _folder() -> Path:
    in_a_wheel = _PACKAGE / "_sql"
    return in_a_wheel if in_a_wheel.is_dir() else _PACKAGE.parent / "sql"
