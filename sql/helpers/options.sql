-- Check options, by the rules and in the words of Python.

-- An error's message, from SQL or from Python, with what the caller may have meant.
CREATE OR REPLACE TEMP MACRO qid__with_advice(message) AS regexp_replace(regexp_replace(message,
    '^(max_size|epsilon|min_k) must be [^,]*, not \[.*', '\0; to name columns, write columns := [...]'),
    '^epsilon must be [^,]*, not 0(\.0*)?$', '\0; qid_measure and qid_find_key are exact');

CREATE OR REPLACE TEMP MACRO qid__require(option, given, holds, expected) AS
    CASE WHEN holds THEN true
    ELSE error(qid__with_advice(option || ' must be ' || expected || ', not ' || coalesce(given::VARCHAR, 'NULL'))) END;

CREATE OR REPLACE TEMP MACRO qid__require_inside(option, given) AS
    qid__require(option, given, TRY_CAST(given AS DOUBLE) > 0 AND TRY_CAST(given AS DOUBLE) < 1,
        'a number above 0 and below 1');

CREATE OR REPLACE TEMP MACRO qid__require_whole(option, given, lowest) AS
    qid__require(option, given, regexp_full_match(given::VARCHAR, '\d+') AND TRY_CAST(given AS BIGINT) >= lowest,
        'a whole number from ' || lowest || ' up');

-- `choices` are words with bars between them.
CREATE OR REPLACE TEMP MACRO qid__require_one_of(option, given, choices) AS
    qid__require(option, given, regexp_full_match(given::VARCHAR, choices),
        '''' || replace(choices, '|', ''' or ''') || '''');

CREATE OR REPLACE TEMP MACRO qid__require_flag(option, given) AS
    qid__require(option, given, regexp_full_match(given::VARCHAR, 'true|false'), 'true or false');

-- A stream that is spent would otherwise pass for a table of which anything is a key.
CREATE OR REPLACE TEMP MACRO qid__require_steady(found, counted) AS
    CASE WHEN found = counted THEN true
    ELSE error('the source changed while it was read; copy it into a table first') END;

-- True, or an error. Each default is merely a value that passes.
CREATE OR REPLACE TEMP MACRO qid__in_range(
    epsilon := 0.5, delta := 0.5, alpha := 1, tolerance := 0.5, threshold := 1, max_size := NULL, max_results := NULL,
    sample_size := NULL, seed := 0, sampling := 'rows', nulls := 'equal', verify := true, smallest := false,
    not_null := false, timeout := NULL
) AS
    qid__require_inside('epsilon', epsilon)
    AND qid__require_inside('delta', delta)
    AND qid__require_inside('tolerance', tolerance)
    AND qid__require('alpha', alpha, TRY_CAST(alpha AS DOUBLE) > 0 AND TRY_CAST(alpha AS DOUBLE) <= 1,
        'a number above 0 and at most 1')
    AND qid__require('threshold', threshold, TRY_CAST(threshold AS DOUBLE) BETWEEN 0 AND 1, 'a number from 0 to 1')
    AND qid__require_whole('max_size', coalesce(max_size::VARCHAR, '1'), 1)
    AND qid__require_whole('max_results', coalesce(max_results::VARCHAR, '1'), 1)
    AND qid__require_whole('sample_size', coalesce(sample_size::VARCHAR, '2'), 2)
    AND qid__require_whole('seed', seed, 0)
    AND qid__require_one_of('sampling', sampling, '{{defaults.Sampling}}')
    AND qid__require_one_of('nulls', nulls, '{{defaults.Nulls}}')
    AND qid__require_flag('verify', verify)
    AND qid__require_flag('smallest', smallest)
    AND qid__require_flag('not_null', not_null)
    AND qid__require('timeout', timeout, timeout IS NULL OR TRY_CAST(timeout AS DOUBLE) >= 0,
        'a number of seconds from 0 up');

-- One row. It evaluates `checks` as the query is bound, where no optimiser can skip them and no row has been read.
CREATE OR REPLACE TEMP MACRO qid__checked(checks) AS TABLE
    FROM query(CASE WHEN checks THEN 'SELECT true AS checked' END);
