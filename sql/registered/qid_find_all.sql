CREATE OR REPLACE TEMP MACRO qid_find_all(
    source, epsilon := {{defaults.EPSILON}}, delta := {{defaults.DELTA}}, max_size := NULL, ratio := 'separation',
    max_results := {{defaults.MAX_SETS}}, timeout := {{defaults.TIMEOUT}}, columns := NULL, exclude := [],
    sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    FROM qid__listing('find_all', source, {
        'epsilon': epsilon, 'delta': delta, 'max_size': max_size, 'ratio': ratio, 'max_results': max_results,
        'timeout': timeout, 'columns': columns, 'exclude': exclude, 'sample_size': sample_size, 'seed': seed,
        'nulls': nulls},
        needed := columns, unneeded := exclude);

COMMENT ON MACRO TABLE qid_find_all IS
    'Every minimal set of columns whose separation, or distinction, is at least 1 - epsilon. One row a set.';
