-- What a group gives away: l-diversity and t-closeness.
-- `frequencies` holds how many rows (f) of each group (g) have the sensitive value of each rank (i).

-- t when all values are equally far apart: the share of a group that is in excess of the table's.
CREATE OR REPLACE TEMP MACRO qid__equal_distance(frequencies) AS TABLE
    WITH qid__shares AS (
        SELECT g, f::DOUBLE / sum(f) OVER (PARTITION BY g) AS p,
            sum(f::DOUBLE) OVER (PARTITION BY i) / sum(f) OVER () AS q
        FROM query_table(frequencies)
    )
    SELECT max(t) AS t FROM (SELECT sum(greatest(p - q, 0)) AS t FROM qid__shares GROUP BY g);

-- t for ordered values: the mean of |P(i) − Q(i)| over the ranks, for a group's and the table's cumulative shares.
-- P is constant from one of the group's values to the next, so such a run needs only running sums of Q (s), and the
-- last rank at which Q ≤ P.
CREATE OR REPLACE TEMP MACRO qid__ordered_distance(frequencies) AS TABLE
    WITH qid__ranks AS (
        SELECT i, q, sum(q) OVER (ORDER BY i ASC) AS s
        FROM (SELECT i, sum(sum(f)) OVER (ORDER BY i ASC)::DOUBLE / sum(sum(f)) OVER () AS q
            FROM query_table(frequencies) GROUP BY i)
    ), qid__runs AS (
        SELECT g, ranks, sum(f) OVER in_group::DOUBLE / sum(f) OVER (PARTITION BY g) AS p,
            i - 1 AS i_before, coalesce(lead(i - 1) OVER in_group, ranks) AS i_last,
            s - q AS s_before, coalesce(lead(s - q) OVER in_group, s_total) AS s_last
        FROM query_table(frequencies) JOIN qid__ranks USING (i),
            (SELECT max(i) AS ranks, max(s) AS s_total FROM qid__ranks)
        WINDOW in_group AS (PARTITION BY g ORDER BY i ASC)
    ), qid__crossings AS (
        SELECT qid__runs.*, least(greatest(i, i_before), i_last) AS i_cross,
            least(greatest(s, s_before), s_last) AS s_cross
        FROM qid__runs ASOF LEFT JOIN qid__ranks ON p >= q
    ), qid__distances AS (
        SELECT (min(s_before) + sum(p * (2 * i_cross - i_before - i_last) - (2 * s_cross - s_before - s_last)))
            / greatest(max(ranks) - 1, 1) AS t
        FROM qid__crossings GROUP BY g
    )
    SELECT max(greatest(t, 0)) AS t FROM qid__distances;

-- One row: l and t of the column `secret` within the groups of the columns `known`. In a text file, a column in which
-- every cell is a number, or a marker such as n/a, counts as numbers. The markers come after those, and NULL last.
CREATE OR REPLACE TEMP MACRO qid__diversity(relation, known, secret, untyped, nulls) AS TABLE
    WITH qid__members AS (
        SELECT CASE WHEN nulls = 'distinct' AND has_null THEN -row_number() OVER () ELSE g END AS g, v
        FROM query(format(
            'SELECT dense_rank() OVER (ORDER BY {0} ASC) AS g, {1} IS NULL AS has_null, {2} AS v FROM {3}',
            qid__joined(known, ' ASC, '), qid__joined(known, ' IS NULL OR '), secret, relation))
    ), qid__values AS MATERIALIZED (
        SELECT g, v, count(*) AS f, CASE WHEN untyped THEN v::VARCHAR END AS text,
            list_contains({{sensitive_order.SORTED_MARKERS}}, text) AS is_marker
        FROM qid__members GROUP BY g, v
    ), qid__notation AS MATERIALIZED (
        SELECT qid__marks(text) AS marks FROM qid__values WHERE NOT is_marker
    ), qid__kind AS (
        SELECT count(v) < count(*) AS has_nulls,
            any_value(marks) IS NOT NULL OR qid__family(typeof(any_value(v))) IN ('integer', 'fraction') AS ordered
        FROM qid__values, qid__notation
    ), qid__plain AS MATERIALIZED (
        SELECT *, qid__plain_number(text, marks) AS number FROM qid__values, qid__notation
    ), qid__frequencies AS MATERIALIZED (
        SELECT g, i, sum(f) AS f FROM (
            SELECT g, f, dense_rank() OVER (ORDER BY
                CASE WHEN number IS NOT NULL THEN encode(if(is_marker, '3' || text, qid__number_key(number))) END
                    ASC NULLS LAST,
                CASE WHEN marks IS NULL THEN v END ASC NULLS LAST) AS i
            FROM qid__plain)
        GROUP BY g, i
    )
    SELECT (SELECT min(l) FROM (SELECT count(*) AS l FROM qid__values GROUP BY g)) AS l,
        CASE WHEN ordered THEN (FROM qid__ordered_distance('qid__frequencies'))
        ELSE (FROM qid__equal_distance('qid__frequencies')) END AS t,
        has_nulls
    FROM qid__kind;

-- One row, in which l and t are the worst of the sensitive columns, and `with_nulls` says which of those hold NULLs.
CREATE OR REPLACE TEMP MACRO qid__disclosure(relation, known, secrets, untyped, nulls) AS TABLE
    SELECT min(l) AS l_diversity, max(t) AS t_closeness,
        coalesce(list(col ORDER BY col ASC) FILTER (has_nulls), []) AS with_nulls
    FROM query(qid__joined(
        ['SELECT 0 AS col, NULL::BIGINT AS l, NULL::DOUBLE AS t, false AS has_nulls'] || list_transform(secrets,
            lambda qid__secret, qid__at: format('SELECT {}, * FROM qid__diversity({}, [{}], {}, {}, {})',
                qid__at, qid__literal(relation),
                qid__joined(list_transform(known, lambda qid__known: qid__literal(qid__known)), ', '),
                qid__literal(qid__secret), untyped, qid__literal(nulls))),
        ' UNION ALL '));
