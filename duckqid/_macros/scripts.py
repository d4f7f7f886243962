"""Assemble the macros' scripts from the files in `sql/`, which hold one job each.

`duckqid sql > sql/duckqid.sql` writes the single file that the DuckDB CLI reads.
"""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent

_GENERATED = "-- GENERATED from the other files in sql/. Edit those, and run: duckqid sql > sql/duckqid.sql\n"
_LINE_WIDTH = 120

# In this order, since a scalar macro can use only those before it.
_HELPERS = (
    *("options", "names", "python", "results"),
    *("sources", "readers", "columns", "file_checks"),
    *("figures", "partitions", "bounds", "sampling", "greedy", "verifying"),
    *("sense", "hitting_sets", "refuting", "key_search", "key_notes"),
    *("numbers", "disclosure"),
)


def stock_sql() -> str:
    """Every macro, as one script of plain SQL. Those that need Python say so, unless they have a stock version."""
    helpers = [_folder() / "helpers" / f"{name}.sql" for name in _HELPERS]
    registered = [file for file in _files_in("registered") if not _has_stock_version(file)]
    about = (_folder() / "about.sql").read_text(encoding="utf-8")
    return f"{_GENERATED}\n{about}{_assembled([*helpers, *_files_in('stock'), *registered])}"


def udf_sql() -> str:
    """What `register` adds to that: the way to Python, and the macros that replace their stock versions."""
    return _assembled([*_files_in("handover"), *filter(_has_stock_version, _files_in("registered"))])


def _has_stock_version(file: Path) -> bool:
    return (_folder() / "stock" / file.name).exists()


def _assembled(files: list[Path]) -> str:
    return "".join(f"\n\n{_heading(file)}\n{file.read_text(encoding='utf-8')}" for file in files)


def _heading(file: Path) -> str:
    return f"-- {file.parent.name}/{file.name} ".ljust(_LINE_WIDTH, "-")


def _files_in(name: str) -> list[Path]:
    return sorted((_folder() / name).glob("*.sql"), key=lambda file: file.stem)


def _folder() -> Path:
    in_a_wheel = _PACKAGE / "_sql"
    return in_a_wheel if in_a_wheel.is_dir() else _PACKAGE.parent / "sql"
