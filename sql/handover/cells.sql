-- The forms in which cells travel to Python, when a source must be copied. Python casts each back to its own type.

-- Arrow carries these whole, whatever the connection's arrow_* settings. All other types travel as text.
CREATE OR REPLACE TEMP MACRO qid__travels_as(type_name) AS CASE
    WHEN regexp_full_match(type_name,
        'BOOLEAN|U?((TINY|SMALL|BIG)INT|INTEGER)|FLOAT|DOUBLE|DECIMAL\(\d+, ?\d+\)|BLOB|DATE|TIME|'
        || 'TIMESTAMP(_[MN]?S| WITH TIME ZONE)?')
    THEN 'itself' ELSE 'text' END;

-- Whether the text of two values can be the same though they differ, as that of the number 1 and of the text '1' is.
CREATE OR REPLACE TEMP MACRO qid__is_lost_in_text(type_name) AS
    regexp_matches(type_name, '\b(UNION\(|VARIANT\b|GEOMETRY\b)');

-- The text, under the cell's collation.
CREATE OR REPLACE TEMP MACRO qid__collated_like(cell, text) AS CASE WHEN false THEN cell::VARCHAR ELSE text END;

-- A type does not show its collation, but each of nocase, noaccent, nfc and ICU's fails one of these tests.
CREATE OR REPLACE TEMP MACRO qid__is_collated(cell) AS
    qid__collated_like(cell, 'a') < 'B'
    OR qid__collated_like(cell, chr(233)) = 'e'
    OR qid__collated_like(cell, chr(233)) = 'e' || chr(769);

-- The copy has no collations, so of values that are equal under one, the first must stand for all. Text within a list
-- or a struct may have one too. This is known before any row is read.
CREATE OR REPLACE TEMP MACRO qid__needs_one_spelling(cell) AS
    qid__is_lost_in_text(qid__type(cell))
    OR regexp_matches(qid__type(cell), 'VARCHAR|JSON')
        AND (qid__is_collated(cell) OR qid__family(qid__type(cell)) <> 'text');

-- What text cannot tell apart is told apart by the place of the row that has it first.
CREATE OR REPLACE TEMP MACRO qid__one_spelling(cell, place) AS
    CASE WHEN qid__needs_one_spelling(cell) AND cell IS NOT NULL THEN
        first_value(CASE WHEN qid__is_lost_in_text(qid__type(cell)) THEN concat(cell::VARCHAR, ' #', place)
            WHEN qid__needs_one_spelling(cell) THEN cell::VARCHAR END)
        OVER (PARTITION BY CASE WHEN qid__needs_one_spelling(cell) THEN cell END ORDER BY place ASC)
    ELSE cell::VARCHAR END;

-- Each row's `place`, and its `cells` as a struct. One of the two branches is empty, which spares most tables a sort.
CREATE OR REPLACE TEMP MACRO qid__travelling(relation) AS TABLE
    WITH qid__numbered AS NOT MATERIALIZED (
        SELECT *, row_number() OVER () AS place, greatest(UNPACK(qid__needs_one_spelling(COLUMNS('^:')))) AS respelt
        FROM query_table(relation)
    ), qid__in_forms AS (
        SELECT place, struct_extract({itself: COLUMNS('^:'), text: COLUMNS('^:')::VARCHAR},
            qid__travels_as(qid__type(COLUMNS('^:')))) AS "\0"
        FROM qid__numbered WHERE NOT respelt
        UNION ALL (
            SELECT place, struct_extract({itself: COLUMNS('^:'), text: qid__one_spelling(COLUMNS('^:'), place)},
                qid__travels_as(qid__type(COLUMNS('^:')))) AS "\0"
            FROM qid__numbered WHERE respelt)
    )
    SELECT place, struct_pack(*COLUMNS('^:')) AS cells FROM qid__in_forms;
