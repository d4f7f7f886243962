"""Compile `duckqid/_codes/loops` when the package is built. Without a C compiler, leave the loops as Python.

After changing a loop in a checkout, `python hatch_build.py` compiles it again. With DUCKQID_BOUNDS_CHECKS=1 the loops
check every index, which is slower and meant for tests. Compiled loops are kept in `build/`, and used again for as long
as nothing that went into them has changed.
"""

import hashlib
import os
import platform
import shutil
import sys
import sysconfig
import tempfile
from contextlib import suppress
from importlib.metadata import version as version_of
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent
LOOPS = Path("duckqid", "_codes", "loops")
SOURCES = sorted((ROOT / LOOPS).glob("[!_]*.py"))
BOUNDS_CHECKS = os.environ.get("DUCKQID_BOUNDS_CHECKS") == "1"


def compile_loops(scratch: Path) -> list[Path]:
    """The compiled modules, which are left under `scratch`. There are none if the compiler is missing or fails."""
    from Cython.Build import cythonize
    from setuptools import Distribution, Extension
    from setuptools.errors import BaseError, CCompilerError

    directives = {
        "language_level": 3,
        "boundscheck": BOUNDS_CHECKS,
        "wraparound": False,
        "initializedcheck": False,
        "cdivision": True,
    }
    optimisation = "-O0" if BOUNDS_CHECKS else "-O3"  # tests would wait longer for the optimiser than for the loops
    flags = [] if sys.platform == "win32" else [optimisation, "-g0"]
    extensions = [
        Extension(".".join([*LOOPS.parts, source.stem]), [str(source)], extra_compile_args=flags) for source in SOURCES
    ]
    translated = cythonize(extensions, compiler_directives=directives, build_dir=str(scratch), quiet=True)
    build: Any = Distribution({"ext_modules": translated}).get_command_obj("build_ext")
    build.build_lib, build.build_temp, build.parallel = str(scratch), str(scratch / "objects"), True
    build.ensure_finalized()
    try:
        build.run()
    except (BaseError, CCompilerError, OSError) as error:
        print(f"duckqid's inner loops were not compiled, so long searches will be slower: {error}", file=sys.stderr)
        return []
    return [*map(Path, build.get_outputs())]


def fingerprint() -> str:
    """A digest of all that goes into the compiled loops."""
    tools = [platform.platform(), sysconfig.get_config_var("EXT_SUFFIX"), version_of("cython")]
    settings = [os.environ.get(name) for name in ("CC", "CFLAGS", "CPPFLAGS", "LDFLAGS", "ARCHFLAGS")]
    texts = [(path.name, path.read_bytes()) for path in (Path(__file__), *SOURCES)]
    return hashlib.sha256(repr([tools, settings, BOUNDS_CHECKS, texts]).encode()).hexdigest()[:16]


def compiled_loops(scratch: Path) -> list[Path]:
    """The modules of an earlier build with the same fingerprint, or else new ones."""
    kept = ROOT / "build" / f"loops-{fingerprint()}"
    if kept.is_dir():
        return sorted(kept.iterdir())
    if modules := compile_loops(scratch):
        with suppress(OSError):  # the source may be read-only
            kept.parent.mkdir(exist_ok=True)
            unfinished = Path(tempfile.mkdtemp(dir=kept.parent))
            for module in modules:
                shutil.copy(module, unfinished)
            unfinished.rename(kept)
    return modules


def compile_in_place() -> None:
    """Python prefers a compiled module to the source beside it, so the old ones go even if no new ones come."""
    with tempfile.TemporaryDirectory() as scratch:
        modules = compiled_loops(Path(scratch))
        for old in [*(ROOT / LOOPS).glob("*.so"), *(ROOT / LOOPS).glob("*.pyd")]:
            old.unlink()
        for module in modules:
            shutil.copy(module, ROOT / LOOPS)


class CompileLoops(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            compile_in_place()
        elif modules := compiled_loops(Path(self._scratch.name)):
            build_data["force_include"] |= {str(module): (LOOPS / module.name).as_posix() for module in modules}
            build_data["pure_python"], build_data["infer_tag"] = False, True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


if __name__ == "__main__":
    compile_in_place()
