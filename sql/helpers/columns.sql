-- Pick some of a source's columns, and tell their names and types.

-- The source, once it is known to have these columns. A bare name that is unknown makes DuckDB suggest the nearest,
-- and a qualified one cannot be taken for a function such as `user`.
CREATE OR REPLACE TEMP MACRO qid__source_with(source, names) AS TABLE
    WITH qid__raw AS NOT MATERIALIZED (FROM qid__source(source))
    SELECT COLUMNS(*) AS ":\0"
    FROM query('FROM qid__raw WHERE ' || qid__joined(['true'] || list_transform(qid__identifiers(names, ''),
        lambda qid__name: printf('%s IS NULL OR qid__raw.%s IS NULL', qid__name, qid__name)), ' OR '));

CREATE OR REPLACE TEMP MACRO qid__only(relation, names) AS TABLE
    FROM query(printf('SELECT %s FROM %s',
        CASE WHEN names IS NULL THEN '*' ELSE qid__joined(['batch'] || qid__identifiers(names, ':'), ', ') END,
        relation));

-- The named columns, in the order given; all for NULL.
CREATE OR REPLACE TEMP MACRO qid__named(source, names) AS TABLE
    WITH qid__whole AS NOT MATERIALIZED (SELECT 0 AS batch, * FROM qid__source_with(source, names))
    FROM qid__only('qid__whole', names);

-- What a search may choose from, in table order.
CREATE OR REPLACE TEMP MACRO qid__candidates(source, offered, barred) AS TABLE
    SELECT 0 AS batch, COLUMNS(lambda qid__column:
        (offered IS NULL OR qid__is_named(qid__column[2:], offered)) AND NOT qid__is_named(qid__column[2:], barred))
    FROM qid__source_with(source, qid__list(offered) || qid__list(barred));

-- Numbers are ordered for t-closeness, and the families differ in how likely a key they make.
CREATE OR REPLACE TEMP MACRO qid__family(type_name) AS CASE
    WHEN regexp_full_match(type_name, 'U?((TINY|SMALL|BIG|HUGE)INT|INTEGER)|BIGNUM') THEN 'integer'
    WHEN regexp_full_match(type_name, 'FLOAT|DOUBLE|DECIMAL\(\d+, ?\d+\)') THEN 'fraction'
    WHEN regexp_full_match(type_name, '(?s)BOOLEAN|DATE|TIME(STAMP)?(TZ)?(_[MN]?S| WITH TIME ZONE)?|ENUM\(.*\)')
        THEN 'label'
    WHEN regexp_full_match(type_name, 'VARCHAR( COLLATE [\w.]+)?|JSON') THEN 'text'
    WHEN type_name = 'UUID' THEN 'uuid'
    ELSE 'other' END;

-- The types in which different values can have the same text, as the number 1 and the text '1' do. Words in
-- quotes are an ENUM's values or a struct's fields, and do not count.
CREATE OR REPLACE TEMP MACRO qid__lost_in_text() AS
    '^(?:[^''"]|''[^'']*''|"[^"]*")*?\b(UNION\(|VARIANT\b|GEOMETRY\b)';

-- A type does not show its collation, but a comparison does. As bytes, an S with a combining accent comes before a
-- dotted capital I. It comes after it in lower case, without accents, once composed, and in any language.
CREATE OR REPLACE TEMP MACRO qid__is_collated(cell) AS
    CASE WHEN false THEN cell::VARCHAR ELSE 'S' || chr(769) END > 'İ';

-- One row: the `names` of the user's columns in a relation, as the table spells them, and their `types`.
CREATE OR REPLACE TEMP MACRO qid__header(relation) AS TABLE
    SELECT coalesce(list(column_name[2:] ORDER BY col ASC), []) AS names,
        list(column_type ORDER BY col ASC) AS types
    FROM (SELECT *, row_number() OVER () AS col FROM query('DESCRIBE FROM ' || relation))
    WHERE regexp_matches(column_name, '^:');
