"""The queries that ask Postgres about its tables and types."""

from collections.abc import Sequence

from duckqid._base.quoting import identifier, literal

#: The names of the key columns of the index `i`, in their order. An expression has no name.
_KEY_COLUMNS = """(
    SELECT coalesce(json_agg(attname ORDER BY position), '[]')
    FROM unnest((i.indkey::int2[])[0:i.indnkeyatts - 1]) WITH ORDINALITY AS wanted(number, position)
    LEFT JOIN pg_attribute ON attrelid = i.indrelid AND attnum = number)"""

_UNIQUE_INDEXES = "pg_index AS i WHERE indrelid = c.oid AND indisunique AND indisvalid AND indpred IS NULL"

#: The partitions of the table `c` at every depth, and itself. Unlike pg_partition_tree, this waits for no lock.
_TREE = """(
    WITH RECURSIVE tree(oid, depth) AS (
        SELECT c.oid, 0 WHERE c.relkind = 'p'
        UNION ALL SELECT inhrelid, depth + 1 FROM pg_inherits JOIN tree ON inhparent = tree.oid)
    SELECT * FROM tree) AS tree"""

#: No key can hold an expression, or a column under another collation than its own. So neither gets a name.
_PARTITIONING = f"""(
    SELECT json_agg(attname ORDER BY depth, partrelid, position)
    FROM {_TREE} JOIN pg_partitioned_table ON partrelid = tree.oid
    CROSS JOIN unnest(partattrs::int2[], partcollation::oid[]) WITH ORDINALITY AS part(number, collated, position)
    LEFT JOIN pg_attribute ON attrelid = partrelid AND attnum = number AND attcollation = collated)"""

#: A JSON object for each table and view of the user's. A partition is left to its parent, unless it is named.
TABLES = f"""
    SELECT json_build_object(
        'schema', nspname, 'name', relname, 'is_visible', pg_table_is_visible(c.oid),
        'is_view', relkind NOT IN ('r', 'p') OR relispartition
            OR EXISTS (SELECT FROM pg_depend WHERE classid = c.tableoid AND objid = c.oid AND deptype = 'e'),
        'columns', (
            SELECT coalesce(json_agg(json_build_array(attname, atttypid::int8) ORDER BY attnum), '[]')
            FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped),
        'primary_key', (SELECT {_KEY_COLUMNS} FROM pg_index AS i WHERE indrelid = c.oid AND indisprimary),
        'unique', (SELECT json_agg({_KEY_COLUMNS}) FROM {_UNIQUE_INDEXES}),
        'unique_with_nulls', (
            SELECT json_agg({_KEY_COLUMNS}) FROM {_UNIQUE_INDEXES}
            AND to_jsonb(i) ->> 'indnullsnotdistinct' = 'true'),  -- before version 15 there is no such column
        'can_equate_nulls', current_setting('server_version_num')::int >= 150000,
        'partitioned_by', {_PARTITIONING},
        'has_keyed_partition', EXISTS (SELECT FROM {_TREE} JOIN pg_index ON indrelid = tree.oid AND indisprimary),
        'has_foreign_partition', EXISTS (SELECT FROM {_TREE} JOIN pg_foreign_table ON ftrelid = tree.oid),
        'children', (
            SELECT json_agg(child.relname ORDER BY child.relname)
            FROM pg_inherits JOIN pg_class AS child ON child.oid = inhrelid
            WHERE inhparent = c.oid AND NOT child.relispartition)
    )::text
    FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname !~ '^pg_' AND nspname <> 'information_schema'"""

#: The collations that call some different texts equal.
LOOSE_COLLATIONS = "SELECT oid::int8 FROM pg_collation WHERE NOT collisdeterministic"


def base_type(oid: int) -> str:
    """One row: what a type is underneath any domains, as a name for `types.column_of`, and as SQL."""
    return f"""
        WITH RECURSIVE chain AS (
            SELECT * FROM pg_type WHERE oid = {oid}
            UNION ALL SELECT base.* FROM pg_type AS base JOIN chain ON base.oid = chain.typbasetype)
        SELECT CASE WHEN typtype = 'e' THEN 'enum'
            WHEN typnamespace = 'pg_catalog'::regnamespace THEN typname::text ELSE '' END, format_type(oid, NULL)
        FROM chain WHERE typtype <> 'd'"""


def columns_of_table(sql: str) -> str:
    """Rows of (name, type, collation, whether the user may read it)."""
    return f"""
        SELECT attname::text, atttypid::int8, attcollation::int8, has_column_privilege(attrelid, attnum, 'SELECT')
        FROM pg_attribute WHERE attrelid = {literal(sql)}::regclass AND attnum > 0 AND NOT attisdropped
        ORDER BY attnum"""


def columns_of_query(relation: str, names: Sequence[str]) -> str:
    """The same rows. An outer join with nothing gives NULLs of the query's types, and does not run it."""
    cells = {name: f"t.{identifier(name)}" for name in names}
    described = ", ".join(
        f"({literal(name)}, pg_typeof({cell})::oid::int8, "
        f"pg_collation_for({cell}::text)::regcollation::oid::int8, true)"
        for name, cell in cells.items()
    )
    return f"SELECT d.* FROM (SELECT) AS one LEFT JOIN {relation} ON false, LATERAL (VALUES {described}) AS d"


def digits(relation: str, names: Sequence[str]) -> str:
    """One row, with two figures for each NUMERIC column: its largest magnitude as text, and its largest scale."""
    cells = (f"t.{identifier(name)}" for name in names)
    figures = (
        f"trunc(greatest(max({cell}), -min({cell}), 0))::text, coalesce(max(scale({cell})), 0)" for cell in cells
    )
    return f"SELECT {', '.join(figures)} FROM {relation}"


def hides_rows(sql: str) -> str:
    """One row: whether row security applies to this user on a table. Of a view it always says no."""
    return f"SELECT row_security_active({literal(sql)}::regclass)"
