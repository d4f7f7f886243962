-- Exact figures: partition the rows into groups of equal rows, and count the pairs within the groups.

CREATE OR REPLACE TEMP MACRO qid__pairs_among(n) AS n::HUGEINT * (n - 1) // 2;

CREATE OR REPLACE TEMP MACRO qid__ratio(part, total) AS CASE WHEN total = 0 THEN 1 ELSE part::DOUBLE / total END;

-- A share counts as it is written, 0.1 as one tenth and not as the nearest float, so a count right on a limit meets it.
-- 1.5e-07 has the numerator 15, and the denominator 10^8: one zero for its one decimal, and seven for its exponent.
CREATE OR REPLACE TEMP MACRO qid__numerator(share) AS
    replace(split_part(share::DOUBLE::VARCHAR, 'e', 1), '.', '')::HUGEINT;

CREATE OR REPLACE TEMP MACRO qid__decimal_places(written) AS
    len(regexp_extract(written, '\.(\d+)', 1)) + ('0' || split_part(written, 'e-', 2))::INTEGER;

CREATE OR REPLACE TEMP MACRO qid__denominator(share) AS
    ('1' || repeat('0', least(38, qid__decimal_places(share::DOUBLE::VARCHAR))))::HUGEINT;

-- The largest count that is at most this share of the total.
CREATE OR REPLACE TEMP MACRO qid__share_of(total, share) AS total * qid__numerator(share) // qid__denominator(share);

CREATE OR REPLACE TEMP MACRO qid__below_share(part, total, share) AS
    total * qid__numerator(share) > 0 AND part <= (total * qid__numerator(share) - 1) // qid__denominator(share);

-- UNPACK takes functions of COLUMNS, but no operators.
CREATE OR REPLACE TEMP MACRO qid__is_null(cell) AS cell IS NULL;

-- Each distinct row of a relation, and how often it occurs: f. It is `apart` if it is like no other for holding a NULL.
-- PIVOT groups by all the other columns. So does GROUP BY ALL, but on DuckDB 1.5 that ignores collations.
CREATE OR REPLACE TEMP MACRO qid__groups(relation, nulls) AS TABLE
    SELECT *, nulls = 'distinct' AND greatest(UNPACK(qid__is_null(COLUMNS('^(batch$|:)')))) AS apart
    FROM (SELECT COLUMNS('^(batch$|:)'), 'f' AS f FROM query_table(relation)) PIVOT (count(*) FOR f IN ('f'));

-- One row: every figure that follows from the sizes of some groups.
CREATE OR REPLACE TEMP MACRO qid__figures(grouped) AS TABLE
    WITH qid__sizes AS (
        SELECT CASE WHEN apart THEN 1 ELSE f END AS size, sum(CASE WHEN apart THEN f ELSE 1 END)::BIGINT AS how_many
        FROM query_table(grouped) GROUP BY size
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
    WITH qid__measured AS NOT MATERIALIZED (FROM qid__groups(relation, nulls))
    FROM qid__figures('qid__measured');

-- The figures of the empty set of columns, under which n rows make one group with so many pairs.
CREATE OR REPLACE TEMP MACRO qid__figures_of_no_column(n, pairs) AS {
    "rows": n, groups: least(n, 1), unseparated_pairs: pairs, separation: qid__ratio(0, pairs),
    distinction: qid__ratio(least(n, 1), n), unique_rows: (n = 1)::BIGINT, k: n
};

CREATE OR REPLACE TEMP MACRO qid__figures_of_a_key(n) AS {
    "rows": n, groups: n, unseparated_pairs: 0::HUGEINT, separation: 1::DOUBLE, distinction: 1::DOUBLE,
    unique_rows: n, k: least(n, 1)
};

-- The `measure` of a Finding.
CREATE OR REPLACE TEMP MACRO qid__as_measure_of(names, figures) AS {
    "columns": names, "rows": figures['rows'], groups: figures['groups'],
    unseparated_pairs: figures['unseparated_pairs'], separation: figures['separation'],
    distinction: figures['distinction'], unique_rows: figures['unique_rows'], k: figures['k'], notes: []::VARCHAR[]
};

-- The `steps` of a Finding. `by_length` has the figures of each prefix of the names, the empty one first.
CREATE OR REPLACE TEMP MACRO qid__as_steps(names, by_length, knows_unique_rows) AS
    list_transform(names, lambda qid__name, qid__at: {
        "column": qid__name,
        gain: by_length[qid__at].unseparated_pairs - by_length[qid__at + 1].unseparated_pairs,
        unseparated_pairs: by_length[qid__at + 1].unseparated_pairs,
        separation: qid__ratio(
            by_length[1].unseparated_pairs - by_length[qid__at + 1].unseparated_pairs, by_length[1].unseparated_pairs),
        unique_rows: CASE WHEN knows_unique_rows THEN by_length[qid__at + 1].unique_rows END
    });
