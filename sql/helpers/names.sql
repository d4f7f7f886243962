-- Spell users' text as SQL, and compare names as DuckDB does.

CREATE OR REPLACE TEMP MACRO qid__identifier(text) AS '"' || replace(text, '"', '""') || '"';

CREATE OR REPLACE TEMP MACRO qid__literal(text) AS '''' || replace(text, '''', '''''') || '''';

CREATE OR REPLACE TEMP MACRO qid__joined(texts, separator) AS
    list_reduce(texts, lambda qid__head, qid__next: qid__head || separator || qid__next);

CREATE OR REPLACE TEMP MACRO qid__matching(texts, pattern) AS
    list_filter(texts, lambda qid__text: regexp_full_match(qid__text, pattern));

-- One name, a list of names or NULL, as a list.
CREATE OR REPLACE TEMP MACRO qid__list(given) AS
    CASE WHEN given IS NULL THEN []::VARCHAR[]
    WHEN typeof(given) LIKE '%]' THEN TRY_CAST(given AS VARCHAR[])
    ELSE [given::VARCHAR] END;

-- Names as they compare. DuckDB ignores their case, but only in ASCII. No default collation can merge bytes.
CREATE OR REPLACE TEMP MACRO qid__folded(names) AS
    list_transform(qid__list(names), lambda qid__name:
        encode(translate(qid__name, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', 'abcdefghijklmnopqrstuvwxyz')));

CREATE OR REPLACE TEMP MACRO qid__is_named(name, names) AS list_has_any(qid__folded(names), qid__folded([name]));

CREATE OR REPLACE TEMP MACRO qid__each_once(items) AS
    list_filter(items, lambda qid__item, qid__at: list_position(items, qid__item) = qid__at);

-- SQL for each of the names, once.
CREATE OR REPLACE TEMP MACRO qid__identifiers(names, prefix) AS
    list_transform(qid__each_once(qid__folded(names)), lambda qid__folded_name:
        qid__identifier(prefix || coalesce(decode(qid__folded_name), error('a column''s name is text, not NULL'))));

CREATE OR REPLACE TEMP MACRO qid__require_some(names) AS
    CASE WHEN len(qid__list(names)) > 0 THEN true ELSE error('no column was given; name at least one') END;

CREATE OR REPLACE TEMP MACRO qid__require_some_unless_null(names) AS
    CASE WHEN names IS NULL THEN true ELSE qid__require_some(names) END;

-- An empty list is the empty set of columns.
CREATE OR REPLACE TEMP MACRO qid__require_given(names) AS
    CASE WHEN names IS NULL THEN qid__require_some(names) ELSE true END;
