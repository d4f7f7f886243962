"""The queries that ask Postgres which constraints hold for all the rows that reading a table gives."""

from duckqid._base.quoting import literal

_HAS_CHILDREN = "EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid)"


def unique(table: str) -> str:
    """A JSON list of names for each unique index that compares plain columns as GROUP BY does.

    An index does not reach tables that inherit from this one, but it does reach partitions. A deferrable one is
    checked by a trigger, which a session can turn off. An expression joins no column here, and so fails the test.
    """
    return f"""
        SELECT json_agg(attname)::text
        FROM pg_class AS c JOIN pg_index ON indrelid = c.oid
        CROSS JOIN generate_series(0, indnkeyatts - 1) AS n
        JOIN pg_opclass AS operators ON operators.oid = indclass[n]
        LEFT JOIN pg_attribute ON attrelid = c.oid AND attnum = indkey[n]
        WHERE c.oid = {literal(table)}::regclass AND (relkind = 'p' OR NOT {_HAS_CHILDREN})
            AND indisunique AND indisvalid AND indimmediate AND indpred IS NULL
        GROUP BY indexrelid
        HAVING bool_and(attname IS NOT NULL AND indcollation[n] = attcollation AND opcdefault AND (
            opcintype = atttypid OR (atttypid, opcintype) = ('varchar'::regtype, 'text'::regtype)))"""


def not_null(table: str) -> str:
    """Names of columns. A child may drop the constraint, and from Postgres 18 on it may be NOT VALID."""
    return f"""
        SELECT attname::text FROM pg_class AS c JOIN pg_attribute ON attrelid = c.oid
        WHERE c.oid = {literal(table)}::regclass AND attnum > 0 AND attnotnull AND NOT attisdropped
            AND NOT {_HAS_CHILDREN}
            AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = c.oid AND contype = 'n' AND NOT convalidated)"""
