"""A dbt `schema.yml` that declares the tables as sources, and tests their keys with dbt's own `unique` and `not_null`.

Some of dbt's adapters put a name between quotes without escaping it, and dbt reads Jinja in most of the file. So odd
names are quoted and escaped here.
"""

import re
from collections.abc import Iterator
from itertools import count, groupby

from duckqid._base.quoting import identifier
from duckqid._base.text import printable
from duckqid._results.constraints.target import Script, Target
from duckqid._results.result import Names
from duckqid._sources.databases.database import Dialect

_PLAIN = re.compile(r"[A-Za-z_][A-Za-z\d_]*", re.ASCII)
_YAML_WORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


def schema_yml(script: Script) -> str:
    targets, dialect = script.targets, script.dialect
    keyless = [printable(f"# {target.entry.name}: {target.why_none}") for target in targets if not target.key]
    keyed = sorted((target for target in targets if target.key), key=_database_and_schema)
    lines = ["version: 2", "", *keyless, "sources:" if keyed else "sources: []"]
    sources: set[str] = set()
    for (*database, schema), tables in groupby(keyed, _database_and_schema):
        lines.append(f"  - name: {_yaml(_free_name('_'.join([*database, schema]), sources))}")
        lines += [f"    database: {_in_sql(name)}" for name in database]
        lines.append(f"    schema: {_in_sql(schema)}")
        quoting = f"database: {_dbt_quotes(''.join(database))}, schema: {_dbt_quotes(schema)}, identifier: true"
        lines.append(f"    quoting: {{{quoting}}}")
        lines.append("    tables:")
        names: set[str] = set()
        lines += [f"      {line}" for target in tables for line in _table(target, dialect, names)]
    return "".join(f"{line}\n" for line in lines)


def _database_and_schema(target: Target) -> tuple[str, ...]:
    return target.entry.parts[:-1]


def _table(target: Target, dialect: Dialect, names: set[str]) -> Iterator[str]:
    key, table = target.key, target.entry.parts[-1]
    name = _free_name(table, names)
    yield f"- name: {_yaml(name)}"
    if name != table:
        yield f"  identifier: {_in_sql(table)}"
    if '"' in table:
        yield "  quoting: {identifier: false}"
    tests = {column: [] if column in target.with_nulls else ["not_null"] for column in key}
    if len(key) == 1:
        tests[key[0]].insert(0, "unique")
    odd = [column for column in key if not _PLAIN.fullmatch(column)]
    on_table = [(test, identifier(column)) for column in odd for test in tests.pop(column)]
    if len(key) > 1:
        on_table.insert(0, ("unique", _together(key, dialect)))
    if on_table:
        yield "  data_tests:"
    for test, expression in on_table:
        yield from (f"    - {test}:", f"        column_name: {_yaml(expression)}")
    if any(tests.values()):
        yield "  columns:"
    for column, own in tests.items():
        if own:
            yield from (f"    - name: {_yaml(column)}", "      quote: true", f"      data_tests: [{', '.join(own)}]")


def _together(key: Names, dialect: Dialect) -> str:
    """One value for several columns. SQLite has no row type; there each length keeps ('a', 'bc') from ('ab', 'c')."""
    if dialect != "sqlite":
        return f"({', '.join(map(identifier, key))})"
    texts = [f"cast({identifier(column)} as text)" for column in key]
    return "(" + " || ".join(f"length({text}) || ':' || {text}" for text in texts) + ")"


def _free_name(wanted: str, taken: set[str]) -> str:
    """What to call a source or a table within dbt. It is then taken."""
    base = wanted if _PLAIN.fullmatch(wanted) else re.sub(r"\W+", "_", wanted, flags=re.ASCII).strip("_") or "table"
    names = (f"{base}_{number}" if number > 1 else base for number in count(1))
    name = next(name for name in names if name.lower() not in taken)
    taken.add(name.lower())
    return name


def _dbt_quotes(name: str) -> str:
    return "false" if '"' in name else "true"


def _in_sql(name: str) -> str:
    """
    >>> print(_in_sql('a "b" c'), _in_sql("{x}"))
    '"a ""b"" c"' '{{ "{x}" }}'
    """
    text = identifier(name) if '"' in name else name
    return _yaml(f"{{{{ {_escaped(text)} }}}}" if re.search("[{\r\n]", text) else text)


def _yaml(text: str) -> str:
    if _PLAIN.fullmatch(text) and text.lower() not in _YAML_WORDS:
        return text
    return "'" + text.replace("'", "''") + "'" if text.isprintable() else _escaped(text)


def _escaped(text: str) -> str:
    """In double quotes, as both YAML and Jinja read them."""
    characters = (each if each.isprintable() and each not in '"\\' else f"\\U{ord(each):08x}" for each in text)
    return f'"{"".join(characters)}"'
