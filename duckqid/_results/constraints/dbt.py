"""A dbt `schema.yml` that declares the tables as sources, and tests their keys with dbt's own tests.

dbt's `unique` takes one column and passes over NULLs, and no expression joins several columns into one value in every
warehouse. So any other key is tested by a GROUP BY, which compares as the warehouse does and counts NULLs as equal.
`relationships` is the built-in test that can carry one: we ask it whether 1 is the size of the largest group.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby

from duckqid._results.constraints.dbt_spelling import dbt_quotes, in_query, in_yaml, plain_name, yaml_text
from duckqid._results.constraints.lines import commented, comments_on, take_name
from duckqid._results.constraints.target import Script, Target


def schema_yml(script: Script) -> str:
    lines = ["version: 2", "", *commented("#", script.notes)]
    lines += [line for target in script.targets if not target.key for line in comments_on(target, "#")]
    keyed = sorted((target for target in script.targets if target.key), key=_database_and_schema)
    lines.append("sources:" if keyed else "sources: []")
    sources: set[str] = set()
    for parts, targets in groupby(keyed, _database_and_schema):
        lines += _indented(_source(take_name(plain_name("_".join(parts)), sources), parts, targets))
    return "".join(f"{line}\n" for line in lines)


def _database_and_schema(target: Target) -> tuple[str, ...]:
    return target.entry.parts[:-1]


def _source(source: str, parts: tuple[str, ...], targets: Iterable[Target]) -> Iterator[str]:
    *database, schema = parts
    yield f"- name: {yaml_text(source)}"
    yield from (f"  database: {in_yaml(name)}" for name in database)
    yield f"  schema: {in_yaml(schema)}"
    yield f"  quoting: {{database: {dbt_quotes(''.join(database))}, schema: {dbt_quotes(schema)}, identifier: true}}"
    yield "  tables:"
    tables: set[str] = set()
    for target in targets:
        table = take_name(plain_name(target.entry.parts[-1]), tables)
        yield from _indented(_table(target, source, table), levels=2)


def _table(target: Target, source: str, table: str) -> Iterator[str]:
    """`source` and `table` are its names within dbt."""
    yield from comments_on(target, "#", [target.doubt] if target.doubt else [])
    yield f"- name: {yaml_text(table)}"
    name = target.entry.parts[-1]
    if name != table:
        yield f"  identifier: {in_yaml(name)}"
    if dbt_quotes(name) == "false":
        yield "  quoting: {identifier: false}"
    tests = _tests(target, source, table)
    yield from _indented(commented("#", tests) if target.doubt else tests)


def _tests(target: Target, source: str, table: str) -> Iterator[str]:
    without_nulls = [column for column in target.key if column not in target.with_nulls]
    unique_will_do = len(target.key) == len(without_nulls) == 1
    if not unique_will_do:
        yield from _grouping_test(target, source, table)
    if without_nulls:
        yield "columns:"
    for column in without_nulls:
        yield f"  - name: {in_yaml(column)}"
        yield f"    quote: {dbt_quotes(column)}"
        yield f"    data_tests: [{'unique, not_null' if unique_will_do else 'not_null'}]"


def _grouping_test(target: Target, source: str, table: str) -> list[str]:
    relation = "{{ " + f'source("{source}", "{table}")' + " }}"
    columns = ", ".join(map(in_query, target.key))
    return [
        "data_tests:",
        "  - relationships:  # the largest group of rows with the same key has 1 row",
        f"      name: unique_key_{source}_{table}",
        "      column_name: '1'",
        "      arguments:",
        "        field: max(group_size)",
        "        to: >-",
        f"          (select count(*) as group_size from {relation}",
        f"          group by {columns}) key_groups",
    ]


def _indented(lines: Iterable[str], levels: int = 1) -> Iterator[str]:
    return ("  " * levels + line for line in lines)
