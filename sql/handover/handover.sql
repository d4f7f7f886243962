-- Hand a source to Python. duckqid.register(con) supplies two functions:
--
--     qid__pack(place, cells)   compresses a chunk of rows into one value, and gives NULL for the chunk's other rows
--     qid__run(...)             makes one Python call, and gives its result or its error as JSON
--
-- A function that queried its own connection would hang, and a second connection would miss temporary tables and
-- uncommitted rows. So a table is handed over as an argument, read by the very query that asks about it.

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
