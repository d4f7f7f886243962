CREATE OR REPLACE TEMP MACRO qid_find_key(
    source, max_size := NULL, not_null := false, costs := NULL, timeout := 60, columns := NULL, exclude := [],
    sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    SELECT * REPLACE (qid__as_measure(measure) AS measure) FROM (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], basis VARCHAR, smallest BOOLEAN, measure JSON,
            steps STRUCT(
                "column" VARCHAR, gain HUGEINT, unseparated_pairs HUGEINT, separation DOUBLE, unique_rows BIGINT)[],
            sample_size BIGINT, seed BIGINT, epsilon DOUBLE, delta DOUBLE, notes VARCHAR[]))
        FROM qid__python('find_key', source, {
            'max_size': max_size, 'not_null': not_null, 'costs': costs, 'timeout': timeout, 'columns': columns,
            'exclude': exclude, 'sample_size': sample_size, 'seed': seed, 'nulls': nulls}));

COMMENT ON MACRO TABLE qid_find_key IS 'A smallest key, or a cheapest under costs, confirmed on all rows.';
