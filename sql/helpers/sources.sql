-- Turn the text of a source into rows.

-- The format that a source's name suggests: NULL for a table or a view.
CREATE OR REPLACE TEMP MACRO qid__format(source) AS CASE
    WHEN regexp_matches(source, '(?i)\.(parquet|pq)$') THEN 'parquet'
    WHEN regexp_matches(source, '(?i)\.(json|jsonl|ndjson)(\.gz|\.zst)?$') THEN 'json'
    WHEN regexp_matches(source, '(?i)\.(xls[xm]?|duckdb|ddb)$') THEN 'other'
    WHEN regexp_matches(source, '(?i)\.(csv|tsv|psv|txt|gz|zst)$|^[^"]*[/\\]') THEN 'text' END;

-- A qualified name has each part quoted. Any other text is one name.
CREATE OR REPLACE TEMP MACRO qid__table_name(source) AS
    CASE WHEN regexp_matches(source, '(?i)^"[^"]*\.(csv|tsv)(\.gz|\.zst)?"$') THEN
        error('write a file''s name without double quotes, or qualify a table''s name with its schema')
    WHEN regexp_full_match(source, '("([^"]|"")+"|[^".]+)(\.("([^"]|"")+"|[^".]+)){0,2}') THEN
        qid__joined(list_transform(regexp_extract_all(source, '"([^"]|"")+"|[^".]+'), lambda qid__part:
            CASE WHEN qid__part LIKE '"%' THEN qid__part ELSE qid__identifier(qid__part) END), '.')
    ELSE qid__identifier(source) END;

-- Outer spaces are trimmed, accents are composed, and an empty cell is NULL. Most cells visibly need none of that.
CREATE OR REPLACE TEMP MACRO qid__cleaned(cell) AS
    CASE WHEN strlen(cell) = length(cell) AND least(ascii(cell), ascii(cell[-1])) > 32 THEN cell
    ELSE nullif(nfc_normalize(
        regexp_replace(cell, '^[\p{Zs}\t\r\n\x{feff}]+|[\p{Zs}\t\r\n\x{feff}]+$', '', 'g')), '') END;

-- Every cell stays text, and the reader may neither skip lines nor take any for comments. What it does then with a
-- ragged file is to read each line as one cell, and with a file that has no header to lose a row: both are refused.
CREATE OR REPLACE TEMP MACRO qid__text_file(pattern) AS TABLE
    WITH qid__lines AS NOT MATERIALIZED (
        FROM read_csv(pattern, all_varchar = true, header = true, skip = 0, comment = '', quote = '"', escape = '"',
            strict_mode = true, hive_types_autocast = false)
    )
    SELECT qid__cleaned(COLUMNS(*)) AS "\0"
    FROM qid__lines
    WHERE CASE
        WHEN len([UNPACK(alias(COLUMNS(*)))]) = 1 AND regexp_matches(concat(alias(#1), #1), '[,;|\t]') THEN error(
            pattern || ' does not split into columns: it has a title, a ragged row or an unclosed quote. '
            || 'Make a view over read_csv(..., all_varchar = true) with the options that it needs')
        WHEN regexp_full_match(alias(#1), '[-+]?[\d.]+') THEN error(
            pattern || ' begins with a number, so it may have no header. '
            || 'Make a view over read_csv(..., all_varchar = true) that says header = true or false')
        ELSE true END;

-- In a path * and ? are wildcards, and a bracket stands for itself.
CREATE OR REPLACE TEMP MACRO qid__pattern(path) AS replace(path, '[', '[[]');

CREATE OR REPLACE TEMP MACRO qid__source(source) AS TABLE
    FROM query('FROM ' || CASE
        WHEN coalesce(source, '') = '' THEN error('the source is empty; give the name of a table, a view or a file')
        WHEN qid__format(source) IS NULL THEN qid__table_name(source)
        ELSE printf(CASE qid__format(source)
            WHEN 'text' THEN 'qid__text_file(%s)'
            WHEN 'parquet' THEN 'read_parquet(%s, hive_types_autocast = false)'
            WHEN 'json' THEN 'read_json(%s, hive_types_autocast = false, sample_size = -1)'
            ELSE error('the stock macros read CSV, TSV, Parquet and JSON files; make a view over ' || source)
        END, qid__literal(qid__pattern(source)))
    END);
