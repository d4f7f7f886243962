"""Compile `duckqid/_codes/loops` when the package is built. Without a C compiler, leave the loops as Python.

After changing a loop in a checkout, `python hatch_build.py` compiles it again. With DUCKQID_BOUNDS_CHECKS=1 the loops
check every index, which is slower and meant for tests.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent
LOOPS = Path("duckqid", "_codes", "loops")


def compile_loops(scratch: Path) -> list[Path]:
    """The compiled modules, which are left under `scratch`. There are none if the compiler is missing or fails."""
    from Cython.Build import cythonize
    from setuptools import Distribution, Extension
    from setuptools.errors import BaseError, CCompilerError

    directives = {
        "language_level": 3,
        "boundscheck": os.environ.get("DUCKQID_BOUNDS_CHECKS") == "1",
        "wraparound": False,
        "initializedcheck": False,
        "cdivision": True,
    }
    flags = [] if sys.platform == "win32" else ["-O3", "-g0"]
    extensions = [
        Extension(".".join([*LOOPS.parts, source.stem]), [str(source)], extra_compile_args=flags)
        for source in sorted((ROOT / LOOPS).glob("[!_]*.py"))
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


def compile_in_place() -> None:
    """Python prefers a compiled module to the source beside it, so the old ones go even if no new ones come."""
    with tempfile.TemporaryDirectory() as scratch:
        modules = compile_loops(Path(scratch))
        for old in [*(ROOT / LOOPS).glob("*.so"), *(ROOT / LOOPS).glob("*.pyd")]:
            old.unlink()
        for module in modules:
            shutil.copy(module, ROOT / LOOPS)


class CompileLoops(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            compile_in_place()
        elif modules := compile_loops(Path(self._scratch.name)):
            build_data["force_include"] |= {str(module): (LOOPS / module.name).as_posix() for module in modules}
            build_data["pure_python"], build_data["infer_tag"] = False, True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


if __name__ == "__main__":
    compile_in_place()
