-- A smallest hitting set: the fewest columns that include one from each difference set.
--
-- The search is breadth first. A node that misses a difference set has a child for each column of the smallest one
-- that it misses. Each child bans the columns of its elder siblings, so no set is reached twice.
-- Columns are known by their index. A `problem` is at most one row:
--
--     differences    the difference sets, as lists of columns, the shortest first
--     penalties      for each column, a number; of sets of one size, that with the least sum wins
--     start          the columns that the set must hold
--     max_columns    where to give up

-- The most nodes of one size that are kept, those that hit most first. Beyond it, a small set may be missed.
CREATE OR REPLACE TEMP MACRO qid__breadth() AS 30000;

-- One row: the hitting `set`, or NULL. Every hitting set that holds `start` has `at_least` so many columns.
-- `nodes` measures the work done.
CREATE OR REPLACE TEMP MACRO qid__hitting_set(problem) AS TABLE
    WITH RECURSIVE qid__members AS MATERIALIZED (
        SELECT number, none_hit, unnest(difference) AS col,
            unnest(list_transform(difference, lambda col, nth: difference[:nth - 1])) AS elder
        FROM (
            SELECT unnest(differences) AS difference, unnest(range(1, len(differences) + 1)) AS number,
                bitstring('0', len(differences)::INTEGER) AS none_hit
            FROM query_table(problem))
    ), qid__hits AS MATERIALIZED (  -- a bit for each difference set, on where the column hits it
        SELECT col, bit_or(set_bit(none_hit, number::INTEGER - 1, 1)) AS its_hits,
            (SELECT penalties FROM query_table(problem))[col] AS its_penalty
        FROM qid__members GROUP BY col
    ), qid__nodes(chosen, banned, hits, penalty, room, missed) AS (  -- `missed` is 0 for a hitting set
        SELECT start, []::BIGINT[], coalesce(start_hits, bitstring('0', len(differences)::INTEGER)) AS hits, 0::BIGINT,
            max_columns - len(start), bit_position('0'::BIT, hits)
        FROM query_table(problem), (
            SELECT bit_or(its_hits) AS start_hits FROM qid__hits
            WHERE col IN (SELECT unnest(start) FROM query_table(problem)))
        UNION ALL (
            SELECT *, bit_position('0'::BIT, then_hits) FROM (
                SELECT list_append(chosen, col) AS then_chosen, banned || elder, hits | its_hits AS then_hits,
                    penalty + its_penalty AS then_penalty, room - 1
                FROM qid__nodes JOIN qid__members ON number = missed JOIN qid__hits USING (col)
                WHERE room > 0 AND NOT list_contains(banned, col) AND (SELECT min(missed) FROM qid__nodes) > 0
                ORDER BY bit_count(then_hits) DESC, then_penalty ASC, then_chosen ASC LIMIT qid__breadth())
        )
    ), qid__levels AS (
        SELECT len(chosen) AS size, count(*) AS nodes,
            arg_min(chosen, (penalty, list_sort(chosen, 'ASC'))) FILTER (missed = 0) AS best
        FROM qid__nodes GROUP BY size
    )
    SELECT list_sort(any_value(best), 'ASC') AS "set", sum(nodes) AS nodes,
        least(min(size + 1) FILTER (nodes = qid__breadth()), len(any_value(best)),
            (SELECT max_columns + 1 FROM query_table(problem))) AS at_least
    FROM qid__levels;
