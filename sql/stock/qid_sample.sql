CREATE OR REPLACE TEMP MACRO qid_sample(
    source, epsilon := {{defaults.EPSILON}}, delta := {{defaults.DELTA}}, max_size := NULL, alpha := NULL,
    tolerance := {{defaults.TOLERANCE}}, sample_size := NULL, seed := 0, columns := NULL, exclude := []
) AS TABLE
    WITH qid__table AS (FROM qid__candidates(source, columns, exclude)),
    qid__unvetted AS (FROM qid__candidates(source, columns, exclude)),
    qid__to_count AS (FROM qid__vetted(source, 'qid__unvetted')),
    qid__needs AS (
        SELECT greatest(
            qid__filter_size(qid__log_antichain(width, max_size), epsilon, delta, 'rows'),
            CASE WHEN alpha IS NOT NULL THEN qid__estimator_size(exponent, alpha::DOUBLE, tolerance::DOUBLE, 'rows') END
        )
        FROM (SELECT len(names) AS width, qid__surprise(qid__log_subsets(width, max_size), delta, 'rows') AS exponent
            FROM qid__header('qid__table'))
    ), qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count', (FROM qid__needs), sample_size, 'rows')
    )
    SELECT COLUMNS('(?s)^:(.*)') AS "\1"
    FROM qid__checked(qid__require_some_unless_null(columns) AND qid__in_range(
            epsilon := epsilon, delta := delta, max_size := max_size, alpha := coalesce(alpha::VARCHAR, '1'),
            tolerance := tolerance, sample_size := sample_size, seed := seed)),
        qid__draw('qid__table', 'qid__planned', seed) AS qid__drawn
    ORDER BY qid__drawn.turn ASC;

COMMENT ON MACRO TABLE qid_sample IS
    'A uniform sample of qid_sample_size rows, the same for the same seed. With alpha, enough for estimates too.';
