-- Partition a relation by columns that a search chooses as the query runs.
--
-- SQL cannot name such columns, so it groups by all, with the others blanked. A `choice` is a relation whose one row
-- has the names in the list `chosen`. Without that row there is nothing to join, and the relation is not read.

-- A column's label is its quoted name as bytes, which no default collation can merge.
CREATE OR REPLACE TEMP MACRO qid__label(name) AS encode(qid__identifier(':' || name));

-- DuckDB works out a type as it plans the query. In a CASE, it would work out encode(alias(cell)) for every row.
CREATE OR REPLACE TEMP MACRO qid__label_of(cell) AS encode(regexp_extract(typeof(struct_pack(cell)), '("[^"]*")+'));

CREATE OR REPLACE TEMP MACRO qid__is_among(cell, kept) AS list_contains(kept, qid__label_of(cell));

-- The aggregate tells the planner to expect one row. Expecting none, it would take a table joined with it for tiny.
CREATE OR REPLACE TEMP MACRO qid__kept(choice) AS TABLE
    SELECT any_value(list_transform(chosen, lambda name: qid__label(name))) AS kept
    FROM query_table(choice) HAVING count(*) > 0;

CREATE OR REPLACE TEMP MACRO qid__blanked(cell, kept) AS CASE WHEN qid__is_among(cell, kept) THEN cell END;

CREATE OR REPLACE TEMP MACRO qid__is_chosen_null(cell, kept) AS qid__is_among(cell, kept) AND cell IS NULL;

-- The pattern of the columns in which a NULL sets a row apart. Where none does, it finds only `batch`, which is never
-- chosen, so that DuckDB need not bind a test of each column only to drop it.
CREATE OR REPLACE TEMP MACRO qid__parting(nulls) AS CASE WHEN nulls = 'distinct' THEN '^:' ELSE '^batch$' END;

-- As `qid__groups`. Each row of `weighted` stands for f rows, so the groups of a set give those of its subsets.
CREATE OR REPLACE TEMP MACRO qid__partition(weighted, choice, nulls) AS TABLE
    SELECT COLUMNS('^(batch$|:)'), total::BIGINT AS f, apart
    FROM (
        SELECT batch, qid__blanked(COLUMNS('^:'), kept) AS "\0", f, 'total' AS total,
            nulls = 'distinct' AND greatest(UNPACK(qid__is_chosen_null(COLUMNS(qid__parting(nulls)), kept))) AS apart
        FROM query_table(weighted), qid__kept(choice)
    ) PIVOT (sum(f) FOR total IN ('total'));

-- One row: the `figures` of the chosen columns.
CREATE OR REPLACE TEMP MACRO qid__measure_chosen(weighted, choice, nulls) AS TABLE
    WITH qid__partitioned AS NOT MATERIALIZED (FROM qid__partition(weighted, choice, nulls))
    SELECT figures FROM (SELECT * EXCLUDE (group_sizes) FROM qid__figures('qid__partitioned')) AS figures;

-- One row: the figures of `each` of the `sets` that the one row of `asked` lists, which also has the row count, n.
CREATE OR REPLACE TEMP MACRO qid__measure_each(weighted, asked, nulls) AS TABLE
    WITH RECURSIVE qid__measuring(so_far) AS (
        SELECT [qid__figures_of_no_column(n, 0::HUGEINT)][:0] FROM query_table(asked)  -- empty, and of the right type
        UNION ALL (
            WITH qid__next_set AS (
                SELECT so_far, n, sets[len(so_far) + 1] AS chosen
                FROM qid__measuring, query_table(asked) WHERE len(so_far) < len(sets)
            )
            SELECT list_append(so_far, figures)
            FROM qid__next_set, qid__measure_chosen(weighted, 'qid__next_set', nulls)
            WHERE qid__require_steady(figures."rows", n)
        )
    )
    SELECT so_far AS "each" FROM qid__measuring ORDER BY len(so_far) DESC LIMIT 1;

-- [a, b, c] gives [a] and [a, b].
CREATE OR REPLACE TEMP MACRO qid__shorter_prefixes(names) AS
    list_transform(range(1, len(names)), lambda qid__length: names[:qid__length]);
