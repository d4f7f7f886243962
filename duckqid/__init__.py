"""Which few columns identify the rows of this table?

The names in `__all__` are the whole public surface. They load on first use, so that `duckqid --help` is quick.
"""

from duckqid._version import __version__ as __version__

TYPE_CHECKING = False  # importing typing takes half as long as starting Python
if TYPE_CHECKING:
    from duckqid._public import *  # noqa: F403

__all__ = [  # noqa: F405
    "Check",
    "ColumnError",
    "Duplicates",
    "Error",
    "Estimate",
    "File",
    "Finding",
    "Group",
    "Listing",
    "Mask",
    "Measure",
    "OptionError",
    "OutputError",
    "Release",
    "Risk",
    "RiskyRow",
    "RiskyRows",
    "Sketch",
    "SketchError",
    "SourceError",
    "Step",
    "TableKeys",
    "anonymize",
    "check",
    "duplicates",
    "estimate",
    "find",
    "find_all",
    "find_all_keys",
    "find_key",
    "find_table_keys",
    "load_sketch",
    "mask",
    "measure",
    "rank",
    "read",
    "register",
    "report",
    "risk",
    "risky_rows",
    "sample_size",
    "sketch",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'duckqid' has no attribute {name!r}")
        from duckqid import _public

        return getattr(_public, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


del TYPE_CHECKING
