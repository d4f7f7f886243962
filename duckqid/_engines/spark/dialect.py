"""Spell the whole-table queries for Spark.

>>> in_spark(f"SELECT c0 FROM {TABLE} ORDER BY hash(c0)")
'SELECT `c0` FROM {table} ORDER BY XXHASH64(`c0`, `c0` IS NULL) NULLS LAST'
"""

import sqlglot
from sqlglot import exp

#: What a query calls the frame.
TABLE = "qid__table"


def in_spark(sql: str) -> str:
    """The query as `SparkSession.sql` takes it, with `{table}` for the frame."""
    tree = sqlglot.parse_one(sql, read="duckdb").transform(_adapted, copy=False)
    return tree.sql("spark", identify=True, unsupported_level=sqlglot.ErrorLevel.RAISE)


def _adapted(node: exp.Expression) -> exp.Expression:
    if isinstance(node, exp.Identifier) and node.name == TABLE:
        return exp.var("{table}")
    if isinstance(node, exp.Literal) and node.is_string:  # `SparkSession.sql` reads braces as `str.format` does
        return exp.Literal.string(node.name.replace("{", "{{").replace("}", "}}"))
    if isinstance(node, exp.Anonymous) and node.name.lower() == "hash":
        # Spark's `hash` has 32 bits and skips NULLs. Its many ties would leave the choice of rows to chance.
        nulls = [cell.is_(exp.null()) for cell in node.expressions]
        return exp.Anonymous(this="xxhash64", expressions=[*node.expressions, *nulls])
    return node
