import dataclasses
import inspect

import duckdb

import duckqid
from duckqid._cli.commands import duckqid_command
from tests.tables import ROOT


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
