-- Plan a sample of rows or of pairs, and draw it.

-- One row: what to draw, given the rows or pairs that a guarantee needs. The `whole` table is taken when it has no
-- more than that; with `spare_pairs`, also when it has no more rows than the pairs would hold.
CREATE OR REPLACE TEMP MACRO qid__plan(relation, needs, sample_size, sampling, spare_pairs := false) AS TABLE
    SELECT table_rows, needed,
        CASE WHEN sampling = 'rows' THEN table_rows <= wanted
        WHEN spare_pairs THEN table_rows <= 2 * wanted::HUGEINT
        ELSE qid__pairs_among(table_rows) <= wanted END AS whole,
        sampling = 'pairs' AND NOT whole AS paired,
        CASE WHEN whole THEN table_rows ELSE wanted END AS size,
        CASE WHEN paired THEN 2 * size ELSE size END AS sampled_rows,
        CASE WHEN paired THEN size ELSE qid__pairs_among(size) END AS pairs
    FROM (SELECT count(*) AS table_rows FROM query_table(relation)),
        (SELECT needed, coalesce(sample_size::BIGINT, needed) AS wanted
            FROM (SELECT least(needs, 2 ** 62)::BIGINT AS needed));

-- What stands behind an answer from a plan's sample, which buys the failure probability `bought`.
CREATE OR REPLACE TEMP MACRO qid__backing(whole, size, needed, bought, delta) AS
    CASE WHEN whole THEN {basis: 'exact', delta: 0::DOUBLE, notes: []::VARCHAR[]}
    WHEN size = needed THEN {basis: 'sample', delta: delta::DOUBLE, notes: []}
    WHEN bought < 1 THEN {basis: 'sample', delta: bought, notes: []}
    ELSE {basis: 'estimate', delta: 1, notes: [format(
        'A sample of {:,} is too small for any guarantee; delta := {:g} needs {:,}.', size, delta::DOUBLE, needed)]}
    END;

-- 64 random bits for each counter. hash(counter, seed) would give much the same ones for every seed.
CREATE OR REPLACE TEMP MACRO qid__random(counter, seed, stream) AS
    hash(xor(hash(counter), md5_number_lower(stream || seed::VARCHAR)));

-- SQL for one rung of `qid__bernoulli`. Rung 0 takes every row, and each further one a sixteenth as many.
CREATE OR REPLACE TEMP MACRO qid__rung(rung, seed) AS printf(
    '(FROM (SELECT unnest(range(start, least(start + 2048, table_rows))) AS row_no '
    || 'FROM (SELECT *, unnest(range(0, table_rows, 2048)) AS start FROM qid__rate WHERE rung = %d)) '
    || 'USING SAMPLE %.20f PERCENT (bernoulli, %d))',
    rung, 100 / 16 ** rung, qid__random(0, seed, 'coins') >> 33);

-- Row numbers, each chosen by itself with one probability; fewer than the plan's sampled rows only once in 10^21.
-- USING SAMPLE takes only a literal rate. So there is a ladder of rates, and the lowest that suffices gets the rows.
CREATE OR REPLACE TEMP MACRO qid__bernoulli(plan, seed) AS TABLE
    WITH qid__rate AS MATERIALIZED (
        SELECT table_rows, sampled_rows + 10 * sqrt(sampled_rows) + 100 AS enough,
            least(floor(log(16, greatest(table_rows / enough, 1))), 4) AS rung
        FROM query_table(plan)
    )
    FROM query(qid__joined(list_transform(range(5), lambda qid__number: qid__rung(qid__number, seed)), ' UNION ALL '));

-- The `row_no` of each sampled row. Independent random keys cut the Bernoulli sample to size, and give each its `turn`.
CREATE OR REPLACE TEMP MACRO qid__sampled_row_numbers(plan, seed) AS TABLE
    SELECT row_no, row_number() OVER (ORDER BY qid__random(row_no, seed, 'rows') ASC) AS turn
    FROM qid__bernoulli(plan, seed)
    QUALIFY turn <= (SELECT sampled_rows FROM query_table(plan));

-- Independent pairs, in which a row may occur again. They are made among unnamed rows, and only which of those are the
-- same counts: the first such row stands for the sampled row whose `turn` is first, and so on.
CREATE OR REPLACE TEMP MACRO qid__pairings(plan, seed) AS TABLE
    WITH qid__pairs AS (
        SELECT batch, (qid__random(batch, seed, 'one') % table_rows::UBIGINT)::BIGINT AS one,
            (qid__random(batch, seed, 'other') % (table_rows - 1)::UBIGINT)::BIGINT AS other
        FROM (SELECT table_rows, unnest(range(size)) AS batch FROM query_table(plan) WHERE paired)
    )
    SELECT batch, dense_rank() OVER (ORDER BY unnamed ASC) AS turn
    FROM (SELECT batch, unnest([one, other + (other >= one)::BIGINT]) AS unnamed FROM qid__pairs);

-- The sample of a plan; `turn` puts it in random order.
CREATE OR REPLACE TEMP MACRO qid__draw(relation, plan, seed) AS TABLE
    WITH qid__row_numbers AS MATERIALIZED (
        FROM qid__sampled_row_numbers(plan, seed)
    ), qid__batches AS (
        SELECT 0 AS batch, unnest(range(1, size + 1)) AS turn FROM query_table(plan) WHERE NOT paired
        UNION ALL FROM qid__pairings(plan, seed)
    ), qid__wanted AS MATERIALIZED (
        FROM qid__batches JOIN qid__row_numbers USING (turn)
    ), qid__numbered AS (  -- the subquery makes this pass wait for the count, so a stream is not spent before that
        FROM (SELECT * EXCLUDE (batch), row_number() OVER () - 1 AS row_no FROM query_table(relation))
        WHERE row_no < (SELECT table_rows FROM query_table(plan))
    )
    SELECT turn, COLUMNS('^(batch$|:)')
    FROM qid__numbered JOIN qid__wanted USING (row_no);

-- A plan, and the unseparated pairs `seen` in its sample.
CREATE OR REPLACE TEMP MACRO qid__evidence(relation, plan, seed, nulls) AS TABLE
    WITH qid__drawn AS NOT MATERIALIZED (FROM qid__draw(relation, plan, seed))
    SELECT planned.*, CASE WHEN qid__require_steady("rows", sampled_rows) THEN unseparated_pairs END AS seen
    FROM query_table(plan) AS planned, qid__measure('qid__drawn', nulls);
