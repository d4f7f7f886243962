-- Exact figures: group the rows, and count the pairs within groups.

CREATE OR REPLACE TEMP MACRO qid__pairs_among(n) AS n::HUGEINT * (n - 1) // 2;

CREATE OR REPLACE TEMP MACRO qid__ratio(part, total) AS CASE WHEN total = 0 THEN 1 ELSE part::DOUBLE / total END;

-- A share counts as it is written, 0.1 as one tenth and not as the nearest float, so a count right on a limit meets it.
CREATE OR REPLACE TEMP MACRO qid__numerator(share) AS
    replace(split_part(share::DOUBLE::VARCHAR, 'e', 1), '.', '')::HUGEINT;

CREATE OR REPLACE TEMP MACRO qid__denominator(share) AS
    ('1' || repeat('0', least(38, len(regexp_extract(share::DOUBLE::VARCHAR, '\.(\d+)', 1))
        + ('0' || split_part(share::DOUBLE::VARCHAR, 'e-', 2))::INTEGER)))::HUGEINT;

-- The largest count that is at most this share of the total.
CREATE OR REPLACE TEMP MACRO qid__share_of(total, share) AS total * qid__numerator(share) // qid__denominator(share);

CREATE OR REPLACE TEMP MACRO qid__below_share(part, total, share) AS
    total * qid__numerator(share) > 0 AND part <= (total * qid__numerator(share) - 1) // qid__denominator(share);

-- UNPACK takes functions of COLUMNS, but no operators.
CREATE OR REPLACE TEMP MACRO qid__is_null(cell, counts := true) AS counts AND cell IS NULL;

-- Whether a row is like no other because it holds a NULL. `blanks` says of each cell whether it is one.
CREATE OR REPLACE TEMP MACRO qid__apart(blanks, nulls) AS nulls = 'distinct' AND list_contains(blanks, true);

-- Each distinct row of a relation, and how often it occurs: f.
-- PIVOT groups by all the other columns. So does GROUP BY ALL, but on DuckDB 1.5 that ignores collations.
CREATE OR REPLACE TEMP MACRO qid__groups(relation) AS TABLE
    FROM (SELECT *, 'f' AS f FROM query_table(relation)) PIVOT (count(*) FOR f IN ('f'));

-- The rows of a relation as `qid__figures` takes them.
CREATE OR REPLACE TEMP MACRO qid__compared(relation, nulls) AS TABLE
    SELECT COLUMNS('^(lot$|:)'), qid__apart([UNPACK(qid__is_null(COLUMNS('^(lot$|:)')))], nulls) AS apart
    FROM query_table(relation);

-- Names are compared as bytes, which no default collation can merge.
CREATE OR REPLACE TEMP MACRO qid__is_among(cell, names) AS list_contains(names, encode(alias(cell)));

-- The same, on columns that are chosen as the query runs: the others are blanked. `choice` has the list `chosen`.
CREATE OR REPLACE TEMP MACRO qid__compared_on(relation, choice, nulls) AS TABLE
    SELECT lot, CASE WHEN qid__is_among(COLUMNS('^:'), kept) THEN COLUMNS('^:') END AS "\0",
        qid__apart([UNPACK(qid__is_null(COLUMNS('^:'), qid__is_among(COLUMNS('^:'), kept)))], nulls) AS apart
    FROM query_table(relation),
        (SELECT list_transform(chosen, lambda name: encode(':' || name)) AS kept FROM query_table(choice) LIMIT 1);

-- One row: every figure that follows from the sizes of the groups.
CREATE OR REPLACE TEMP MACRO qid__figures(compared) AS TABLE
    WITH qid__sizes AS (
        SELECT CASE WHEN apart THEN 1 ELSE f END AS size, sum(CASE WHEN apart THEN f ELSE 1 END)::BIGINT AS how_many
        FROM qid__groups(compared) GROUP BY size
    ), qid__totals AS (
        SELECT coalesce(sum(size * how_many), 0)::BIGINT AS n,
            coalesce(sum(how_many), 0)::BIGINT AS groups,
            coalesce(sum(qid__pairs_among(size) * how_many), 0) AS unseparated_pairs,
            coalesce(max(how_many) FILTER (size = 1), 0) AS unique_rows,
            coalesce(min(size), 0) AS k,
            map_from_entries(coalesce(list((size, how_many) ORDER BY size ASC), [])) AS group_sizes
        FROM qid__sizes
    )
    SELECT n AS "rows", groups, unseparated_pairs,
        qid__ratio(qid__pairs_among(n) - unseparated_pairs, qid__pairs_among(n)) AS separation,
        qid__ratio(groups, n) AS distinction, unique_rows, k, group_sizes
    FROM qid__totals;

CREATE OR REPLACE TEMP MACRO qid__measure(relation, nulls) AS TABLE
    WITH qid__measured AS NOT MATERIALIZED (FROM qid__compared(relation, nulls))
    FROM qid__figures('qid__measured');
