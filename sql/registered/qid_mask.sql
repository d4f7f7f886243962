CREATE OR REPLACE TEMP MACRO qid_mask(
    source, min_k := NULL, max_unique := NULL, max_separation := NULL, keep := [], timeout := {{defaults.TIMEOUT}},
    columns := NULL, exclude := [], nulls := 'equal', carry := []
) AS TABLE
    SELECT * REPLACE (qid__as_measure(measure) AS measure) FROM (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], dropped VARCHAR[], measure JSON, largest BOOLEAN, notes VARCHAR[]))
        FROM qid__python('mask', source, {
            'min_k': min_k, 'max_unique': max_unique, 'max_separation': max_separation, 'keep': keep, 'carry': carry,
            'timeout': timeout, 'columns': columns, 'exclude': exclude, 'nulls': nulls},
            needed := CASE WHEN columns IS NOT NULL THEN qid__list(columns) || qid__list(keep) || qid__list(carry) END,
            unneeded := exclude));

COMMENT ON MACRO TABLE qid_mask IS
    'The most columns that can be published within min_k, max_unique and max_separation, confirmed on all rows.';
