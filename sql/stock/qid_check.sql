CREATE OR REPLACE TEMP MACRO qid_check(
    source, columns, epsilon := {{defaults.EPSILON}}, delta := {{defaults.DELTA}}, sampling := 'rows',
    sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    WITH qid__table AS (FROM qid__named(source, columns)),
    qid__unvetted AS (FROM qid__named(source, columns)),
    qid__to_count AS (FROM qid__vetted(source, 'qid__unvetted')),
    qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count', qid__filter_size(0, epsilon, delta, sampling), sample_size, sampling)
    ), qid__verdict AS (
        SELECT seen = 0 AS accepted, size,
            qid__backing(whole, size, needed, qid__filter_delta(0, epsilon, size, sampling), delta) AS backing
        FROM qid__evidence('qid__table', 'qid__planned', seed, nulls)
    ), qid__in_sql AS (
        SELECT names AS "columns", accepted, size AS sample_size, backing.basis AS basis, epsilon::DOUBLE AS epsilon,
            backing.delta AS delta, backing.notes AS notes
        FROM qid__checked(qid__require_given(columns) AND qid__in_range(
                epsilon := epsilon, delta := delta, sampling := sampling, sample_size := sample_size, seed := seed,
                nulls := nulls)),
            qid__header('qid__table'), qid__verdict
    ), qid__in_python AS (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], accepted BOOLEAN, sample_size BIGINT, basis VARCHAR, epsilon DOUBLE, delta DOUBLE,
            notes VARCHAR[]))
        FROM qid__python('check', source, {
            'columns': columns, 'epsilon': epsilon, 'delta': delta, 'sampling': sampling, 'sample_size': sample_size,
            'seed': seed, 'nulls': nulls})
    )
    FROM query_table(qid__answerer(source));

COMMENT ON MACRO TABLE qid_check IS
    'From a sample: accepts every key, and rejects columns that separate under 1 - epsilon of all pairs of rows.';
