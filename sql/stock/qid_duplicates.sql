CREATE OR REPLACE TEMP MACRO qid_duplicates(source, columns := NULL, max_results := 100, nulls := 'equal') AS TABLE
    WITH qid__table AS NOT MATERIALIZED (
        FROM qid__named(source, columns)
    ), qid__rows AS NOT MATERIALIZED (
        FROM qid__compared('qid__table', nulls)
    ), qid__largest AS (
        SELECT f AS qid__f, COLUMNS('(?s)^:(.*)') AS "\1"
        FROM qid__checked((columns IS NULL OR qid__require_some(columns))
                AND qid__in_range(max_results := max_results, nulls := nulls)),
            qid__groups('qid__rows') AS qid__group
        WHERE qid__group.f > 1 AND NOT qid__group.apart
        ORDER BY qid__f DESC, COLUMNS('^:') ASC NULLS LAST LIMIT max_results
    )
    SELECT struct_pack(*COLUMNS(* EXCLUDE (qid__f))) AS "values", qid__f AS "rows" FROM qid__largest;

COMMENT ON MACRO TABLE qid_duplicates IS
    'The groups of rows that agree on the columns (by default, on all), largest first. It shows cell values.';
