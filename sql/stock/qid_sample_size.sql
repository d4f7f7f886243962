CREATE OR REPLACE TEMP MACRO qid_sample_size(
    n_columns, epsilon := {{defaults.EPSILON}}, delta := {{defaults.DELTA}}, max_size := NULL, sampling := 'rows'
) AS
    CASE WHEN qid__require_whole('n_columns', n_columns, 1)
        AND qid__in_range(epsilon := epsilon, delta := delta, max_size := max_size, sampling := sampling)
    THEN qid__filter_size(qid__log_antichain(n_columns::BIGINT, max_size), epsilon, delta, sampling)::BIGINT END;

COMMENT ON MACRO qid_sample_size IS
    'The rows with which the filter rejects every set of columns below 1 - epsilon, with probability 1 - delta.';
