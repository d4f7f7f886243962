CREATE OR REPLACE TEMP MACRO qid_find(
    source, epsilon := 0.001, delta := 0.01, max_size := NULL, sampling := 'rows', verify := true, columns := NULL,
    exclude := [], sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    WITH qid__table AS (FROM qid__candidates(source, columns, exclude)),
    qid__to_count AS (FROM qid__candidates(source, columns, exclude)),
    qid__to_verify AS (FROM qid__candidates(source, columns, exclude)),
    qid__sets AS (  -- a sample that only steers need not answer for sets of over 32 columns
        SELECT names, qid__log_antichain(len(names), least(max_size::BIGINT, CASE WHEN verify THEN 32 END)) AS log_sets
        FROM qid__header('qid__table')
    ), qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count', (SELECT qid__filter_size(log_sets, epsilon, delta, sampling) FROM qid__sets),
            sample_size, sampling)
    ), qid__sample AS MATERIALIZED (
        FROM qid__draw('qid__table', 'qid__planned', seed)
    ), qid__brief AS MATERIALIZED (  -- verifying stops at 1 − epsilon; the paper's search covers its whole sample
        SELECT *, qid__share_of(pairs, epsilon) AS allowed,
            CASE WHEN verify THEN allowed ELSE least(leave, allowed) END AS goal
        FROM qid__greedy('qid__sample', 'qid__planned', nulls), (
            SELECT CASE WHEN verify THEN table_rows ELSE sampled_rows END AS n,
                CASE WHEN verify THEN qid__pairs_among(table_rows) ELSE pairs END AS pairs
            FROM qid__planned)
    ), qid__judged AS (
        SELECT cut.*, names, size, whole, CASE
            WHEN verify AND possible AND NOT enough THEN error(format(
                'the greedy search needs {} columns and cannot tell whether {} would do; raise max_size, or ask '
                || 'qid_find_all on a connection that duckqid.register has set up', best, max_size))
            WHEN verify OR whole AND (enough OR NOT possible) THEN {basis: 'exact', delta: 0, notes:
                CASE WHEN enough THEN [] ELSE
                ['Too many rows agree in every column for any set to qualify; a larger epsilon asks for less.'] END}
            WHEN figures.unseparated_pairs > 0 THEN {basis: 'estimate', delta: 1, notes: [
                CASE WHEN possible AND length < best
                THEN format('The search stopped at max_size := {} with sampled pairs still unseparated', max_size)
                ELSE 'The sample holds identical rows, which no set separates' END
                || ', so the guarantee does not apply. Verifying settles it.']}
            ELSE qid__backing(whole, size, needed, qid__filter_delta(log_sets, epsilon, size, sampling), delta)
        END AS backing
        FROM qid__planned, qid__sets, qid__cut(
            CASE WHEN verify THEN 'qid__to_verify' ELSE 'qid__sample' END, 'qid__brief', max_size, nulls) AS cut
    )
    SELECT CASE WHEN enough THEN in_order[:length] END AS "columns",
        backing.basis AS basis,
        verify::BOOLEAN AND enough AND length < 2 AS smallest,
        CASE WHEN verify THEN {
            "columns": CASE WHEN enough THEN in_order[:length] ELSE names END, "rows": figures."rows",
            groups: figures.groups, unseparated_pairs: figures.unseparated_pairs, separation: figures.separation,
            distinction: figures.distinction, unique_rows: figures.unique_rows, k: figures.k, notes: []::VARCHAR[]
        } END AS measure,
        list_transform(by_length[2:CASE WHEN enough THEN length + 1 ELSE 1 END], lambda step, i: {
            "column": in_order[i], gain: by_length[i].unseparated_pairs - step.unseparated_pairs,
            unseparated_pairs: step.unseparated_pairs, separation: qid__ratio(pairs - step.unseparated_pairs, pairs),
            unique_rows: CASE WHEN verify OR whole THEN step.unique_rows END
        }) AS steps,
        size AS sample_size, seed::BIGINT AS seed, epsilon::DOUBLE AS epsilon, backing.delta AS delta,
        backing.notes AS notes
    FROM qid__checked((columns IS NULL OR qid__require_some(columns)) AND qid__in_range(
            epsilon := epsilon, delta := delta, max_size := max_size, sampling := sampling, verify := verify,
            sample_size := sample_size, seed := seed, nulls := nulls)),
        qid__judged
    WHERE backing.basis IS NOT NULL;  -- so that its error is raised whichever fields are selected

COMMENT ON MACRO TABLE qid_find IS
    'A few columns that tell apart at least 1 - epsilon of all pairs of rows: found on a sample, verified on all rows.';
