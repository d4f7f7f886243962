CREATE OR REPLACE TEMP MACRO qid__risk(source, columns, threshold, sensitive, nulls, person, weights) AS TABLE
    WITH qid__unvetted AS NOT MATERIALIZED (
        FROM qid__named(source,
            qid__list(columns) || qid__list(sensitive) || qid__list(person) || qid__list(weights))
    ), qid__table AS MATERIALIZED (
        FROM qid__vetted(source, 'qid__unvetted')
    ), qid__known AS NOT MATERIALIZED (
        FROM qid__only('qid__table', columns)
    ), qid__in_rows AS MATERIALIZED (
        FROM qid__measure('qid__known', nulls)
    )
    SELECT known.names AS "columns", "rows", groups, unseparated_pairs, separation, distinction,
        risks.unique_rows, risks.k, highest_risk, average_risk, rows_at_risk, risks.group_sizes,
        map(known.names, list_transform(unique_without, lambda remaining: risks.unique_rows - remaining))
            AS contributions,
        l_diversity, t_closeness, threshold::DOUBLE AS threshold,
        qid__note(rows_of_nobody > 0, format(
                '{} is NULL in {:,} row{}. Such a row adds no person to its group, and a group has at least one.',
                read.names[if(weights IS NULL, -1, -2)], rows_of_nobody, if(rows_of_nobody = 1, '', 's')))
            || qid__note(weights IS NOT NULL,
                'The risks are estimates for the population, from the weights in ' || read.names[-1]
                || ', by Benedetti and Franconi''s negative binomial model. They assume that the outsider does not '
                || 'know who is in the table.')
            || list_transform(with_nulls, lambda col: read.names[len(known.names) + col]
                || ' holds NULLs. They count as one sensitive value, which comes last among numbers.') AS notes,
        people, unique_people, expected_reidentifications, NULL::DOUBLE AS population_uniqueness
    FROM qid__header('qid__known') AS known, qid__header('qid__table') AS read, qid__in_rows,
        qid__counted_risks('qid__table', 'qid__in_rows', qid__identifiers(columns, ':'),
            qid__identifiers(person, ':')[1], qid__identifiers(weights, ':')[1], threshold, nulls) AS risks,
        qid__unique_without('qid__table', qid__identifiers(columns, ':'), qid__identifiers(person, ':')[1], nulls),
        qid__disclosure('qid__table', qid__identifiers(columns, ':'), qid__identifiers(sensitive, ':'),
            coalesce(qid__format(source) IN ('text', 'json'), false), nulls);

-- `threshold` stands third, so that a second column outside the brackets is an error and not the sensitive one.
CREATE OR REPLACE TEMP MACRO qid_risk(
    source, columns, threshold := {{defaults.THRESHOLD}}, sensitive := NULL, nulls := 'equal', person := NULL,
    weights := NULL, population := NULL
) AS TABLE
    WITH qid__in_sql AS (
        FROM qid__risk(source, columns, threshold, sensitive, nulls, person, weights)
    ), qid__in_python AS (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], "rows" BIGINT, groups BIGINT, unseparated_pairs HUGEINT, separation DOUBLE,
            distinction DOUBLE, unique_rows BIGINT, k BIGINT, highest_risk DOUBLE, average_risk DOUBLE,
            rows_at_risk BIGINT, group_sizes MAP(BIGINT, BIGINT), contributions MAP(VARCHAR, BIGINT),
            l_diversity BIGINT, t_closeness DOUBLE, threshold DOUBLE, notes VARCHAR[], people BIGINT,
            unique_people BIGINT, expected_reidentifications DOUBLE, population_uniqueness DOUBLE))
        FROM qid__python('risk', source, {
            'columns': columns, 'threshold': threshold, 'sensitive': sensitive, 'nulls': nulls, 'person': person,
            'weights': weights, 'population': population},
            needed := qid__list(columns) || qid__list(sensitive) || qid__list(person) || qid__list(weights))
    )
    FROM query_table(CASE
        WHEN NOT (qid__require_some(columns) AND qid__require_some_unless_null(sensitive)
            AND qid__in_range(threshold := threshold)
            AND qid__require_one_of('nulls', nulls, '{{defaults.RiskNulls}}')
            AND qid__require_one_name('person', person) AND qid__require_one_name('weights', weights)
            AND qid__require_apart('columns', columns, 'sensitive', sensitive)
            AND qid__require_apart('columns', columns, 'person', person)
            AND qid__require_apart('columns', columns, 'weights', weights)
            AND qid__require_apart('sensitive', sensitive, 'person', person)
            AND qid__require_apart('sensitive', sensitive, 'weights', weights)
            AND qid__require_apart('person', person, 'weights', weights))
            THEN NULL
        -- Only Python looks for a forgotten person. A copy of the source would hold no column to look in.
        WHEN person IS NULL AND qid__python_may_read_table(source) THEN 'qid__in_python'
        WHEN population IS NULL AND nulls <> 'wildcard' THEN qid__answerer(source)
        WHEN qid__has_python() THEN 'qid__in_python'
        ELSE qid__needs_python('qid_risk with population or wildcards', 'risk') END);

COMMENT ON MACRO TABLE qid_risk IS
    'How easily someone who knows the columns singles out a row or a person, and what that reveals of sensitive ones.';
