-- Spell users' text as SQL, and compare names as DuckDB does.

CREATE OR REPLACE TEMP MACRO qid__identifier(text) AS '"' || replace(text, '"', '""') || '"';

CREATE OR REPLACE TEMP MACRO qid__literal(text) AS '''' || replace(text, '''', '''''') || '''';

CREATE OR REPLACE TEMP MACRO qid__joined(texts, separator) AS
    list_reduce(texts, lambda qid__head, qid__next: qid__head || separator || qid__next);

-- One name, a list of names or NULL, as a list.
CREATE OR REPLACE TEMP MACRO qid__list(given) AS
    CASE WHEN given IS NULL THEN []::VARCHAR[]
    WHEN typeof(given) LIKE '%]' THEN TRY_CAST(given AS VARCHAR[])
    ELSE [given::VARCHAR] END;

-- DuckDB ignores the case of a name, but only in ASCII.
CREATE OR REPLACE TEMP MACRO qid__folded(names) AS
    list_transform(names, lambda qid__name:
        translate(qid__name, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', 'abcdefghijklmnopqrstuvwxyz'));

-- SQL for each of the names, once.
CREATE OR REPLACE TEMP MACRO qid__identifiers(names, prefix) AS
    list_transform([qid__folded(qid__list(names))], lambda qid__all: list_transform(
        list_filter(qid__all, lambda qid__one, qid__at: list_position(qid__all, qid__one) = qid__at),
        lambda qid__one: qid__identifier(prefix || coalesce(qid__one, error('a column''s name is text, not NULL')))
    ))[1];

CREATE OR REPLACE TEMP MACRO qid__require_some(names) AS
    CASE WHEN len(qid__list(names)) > 0 THEN true ELSE error('no column was given; name at least one') END;
