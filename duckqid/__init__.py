"""Which few columns identify the rows of this table?

The names in `__all__` are the whole public surface. Each loads its own module on first use, so that a search for a key
does not wait for the code that anonymises. Type checkers find the same names in `_public.py`.
"""

from duckqid._version import __version__ as __version__

_NAMES_BY_MODULE = {
    "_api.keys": ["find_all_keys", "find_key"],
    "_api.measures": ["duplicates", "measure"],
    "_api.privacy": ["rank", "risk", "risky_rows"],
    "_api.quasi_identifiers": ["find", "find_all"],
    "_api.reading": ["read"],
    "_api.release": ["anonymize", "mask"],
    "_api.reporting": ["report"],
    "_api.sampled": ["check", "estimate", "sample_size"],
    "_api.sketches": ["Sketch", "load_sketch", "sketch"],
    "_api.table_keys": ["find_table_keys"],
    "_base.errors": ["ColumnError", "Error", "OptionError", "OutputError", "SketchError", "SourceError"],
    "_macros.udfs": ["register"],
    "_results.duplicates": ["Duplicates", "Group"],
    "_results.finding": ["Finding", "Step"],
    "_results.listing": ["Listing"],
    "_results.mask": ["Mask"],
    "_results.measure": ["Measure"],
    "_results.release": ["Release"],
    "_results.risk": ["Risk"],
    "_results.risky_rows": ["RiskyRow", "RiskyRows"],
    "_results.sampled": ["Check", "Estimate"],
    "_results.table_keys": ["TableKeys"],
    "_sources.files.file": ["File"],
}

TYPE_CHECKING = False  # importing typing takes half as long as starting Python
if TYPE_CHECKING:
    from duckqid._public import *  # noqa: F403
else:
    __all__ = sorted(name for names in _NAMES_BY_MODULE.values() for name in names)

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"duckqid.{module}"), name)
        raise AttributeError(f"module 'duckqid' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


del TYPE_CHECKING
