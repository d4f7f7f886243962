CREATE OR REPLACE TEMP MACRO qid_rank(
    source, max_size := {{defaults.RANK_SIZE}}, top := {{defaults.RANK_TOP}}, columns := NULL, exclude := [],
    nulls := 'equal', timeout := NULL
) AS TABLE
    SELECT unnest(qid__as_measure(measure)) FROM (
        SELECT unnest(result::JSON[]) AS measure
        FROM qid__python('rank', source, {
            'max_size': max_size, 'top': top, 'timeout': timeout, 'columns': columns, 'exclude': exclude,
            'nulls': nulls},
            needed := columns, unneeded := exclude));

COMMENT ON MACRO TABLE qid_rank IS 'The sets of at most max_size columns that leave the most rows unique, worst first.';
