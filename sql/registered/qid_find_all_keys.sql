CREATE OR REPLACE TEMP MACRO qid_find_all_keys(
    source, max_size := NULL, not_null := false, max_results := {{defaults.MAX_SETS}}, timeout := {{defaults.TIMEOUT}},
    columns := NULL, exclude := [], sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    FROM qid__listing('find_all_keys', source, {
        'max_size': max_size, 'not_null': not_null, 'max_results': max_results, 'timeout': timeout, 'columns': columns,
        'exclude': exclude, 'sample_size': sample_size, 'seed': seed, 'nulls': nulls},
        needed := columns, unneeded := exclude);

COMMENT ON MACRO TABLE qid_find_all_keys IS 'Every minimal key, each confirmed on all rows. One row a key.';
