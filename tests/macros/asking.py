"""Call a macro as one calls a Python function."""

from duckqid._base.quoting import literal


def spelled(value):
    if isinstance(value, str):
        return literal(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(key)}: {spelled(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(spelled, value))}]"
    return "NULL" if value is None else str(value)


def call(macro, *arguments, **options):
    named = [f"{name} := {spelled(value)}" for name, value in options.items()]
    return f"qid_{macro}({', '.join([*map(spelled, arguments), *named])})"


def rows(con, macro, *arguments, **options):
    result = con.execute(f"FROM {call(macro, *arguments, **options)}")
    names = [name for name, *_ in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def row(con, macro, *arguments, **options):
    [only] = rows(con, macro, *arguments, **options)
    return only


def store(con, select, name="t"):
    con.execute(f"CREATE OR REPLACE TABLE {name} AS {select}")


def store_case(con, case):
    con.register("arrow_case", case.arrow)
    store(con, "FROM arrow_case")
