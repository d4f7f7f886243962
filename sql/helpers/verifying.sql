-- Make the greedy answer exact and minimal, in the usual case with one pass over the relation.
--
-- That pass partitions the rows by a prefix of the greedy order. All else is counted on the groups that it gives.
-- A `brief` is one row:
--
--     in_order       the names of all the columns
--     lengths        the prefixes to try in turn, ascending and ending with all the columns
--     goal           how many unseparated pairs a set may leave
--     allowed        how many it may leave at worst, if even all the columns miss the goal
--     n, pairs       the relation's rows, and the pairs among them
--     prunes         whether to drop the columns that the first prefix to reach the goal does not need

-- One row: the `chosen` prefix, which is the first of the later `lengths` to reach the goal, or else the last.
-- There is none unless `missed` has a row.
CREATE OR REPLACE TEMP MACRO qid__longer_prefix(weighted, brief, missed, nulls) AS TABLE
    WITH RECURSIVE qid__lengthening(attempt) AS (
        SELECT 2 FROM query_table(missed)
        UNION ALL (
            WITH qid__longer AS (
                SELECT attempt, goal, in_order[:lengths[attempt]] AS chosen
                FROM qid__lengthening, query_table(brief) WHERE attempt < len(lengths)
            )
            SELECT attempt + 1 FROM qid__longer, qid__measure_chosen(weighted, 'qid__longer', nulls)
            WHERE figures.unseparated_pairs > goal
        )
    )
    SELECT in_order[:lengths[attempt]] AS chosen FROM qid__lengthening, query_table(brief)
    ORDER BY attempt DESC LIMIT 1;

-- One row: the names that `remain` of a set, and their `figures`, after trying to drop each from the last to the first.
-- Fewer columns separate no more, so a column that was needed once stays needed, and the set ends up minimal.
-- The list `without_last` has the figures of what remains less its last column, if those were counted on the way.
-- The one row of `start` has the set as `remain`, its `figures`, how many pairs are `tolerated`, and `prunes`.
CREATE OR REPLACE TEMP MACRO qid__pruned(grouped, start, nulls) AS TABLE
    WITH RECURSIVE qid__pruning(untried, remain, figures, without_last) AS (
        SELECT CASE WHEN prunes THEN len(remain) ELSE 0 END, remain, figures, [figures][:0] FROM query_table(start)
        UNION ALL (
            WITH qid__shorter AS (
                SELECT *, remain[:untried - 1] || remain[untried + 1:] AS chosen
                FROM qid__pruning WHERE untried > 0 AND len(remain) > 1
            )
            SELECT untried - 1,
                CASE WHEN suffices THEN chosen ELSE remain END,
                CASE WHEN suffices THEN then_figures ELSE figures END,
                CASE WHEN suffices THEN [] WHEN untried = len(remain) THEN [then_figures] ELSE without_last END
            FROM qid__shorter, (
                SELECT figures AS then_figures,
                    figures.unseparated_pairs <= (SELECT tolerated FROM query_table(start)) AS suffices
                FROM qid__measure_chosen(grouped, 'qid__shorter', nulls))
        )
    )
    SELECT remain, figures, without_last FROM qid__pruning ORDER BY untried ASC LIMIT 1;

-- One row: what pruning leaves of a set, as `answer`, and the figures of its prefixes `by_length`, the empty one first.
-- `start` is as above, and also has n, `pairs`, and whether any set is `possible`.
CREATE OR REPLACE TEMP MACRO qid__minimised(grouped, start, nulls) AS TABLE
    WITH qid__minimal AS MATERIALIZED (
        SELECT *,
            CASE WHEN possible THEN qid__shorter_prefixes(remain[:len(remain) - len(without_last)]) ELSE [] END AS sets
        FROM qid__pruned(grouped, start, nulls), (SELECT n, pairs, possible FROM query_table(start))
    )
    SELECT remain AS answer, possible,
        [qid__figures_of_no_column(n, pairs)] || "each" || without_last || [figures] AS by_length
    FROM qid__minimal, qid__measure_each(grouped, 'qid__minimal', nulls);

-- As `qid__minimised`, of the first prefix to reach the goal.
-- If even all the columns leave more than is allowed, no set is `possible`. Then the answer is all of them, and only
-- its own figures follow those of the empty set.
CREATE OR REPLACE TEMP MACRO qid__verified(relation, brief, nulls) AS TABLE
    WITH qid__single_rows AS NOT MATERIALIZED (
        SELECT COLUMNS('^(batch$|:)'), 1::BIGINT AS f FROM query_table(relation)
    ), qid__first_choice AS MATERIALIZED (
        SELECT in_order[:lengths[1]] AS chosen FROM query_table(brief)
    ), qid__first_groups AS MATERIALIZED (
        FROM qid__partition('qid__single_rows', 'qid__first_choice', nulls)
    ), qid__missed AS MATERIALIZED (
        SELECT true FROM qid__figures('qid__first_groups'), query_table(brief)
        WHERE unseparated_pairs > goal AND len(lengths) > 1
    ), qid__second_choice AS MATERIALIZED (
        FROM qid__longer_prefix('qid__single_rows', brief, 'qid__missed', nulls)
    ), qid__second_groups AS MATERIALIZED (
        FROM qid__partition('qid__single_rows', 'qid__second_choice', nulls)
    ), qid__final_groups AS NOT MATERIALIZED (
        FROM qid__first_groups WHERE NOT EXISTS (FROM qid__missed)
        UNION ALL FROM qid__second_groups
    ), qid__reached AS MATERIALIZED (
        SELECT coalesce((FROM qid__second_choice), (FROM qid__first_choice)) AS remain, figures, n, pairs,
            figures.unseparated_pairs <= allowed AS possible,
            greatest(goal, figures.unseparated_pairs) AS tolerated,
            possible AND (briefed.prunes OR EXISTS (FROM qid__missed)) AS prunes
        FROM query_table(brief) AS briefed,
            (SELECT * EXCLUDE (group_sizes) FROM qid__figures('qid__final_groups')) AS figures
        WHERE qid__require_steady(figures."rows", n)
    )
    FROM qid__minimised('qid__final_groups', 'qid__reached', nulls);
