"""Assemble the macros' scripts from the files in `sql/`, which hold one job each, and fill in Python's constants.

`duckqid sql > sql/duckqid.sql` writes the single file that the DuckDB CLI reads.
"""

from pathlib import Path

from duckqid._macros.constants import filled

_PACKAGE = Path(__file__).parent.parent

_GENERATED = "-- GENERATED from the other files in sql/. Edit those, and run: duckqid sql > sql/duckqid.sql\n"
_LINE_WIDTH = 120

# In this order, since a scalar macro can use only those before it.
_HELPERS = (
    *("options", "names", "sources", "python", "results"),
    *("readers", "text_files", "columns", "file_checks"),
    *("figures", "partitions", "bounds", "sampling", "greedy", "verifying", "slots"),
    *("numbers", "disclosure", "risk"),
)
# Only the stock qid_find_key needs these, so `register` saves the time of reading them.
_KEY_HELPERS = ("likely_key", "hitting_sets", "refuting", "key_search", "key_notes")


def stock_sql() -> str:
    """Every macro, as one script of plain SQL. Those that need Python say so, unless they have a stock version."""
    about = (_folder() / "about.sql").read_text(encoding="utf-8")
    public = _public_macros(first="stock", then="registered")
    return f"{_GENERATED}\n{about}{_assembled([*_helpers(_HELPERS + _KEY_HELPERS), *public])}"


def registered_sql() -> str:
    """Every macro, as `register` defines them."""
    public = _public_macros(first="registered", then="stock")
    return _assembled([*_helpers(_HELPERS), *_files_in("handover"), *public])


def _helpers(names: tuple[str, ...]) -> list[Path]:
    return [_folder() / "helpers" / f"{name}.sql" for name in names]


def _public_macros(first: str, then: str) -> list[Path]:
    """All the files of the first folder, and those of the other that it has no version of."""
    return [*_files_in(first), *(file for file in _files_in(then) if not (_folder() / first / file.name).exists())]


def _assembled(files: list[Path]) -> str:
    return "".join(f"\n\n{_heading(file)}\n{filled(file.read_text(encoding='utf-8'))}" for file in files)


def _heading(file: Path) -> str:
    return f"-- {file.parent.name}/{file.name} ".ljust(_LINE_WIDTH, "-")


def _files_in(name: str) -> list[Path]:
    return sorted((_folder() / name).glob("*.sql"), key=lambda file: file.stem)


def _folder() -> Path:
    in_a_wheel = _PACKAGE / "_sql"
    return in_a_wheel if in_a_wheel.is_dir() else _PACKAGE.parent / "sql"
