CREATE OR REPLACE TEMP MACRO qid_duplicates(
    source, columns := NULL, max_results := {{defaults.MAX_GROUPS}}, nulls := 'equal'
) AS TABLE
    WITH qid__unvetted AS NOT MATERIALIZED (
        FROM qid__named(source, columns)
    ), qid__table AS NOT MATERIALIZED (
        FROM qid__vetted(source, 'qid__unvetted')
    ), qid__largest AS (
        SELECT f AS qid__f, COLUMNS('(?s)^:(.*)') AS "\1"
        FROM qid__checked(qid__require_some_unless_null(columns)
                AND qid__in_range(max_results := max_results, nulls := nulls)),
            qid__groups('qid__table', nulls) AS qid__group
        WHERE qid__group.f > 1 AND NOT qid__group.apart
        ORDER BY qid__f DESC, COLUMNS('^:') ASC NULLS LAST LIMIT max_results
    )
    SELECT struct_pack(*COLUMNS(* EXCLUDE (qid__f))) AS "values", qid__f AS "rows" FROM qid__largest;

COMMENT ON MACRO TABLE qid_duplicates IS
    'The max_results largest groups of rows that agree on the columns (by default, on all). It shows cell values.';
