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

-- A stream that is spent would otherwise pass for a table of which anything is a key.
CREATE OR REPLACE TEMP MACRO qid__require_steady(found, counted) AS
    CASE WHEN found = counted THEN true
    ELSE error('the source changed while it was read; copy it into a table first') END;

-- What stands behind an answer from a plan's sample, which buys the failure probability `bought`.
CREATE OR REPLACE TEMP MACRO qid__backing(whole, size, needed, bought, delta) AS
    CASE WHEN whole THEN {basis: 'exact', delta: 0::DOUBLE, notes: []::VARCHAR[]}
    WHEN size = needed THEN {basis: 'sample', delta: delta::DOUBLE, notes: []}
    WHEN bought < 1 THEN {basis: 'sample', delta: bought, notes: []}
    ELSE {basis: 'estimate', delta: 1, notes: [format(
        'A sample of {:,} is too small for any guarantee; delta := {:g} needs {:,}.', size, delta::DOUBLE, needed)]} END;

-- 64 random bits for each counter. hash(counter, seed) would give much the same ones for every seed.
CREATE OR REPLACE TEMP MACRO qid__random(counter, seed, stream) AS
    hash(xor(hash(counter), md5_number_lower(stream || seed::VARCHAR)));

-- The sample of a plan; `turn` puts it in random order. Rows are those with the smallest random keys: USING SAMPLE
-- reservoir takes a fixed share of each early chunk, and never reaches the later rows of a source with small chunks.
CREATE OR REPLACE TEMP MACRO qid__draw(relation, plan, seed) AS TABLE
    WITH qid__keyed AS (
        SELECT size, table_rows, unnest(range(start, least(start + 2048, table_rows))) AS place
        FROM (SELECT *, unnest(range(0, table_rows, 2048)) AS start FROM query_table(plan) WHERE NOT paired)
    ), qid__rows AS (
        SELECT 0 AS lot, place, qid__random(place, seed, 'rows') AS turn
        FROM qid__keyed
        -- Only these keys need sorting. Fewer than `size` pass with a probability below 10^−21.
        WHERE turn <= 2 ** 64 * (size + 10 * sqrt(size) + 100) / table_rows
        ORDER BY turn ASC LIMIT (SELECT size FROM query_table(plan))
    ), qid__pairs AS (
        SELECT lot, (qid__random(lot, seed, 'one') % table_rows::UBIGINT)::BIGINT AS one,
            (qid__random(lot, seed, 'other') % (table_rows - 1)::UBIGINT)::BIGINT AS other
        FROM (SELECT table_rows, unnest(range(size)) AS lot FROM query_table(plan) WHERE paired)
    ), qid__places AS (
        FROM qid__rows
        UNION ALL SELECT lot, unnest([one, other + (other >= one)::BIGINT]), lot::UBIGINT FROM qid__pairs
    ), qid__numbered AS (  -- the subquery makes this pass wait for the count, so a stream is not spent before that
        FROM (SELECT * EXCLUDE (lot), row_number() OVER () - 1 AS place FROM query_table(relation))
        WHERE place < (SELECT table_rows FROM query_table(plan))
    )
    SELECT turn, COLUMNS('^(lot$|:)')
    FROM qid__numbered JOIN qid__places USING (place);

-- A plan, and the unseparated pairs `seen` in its sample.
CREATE OR REPLACE TEMP MACRO qid__evidence(relation, plan, seed, nulls) AS TABLE
    WITH qid__drawn AS NOT MATERIALIZED (FROM qid__draw(relation, plan, seed))
    SELECT planned.*, CASE WHEN qid__require_steady("rows", sampled_rows) THEN unseparated_pairs END AS seen
    FROM query_table(plan) AS planned, qid__measure('qid__drawn', nulls);
