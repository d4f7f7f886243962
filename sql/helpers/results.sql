-- Results as columns. Python's come as JSON; `needed` and `unneeded` are those of `qid__python`.

CREATE OR REPLACE TEMP MACRO qid__note(applies, text) AS CASE WHEN applies THEN [text] ELSE []::VARCHAR[] END;

CREATE OR REPLACE TEMP MACRO qid__as_measure(result) AS result::STRUCT(
    "columns" VARCHAR[], "rows" BIGINT, groups BIGINT, unseparated_pairs HUGEINT, separation DOUBLE, distinction DOUBLE,
    unique_rows BIGINT, k BIGINT, notes VARCHAR[]);

CREATE OR REPLACE TEMP MACRO qid__finding(call, source, options, needed := NULL, unneeded := []) AS TABLE
    SELECT * REPLACE (qid__as_measure(measure) AS measure) FROM (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], basis VARCHAR, smallest BOOLEAN, measure JSON,
            steps STRUCT(
                "column" VARCHAR, gain HUGEINT, unseparated_pairs HUGEINT, separation DOUBLE, unique_rows BIGINT)[],
            sample_size BIGINT, seed BIGINT, epsilon DOUBLE, delta DOUBLE, notes VARCHAR[], complete BOOLEAN,
            likely VARCHAR[]))
        FROM qid__python(call, source, options, needed := needed, unneeded := unneeded));

-- One row a set. A listing without sets is one row whose `columns` is NULL, so that its other fields still show.
CREATE OR REPLACE TEMP MACRO qid__listing(call, source, options, needed := NULL, unneeded := []) AS TABLE
    SELECT unnest(CASE WHEN len(sets) > 0 THEN sets ELSE [NULL] END) AS "columns", * EXCLUDE (sets)
    FROM (
        SELECT unnest(result::STRUCT(
            sets VARCHAR[][], complete BOOLEAN, basis VARCHAR, epsilon DOUBLE, ratio VARCHAR, delta DOUBLE,
            notes VARCHAR[]))
        FROM qid__python(call, source, options, needed := needed, unneeded := unneeded));
