"""The command: a thin skin on the Python calls. Nothing is imported until it is needed, not even click."""

import atexit
import gc
import sys

from duckqid._cli.overview import HELP
from duckqid._version import __version__

# Importing the libraries makes some 100,000 lasting objects. By default Python looks for garbage after every 700.
_OBJECTS_BETWEEN_COLLECTIONS = 10_000


def main() -> None:
    if sys.argv[1:] in (["--help"], ["-h"]):
        print(HELP)
    elif sys.argv[1:] == ["--version"]:
        print("duckqid", __version__)
    else:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)  # or it would look through them all several times more as it exits
        from duckqid._cli.ending import run

        sys.exit(run())
