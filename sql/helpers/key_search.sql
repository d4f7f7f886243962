-- Search for a smallest key: propose a smallest set that hits the known difference sets, try to refute it, and repeat.
--
-- The work is bounded. Once it is spent, a refuted candidate only grows until it is a key, and then sheds the columns
-- that it does not need. Each of those two takes at most one round for each column.
-- A `brief` is one row: the columns' `names` and `penalties`, the indexes of the `usable` ones, the `max_columns`
-- of a key, and the number of rows, n.

CREATE OR REPLACE TEMP MACRO qid__few_rows(width) AS least(2000, greatest(200, 100000 // width));

CREATE OR REPLACE TEMP MACRO qid__many_rows(width) AS least(250000, 5000000 // width);

-- Work is counted in nodes of the search for hitting sets. A round costs about 3,000 of those, whatever it finds.
CREATE OR REPLACE TEMP MACRO qid__work_allowed() AS 1500000;

-- A pass over all rows is priced so that no table gets more than 30 of them.
CREATE OR REPLACE TEMP MACRO qid__work_of_trial(trial, n) AS
    3000 + CASE WHEN trial = 3 THEN least(n // 10, qid__work_allowed() // 30) ELSE 0 END;

CREATE OR REPLACE TEMP MACRO qid__shortest_first(lists) AS list_transform(
    list_sort(list_transform(lists, lambda qid__list: {size: len(qid__list), members: qid__list}), 'ASC'),
    lambda qid__sized: qid__sized.members);

-- At most one row: the key without the column of highest penalty, of those that no known difference set needs.
-- The one row of `state` has the `key`, the `differences` and the `penalties`.
CREATE OR REPLACE TEMP MACRO qid__one_column_less(state) AS TABLE
    WITH qid__needed AS (
        SELECT shared[1] FROM (
            SELECT list_intersect(difference, "key") AS shared
            FROM (SELECT "key", unnest(differences) AS difference FROM query_table(state)))
        WHERE len(shared) = 1
    )
    SELECT list_filter("key", lambda other: other <> col) AS shorter
    FROM (SELECT "key", penalties, unnest("key") AS col FROM query_table(state))
    WHERE col NOT IN (FROM qid__needed)
    ORDER BY penalties[col] DESC LIMIT 1;

-- One row: a minimal `key` as indexes of columns, or NULL. No key has fewer than `at_least` columns.
CREATE OR REPLACE TEMP MACRO qid__key_search(relation, brief, sample_size, nulls) AS TABLE
    WITH RECURSIVE qid__many AS MATERIALIZED (
        FROM query_table(relation)
        LIMIT (SELECT least(n, greatest(qid__many_rows(len(names)), sample_size::BIGINT)) FROM query_table(brief))
    ), qid__few AS MATERIALIZED (
        FROM qid__many LIMIT (SELECT coalesce(sample_size::BIGINT, qid__few_rows(len(names))) FROM query_table(brief))
    ), qid__rounds(work, differences, candidate, trial, "key", at_least) AS (
        SELECT 0::HUGEINT, []::BIGINT[][], []::BIGINT[], 1, NULL::BIGINT[], 0::BIGINT
        UNION ALL (
            WITH qid__candidate AS MATERIALIZED (
                SELECT *, list_select(names, candidate) AS chosen
                FROM qid__rounds, query_table(brief) WHERE candidate IS NOT NULL
            ), qid__verdict AS MATERIALIZED (
                SELECT * REPLACE (
                        work + qid__work_of_trial(trial, n) AS work,
                        qid__shortest_first(differences || learnt) AS differences,
                        CASE WHEN len(learnt) = 0 AND trial = 3 THEN candidate ELSE "key" END AS "key"),
                    len(learnt) = 0 AND trial < 3 AS goes_on
                FROM qid__candidate, qid__tried('qid__few', 'qid__many', relation, 'qid__candidate', nulls)
            ), qid__to_propose AS MATERIALIZED (
                SELECT *, work < qid__work_allowed() AS afresh, CASE WHEN afresh THEN [] ELSE candidate END AS start
                FROM qid__verdict WHERE NOT goes_on AND "key" IS NULL
            ), qid__to_shorten AS MATERIALIZED (
                FROM qid__verdict WHERE NOT goes_on AND "key" IS NOT NULL
            )
            SELECT work, differences, candidate,
                CASE WHEN trial = 1 AND n > 2 * qid__many_rows(len(names)) THEN 2 ELSE 3 END, "key", at_least
            FROM qid__verdict WHERE goes_on
            UNION ALL
            SELECT work + nodes, differences, "set", 1, "key",
                CASE WHEN afresh THEN greatest(asked.at_least, proposed.at_least) ELSE asked.at_least END
            FROM qid__to_propose AS asked, qid__hitting_set('qid__to_propose') AS proposed
            UNION ALL
            SELECT work, differences, (FROM qid__one_column_less('qid__to_shorten')), 1, "key", at_least
            FROM qid__to_shorten
        )
    )
    SELECT "key", at_least FROM qid__rounds WHERE candidate IS NULL;
