-- The paper's greedy set cover (Appendix B): take the column that separates most of the pairs still unseparated.
-- It compares hashes in a sample, and so only steers; verifying.sql has the last word.

CREATE OR REPLACE TEMP MACRO qid__code(cell, row_no, nulls) AS
    CASE WHEN nulls = 'distinct' AND cell IS NULL THEN qid__random(row_no, 0, 'null') ELSE hash(cell) END;

-- One row: the names of all the columns `in_order`, of which the search took the first `taken`, and the sampled pairs
-- that were `left_after` each of those.
CREATE OR REPLACE TEMP MACRO qid__greedy(drawn, plan, nulls) AS TABLE
    WITH RECURSIVE qid__coded AS MATERIALIZED (
        SELECT batch, [UNPACK(qid__code(COLUMNS('^:'), row_no, nulls))] AS codes
        FROM (SELECT *, row_number() OVER () AS row_no FROM query_table(drawn))
    ), qid__cover(chosen, left_after, left_now) AS (
        SELECT []::BIGINT[], []::HUGEINT[], pairs FROM query_table(plan)
        UNION ALL (
            WITH qid__cliques AS (  -- the rows that still agree with another
                SELECT hash(batch, list_select(codes, chosen)::VARCHAR) AS clique, codes
                FROM qid__coded, qid__cover WHERE left_now > 0
                QUALIFY count(*) OVER (PARTITION BY clique) > 1
            ), qid__split AS (  -- the groups into which each column would split them
                SELECT col, count(*) AS f
                FROM (SELECT clique, unnest(codes) AS code, unnest(range(1, len(codes) + 1)) AS col FROM qid__cliques)
                GROUP BY col, clique, code
            ), qid__best AS (
                SELECT col, sum(qid__pairs_among(f)) AS left_then FROM qid__split GROUP BY col
                ORDER BY left_then ASC, col ASC LIMIT 1
            )
            SELECT chosen || [col], left_after || [left_then], left_then
            FROM qid__cover, qid__best WHERE left_then < left_now
        )
    ), qid__variety AS (  -- an order for the columns that the sample has no use for, should the table need them
        SELECT list(col ORDER BY kinds DESC, col ASC) AS most_varied
        FROM (
            SELECT col, count(DISTINCT code) AS kinds
            FROM (SELECT unnest(codes) AS code, unnest(range(1, len(codes) + 1)) AS col FROM qid__coded) GROUP BY col)
    ), qid__ordered AS (
        SELECT *, list_filter(
            coalesce(most_varied, range(1, len(names) + 1)), lambda col: NOT list_contains(chosen, col)) AS unused
        FROM (FROM qid__cover ORDER BY len(chosen) DESC LIMIT 1), qid__variety, qid__header(drawn)
    )
    SELECT list_select(names, chosen || unused) AS in_order, len(chosen) AS taken, left_after, left_now
    FROM qid__ordered;
