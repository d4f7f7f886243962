"""Users' names as they must stand in a dbt `schema.yml`, which is read as YAML, then as Jinja, and then as SQL.

dbt puts a name between the warehouse's own quotes, which in BigQuery and Databricks are backticks. Double quotes of
our own would make a string there. The exception is a name that holds a double quote: only some adapters escape it.
"""

import re

from duckqid._base.quoting import identifier

_PLAIN = re.compile(r"[A-Za-z_][A-Za-z\d_]*", re.ASCII)
_YAML_WORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


def plain_name(name: str) -> str:
    """What to call a source, a table or a test within dbt.

    >>> plain_name("sales/2024 (old)")
    'sales_2024_old'
    """
    return name if _PLAIN.fullmatch(name) else re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_") or "table"


def dbt_quotes(name: str) -> str:
    """The value of dbt's `quote` or `quoting` for a name."""
    return "false" if '"' in name else "true"


def in_yaml(name: str) -> str:
    """A name in the warehouse, as the value of a property.

    >>> print(in_yaml("id"), in_yaml('a "b" c'), in_yaml("{x}"))
    id '"a ""b"" c"' '{{ "{x}" }}'
    """
    text = identifier(name) if '"' in name else name
    return yaml_text("{{ " + _escaped(text) + " }}" if re.search("[{\r\n]", text) else text)


def in_query(name: str) -> str:
    """A column, as Jinja within SQL.

    >>> print(in_query("id"))
    {{ adapter.quote("id") }}
    """
    quoted = _escaped(identifier(name)) if '"' in name else f"adapter.quote({_escaped(name)})"
    return "{{ " + quoted + " }}"


def yaml_text(text: str) -> str:
    if _PLAIN.fullmatch(text) and text.lower() not in _YAML_WORDS:
        return text
    return "'" + text.replace("'", "''") + "'" if text.isprintable() else _escaped(text)


def _escaped(text: str) -> str:
    """In double quotes, as both YAML and Jinja read them."""
    characters = (each if each.isprintable() and each not in '"\\' else f"\\U{ord(each):08x}" for each in text)
    return f'"{"".join(characters)}"'
