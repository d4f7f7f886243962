"""The layout of the package: which way imports point, and that a name means one thing."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import pytest

import duckqid
from duckqid import _public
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


def parsed_modules(folder):
    """By dotted name. A package goes by its own."""
    paths = sorted(folder.rglob("*.py"))
    names = (".".join(path.relative_to(folder.parent).with_suffix("").parts) for path in paths)
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in paths)
    return {name.removesuffix(".__init__"): tree for name, tree in zip(names, trees, strict=True)}


def import_graph(modules):
    """What each module imports of the others: at its top, inside a function, or only for types."""

    def imported_by(tree):
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, "imports are absolute"
                members = (f"{node.module}.{alias.name}" for alias in node.names)
                yield from (member if member in modules else node.module for member in members)

    return {name: set(imported_by(tree)) & modules.keys() for name, tree in modules.items()}


def circle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


@pytest.fixture(scope="module")
def modules():
    return parsed_modules(ROOT / "duckqid")


def test_imports_point_down_the_layers(modules):
    def level(name):
        return LEVEL[[*name.split("."), "__init__"][1]]

    graph = import_graph(modules)
    assert [(name, other) for name in graph for other in graph[name] if level(other) > level(name)] == []


def test_no_modules_import_each_other_in_a_circle(modules):
    assert circle_in(import_graph(modules)) is None


def test_a_circle_is_seen_through_types_and_functions(tmp_path):
    (tmp_path / "p").mkdir()
    (tmp_path / "p" / "a.py").write_text("if TYPE_CHECKING:\n    from p.b import B")
    (tmp_path / "p" / "b.py").write_text("def f():\n    from p import c")
    (tmp_path / "p" / "c.py").write_text("import p.a")
    assert set(circle_in(import_graph(parsed_modules(tmp_path / "p")))) == {"p.a", "p.b", "p.c"}


def test_no_two_classes_have_one_name(modules):
    homes = defaultdict(list)
    for name, tree in modules.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(name)
    assert {name: found for name, found in homes.items() if len(found) > 1} == {}


def test_type_checkers_see_the_names_that_python_loads():
    seen = {name: value for name, value in vars(_public).items() if not name.startswith("_")}
    assert seen == {name: getattr(duckqid, name) for name in duckqid.__all__}


def loaded_by(code, *arguments):
    report = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))\n"
    done = subprocess.run([sys.executable, "-c", report + code, *arguments], capture_output=True, text=True, check=True)
    return set(done.stderr.split())


def test_the_key_search_of_a_csv_file_loads_nothing_of_the_other_jobs(tmp_path):
    (path := tmp_path / "orders.csv").write_text("basket,line\n1,1\n1,2\n2,1\n")
    loaded = loaded_by("from duckqid._cli import main; main()", "find-key", path)
    unwanted = {
        *("duckqid._privacy", "duckqid._pages", "duckqid._macros", "duckqid._engines.spark"),
        *("duckqid._results.table_keys", "duckqid._sources.databases.database"),
        *("pandas", "numpy.random", "sqlglot", "jinja2", "highspy"),
    }
    assert "duckqid._search.key_search" in loaded
    assert loaded & unwanted == set()
