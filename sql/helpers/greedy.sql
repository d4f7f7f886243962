-- The search for a quasi-identifier: greedy on a sample, then verified.

CREATE OR REPLACE TEMP MACRO qid__code(cell, place, nulls) AS
    CASE WHEN nulls = 'distinct' AND cell IS NULL THEN qid__random(place, 0, 'null') ELSE hash(cell) END;

-- The paper's greedy set cover (Appendix B): take the column that separates most of the pairs still unseparated.
-- One row: all the columns `in_order`, of which it took the first `taken`, and the sampled pairs that those `leave`.
-- It compares hashes, and so only steers: `qid__prefixes` has the last word.
CREATE OR REPLACE TEMP MACRO qid__greedy(drawn, plan, nulls) AS TABLE
    WITH RECURSIVE qid__coded AS MATERIALIZED (
        SELECT lot, [UNPACK(qid__code(COLUMNS('^:'), place, nulls))] AS codes
        FROM (SELECT *, row_number() OVER () AS place FROM query_table(drawn))
    ), qid__cover(chosen, leave) AS (
        SELECT []::BIGINT[], pairs FROM query_table(plan)
        UNION ALL (
            WITH qid__cliques AS (
                SELECT hash(lot, list_select(codes, chosen)::VARCHAR) AS clique, codes
                FROM qid__coded, qid__cover WHERE leave > 0
                QUALIFY count(*) OVER (PARTITION BY clique) > 1
            ), qid__split AS (
                SELECT col, count(*) AS f
                FROM (SELECT clique, unnest(codes) AS code, unnest(range(1, len(codes) + 1)) AS col FROM qid__cliques)
                GROUP BY col, clique, code
            ), qid__best AS (
                SELECT col, sum(qid__pairs_among(f)) AS then_left FROM qid__split GROUP BY col
                ORDER BY then_left ASC, col ASC LIMIT 1
            )
            SELECT chosen || [col], then_left FROM qid__cover, qid__best WHERE then_left < leave
        )
    ), qid__variety AS (  -- for the columns that the sample has no use for, should the table need them
        SELECT list(col ORDER BY kinds DESC, col ASC) AS most_varied
        FROM (
            SELECT col, count(DISTINCT code) AS kinds
            FROM (SELECT unnest(codes) AS code, unnest(range(1, len(codes) + 1)) AS col FROM qid__coded) GROUP BY col)
    )
    SELECT len(chosen) AS taken, leave, list_select(names, chosen || list_filter(
        coalesce(most_varied, range(1, len(names) + 1)), lambda col: NOT list_contains(chosen, col))) AS in_order
    FROM (FROM qid__cover ORDER BY len(chosen) DESC LIMIT 1), qid__variety, qid__header(drawn);

-- The exact figures of ever longer prefixes of an order, a pass for each, until one leaves at most `goal` pairs.
-- Where the `taken` columns fall short it first tries all, and gives up if even those leave more than `allowed`.
-- `brief` is the row of `qid__greedy` with those two limits, and the relation's rows (n) and `pairs`.
CREATE OR REPLACE TEMP MACRO qid__prefixes(relation, brief, nulls) AS TABLE
    WITH RECURSIVE qid__route AS MATERIALIZED (
        SELECT *, len(in_order) AS width,
            range(least(taken + 1, width)) || [width] || range(taken + 1, width) AS lengths
        FROM query_table(brief)
    ), qid__walk(stop, length, figures, onward) AS (
        SELECT 1, 0::BIGINT, {
            "rows": n, groups: least(n, 1), unseparated_pairs: pairs, separation: qid__ratio(0, pairs),
            distinction: qid__ratio(least(n, 1), n), unique_rows: (n = 1)::BIGINT, k: n
        }, pairs > goal
        FROM qid__route
        UNION ALL (
            WITH qid__next AS (
                SELECT stop + 1 AS stop, lengths[stop + 1] AS length, in_order[:lengths[stop + 1]] AS chosen,
                    width, goal, allowed, n
                FROM qid__walk, qid__route WHERE onward AND stop < len(lengths)
            ), qid__blanked AS NOT MATERIALIZED (
                FROM qid__compared_on(relation, 'qid__next', nulls)
            )
            SELECT stop, length, figures, CASE WHEN length = width THEN figures.unseparated_pairs <= allowed
                ELSE figures.unseparated_pairs > goal END
            FROM qid__next, (SELECT * EXCLUDE (group_sizes) FROM qid__figures('qid__blanked')) AS figures
            WHERE qid__require_steady(figures."rows", n)
        )
    )
    SELECT length, figures FROM qid__walk;

-- One row: the brief, and the order cut to a `length`: its `best`, or max_size if that is less. When it is not
-- `possible` for any set to qualify, the `figures` are those of all the columns.
CREATE OR REPLACE TEMP MACRO qid__cut(relation, brief, max_size, nulls) AS TABLE
    WITH qid__walked AS (
        SELECT list(figures ORDER BY length ASC) AS by_length,
            arg_min(length, (greatest(figures.unseparated_pairs, goal), length)) AS best
        FROM qid__prefixes(relation, brief, nulls), query_table(brief)
    )
    SELECT *, by_length[-1].unseparated_pairs <= allowed AS possible,
        CASE WHEN possible THEN least(best, max_size::BIGINT) ELSE len(by_length) - 1 END AS length,
        by_length[length + 1] AS figures, by_length[length + 1].unseparated_pairs <= allowed AS enough
    FROM qid__walked, query_table(brief);
