-- The macros that call Python. duckqid.register(con) loads them after duckqid.sql, and supplies two functions:
--
--     qid__pack(place, cells)   compresses a chunk of rows into one value, and gives NULL for the chunk's other rows
--     qid__run(...)             makes one Python call, and gives its result or its error as JSON
--
-- A function that queried its own connection would hang, and a second connection would miss temporary tables and
-- uncommitted rows. So a table is handed over as an argument, read by the very query that asks about it.


-- CELLS AS BYTES, EQUAL EXACTLY WHEN DUCKDB TAKES THE CELLS FOR EQUAL -------------------------------------------------

-- The text, under the cell's collation.
CREATE OR REPLACE TEMP MACRO qid__collated_like(cell, text) AS CASE WHEN false THEN cell::VARCHAR ELSE text END;

-- A type does not show its collation, but each of nocase, noaccent, nfc and ICU's fails one of these tests.
CREATE OR REPLACE TEMP MACRO qid__is_collated(cell) AS
    qid__collated_like(cell, 'a') < 'B'
    OR qid__collated_like(cell, chr(233)) = 'e'
    OR qid__collated_like(cell, chr(233)) = 'e' || chr(769);

-- Whether equal values can differ in their bytes, as '1 month' and '30 days' do. It is known before any row is read.
CREATE OR REPLACE TEMP MACRO qid__needs_rank(cell) AS
    qid__is_collated(cell) OR typeof(cell) IN ('TIME WITH TIME ZONE', 'BIGNUM')
    OR qid__family(typeof(cell)) = 'other' AND typeof(cell) <> 'BLOB';

-- Text stays readable, for the search judges by it which keys make sense. The second key makes the first a BLOB.
CREATE OR REPLACE TEMP MACRO qid__bytes(cell) AS CASE
    WHEN cell IS NULL THEN NULL
    WHEN qid__family(typeof(cell)) = 'text' THEN encode(cell::VARCHAR)
    ELSE create_sort_key(cell, 'ASC NULLS LAST', '', 'ASC NULLS LAST') END;

CREATE OR REPLACE TEMP MACRO qid__rank_or_bytes(cell) AS
    CASE WHEN qid__needs_rank(cell) AND cell IS NOT NULL
    THEN encode('#' || dense_rank() OVER (ORDER BY CASE WHEN qid__needs_rank(cell) THEN cell END))
    ELSE qid__bytes(cell) END;


-- THE HAND-OVER -------------------------------------------------------------------------------------------------------

-- One row that holds a table. One of the two branches is empty, which spares most tables the sorting for ranks.
CREATE OR REPLACE TEMP MACRO qid__packed(source) AS TABLE
    WITH qid__raw AS NOT MATERIALIZED (
        SELECT COLUMNS(*) AS ":\0" FROM qid__source(source)
    ), qid__numbered AS NOT MATERIALIZED (
        SELECT *, row_number() OVER () AS place,
            list_contains([UNPACK(qid__needs_rank(COLUMNS(*)))], true) AS ranked
        FROM qid__raw
    ), qid__cells AS (
        SELECT place, [UNPACK(qid__bytes(COLUMNS('^:')))] AS cells FROM qid__numbered WHERE NOT ranked
        UNION ALL
        SELECT place, [UNPACK(qid__rank_or_bytes(COLUMNS('^:')))] FROM qid__numbered WHERE ranked
    )
    SELECT {
        families: (SELECT list((column_name[2:], qid__family(column_type))) FROM query('DESCRIBE FROM qid__raw')),
        chunks: coalesce(list(chunk) FILTER (chunk IS NOT NULL), []),
        "rows": count(*)
    } AS given
    FROM (SELECT qid__pack(place, cells) AS chunk FROM qid__cells);

-- One row that names a file. glob() fails where the connection's settings forbid reading it.
CREATE OR REPLACE TEMP MACRO qid__located(path) AS TABLE
    SELECT CASE WHEN count(*) >= 0 THEN path END AS given FROM glob(qid__pattern(path));

-- One row: the `result` of the Python function `call`, as JSON.
CREATE OR REPLACE TEMP MACRO qid__python(call, source, options) AS TABLE
    WITH qid__reply AS MATERIALIZED (
        SELECT qid__run(call, given, options, current_setting('memory_limit'))::JSON AS reply
        FROM query(printf(
            CASE WHEN qid__format(source) IS NULL THEN 'FROM qid__packed(%s)' ELSE 'FROM qid__located(%s)' END,
            qid__literal(coalesce(source, ''))))
    )
    SELECT reply -> 'result' AS result FROM qid__reply
    WHERE CASE WHEN json_exists(reply, 'error') THEN error(reply ->> 'error') ELSE true END;


-- THE RESULTS AS COLUMNS ----------------------------------------------------------------------------------------------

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


-- THE PUBLIC MACROS ---------------------------------------------------------------------------------------------------

CREATE OR REPLACE TEMP MACRO qid_find_all(
    source, epsilon := 0.001, delta := 0.01, max_size := NULL, ratio := 'separation', max_results := 100000,
    timeout := 60, columns := NULL, exclude := [], sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    FROM qid__listing('find_all', source, {
        'epsilon': epsilon, 'delta': delta, 'max_size': max_size, 'ratio': ratio, 'max_results': max_results,
        'timeout': timeout, 'columns': columns, 'exclude': exclude, 'sample_size': sample_size, 'seed': seed,
        'nulls': nulls});

COMMENT ON MACRO TABLE qid_find_all IS
    'Every minimal set of columns whose separation, or distinction, is at least 1 - epsilon. One row a set.';


CREATE OR REPLACE TEMP MACRO qid_find_key(
    source, max_size := NULL, not_null := false, costs := NULL, timeout := 60, columns := NULL, exclude := [],
    sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    SELECT * REPLACE (qid__as_measure(measure) AS measure) FROM (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], basis VARCHAR, smallest BOOLEAN, measure JSON,
            steps STRUCT(
                "column" VARCHAR, gain HUGEINT, unseparated_pairs HUGEINT, separation DOUBLE, unique_rows BIGINT)[],
            sample_size BIGINT, seed BIGINT, epsilon DOUBLE, delta DOUBLE, notes VARCHAR[]))
        FROM qid__python('find_key', source, {
            'max_size': max_size, 'not_null': not_null, 'costs': costs, 'timeout': timeout, 'columns': columns,
            'exclude': exclude, 'sample_size': sample_size, 'seed': seed, 'nulls': nulls}));

COMMENT ON MACRO TABLE qid_find_key IS 'A smallest key, or a cheapest under costs, confirmed on all rows.';


CREATE OR REPLACE TEMP MACRO qid_find_all_keys(
    source, max_size := NULL, not_null := false, max_results := 100000, timeout := 60, columns := NULL, exclude := [],
    sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    FROM qid__listing('find_all_keys', source, {
        'max_size': max_size, 'not_null': not_null, 'max_results': max_results, 'timeout': timeout, 'columns': columns,
        'exclude': exclude, 'sample_size': sample_size, 'seed': seed, 'nulls': nulls});

COMMENT ON MACRO TABLE qid_find_all_keys IS 'Every minimal key, each confirmed on all rows. One row a key.';


CREATE OR REPLACE TEMP MACRO qid_rank(
    source, max_size := 3, top := 20, columns := NULL, exclude := [], nulls := 'equal'
) AS TABLE
    SELECT unnest(qid__as_measure(measure)) FROM (
        SELECT unnest(result::JSON[]) AS measure
        FROM qid__python('rank', source, {
            'max_size': max_size, 'top': top, 'columns': columns, 'exclude': exclude, 'nulls': nulls}));

COMMENT ON MACRO TABLE qid_rank IS 'The sets of at most max_size columns that leave the most rows unique, worst first.';


CREATE OR REPLACE TEMP MACRO qid_mask(
    source, min_k := NULL, max_unique := NULL, max_separation := NULL, keep := [], timeout := 60, columns := NULL,
    exclude := [], nulls := 'equal'
) AS TABLE
    SELECT * REPLACE (qid__as_measure(measure) AS measure) FROM (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], dropped VARCHAR[], measure JSON, largest BOOLEAN, notes VARCHAR[]))
        FROM qid__python('mask', source, {
            'min_k': min_k, 'max_unique': max_unique, 'max_separation': max_separation, 'keep': keep,
            'timeout': timeout, 'columns': columns, 'exclude': exclude, 'nulls': nulls}));

COMMENT ON MACRO TABLE qid_mask IS
    'The most columns that can be published within min_k, max_unique and max_separation, confirmed on all rows.';
