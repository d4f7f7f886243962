-- The forms in which cells travel to Python, when a source must be copied. Python casts each back to its own type.
--
-- DuckDB works these macros out for every column of every source, copied or not, so they are kept short. They look at
-- the type of [cell], since that of a column of the type NULL is not known until the query runs.

-- Arrow carries these types whole, whatever the connection's arrow_* settings. All others travel as text.
CREATE OR REPLACE TEMP MACRO qid__travels_as(cell) AS CASE
    WHEN regexp_full_match(typeof([cell]),
        '(BOOLEAN|U?((TINY|SMALL|BIG)INT|INTEGER)|FLOAT|DOUBLE|DECIMAL[^[]*|BLOB|DATE|TIME|TIMESTAMP[\w ]*)\[\]')
    THEN 'itself' ELSE 'text' END;

-- The copy has no collations, so of values that are equal under one, the first must stand for all. Text within a list
-- or a struct may have one too.
CREATE OR REPLACE TEMP MACRO qid__needs_one_spelling(cell) AS CASE
    WHEN typeof([cell]) IN ('VARCHAR[]', 'JSON[]') THEN qid__is_collated(cell)
    ELSE regexp_matches(typeof([cell]), 'VARCHAR|JSON|UNION|VARIANT|GEOMETRY') END;

-- What text cannot tell apart is told apart by the number of the row that has it first.
CREATE OR REPLACE TEMP MACRO qid__marked_text(cell, row_no) AS
    CASE WHEN regexp_matches(typeof([cell]), qid__lost_in_text()) THEN cell::VARCHAR || ' #' || row_no
    ELSE cell::VARCHAR END;

CREATE OR REPLACE TEMP MACRO qid__one_spelling(cell, row_no) AS
    CASE WHEN qid__needs_one_spelling(cell) THEN first_value(qid__marked_text(cell, row_no))
        OVER (PARTITION BY CASE WHEN qid__needs_one_spelling(cell) THEN cell END ORDER BY row_no ASC)
    ELSE cell::VARCHAR END;

-- Each row's `row_no`, and its `cells` as a struct. One of the two branches is known to be empty before a row is read,
-- which spares most tables a sort.
CREATE OR REPLACE TEMP MACRO qid__travelling(relation) AS TABLE
    WITH qid__numbered AS NOT MATERIALIZED (
        SELECT *, row_number() OVER () AS row_no, greatest(UNPACK(qid__needs_one_spelling(COLUMNS('^:')))) AS respelt
        FROM query_table(relation)
    ), qid__in_forms AS (
        SELECT row_no, struct_extract({
            itself: COLUMNS('^:'),
            text: CASE WHEN qid__travels_as(COLUMNS('^:')) = 'text' THEN COLUMNS('^:')::VARCHAR END
        }, qid__travels_as(COLUMNS('^:'))) AS "\0"
        FROM qid__numbered WHERE NOT respelt
        UNION ALL
        SELECT row_no, struct_extract({itself: COLUMNS('^:'), text: qid__one_spelling(COLUMNS('^:'), row_no)},
            qid__travels_as(COLUMNS('^:'))) AS "\0"
        FROM qid__numbered WHERE respelt
    )
    SELECT row_no, struct_pack(*COLUMNS('^:')) AS cells FROM qid__in_forms;
