-- The risk of re-identification, with a group's size counted in rows or in people, and with or without survey weights.
-- `known` is a list of SQL for columns. `person` and `weights` are SQL for one each, or NULL.

-- A row's risk in a group of size f, where each stands for 1 + `unseen` people: Benedetti and Franconi's individual
-- risk, as in Python. Near 0, the series lose fewer digits than the logarithm.
CREATE OR REPLACE TEMP MACRO qid__individual_risk(f, unseen) AS CASE
    WHEN unseen <= 0 THEN 1::DOUBLE / f
    WHEN f = 1 AND unseen < 1e-3 THEN 1 - unseen * (0.5 - unseen * (1::DOUBLE / 3 - unseen * 0.25))
    WHEN f = 1 THEN ln(1 + unseen) / unseen
    WHEN f = 2 AND unseen < 1e-3 THEN 0.5 - unseen * (1::DOUBLE / 3 - unseen * (0.25 - unseen * 0.2))
    WHEN f = 2 THEN (unseen - ln(1 + unseen)) / (unseen * unseen)
    ELSE 1 / ((f - 1) * (1 + unseen) + 1) END;

-- A decimal, so that a sum does not depend on the threads.
CREATE OR REPLACE TEMP MACRO qid__weight(cell) AS CASE
    WHEN TRY_CAST(cell::VARCHAR AS DOUBLE) >= 1 AND TRY_CAST(cell::VARCHAR AS DOUBLE) < {{records.LARGEST_WEIGHT}}
        THEN TRY_CAST(TRY_CAST(cell::VARCHAR AS DOUBLE) AS {{records.EXACT}})
    ELSE error('weights must say how many people each row stands for, which is 1 or more, but a weight is ' || CASE
        WHEN cell IS NULL THEN 'missing'
        WHEN TRY_CAST(cell::VARCHAR AS DOUBLE) < 1 THEN 'negative or below 1'
        ELSE 'not a number below 10^15' END
        || '; leave those rows out, or scale the weights so that they add up to the population') END;

-- For each group (g) and person (who): their rows (n), and the least and the total of those rows' weights.
CREATE OR REPLACE TEMP MACRO qid__visits(relation, known, person, weights, nulls) AS TABLE
    WITH qid__members AS (
        SELECT CASE WHEN nulls = 'distinct' AND has_null THEN -row_number() OVER () ELSE g END AS g, who, weight
        FROM query(format(
            'SELECT dense_rank() OVER (ORDER BY {0} ASC) AS g, {1} IS NULL AS has_null, {2} AS who, {3} AS weight '
                || 'FROM {4}',
            qid__joined(known, ' ASC, '), qid__joined(known, ' IS NULL OR '), coalesce(person, 'NULL::BIGINT'),
            coalesce('qid__weight(' || weights || ')', '1'), relation))
    )
    SELECT g, who, count(*) AS n, min(weight) AS least_weight, sum(weight) AS total_weight
    FROM qid__members GROUP BY g, who;

-- One row: every figure that follows from the groups' sizes and weights. A person counts once in a group, with the
-- least of their weights there. Rows of nobody add no person, but a group of only such rows is still someone's.
CREATE OR REPLACE TEMP MACRO qid__risks(visits, by_person, threshold) AS TABLE
    WITH qid__classes AS (
        SELECT sum(n) AS n_rows, (CASE WHEN by_person THEN greatest(count(who), 1) ELSE sum(n) END)::BIGINT AS size,
            (CASE WHEN by_person THEN coalesce(sum(least_weight) FILTER (who IS NOT NULL), min(least_weight))
                ELSE sum(total_weight) END)::DOUBLE AS class_weight
        FROM query_table(visits) GROUP BY g
    ), qid__by_size AS (
        SELECT size, count(*) AS how_many, sum(n_rows) AS size_rows, max(risk) AS highest,
            fsum(n_rows * risk) AS expected,
            sum(n_rows) FILTER (CASE WHEN class_weight <= size THEN qid__share_of(size, threshold) < 1
                ELSE risk > threshold::DOUBLE END) AS at_risk
        FROM (SELECT *, qid__individual_risk(size, class_weight / size - 1) AS risk FROM qid__classes)
        GROUP BY size
    )
    SELECT coalesce(sum(size_rows) FILTER (size = 1), 0)::BIGINT AS unique_rows,
        coalesce(min(size), 0) AS k,
        coalesce(max(highest), 0) AS highest_risk,
        coalesce(fsum(expected) / sum(size_rows), 0) AS average_risk,
        coalesce(sum(at_risk), 0)::BIGINT AS rows_at_risk,
        map_from_entries(coalesce(list((size, how_many) ORDER BY size ASC), [])) AS group_sizes,
        coalesce(fsum(expected), 0) AS expected_reidentifications
    FROM qid__by_size;

-- One row: how many `people` there are, and how many have rows that are together nobody else's.
CREATE OR REPLACE TEMP MACRO qid__people(visits) AS TABLE
    WITH qid__histories AS (
        SELECT list_sort(list((g, n)), 'ASC') AS history FROM query_table(visits) WHERE who IS NOT NULL GROUP BY who
    )
    SELECT coalesce(sum(alike), 0)::BIGINT AS people, count(*) FILTER (alike = 1) AS unique_people,
        (SELECT coalesce(sum(n), 0)::BIGINT FROM query_table(visits) WHERE who IS NULL) AS rows_of_nobody
    FROM (SELECT count(*) AS alike FROM qid__histories GROUP BY history);

-- A query for the rows that are in a group of one person.
CREATE OR REPLACE TEMP MACRO qid__rows_of_one_person(relation, columns, person, nulls) AS format(
    '(SELECT coalesce(sum(n), 0)::BIGINT FROM (SELECT count(*) AS n FROM {0} GROUP BY {1} '
        || 'HAVING ({2} AND ({3} IS NULL)) OR min({4}) IS NOT DISTINCT FROM max({4})))',
    relation, qid__joined(['batch'] || columns, ', '), nulls = 'distinct',
    qid__joined(['batch'] || columns, ' IS NULL OR '), person);

-- One row: the unique rows that remain without each of the `known` columns.
CREATE OR REPLACE TEMP MACRO qid__unique_without(relation, known, person, nulls) AS TABLE
    FROM query('SELECT [' || qid__joined(list_transform(known, lambda qid__column, qid__at: CASE WHEN person IS NULL
        THEN format('(WITH qid__rest AS (SELECT {} FROM {}) SELECT unique_rows FROM qid__measure(''qid__rest'', {}))',
            qid__joined(['batch'] || known[:qid__at - 1] || known[qid__at + 1:], ', '), relation, qid__literal(nulls))
        ELSE qid__rows_of_one_person(relation, known[:qid__at - 1] || known[qid__at + 1:], person, nulls) END),
        ', ') || '] AS unique_without');

-- One row, with the same columns whichever way the groups are counted. `figures` has those of the groups in rows.
CREATE OR REPLACE TEMP MACRO qid__counted_risks(relation, figures, known, person, weights, threshold, nulls) AS TABLE
    WITH qid__by_rows AS (
        SELECT unique_rows, k,
            CASE WHEN k > 0 THEN qid__ratio(1, k) ELSE 0 END AS highest_risk,
            CASE WHEN k > 0 THEN distinction ELSE 0 END AS average_risk,
            coalesce(list_aggregate(list_transform(map_entries(group_sizes), lambda entry:
                CASE WHEN qid__share_of(entry.key, threshold) < 1 THEN entry.key * entry.value END), 'sum'), 0)::BIGINT
                AS rows_at_risk,
            group_sizes, groups::DOUBLE AS expected_reidentifications
        FROM query_table(figures)
    ), qid__visited AS MATERIALIZED (
        FROM qid__visits(relation, known, person, weights, nulls)
    ), qid__without_people AS (
        SELECT NULL::BIGINT AS people, NULL::BIGINT AS unique_people, 0 AS rows_of_nobody
    ), qid__by_visits AS (
        FROM qid__risks('qid__visited', person IS NOT NULL, threshold)
    )
    FROM query(CASE WHEN person IS NOT NULL THEN 'FROM qid__by_visits, qid__people(''qid__visited'')'
        WHEN weights IS NOT NULL THEN 'FROM qid__by_visits, qid__without_people'
        ELSE 'FROM qid__by_rows, qid__without_people' END);

CREATE OR REPLACE TEMP MACRO qid__require_one_name(option, given) AS
    qid__require(option, given, given IS NULL OR regexp_matches(typeof(given), '^VARCHAR[^\]]*$'),
        'the name of a column');

CREATE OR REPLACE TEMP MACRO qid__require_apart(one, its_names, other, other_names) AS
    CASE WHEN list_has_any(qid__folded(its_names), qid__folded(other_names))
    THEN error('a column is in both ' || one || ' and ' || other || '; leave it out of one') ELSE true END;
