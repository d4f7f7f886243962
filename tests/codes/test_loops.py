from importlib import import_module
from pathlib import Path

import pytest

from duckqid._codes import loops


@pytest.mark.parametrize("source", sorted(Path(loops.__file__).parent.glob("[!_]*.py")), ids=lambda path: path.name)
def test_no_compiled_loop_is_older_than_its_source(source):
    loaded = Path(import_module(f"{loops.__name__}.{source.stem}").__file__)
    assert loaded.stat().st_mtime >= source.stat().st_mtime, "compile it again: python hatch_build.py"
    assert (loaded != source) == loops.are_compiled()
