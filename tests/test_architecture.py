import ast
import dataclasses
import inspect

import duckdb
import pytest

import duckqid
from duckqid._cli.commands import duckqid_command
from tests.tables import ROOT

# Lowest first. A module may import from its own layer and from those before it.
LAYERS = [
    {"_base", "_version"},
    {"_sources"},
    {"_codes"},
    {"_kinds"},
    {"_engines"},
    {"_sampling"},
    {"_results"},
    {"_search"},
    {"_privacy"},
    {"_pages"},
    {"_api"},
    {"_macros"},
    {"_public", "__init__"},
    {"_cli", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
MODULES = sorted((ROOT / "duckqid").rglob("*.py"))


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer_of(module):
    part = [*module.split("."), "__init__"][1]
    return LEVEL.get(part, LEVEL["__init__"])


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(ROOT)))
def test_imports_point_one_way(path):
    own = LEVEL[path.relative_to(ROOT / "duckqid").parts[0].removesuffix(".py")]
    assert [name for name in imported_by(path) if name.split(".")[0] == "duckqid" and layer_of(name) > own] == []


def test_nothing_is_public_by_accident():
    assert [path.name for path in (ROOT / "duckqid").iterdir() if not path.name.startswith("_")] == ["py.typed"]
    assert sorted(name for name in {*vars(duckqid), *dir(duckqid)} if not name.startswith("_")) == duckqid.__all__


def python_surface():
    for name in duckqid.__all__:
        value = getattr(duckqid, name)
        yield f"python {name}"
        if not inspect.isclass(value):
            for place, parameter in enumerate(inspect.signature(value).parameters.values()):
                where = "*" if parameter.kind == parameter.KEYWORD_ONLY else place
                yield f"python {name}({where}: {parameter.replace(annotation=parameter.empty)})"
        elif not issubclass(value, Exception):
            fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            yield from (f"python {name}.{member}" for member in {*fields, *dir(value)} if not member.startswith("_"))


def surface():
    yield from python_surface()
    for name, command in duckqid_command.commands.items():
        yield f"command {name}"
        for parameter in command.params:
            yield from (f"command {name} {flag}" for flag in parameter.opts + parameter.secondary_opts if "-" in flag)
    with duckdb.connect() as con:
        duckqid.register(con)
        macros = "SELECT function_name, parameters FROM duckdb_functions() WHERE function_name SIMILAR TO 'qid_[a-z].*'"
        for name, parameters in con.sql(macros).fetchall():
            yield f"sql {name}"
            yield from (f"sql {name}({parameter})" for parameter in parameters)


def test_the_public_surface_is_the_promised_one():
    promised = set((ROOT / "tests" / "fixtures" / "public_surface.txt").read_text().splitlines())
    present = set(surface())
    assert promised - present == set(), "what was released must keep working"
    assert present - promised == set(), "add these to public_surface.txt if they are meant to be permanent"
