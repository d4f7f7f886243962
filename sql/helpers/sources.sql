-- Turn the text of a source into rows. It is one SELECT, the path of a file, or the name of a table, a view or a CTE.

CREATE OR REPLACE TEMP MACRO qid__is_query(source) AS regexp_matches(source,
    '(?is)^[\s(]*(--.*\n|/\*.*\*/|(select|from)[\s(*''"]|values\s*\(|with\s.*\sas\b.*\(|(un)?pivot\s.*\son\s)');

-- SQL alone cannot look for a file as a query is bound. handover.sql replaces this.
CREATE OR REPLACE TEMP MACRO qid__is_on_disk(source) AS false;

-- Whether a name such as raw.data or geo.zip is that of a table in a schema, though it ends as a file's may.
CREATE OR REPLACE TEMP MACRO qid__is_table_with_suffix(source) AS
    CASE WHEN regexp_matches(source, '(?i)^[^/\\*]*({{patterns.ALSO_A_TABLE}})$') THEN NOT qid__is_on_disk(source)
    ELSE false END;

-- The format that a file's name suggests. NULL if the source is no file.
CREATE OR REPLACE TEMP MACRO qid__format(source) AS CASE
    WHEN qid__is_query(source) OR qid__is_table_with_suffix(source) THEN NULL
    WHEN regexp_matches(source, '(?i)({{patterns.PARQUET_SUFFIX}})$') THEN 'parquet'
    WHEN regexp_matches(source, '(?i)({{patterns.JSON_SUFFIX}})({{patterns.UNPACKED_BY_DUCKDB}})?$') THEN 'json'
    WHEN regexp_matches(source, '(?i)({{patterns.ONLY_FOR_PYTHON}})$') THEN 'other'
    WHEN regexp_matches(source, '(?i)({{patterns.TEXT_SUFFIX}})$|^[^"]*[/\\]') THEN 'text' END;

-- Text must be parsed anew for each pass, and a query may do any amount of work, or give other rows.
CREATE OR REPLACE TEMP MACRO qid__is_cheap_to_read(source) AS
    NOT qid__is_query(source) AND coalesce(qid__format(source) = 'parquet', true);

-- The parts of a qualified name, unquoted. Any other text is one name.
CREATE OR REPLACE TEMP MACRO qid__name_parts(source) AS
    CASE WHEN regexp_full_match(source, '("([^"]|"")+"|[^".]+)(\.("([^"]|"")+"|[^".]+)){0,2}') THEN
        list_transform(regexp_extract_all(source, '"([^"]|"")+"|[^".]+'), lambda qid__part:
            CASE WHEN regexp_matches(qid__part, '^"') THEN replace(qid__part[2:-2], '""', '"') ELSE qid__part END)
    ELSE [source] END;

CREATE OR REPLACE TEMP MACRO qid__table_name(source) AS
    CASE WHEN regexp_matches(source, '(?i)^"[^"]*\.(csv|tsv)(\.gz|\.zst)?"$') THEN
        error('write a file''s name without double quotes, or qualify a table''s name with its schema')
    ELSE qid__joined(list_transform(qid__name_parts(source), lambda qid__part: qid__identifier(qid__part)), '.') END;

-- DuckDB 2.0 will not expand a macro within itself, as it must for a source that calls one of ours. SQL cannot catch
-- that error, but the error quotes the macro's name. query() runs nothing but a single SELECT.
CREATE OR REPLACE TEMP MACRO "qid__: first store the rows of the inner macro in a table"(text) AS TABLE
    FROM query(text);

-- One row. A macro whose rows may serve as a source expands this before any other, so that the error has that name.
CREATE OR REPLACE TEMP MACRO qid__unless_nested() AS TABLE
    FROM "qid__: first store the rows of the inner macro in a table"('SELECT true AS qid__is_outermost');

CREATE OR REPLACE TEMP MACRO qid__source(source) AS TABLE
    FROM "qid__: first store the rows of the inner macro in a table"(CASE
        WHEN coalesce(source, '') = '' THEN error('the source is empty; give a table, a view, a file or a SELECT')
        WHEN qid__is_query(source) THEN source
        WHEN qid__format(source) IS NULL THEN 'FROM ' || qid__table_name(source)
        WHEN qid__format(source) = 'other' THEN
            error('the stock macros read CSV, TSV, Parquet and JSON files; make a view over ' || source)
        ELSE printf('FROM qid__file(''%s'', %s)', qid__format(source), qid__literal(source))
    END);

-- The number of rows, or an error. Another pass may have spent a stream before it was counted, and anything is a key of
-- no rows. A stream is a temporary view of Arrow data, for which DuckDB 1.5 shows no SQL.
CREATE OR REPLACE TEMP MACRO qid__unless_spent(source, "rows") AS
    CASE WHEN "rows" = 0 AND EXISTS (
        FROM duckdb_views() WHERE temporary AND lower(view_name) = lower(qid__name_parts(source)[-1])
            AND (coalesce(sql, '') = '' OR contains(sql, 'arrow_scan')))
    THEN error('the source has no rows, or changed while it was read; copy a stream into a table first')
    ELSE "rows" END;
