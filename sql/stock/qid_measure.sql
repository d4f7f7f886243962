CREATE OR REPLACE TEMP MACRO qid_measure(source, columns, nulls := 'equal') AS TABLE
    WITH qid__table AS NOT MATERIALIZED (FROM qid__named(source, columns))
    SELECT names AS "columns", figures.* EXCLUDE (group_sizes), []::VARCHAR[] AS notes
    FROM qid__checked((columns IS NOT NULL OR qid__require_some(columns)) AND qid__in_range(nulls := nulls)),
        qid__header('qid__table'), qid__measure('qid__table', nulls) AS figures;

COMMENT ON MACRO TABLE qid_measure IS
    'The exact groups, unseparated pairs, separation, distinction, unique rows and k of some columns.';
