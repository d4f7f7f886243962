-- Refute a candidate key, and learn why. Two rows that agree on it do so, and every key must include one of the columns
-- in which they differ: their difference set.
--
-- Any rows can refute a key, and neighbours do so far more often than a uniform sample. So a candidate meets three
-- trials in turn: 1, the first few rows; 2, the first many; 3, all rows.

CREATE OR REPLACE TEMP MACRO qid__differs_from_last(cell, nulls) AS
    cell IS DISTINCT FROM lag(cell) OVER () OR nulls = 'distinct' AND cell IS NULL;

-- Equal values of these types have equal hashes. Of other types, and under a collation, they need not.
CREATE OR REPLACE TEMP MACRO qid__hash_if_chosen(cell, kept) AS
    CASE WHEN qid__is_among(cell, kept) AND CASE
        WHEN typeof(cell) = 'VARCHAR' THEN qid__is_collated(cell) = false
        ELSE regexp_full_match(typeof(cell),
            '\w*INT|U?INTEGER|BOOLEAN|DECIMAL[^[]*|FLOAT|DOUBLE|DATE|TIMESTAMP[\w ]*|UUID')
        END
    THEN hash(cell) END;

-- Each row with a `fingerprint`. Rows that agree on the chosen columns have the same one, so only rows that share
-- theirs need be compared. A row that is like no other for holding a NULL has none.
CREATE OR REPLACE TEMP MACRO qid__with_fingerprints(relation, choice, nulls) AS TABLE
    SELECT COLUMNS('^:'),
        CASE WHEN nulls = 'distinct' AND greatest(UNPACK(qid__is_chosen_null(COLUMNS('^:'), kept))) THEN NULL
        ELSE hash(UNPACK(qid__hash_if_chosen(COLUMNS('^:'), kept))) END AS fingerprint
    FROM query_table(relation), qid__kept(choice);

-- One row: the `hashes` of two rows from each of some groups that really agree on the chosen columns, or NULL if there
-- is no such group. They serve only to pick those rows out.
CREATE OR REPLACE TEMP MACRO qid__collisions(relation, choice) AS TABLE
    SELECT flatten(min_by([of_lowest, of_highest], of_lowest, 500) FILTER (of_f > 1)) AS hashes
    FROM (
        SELECT qid__blanked(COLUMNS('^:'), kept) AS "\0", hash(UNPACK(hash(COLUMNS('^:')))) AS row_hash, 'of' AS figure
        FROM query_table(relation), qid__kept(choice)
    ) PIVOT (count(*) AS f, min(row_hash) AS lowest, max(row_hash) AS highest FOR figure IN ('of'));

-- The shortest difference sets that a candidate misses, among rows that are neighbours once sorted by it.
-- The `choice` also has the `candidate` as indexes of columns, and the columns that are `usable` in a key.
CREATE OR REPLACE TEMP MACRO qid__missed_differences(relation, choice, nulls) AS TABLE
    WITH qid__sorted AS (
        SELECT COLUMNS('^:') FROM query_table(relation), qid__kept(choice)
        ORDER BY qid__blanked(COLUMNS('^:'), kept) ASC NULLS LAST, COLUMNS('^:') ASC NULLS LAST
    ), qid__neighbours AS (
        SELECT row_number() OVER () AS row_no, [UNPACK(qid__differs_from_last(COLUMNS('^:'), nulls))] AS differs
        FROM qid__sorted
    )
    SELECT DISTINCT list_filter(usable, lambda col: differs[col]) AS difference
    FROM qid__neighbours, query_table(choice)
    WHERE row_no > 1 AND NOT list_contains(list_select(differs, candidate), true)
    ORDER BY len(difference) ASC, difference ASC LIMIT 50;

-- One row: the difference sets `learnt` in the `trial` that the choice names, and none if the candidate passes.
-- The choice also has n, the number of all rows.
CREATE OR REPLACE TEMP MACRO qid__tried(few, many, everything, choice, nulls) AS TABLE
    WITH qid__on_trial AS NOT MATERIALIZED (
        SELECT COLUMNS('^:') FROM query_table(many), (SELECT 1 FROM query_table(choice) WHERE trial = 2 LIMIT 1)
        UNION ALL
        SELECT COLUMNS('^:') FROM query_table(everything), (SELECT 1 FROM query_table(choice) WHERE trial = 3 LIMIT 1)
    ), qid__fingerprinted AS NOT MATERIALIZED (
        FROM qid__with_fingerprints('qid__on_trial', choice, nulls)
    ), qid__shared AS MATERIALIZED (
        SELECT coalesce(sum(f), 0) AS "rows",
            list(fingerprint) FILTER (f > 1 AND fingerprint IS NOT NULL) AS fingerprints
        FROM (SELECT fingerprint, count(*) AS f FROM qid__fingerprinted GROUP BY fingerprint)
    ), qid__suspects AS MATERIALIZED (
        FROM qid__fingerprinted WHERE fingerprint IN (SELECT unnest(fingerprints) FROM qid__shared)
    ), qid__colliding AS MATERIALIZED (
        FROM qid__collisions('qid__suspects', choice)
    ), qid__witnesses AS (
        SELECT COLUMNS('^:') FROM query_table(few), (SELECT 1 FROM query_table(choice) WHERE trial = 1 LIMIT 1)
        UNION ALL (
            SELECT COLUMNS('^:') FROM qid__suspects
            WHERE hash(UNPACK(hash(COLUMNS('^:')))) IN (SELECT unnest(hashes) FROM qid__colliding) LIMIT 5000)
    ), qid__missed AS (
        SELECT coalesce(list(difference), []) AS missed FROM qid__missed_differences('qid__witnesses', choice, nulls)
    )
    -- Should the rows of a collision not be found again, they still differ at most in the other columns.
    SELECT CASE WHEN len(missed) = 0 AND len(hashes) > 0
        THEN [list_filter(usable, lambda col: NOT list_contains(candidate, col))] ELSE missed END AS learnt
    FROM qid__missed, qid__shared, qid__colliding, query_table(choice)
    WHERE CASE WHEN trial = 3 THEN qid__require_steady("rows", n) ELSE true END;
