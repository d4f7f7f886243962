"""The command: a thin skin on the Python calls. Nothing is imported until it is needed, not even click."""

import sys

from duckqid._cli.overview import HELP
from duckqid._version import __version__


def main() -> None:
    if sys.argv[1:] in (["--help"], ["-h"]):
        print(HELP)
    elif sys.argv[1:] == ["--version"]:
        print("duckqid", __version__)
    else:
        from duckqid._cli.ending import run

        sys.exit(run())
