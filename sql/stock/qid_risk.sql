-- `threshold` stands third, so that a second column outside the brackets is an error and not the sensitive one.
CREATE OR REPLACE TEMP MACRO qid_risk(source, columns, threshold := 0.2, sensitive := NULL, nulls := 'equal') AS TABLE
    WITH qid__unvetted AS NOT MATERIALIZED (
        FROM qid__named(source, qid__list(columns) || qid__list(sensitive))
    ), qid__table AS MATERIALIZED (
        FROM qid__vetted(source, 'qid__unvetted')
    ), qid__known AS NOT MATERIALIZED (
        FROM qid__only('qid__table', columns)
    )
    SELECT known.names AS "columns", figures.* EXCLUDE (group_sizes),
        CASE WHEN k > 0 THEN qid__ratio(1, k) ELSE 0 END AS highest_risk,
        CASE WHEN k > 0 THEN distinction ELSE 0 END AS average_risk,
        coalesce(list_aggregate(list_transform(map_entries(group_sizes), lambda entry:
            CASE WHEN qid__share_of(entry.key, threshold) < 1 THEN entry.key * entry.value END), 'sum'), 0)::BIGINT
            AS rows_at_risk,
        group_sizes,
        map(known.names, list_transform(unique_without, lambda remaining: unique_rows - remaining)) AS contributions,
        l_diversity, t_closeness, threshold::DOUBLE AS threshold,
        list_transform(with_nulls, lambda place: read.names[len(known.names) + place]
            || ' holds NULLs. They count as one sensitive value, which comes last among numbers.') AS notes
    FROM qid__checked(qid__require_some(columns) AND qid__require_some_unless_null(sensitive)
            AND qid__in_range(threshold := threshold, nulls := nulls)
            AND CASE WHEN list_has_any(qid__folded(columns), qid__folded(sensitive))
                THEN error('a column is in both columns and sensitive; leave it out of one') ELSE true END),
        qid__header('qid__known') AS known, qid__header('qid__table') AS read,
        qid__measure('qid__known', nulls) AS figures,
        qid__unique_without('qid__known', qid__identifiers(columns, ':'), nulls),
        qid__disclosure('qid__table', qid__identifiers(columns, ':'), qid__identifiers(sensitive, ':'),
            coalesce(qid__format(source) IN ('text', 'json'), false), nulls);

COMMENT ON MACRO TABLE qid_risk IS
    'How easily someone who knows the columns singles a row out, and what that reveals of the sensitive ones. Exact.';
