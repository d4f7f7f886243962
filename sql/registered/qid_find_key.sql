CREATE OR REPLACE TEMP MACRO qid_find_key(
    source, max_size := NULL, not_null := false, costs := NULL, timeout := {{defaults.TIMEOUT}}, columns := NULL,
    exclude := [], sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    FROM qid__finding('find_key', source, {
        'max_size': max_size, 'not_null': not_null, 'costs': costs, 'timeout': timeout, 'columns': columns,
        'exclude': exclude, 'sample_size': sample_size, 'seed': seed, 'nulls': nulls},
        needed := columns, unneeded := exclude);

COMMENT ON MACRO TABLE qid_find_key IS 'A smallest key, or a cheapest under costs, confirmed on all rows.';
