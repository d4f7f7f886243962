"""Run the benchmarks, and write their figures into docs/ between `<!-- name -->` and `<!-- /name -->`.

python -m benchmarks [NAME ...] [--folder FOLDER]
"""

import argparse
import compileall
import importlib
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.harness import ROOT

NAMES = [
    "machine",
    "jobs",
    "keys",
    "databases",
    "rivals",
    "find",
    "rank",
    "sql",
    "risk",
    "anonymize",
    "analyst",
    "startup",
    "reading",
    "scaling",
    "paper",
    "spark",
    "spark_release",
]


def publish(name: str, figures: str) -> None:
    place = re.compile(rf"(?<=<!-- {name} -->\n).*(?=<!-- /{name} -->)", re.DOTALL)
    [page] = [page for page in (ROOT / "docs").glob("*.md") if place.search(page.read_text(encoding="utf-8"))]
    page.write_text(place.sub(lambda _: f"{figures.strip()}\n", page.read_text(encoding="utf-8")), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Regenerate the figures in docs/.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; all by default")
    parser.add_argument("--folder", type=Path, help="keep the generated tables here, for the next run")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"there is no benchmark named {unknown.pop()}")
    compileall.compile_dir(ROOT / "duckqid", quiet=1)  # as an install does
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in arguments.names or NAMES:
            # Each has a process of its own, since a process can start Spark's cluster only once.
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                figures = pool.submit(importlib.import_module(f"benchmarks.{name}").run, folder.absolute()).result()
            print(f"\n## {name}\n\n{figures}", flush=True)
            publish(name, figures)


main()
