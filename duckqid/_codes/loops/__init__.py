"""The inner loops, in Cython's pure-Python mode: one typed source that is compiled where it can be.

`hatch_build.py` compiles every other module of this package when duckqid is installed. Without a C compiler the same
source runs as it is. A loop takes arrays and fills arrays; the algorithm around it stays in Python.
"""

import logging
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


@cache
def are_compiled() -> bool:
    """A loop over every row is too slow as Python, so its callers then take a way through NumPy or SQL."""
    return any(Path(__file__).with_name("grouping" + suffix).exists() for suffix in EXTENSION_SUFFIXES)


@cache
def warn_once_if_slow() -> None:
    """pip hides what a build prints, so this is where a user learns of it."""
    if not are_compiled():
        logging.getLogger("duckqid").warning(
            "duckqid was installed without a C compiler. Its answers are the same, but long searches are slower; "
            "install a compiler, and then duckqid again."
        )
