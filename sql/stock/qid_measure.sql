CREATE OR REPLACE TEMP MACRO qid_measure(source, columns, nulls := 'equal') AS TABLE
    WITH qid__unvetted AS NOT MATERIALIZED (FROM qid__named(source, columns)),
    qid__table AS NOT MATERIALIZED (FROM qid__vetted(source, 'qid__unvetted')),
    qid__in_sql AS (
        SELECT names AS "columns", figures.* EXCLUDE (group_sizes), []::VARCHAR[] AS notes
        FROM qid__checked(qid__require_given(columns) AND qid__in_range(nulls := nulls)),
            qid__header('qid__unvetted'), qid__measure('qid__table', nulls) AS figures
    ), qid__in_python AS (
        SELECT unnest(qid__as_measure(result)) FROM qid__python('measure', source, {'columns': columns, 'nulls': nulls})
    )
    FROM query_table(qid__answerer(source));

COMMENT ON MACRO TABLE qid_measure IS
    'The exact groups, unseparated pairs, separation, distinction, unique rows and k of some columns.';
