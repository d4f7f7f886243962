-- Turn Python's results, which come as JSON, into columns.

CREATE OR REPLACE TEMP MACRO qid__as_measure(result) AS result::STRUCT(
    "columns" VARCHAR[], "rows" BIGINT, groups BIGINT, unseparated_pairs HUGEINT, separation DOUBLE, distinction DOUBLE,
    unique_rows BIGINT, k BIGINT, notes VARCHAR[]);

-- One row a set. A listing without sets is one row whose `columns` is NULL, so that its other fields still show.
CREATE OR REPLACE TEMP MACRO qid__listing(call, source, options) AS TABLE
    SELECT unnest(CASE WHEN len(sets) > 0 THEN sets ELSE [NULL] END) AS "columns", * EXCLUDE (sets)
    FROM (
        SELECT unnest(result::STRUCT(
            sets VARCHAR[][], complete BOOLEAN, basis VARCHAR, epsilon DOUBLE, ratio VARCHAR, delta DOUBLE,
            notes VARCHAR[]))
        FROM qid__python(call, source, options));
