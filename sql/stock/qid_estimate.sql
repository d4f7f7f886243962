CREATE OR REPLACE TEMP MACRO qid_estimate(
    source, columns, alpha := {{defaults.ALPHA}}, tolerance := {{defaults.TOLERANCE}}, delta := {{defaults.DELTA}},
    sampling := 'rows', sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    WITH qid__table AS (FROM qid__named(source, columns)),
    qid__unvetted AS (FROM qid__named(source, columns)),
    qid__to_count AS (FROM qid__vetted(source, 'qid__unvetted')),
    qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count',
            qid__estimator_size(qid__surprise(0, delta, sampling), alpha::DOUBLE, tolerance::DOUBLE, sampling),
            sample_size, sampling, spare_pairs := true)
    ), qid__seen AS (
        FROM qid__evidence('qid__table', 'qid__planned', seed, nulls)
    ), qid__scaled AS (
        SELECT *, CASE WHEN whole THEN seen ELSE (2 * seen * table_pairs + pairs) // (2 * pairs) END AS scaled,
            qid__backing(whole, size, needed, bought, delta) AS backing
        FROM (SELECT *, qid__estimator_delta(alpha::DOUBLE, tolerance::DOUBLE, size, sampling) AS bought
            FROM qid__interval('qid__seen', qid__surprise(0, delta, sampling)))
    ), qid__in_sql AS (
        SELECT names AS "columns", least(greatest(scaled, low), high) AS unseparated_pairs, low, high,
            qid__below_share(high, table_pairs, alpha) AS small, size AS sample_size, backing.basis AS basis,
            table_rows AS "rows", backing.delta AS delta,
            backing.notes || CASE WHEN backing.delta <= delta::DOUBLE THEN [] ELSE [format(
                'The tolerance is at risk with this sample; the interval still holds at delta := {:g}.',
                delta::DOUBLE)
            ] END AS notes
        FROM qid__checked(qid__require_given(columns) AND qid__in_range(
                alpha := alpha, tolerance := tolerance, delta := delta, sampling := sampling, sample_size := sample_size,
                seed := seed, nulls := nulls)),
            qid__header('qid__table'), qid__scaled
    ), qid__in_python AS (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], unseparated_pairs HUGEINT, low HUGEINT, high HUGEINT, small BOOLEAN,
            sample_size BIGINT, basis VARCHAR, "rows" BIGINT, delta DOUBLE, notes VARCHAR[]))
        FROM qid__python('estimate', source, {
            'columns': columns, 'alpha': alpha, 'tolerance': tolerance, 'delta': delta, 'sampling': sampling,
            'sample_size': sample_size, 'seed': seed, 'nulls': nulls})
    )
    FROM query_table(qid__answerer(source));

COMMENT ON MACRO TABLE qid_estimate IS
    'From a sample: how many pairs of rows the columns leave unseparated, with an interval that holds at 1 - delta.';
