-- qid_find in plain SQL.
CREATE OR REPLACE TEMP MACRO qid__find_greedily(
    source, epsilon, delta, max_size, sampling, verify, offered, barred, sample_size, seed, nulls
) AS TABLE
    WITH qid__table AS (FROM qid__candidates(source, offered, barred)),
    qid__unvetted AS (FROM qid__candidates(source, offered, barred)),
    qid__to_count AS (FROM qid__vetted(source, 'qid__unvetted')),
    qid__to_verify AS NOT MATERIALIZED (FROM qid__candidates(source, offered, barred)),
    qid__sets AS (  -- a sample that only steers need not answer for sets of over 32 columns
        SELECT names, qid__log_antichain(len(names), least(max_size::BIGINT, CASE WHEN verify THEN 32 END)) AS log_sets
        FROM qid__header('qid__table')
    ), qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count', (SELECT qid__filter_size(log_sets, epsilon, delta, sampling) FROM qid__sets),
            sample_size, sampling)
    ), qid__sample AS MATERIALIZED (
        FROM qid__draw('qid__table', 'qid__planned', seed)
    ), qid__proposed AS (  -- verifying stops at 1 − epsilon; the paper's search covers its whole sample
        SELECT in_order, taken, left_now,
            CASE WHEN verify THEN table_rows ELSE sampled_rows END AS n,
            CASE WHEN verify THEN qid__pairs_among(table_rows) ELSE planned.pairs END AS pairs,
            CASE WHEN verify THEN 1 + len(list_filter(left_after,
                lambda left_then: left_then > qid__share_of(planned.pairs, epsilon))) ELSE taken END AS shortest
        FROM qid__greedy('qid__sample', 'qid__planned', nulls), qid__planned AS planned
    ), qid__brief AS MATERIALIZED (
        SELECT in_order, n, pairs, verify::BOOLEAN AS prunes, qid__share_of(pairs, epsilon) AS allowed,
            CASE WHEN verify THEN allowed ELSE least(left_now, allowed) END AS goal,
            list_sort(list_distinct([least(shortest, taken), least(shortest + 1, taken), taken, len(in_order)]), 'ASC')
                AS lengths
        FROM qid__proposed
    ), qid__on_all_rows AS (
        FROM qid__verified_in_slots('qid__to_verify', 'qid__brief', nulls)
    ), qid__on_the_sample AS (
        FROM qid__verified('qid__sample', 'qid__brief', nulls)
    ), qid__cut AS (
        SELECT *, least(len(answer), max_size::BIGINT) AS length,
            CASE WHEN possible THEN by_length[length + 1] ELSE by_length[-1] END AS figures,
            figures['unseparated_pairs'] <= allowed AS enough
        FROM query_table(CASE WHEN verify THEN 'qid__on_all_rows' ELSE 'qid__on_the_sample' END),
            (SELECT allowed FROM qid__brief)
    ), qid__judged AS (
        SELECT *, CASE
            WHEN verify AND possible AND NOT enough THEN qid__needs_python(format(
                'The greedy search needs {} columns and cannot tell whether {} would do. Raise max_size; a proof',
                len(answer), max_size), 'find')
            WHEN verify OR whole AND (enough OR NOT possible) THEN {basis: 'exact', delta: 0, notes:
                CASE WHEN enough THEN [] ELSE
                ['Too many rows agree in every column for any set to qualify; a larger epsilon asks for less.'] END}
            WHEN figures.unseparated_pairs > 0 THEN {basis: 'estimate', delta: 1, notes: [
                CASE WHEN possible AND length < len(answer)
                THEN format('The search stopped at max_size := {} with sampled pairs still unseparated', max_size)
                ELSE 'The sample holds identical rows, which no set separates' END
                || ', so the guarantee does not apply. Verifying settles it.']}
            ELSE qid__backing(whole, size, needed, qid__filter_delta(log_sets, epsilon, size, sampling), delta)
        END AS backing
        FROM qid__planned, qid__sets, qid__cut
    )
    SELECT CASE WHEN enough THEN answer[:length] END AS "columns",
        backing.basis AS basis,
        verify::BOOLEAN AND enough AND length < 2 AS smallest,
        CASE WHEN verify THEN qid__as_measure_of(CASE WHEN enough THEN answer ELSE names END, figures) END AS measure,
        qid__as_steps(CASE WHEN enough THEN answer[:length] ELSE [] END, by_length, verify OR whole) AS steps,
        size AS sample_size, seed::BIGINT AS seed, epsilon::DOUBLE AS epsilon, backing.delta AS delta,
        backing.notes AS notes, true AS complete, NULL::VARCHAR[] AS likely
    FROM qid__judged
    WHERE backing.basis IS NOT NULL;  -- so that its error is raised whichever fields are selected

-- Only Python's exact search proves a set the smallest, weighs costs, or tells that none within max_size qualifies.
CREATE OR REPLACE TEMP MACRO qid_find(
    source, epsilon := {{defaults.EPSILON}}, delta := {{defaults.DELTA}}, max_size := NULL, sampling := 'rows',
    verify := true, columns := NULL, exclude := [], sample_size := NULL, seed := 0, nulls := 'equal', smallest := false,
    costs := NULL, timeout := {{defaults.TIMEOUT}}
) AS TABLE
    WITH qid__in_sql AS (
        FROM qid__find_greedily(
            source, epsilon, delta, max_size, sampling, verify, columns, exclude, sample_size, seed, nulls)
    ), qid__in_python AS (
        FROM qid__finding('find', source, {
            'epsilon': epsilon, 'delta': delta, 'max_size': max_size, 'sampling': sampling, 'verify': verify,
            'columns': columns, 'exclude': exclude, 'sample_size': sample_size, 'seed': seed, 'nulls': nulls,
            'smallest': smallest, 'costs': costs, 'timeout': timeout}, needed := columns, unneeded := exclude)
    )
    FROM query_table(CASE
        WHEN NOT (qid__require_some_unless_null(columns) AND qid__in_range(
            epsilon := epsilon, delta := delta, max_size := max_size, sampling := sampling, verify := verify,
            sample_size := sample_size, seed := seed, nulls := nulls, smallest := smallest, timeout := timeout))
            THEN NULL
        WHEN smallest OR costs IS NOT NULL THEN
            CASE WHEN qid__has_python() THEN 'qid__in_python'
            ELSE qid__needs_python('qid_find with smallest or costs', 'find') END
        WHEN qid__has_python() AND verify AND max_size IS NOT NULL THEN 'qid__in_python'
        ELSE qid__answerer(source) END);

COMMENT ON MACRO TABLE qid_find IS
    'A few columns that tell apart at least 1 - epsilon of all pairs of rows: found on a sample, verified on all rows.';
