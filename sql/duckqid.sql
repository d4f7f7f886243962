-- GENERATED from the other files in sql/. Edit those, and run: duckqid sql > sql/duckqid.sql

-- duckqid: which few columns identify the rows of this table?
--
--     .read duckqid.sql
--     FROM qid_find('people.csv');
--
-- Plain SQL for DuckDB 1.5 and 2.0. Every macro is TEMP, so no database is changed.
-- The public macros are named qid_*. Their helpers, qid__*, come first, and may change in any release.
--
-- Helpers hand each other relations by name, and read them with query_table(). In such a relation every column of
-- the user's has a colon before its name, so that none can be taken for one of ours. Beside them stands `batch`:
-- only rows of one batch are compared. A table is one batch, and so is a sample of rows; each sampled pair is its own.
--
-- A pass that samples the source has a CTE of its own. One over a CSV file that is read twice would be
-- materialised, whatever it asks for, which copies the file and reorders its rows.


-- helpers/options.sql -------------------------------------------------------------------------------------------------
-- Check options, by the rules and in the words of Python.

-- An error's message, from SQL or from Python, with what the caller may have meant.
CREATE OR REPLACE TEMP MACRO qid__with_advice(message) AS regexp_replace(regexp_replace(message,
    '^(max_size|epsilon|min_k) must be [^,]*, not \[.*', '\0; to name columns, write columns := [...]'),
    '^epsilon must be [^,]*, not 0(\.0*)?$', '\0; qid_measure and qid_find_key are exact');

CREATE OR REPLACE TEMP MACRO qid__require(option, given, holds, expected) AS
    CASE WHEN holds THEN true
    ELSE error(qid__with_advice(option || ' must be ' || expected || ', not ' || coalesce(given::VARCHAR, 'NULL'))) END;

CREATE OR REPLACE TEMP MACRO qid__require_inside(option, given) AS
    qid__require(option, given, TRY_CAST(given AS DOUBLE) > 0 AND TRY_CAST(given AS DOUBLE) < 1,
        'a number above 0 and below 1');

CREATE OR REPLACE TEMP MACRO qid__require_whole(option, given, lowest) AS
    qid__require(option, given, regexp_full_match(given::VARCHAR, '\d+') AND TRY_CAST(given AS BIGINT) >= lowest,
        'a whole number from ' || lowest || ' up');

-- `choices` are words with bars between them.
CREATE OR REPLACE TEMP MACRO qid__require_one_of(option, given, choices) AS
    qid__require(option, given, regexp_full_match(given::VARCHAR, choices),
        '''' || replace(choices, '|', ''' or ''') || '''');

CREATE OR REPLACE TEMP MACRO qid__require_flag(option, given) AS
    qid__require(option, given, regexp_full_match(given::VARCHAR, 'true|false'), 'true or false');

-- A stream that is spent would otherwise pass for a table of which anything is a key.
CREATE OR REPLACE TEMP MACRO qid__require_steady(found, counted) AS
    CASE WHEN found = counted THEN true
    ELSE error('the source changed while it was read; copy it into a table first') END;

-- True, or an error. Each default is merely a value that passes.
CREATE OR REPLACE TEMP MACRO qid__in_range(
    epsilon := 0.5, delta := 0.5, alpha := 1, tolerance := 0.5, threshold := 1, max_size := NULL, max_results := NULL,
    sample_size := NULL, seed := 0, sampling := 'rows', nulls := 'equal', verify := true, smallest := false,
    not_null := false, timeout := NULL
) AS
    qid__require_inside('epsilon', epsilon)
    AND qid__require_inside('delta', delta)
    AND qid__require_inside('tolerance', tolerance)
    AND qid__require('alpha', alpha, TRY_CAST(alpha AS DOUBLE) > 0 AND TRY_CAST(alpha AS DOUBLE) <= 1,
        'a number above 0 and at most 1')
    AND qid__require('threshold', threshold, TRY_CAST(threshold AS DOUBLE) BETWEEN 0 AND 1, 'a number from 0 to 1')
    AND qid__require_whole('max_size', coalesce(max_size::VARCHAR, '1'), 1)
    AND qid__require_whole('max_results', coalesce(max_results::VARCHAR, '1'), 1)
    AND qid__require_whole('sample_size', coalesce(sample_size::VARCHAR, '2'), 2)
    AND qid__require_whole('seed', seed, 0)
    AND qid__require_one_of('sampling', sampling, 'rows|pairs')
    AND qid__require_one_of('nulls', nulls, 'equal|distinct')
    AND qid__require_flag('verify', verify)
    AND qid__require_flag('smallest', smallest)
    AND qid__require_flag('not_null', not_null)
    AND qid__require('timeout', timeout, timeout IS NULL OR TRY_CAST(timeout AS DOUBLE) >= 0,
        'a number of seconds from 0 up');

-- One row. It evaluates `checks` as the query is bound, where no optimiser can skip them and no row has been read.
CREATE OR REPLACE TEMP MACRO qid__checked(checks) AS TABLE
    FROM query(CASE WHEN checks THEN 'SELECT true AS checked' END);


-- helpers/names.sql ---------------------------------------------------------------------------------------------------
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


-- helpers/sources.sql -------------------------------------------------------------------------------------------------
-- Turn the text of a source into rows. It is one SELECT, the path of a file, or the name of a table, a view or a CTE.

CREATE OR REPLACE TEMP MACRO qid__is_query(source) AS regexp_matches(source,
    '(?is)^[\s(]*(--.*\n|/\*.*\*/|(select|from)[\s(*''"]|values\s*\(|with\s.*\sas\b.*\(|(un)?pivot\s.*\son\s)');

-- SQL alone cannot look for a file as a query is bound. handover.sql replaces this.
CREATE OR REPLACE TEMP MACRO qid__is_on_disk(source) AS false;

-- Whether a name such as raw.data or geo.zip is that of a table in a schema, though it ends as a file's may.
CREATE OR REPLACE TEMP MACRO qid__is_table_with_suffix(source) AS
    CASE WHEN regexp_matches(source, '(?i)^[^/\\*]*(\.tab|\.dat|\.data|\.db|\.zip)$') THEN NOT qid__is_on_disk(source)
    ELSE false END;

-- The format that a file's name suggests. NULL if the source is no file.
CREATE OR REPLACE TEMP MACRO qid__format(source) AS CASE
    WHEN qid__is_query(source) OR qid__is_table_with_suffix(source) THEN NULL
    WHEN regexp_matches(source, '(?i)(\.parquet|\.pq)$') THEN 'parquet'
    WHEN regexp_matches(source, '(?i)(\.json|\.jsonl|\.ndjson)(\.gz|\.zst)?$') THEN 'json'
    WHEN regexp_matches(source, '(?i)((\.xlsx|\.xlsm|\.xls|\.ods|\.arrow|\.arrows|\.feather|\.ipc|\.dta|\.sav|\.zsav|\.por|\.sas7bdat|\.xpt|\.parquet|\.pq|\.duckdb|\.ddb|\.sqlite|\.sqlite3|\.db3)(\.(gz|gzip|zst|zstd))?|(\.csv|\.tsv|\.tab|\.psv|\.json|\.jsonl|\.ndjson)\.(gzip|zstd)|\.db|\.zip)$') THEN 'other'
    WHEN regexp_matches(source, '(?i)(\.csv|\.tsv|\.tab|\.psv|\.txt|\.dat|\.data|\.db|\.gz|\.zst|\.zip)$|^[^"]*[/\\]') THEN 'text' END;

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


-- helpers/python.sql --------------------------------------------------------------------------------------------------
-- What stands in for Python until duckqid.register replaces it with the macros of handover/.

CREATE OR REPLACE TEMP MACRO qid__has_python() AS false;

-- Whether the source may be a table that Python reads in place, with all its columns.
CREATE OR REPLACE TEMP MACRO qid__python_may_read_table(source) AS false;

-- Which of a stock macro's two CTEs answers. Python, where there is one, reads every file, whatever the options.
CREATE OR REPLACE TEMP MACRO qid__answerer(source) AS
    CASE WHEN qid__has_python() AND qid__format(source) IS NOT NULL THEN 'qid__in_python' ELSE 'qid__in_sql' END;

CREATE OR REPLACE TEMP MACRO qid__needs_python(what, call) AS error(
    what || ' needs Python. At a shell, run: duckqid ' || replace(call, '_', '-')
    || ' --help. In Python, duckqid.register(con) makes it work in SQL');

-- It looks at the source, or DuckDB would raise the error as it creates the macros that call this one.
CREATE OR REPLACE TEMP MACRO qid__python(call, source, options, needed := NULL, unneeded := []) AS TABLE
    FROM query(qid__needs_python('qid_' || call || coalesce(left(source, 0), ''), call));


-- helpers/results.sql -------------------------------------------------------------------------------------------------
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


-- helpers/readers.sql -------------------------------------------------------------------------------------------------
-- Read files so that their cells compare as they do in Python. file_checks.sql refuses those of which that is not so.

-- Outer spaces are trimmed, accents are composed, and an empty cell is NULL. Most cells visibly need none of that.
CREATE OR REPLACE TEMP MACRO qid__cleaned(cell) AS (
    CASE WHEN strlen(cell) = length(cell) AND least(ascii(cell), ascii(cell[-1])) > 32 THEN cell
    WHEN regexp_full_match(cell, '[ \x{9}\x{d}\x{a}\x{a0}\x{1680}\x{202f}\x{205f}\x{3000}\x{feff}\x{2000}\x{2001}\x{2002}\x{2003}\x{2004}\x{2005}\x{2006}\x{2007}\x{2008}\x{2009}\x{200a}]*') THEN NULL
    ELSE nfc_normalize(regexp_replace(cell, '^[ \x{9}\x{d}\x{a}\x{a0}\x{1680}\x{202f}\x{205f}\x{3000}\x{feff}\x{2000}\x{2001}\x{2002}\x{2003}\x{2004}\x{2005}\x{2006}\x{2007}\x{2008}\x{2009}\x{200a}]+|[ \x{9}\x{d}\x{a}\x{a0}\x{1680}\x{202f}\x{205f}\x{3000}\x{feff}\x{2000}\x{2001}\x{2002}\x{2003}\x{2004}\x{2005}\x{2006}\x{2007}\x{2008}\x{2009}\x{200a}]+$', '', 'g'))
    END);

-- As typeof, which is not known before the query runs for a column of the type NULL.
CREATE OR REPLACE TEMP MACRO qid__type(cell) AS regexp_replace(typeof([cell]), '\[\]$', '');

-- To treat columns by their type, and yet keep their types apart, a macro picks one field of a struct for each.
CREATE OR REPLACE TEMP MACRO qid__text_or_other(cell, text_types) AS
    CASE WHEN regexp_full_match(qid__type(cell), text_types) THEN 'text' ELSE 'other' END;

CREATE OR REPLACE TEMP MACRO qid__binary(relation) AS TABLE
    SELECT struct_extract({text: COLUMNS(*)::VARCHAR COLLATE "binary", other: COLUMNS(*)},
        qid__text_or_other(COLUMNS(*), 'VARCHAR|JSON')) AS "\0"
    FROM query_table(relation);

-- A connection's default_collation is about its own tables, and not about a file.
CREATE OR REPLACE TEMP MACRO qid__uncollated(relation) AS TABLE
    FROM query(printf(
        CASE WHEN strlen(current_setting('default_collation')) = 0 THEN 'FROM %s' ELSE 'FROM qid__binary(''%s'')' END,
        relation));

-- In a path * and ? are wildcards, and a bracket stands for itself.
CREATE OR REPLACE TEMP MACRO qid__pattern(path) AS replace(path, '[', '[[]');

-- Whether a path may lead into folders of which it does not spell the names: it has a wildcard for one, or is one.
-- Only such folders add a column when they are named key=value. Those above a source are no part of it.
CREATE OR REPLACE TEMP MACRO qid__descends(path) AS
    regexp_matches(path, '[*?].*[/\\]|\*\*') OR NOT regexp_matches(path, '[.*?][^/\\]*$');

CREATE OR REPLACE TEMP MACRO qid__may_be_several(path) AS qid__descends(path) OR regexp_matches(path, '[*?]');

-- SQL for DuckDB's reader of a format. Left alone, it would cast all files to the types of the first. Every cell of a
-- text file stays text, and its reader may neither skip lines nor take any for comments.
CREATE OR REPLACE TEMP MACRO qid__reader(format, path, with_folders, more_options := '') AS printf(
    CASE format
        WHEN 'text' THEN 'read_csv(%s, all_varchar = true, header = true, skip = 0, comment = '''', quote = ''"'', '
            || 'escape = ''"'', strict_mode = true, allow_quoted_nulls = false, %s)'
        WHEN 'parquet' THEN 'read_parquet(%s, binary_as_string = false, %s)'
        WHEN 'json' THEN 'read_json(%s, records = true, sample_size = -1, map_inference_threshold = -1, '
            || 'field_appearance_threshold = 0, %s)' END,
    qid__literal(qid__pattern(path)),
    printf('hive_partitioning = %s, hive_types_autocast = false, union_by_name = %s%s',
        with_folders, qid__may_be_several(path), more_options));

CREATE OR REPLACE TEMP MACRO qid__as_read(format, path) AS TABLE
    FROM query('FROM ' || qid__reader(format, path, qid__descends(path)));

CREATE OR REPLACE TEMP MACRO qid__parquet_file(path) AS TABLE FROM qid__as_read('parquet', path);

CREATE OR REPLACE TEMP MACRO qid__json_file(path) AS TABLE
    SELECT struct_extract({text: qid__cleaned(COLUMNS(*)::VARCHAR), other: COLUMNS(*)},
        qid__text_or_other(COLUMNS(*), 'VARCHAR')) AS "\0"
    FROM qid__as_read('json', path);

CREATE OR REPLACE TEMP MACRO qid__file(format, path) AS TABLE
    WITH qid__cells AS NOT MATERIALIZED (FROM query(printf('FROM qid__%s_file(%s)', format, qid__literal(path))))
    FROM qid__uncollated('qid__cells');


-- helpers/text_files.sql ----------------------------------------------------------------------------------------------
-- The rows of a CSV or TSV file. Python mends odd lines; here a line that it would mend is an error.

CREATE OR REPLACE TEMP MACRO qid__refuse_text(path, why, cure) AS
    error(path || ' ' || why || '. Make a view over read_csv(..., all_varchar = true) ' || cure);

CREATE OR REPLACE TEMP MACRO qid__count_words(text) AS len(regexp_extract_all(text, '[^ ]+'));

-- Whether the only column of a file may be several, split by a mark or by spaces.
CREATE OR REPLACE TEMP MACRO qid__may_split(name, cell) AS
    regexp_matches(concat(name, cell), ',|\x{9}|;|\|')
    OR regexp_matches(name, '\^|\~|\x{1}|\x{1f}')
    OR qid__count_words(name) > 2 AND qid__count_words(cell) = qid__count_words(name);

CREATE OR REPLACE TEMP MACRO qid__is_its_name(cell) AS coalesce(encode(trim(cell)) = encode(alias(cell)), false);

CREATE OR REPLACE TEMP MACRO qid__is_dashes(cell) AS regexp_full_match(coalesce(cell, ''), '[-=+:| ]*');

-- How a line under a table begins: its source, a footnote, or a count of its rows.
CREATE OR REPLACE TEMP MACRO qid__opens_a_footer(cell) AS regexp_matches(cell, '(?i)^((data )?(sources?|(foot)?notes?|notas?|quellen?|fuentes?|font[ei]|bron|källa|anmerkung(en)?|источник|出典|资料来源|remarks?|remarques?|bemerkung(en)?|fußnoten?|hinweise?|erläuterung(en)?|observaciones|legend|abbreviations|(last )?updated|(generated|exported|extracted|created|printed)( ([a-z_À-ÖØ-öø-\x{1fff}\x{3040}-힣]|[0-9])+)?|completion time)( ?[0-9])? ?[:：]|\([0-9]+ (rows?|row\(s\))( affected)?\)$|[0-9]+ (rows?|records?|record\(s\)) (selected|affected|in set)|©|copyright (©|\(c\)|[0-9])|[*†‡]+ ?[a-z_À-ÖØ-öø-\x{1fff}\x{3040}-힣]+ ([a-z_À-ÖØ-öø-\x{1fff}\x{3040}-힣]|[0-9]))');

CREATE OR REPLACE TEMP MACRO qid__heads_notes(cell) AS
    regexp_full_match(cell, '(?i) *(data )?(sources?|(foot)?notes?|notas?|quellen?|fuentes?|font[ei]|bron|källa|anmerkung(en)?|источник|出典|资料来源|remarks?|remarques?|bemerkung(en)?|fußnoten?|hinweise?|erläuterung(en)?|observaciones|legend|abbreviations|(last )?updated|(generated|exported|extracted|created|printed)( ([a-z_À-ÖØ-öø-\x{1fff}\x{3040}-힣]|[0-9])+)?|completion time) *');

-- Two stray quotes swallow the lines between them, each with one tab or bar fewer than the table has columns.
CREATE OR REPLACE TEMP MACRO qid__width_of_lines_within(cell) AS
    CASE WHEN regexp_matches(cell, '\n') AND regexp_matches(cell, '[\t|]')
    THEN 1 + len(regexp_extract_all(cell, '[\t|]'))::DOUBLE / len(regexp_extract_all(cell, '\n')) END;

-- DuckDB reads each line of a ragged file as one cell, and the header as a row too if a blank line comes before it.
-- A row of bare separators is no row, and neither is a blank line; with one column that cannot be told from a NULL.
-- Empty cells of which only some are in quotes, as in "",, are a row of NULLs, and so is "" alone.
CREATE OR REPLACE TEMP MACRO qid__text_file(path) AS TABLE
    SELECT qid__cleaned(COLUMNS(*)) AS "\0"
    FROM qid__as_read('text', path)
    WHERE CASE
        WHEN len([UNPACK(alias(COLUMNS(*)))]) = 1
            AND qid__may_split(alias(#1), #1) THEN
            qid__refuse_text(path, 'does not split into columns: it has a title, a ragged row or an unclosed quote',
                'with the options that it needs')
        WHEN qid__is_its_name(#1) AND least(UNPACK(qid__is_its_name(COLUMNS(*)))) THEN
            qid__refuse_text(path, 'begins with a blank line, or has its header twice', 'that skips or filters lines')
        WHEN qid__is_dashes(#1) AND least(UNPACK(qid__is_dashes(COLUMNS(*))))
            AND regexp_matches(concat_ws(',', *COLUMNS(*)), '---|===') THEN
            qid__refuse_text(path, 'has a line of dashes', 'that keeps that row or leaves it out')
        WHEN qid__opens_a_footer(coalesce(UNPACK(qid__cleaned(COLUMNS(*)))))
            AND (list_count([UNPACK(qid__cleaned(COLUMNS(*)))]) <= if(len([*COLUMNS(*)]) > 3, 2, 1)
                OR regexp_matches(#1, '(?i)^(data )?sources? ?: ')) THEN
            qid__refuse_text(path, 'seems to have notes under its table', 'that keeps those rows or leaves them out')
        WHEN qid__heads_notes(#1) AND len([*COLUMNS(*)]) > 1
            AND list_count([UNPACK(qid__cleaned(COLUMNS(*)))]) = 1 THEN
            qid__refuse_text(path, 'seems to have notes under its table', 'that keeps those rows or leaves them out')
        WHEN greatest(UNPACK(qid__width_of_lines_within(COLUMNS(*)))) = len([UNPACK(alias(COLUMNS(*)))]) THEN
            qid__refuse_text(path, 'has a quoted cell that seems to have swallowed rows', 'that sets quote')
        WHEN strlen(coalesce(UNPACK(qid__cleaned(COLUMNS(*))))) > 0 THEN true
        WHEN strlen(concat(*COLUMNS(*))) = 0
            AND list_count([*COLUMNS(*)]) BETWEEN 1 AND greatest(len([*COLUMNS(*)]) - 1, 1) THEN true
        WHEN len([UNPACK(alias(COLUMNS(*)))]) = 1 THEN
            qid__refuse_text(path, 'has one column and a blank line, which may be a NULL or no row',
                'that keeps such rows or leaves them out')
        ELSE false END;


-- helpers/columns.sql -------------------------------------------------------------------------------------------------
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


-- helpers/file_checks.sql ---------------------------------------------------------------------------------------------
-- Refuse the files of which DuckDB's readers would lose a difference, or would make another table than Python does.
--
-- Each check gives a row for each `problem` that it finds. One that has a `name` matters only if that column is used.

CREATE OR REPLACE TEMP MACRO qid__hidden_parts(path) AS
    len(regexp_extract_all(path, '(^|[/\\])(\.[^./\\]|~\$|_temporary[/\\]|_delta_log[/\\])'));

-- `held` has a row for each `file` and each column's `name`, and says whether the file has a value there: `filled`.
CREATE OR REPLACE TEMP MACRO qid__problems_of_stacking(path, held) AS TABLE
    WITH qid__per_file AS (
        SELECT file, list(encode(lower(name))) AS names,
            coalesce(list(DISTINCT encode(lower(name))) FILTER (filled), []) AS filled_names,
            list_transform(regexp_extract_all(file, '([^/\\=]+)=[^/\\]*[/\\]', 1), lambda name: encode(lower(name)))
                AS folder_keys
        FROM (SELECT * REPLACE (file COLLATE "binary" AS file) FROM query_table(held)) GROUP BY file
    ), qid__widest AS (
        SELECT filled_names AS widest FROM qid__per_file ORDER BY len(filled_names) DESC, file ASC LIMIT 1
    )
    SELECT NULL::VARCHAR AS name, CASE
        WHEN len(filled_names) > 0 AND (shared <= 0.5 * len(filled_names)
            OR 4 * shared < len(widest)) THEN
            'its files have too few columns in common to be one table'
        WHEN qid__descends(path) AND list_has_any(names, folder_keys) THEN
            'a folder named key=value would replace a column of that name'
        WHEN qid__descends(path) AND list_unique(folder_keys) < len(folder_keys) THEN
            'two folders named key=value have the same key'
        WHEN qid__descends(path) AND regexp_matches(file, '(?i)=null[/\\]') THEN
            'a folder named key=NULL may stand for a NULL or for that word'
        WHEN qid__hidden_parts(file) > qid__hidden_parts(path) THEN
            'it takes in hidden files'
        END AS problem
    FROM (SELECT *, len(list_intersect(filled_names, widest)) AS shared FROM qid__per_file, qid__widest);

CREATE OR REPLACE TEMP MACRO qid__has_a_value(cell) AS {name: any_value(alias(cell)), filled: count(cell) > 0};

-- What each file of a format without a schema holds can be learnt only by reading it.
CREATE OR REPLACE TEMP MACRO qid__problems_of_several(format, path) AS TABLE
    WITH qid__held AS (
        SELECT qid__file AS file, unnest([UNPACK(qid__has_a_value(COLUMNS(* EXCLUDE (qid__file))))], recursive := true)
        FROM query('FROM ' || qid__reader(format, path, false, ', filename = ''qid__file''')) GROUP BY qid__file
    )
    FROM qid__problems_of_stacking(path, 'qid__held');

CREATE OR REPLACE TEMP MACRO qid__names_matching(names, pattern) AS
    len(qid__matching(names, pattern));

-- DuckDB is told to take the first row for the names. A number or a date is seldom one, unless it is a year or the
-- columns are numbered. A name that is missing becomes column1, column2 and so on.
CREATE OR REPLACE TEMP MACRO qid__problems_of_text(path) AS TABLE
    WITH qid__cells AS (SELECT COLUMNS(*) AS ":\0" FROM qid__as_read('text', path))
    SELECT NULL::VARCHAR AS name, CASE
        WHEN regexp_full_match(names[1], '[-+]?[\d.]+')
            OR qid__names_matching(names, '[-+]?\d[-\d.:/ ]*') > qid__names_matching(names, '(19|20)\d\d([-/]\d\d?){0,2}')
                AND qid__names_matching(names, '1|2') < 2
            THEN 'its first row holds a number, so read_csv must be told whether it has a header'
        WHEN len(names) > 2 AND qid__names_matching(names[2:], 'column\d+') = len(names) - 1
            AND qid__names_matching(names[:1], 'column\d+') = 0
            THEN 'it seems to begin with a title, so read_csv must be told how many lines to skip'
        END AS problem
    FROM qid__header('qid__cells');

CREATE OR REPLACE TEMP MACRO qid__are_one_family(types) AS
    len(list_filter([['TINYINT', 'UTINYINT', 'SMALLINT', 'USMALLINT', 'INTEGER', 'UINTEGER', 'BIGINT', 'UBIGINT', 'VARCHAR'], ['TINYINT', 'UTINYINT', 'SMALLINT', 'USMALLINT', 'INTEGER', 'UINTEGER', 'DOUBLE'], ['FLOAT', 'DOUBLE']], lambda qid__types: list_has_all(qid__types, types))) > 0;

-- A Parquet schema lists its tree depth first. Counting each field as one closed and its children as opened, a new
-- column begins wherever that balance falls lower than ever before.
CREATE OR REPLACE TEMP MACRO qid__problems_of_parquet(path) AS TABLE
    WITH qid__balanced AS (
        SELECT *, sum(coalesce(num_children, 0) - 1) OVER in_file - (coalesce(num_children, 0) - 1) AS balance_before
        FROM (SELECT *, file_name COLLATE "binary" AS file FROM parquet_schema(qid__pattern(path))) WHERE column_id > 0
        WINDOW in_file AS (PARTITION BY file ORDER BY column_id ASC)
    ), qid__columns AS MATERIALIZED (
        SELECT file, arg_min(name, column_id) AS name, true AS filled,
            list((name, duckdb_type) ORDER BY column_id ASC)[2:]::VARCHAR AS fields,
            CASE WHEN count(*) = 1 THEN any_value(duckdb_type) ELSE 'nested' END AS type_name,
            bool_or(type = 'INT96') AS has_int96,
            bool_or(precision > 38) AS has_long_decimals,
            bool_or(regexp_matches(logical_type, 'NanoSeconds') AND NOT regexp_matches(duckdb_type, '_NS$'))
                AS has_cut_nanoseconds
        FROM (SELECT *, min(balance_before) OVER (PARTITION BY file ORDER BY column_id ASC) AS top FROM qid__balanced)
        GROUP BY file, top
    )
    -- DuckDB renames the second of two columns whose names differ only in case, so theirs is the file's problem.
    SELECT CASE WHEN count(*) = count(DISTINCT file) THEN any_value(name) END AS name,
        CASE WHEN count(*) = count(DISTINCT file) THEN '' ELSE qid__identifier(any_value(name)) || ' ' END || CASE
        WHEN bool_or(has_int96) THEN 'is INT96, which DuckDB cuts to microseconds'
        WHEN bool_or(has_long_decimals) THEN 'has decimals of over 38 digits, which DuckDB rounds'
        WHEN bool_or(has_cut_nanoseconds) THEN 'has nanoseconds, which this DuckDB cuts to microseconds'
        -- Within a family, DuckDB's common type keeps all values apart.
        WHEN count(DISTINCT file) > 1 AND count(DISTINCT encode(type_name || fields)) > 1
            AND NOT qid__are_one_family(list(type_name))
            THEN 'has different types in different files'
        END AS problem
    FROM qid__columns WHERE type_name <> '"NULL"' GROUP BY qid__folded([name])
    UNION ALL FROM qid__problems_of_stacking(path, 'qid__columns');

CREATE OR REPLACE TEMP MACRO qid__variety(cell) AS {name: any_value(alias(cell)), kinds: count(DISTINCT cell)};

-- Python compares JSON as it is written, while DuckDB reads 1 and 1.0 as one number, and some text as a date.
CREATE OR REPLACE TEMP MACRO qid__problems_of_json(path) AS TABLE
    WITH qid__parsed AS NOT MATERIALIZED (
        FROM query('FROM ' || qid__reader('json', path, false))
    ), qid__typed AS (
        SELECT unnest([UNPACK(qid__variety(COLUMNS(*)))], recursive := true) FROM qid__uncollated('qid__parsed')
    ), qid__written AS (
        SELECT unnest([UNPACK(qid__variety(COLUMNS(*)))], recursive := true)
        FROM (
            SELECT encode(COLUMNS(*)::VARCHAR) AS "\0"
            FROM query('FROM ' || qid__reader('json', path, false, ', maximum_depth = 1')))
    ), qid__records AS MATERIALIZED (  -- without their strings, in which digits and brackets mean nothing
        SELECT regexp_replace(json::VARCHAR, '"([^"\\]|\\.)*"', '', 'g') AS skeleton, filename
        FROM read_json_objects(qid__pattern(path), format = 'auto', filename = true, hive_partitioning = false)
    ), qid__fractions AS (
        SELECT unnest(regexp_extract_all(skeleton, '-?\d+[.eE][-+\deE]*')) AS written FROM qid__records
    )
    SELECT typed.name, 'has values that are written differently, and that DuckDB reads as one' AS problem
    FROM qid__typed AS typed JOIN qid__written AS written ON encode(typed.name) = encode(written.name)
    WHERE typed.kinds <> written.kinds
    UNION ALL
    SELECT NULL, 'it has numbers that are written differently, and that DuckDB reads as one' FROM qid__fractions
    HAVING count(DISTINCT encode(written)) <> count(DISTINCT TRY_CAST(written AS DOUBLE))
    UNION ALL
    SELECT NULL, 'it is one JSON object that may wrap the rows' FROM qid__records GROUP BY encode(filename)
    HAVING count(*) = 1 AND bool_or(regexp_matches(skeleton, '(?s)^\s*\{.*(\[\s*[\[{]|\{.*\{)'));

-- SQL for the problems of a file. DuckDB 2.0 applies a default collation within lists and structs too.
CREATE OR REPLACE TEMP MACRO qid__checks_of(format, path, relation) AS concat_ws(' UNION ALL ',
    printf('SELECT column_name[2:] AS name, ''has text within it that default_collation would merge'' AS problem '
        || 'FROM query(%s) WHERE current_setting(''default_collation'') <> '''' '
        || 'AND regexp_matches(column_type, ''\(.*(VARCHAR|JSON)|(VARCHAR|JSON)\['')',
        qid__literal('DESCRIBE FROM ' || relation)),
    printf('FROM qid__problems_of_%s(%s)', format, qid__literal(path)),
    CASE WHEN format <> 'parquet' AND qid__may_be_several(path)
        THEN printf('FROM qid__problems_of_several(''%s'', %s)', format, qid__literal(path)) END);

-- A relation that has some of a file's columns, or an error before its first row.
CREATE OR REPLACE TEMP MACRO qid__vetted_file(path, relation) AS TABLE
    WITH qid__refusal AS MATERIALIZED (
        SELECT min(CASE WHEN name IS NULL THEN problem || '. Make a view that says how to read it'
            ELSE qid__identifier(name) || ' ' || problem || '. Leave it out, or make a view that says how to read it'
            END) AS why
        FROM query(qid__checks_of(qid__format(path), path, relation)), qid__header(relation)
        WHERE name IS NULL OR qid__is_named(name, names)
    )
    FROM query_table(relation)
    WHERE (SELECT CASE WHEN why IS NULL THEN true
        ELSE error('the stock macros cannot read ' || path || ': ' || why || ', or use duckqid in Python') END
        FROM qid__refusal);

-- Each public macro makes one of its passes over the source through this. That must not be within a recursion,
-- where DuckDB 2.0 fails to read a Parquet schema again.
CREATE OR REPLACE TEMP MACRO qid__vetted(source, relation) AS TABLE
    FROM query(CASE WHEN qid__format(source) IS NULL THEN 'FROM ' || relation
        ELSE printf('FROM qid__vetted_file(%s, %s)', qid__literal(source), qid__literal(relation)) END);


-- helpers/figures.sql -------------------------------------------------------------------------------------------------
-- Exact figures: partition the rows into groups of equal rows, and count the pairs within the groups.

CREATE OR REPLACE TEMP MACRO qid__pairs_among(n) AS n::HUGEINT * (n - 1) // 2;

CREATE OR REPLACE TEMP MACRO qid__ratio(part, total) AS CASE WHEN total = 0 THEN 1 ELSE part::DOUBLE / total END;

-- A share counts as it is written, 0.1 as one tenth and not as the nearest float, so a count right on a limit meets it.
-- 1.5e-07 has the numerator 15, and the denominator 10^8: one zero for its one decimal, and seven for its exponent.
CREATE OR REPLACE TEMP MACRO qid__numerator(share) AS
    replace(split_part(share::DOUBLE::VARCHAR, 'e', 1), '.', '')::HUGEINT;

CREATE OR REPLACE TEMP MACRO qid__decimal_places(written) AS
    len(regexp_extract(written, '\.(\d+)', 1)) + ('0' || split_part(written, 'e-', 2))::INTEGER;

CREATE OR REPLACE TEMP MACRO qid__denominator(share) AS
    ('1' || repeat('0', least(38, qid__decimal_places(share::DOUBLE::VARCHAR))))::HUGEINT;

-- The largest count that is at most this share of the total.
CREATE OR REPLACE TEMP MACRO qid__share_of(total, share) AS total * qid__numerator(share) // qid__denominator(share);

CREATE OR REPLACE TEMP MACRO qid__below_share(part, total, share) AS
    total * qid__numerator(share) > 0 AND part <= (total * qid__numerator(share) - 1) // qid__denominator(share);

-- UNPACK takes functions of COLUMNS, but no operators.
CREATE OR REPLACE TEMP MACRO qid__is_null(cell) AS cell IS NULL;

-- Each distinct row of a relation, and how often it occurs: f. It is `apart` if it is like no other for holding a NULL.
-- PIVOT groups by all the other columns. So does GROUP BY ALL, but on DuckDB 1.5 that ignores collations.
CREATE OR REPLACE TEMP MACRO qid__groups(relation, nulls) AS TABLE
    SELECT *, nulls = 'distinct' AND greatest(UNPACK(qid__is_null(COLUMNS('^(batch$|:)')))) AS apart
    FROM (SELECT COLUMNS('^(batch$|:)'), 'f' AS f FROM query_table(relation)) PIVOT (count(*) FOR f IN ('f'));

-- One row: every figure that follows from the sizes of some groups.
CREATE OR REPLACE TEMP MACRO qid__figures(grouped) AS TABLE
    WITH qid__sizes AS (
        SELECT CASE WHEN apart THEN 1 ELSE f END AS size, sum(CASE WHEN apart THEN f ELSE 1 END)::BIGINT AS how_many
        FROM query_table(grouped) GROUP BY size
    ), qid__totals AS (
        SELECT coalesce(sum(size * how_many), 0)::BIGINT AS n,
            coalesce(sum(how_many), 0)::BIGINT AS groups,
            coalesce(sum(qid__pairs_among(size) * how_many), 0) AS unseparated_pairs,
            coalesce(max(how_many) FILTER (size = 1), 0) AS unique_rows,
            coalesce(min(size), 0) AS k,
            map_from_entries(coalesce(list((size, how_many) ORDER BY size ASC), [])) AS group_sizes
        FROM qid__sizes
    )
    SELECT n AS "rows", groups, unseparated_pairs,
        qid__ratio(qid__pairs_among(n) - unseparated_pairs, qid__pairs_among(n)) AS separation,
        qid__ratio(groups, n) AS distinction, unique_rows, k, group_sizes
    FROM qid__totals;

CREATE OR REPLACE TEMP MACRO qid__measure(relation, nulls) AS TABLE
    WITH qid__measured AS NOT MATERIALIZED (FROM qid__groups(relation, nulls))
    FROM qid__figures('qid__measured');

-- The figures of the empty set of columns, under which n rows make one group with so many pairs.
CREATE OR REPLACE TEMP MACRO qid__figures_of_no_column(n, pairs) AS {
    "rows": n, groups: least(n, 1), unseparated_pairs: pairs, separation: qid__ratio(0, pairs),
    distinction: qid__ratio(least(n, 1), n), unique_rows: (n = 1)::BIGINT, k: n
};

CREATE OR REPLACE TEMP MACRO qid__figures_of_a_key(n) AS {
    "rows": n, groups: n, unseparated_pairs: 0::HUGEINT, separation: 1::DOUBLE, distinction: 1::DOUBLE,
    unique_rows: n, k: least(n, 1)
};

-- The `measure` of a Finding.
CREATE OR REPLACE TEMP MACRO qid__as_measure_of(names, figures) AS {
    "columns": names, "rows": figures['rows'], groups: figures['groups'],
    unseparated_pairs: figures['unseparated_pairs'], separation: figures['separation'],
    distinction: figures['distinction'], unique_rows: figures['unique_rows'], k: figures['k'], notes: []::VARCHAR[]
};

-- The `steps` of a Finding. `by_length` has the figures of each prefix of the names, the empty one first.
CREATE OR REPLACE TEMP MACRO qid__as_steps(names, by_length, knows_unique_rows) AS
    list_transform(names, lambda qid__name, qid__at: {
        "column": qid__name,
        gain: by_length[qid__at].unseparated_pairs - by_length[qid__at + 1].unseparated_pairs,
        unseparated_pairs: by_length[qid__at + 1].unseparated_pairs,
        separation: qid__ratio(
            by_length[1].unseparated_pairs - by_length[qid__at + 1].unseparated_pairs, by_length[1].unseparated_pairs),
        unique_rows: CASE WHEN knows_unique_rows THEN by_length[qid__at + 1].unique_rows END
    });


-- helpers/partitions.sql ----------------------------------------------------------------------------------------------
-- Partition a relation by columns that a search chooses as the query runs.
--
-- SQL cannot name such columns, so it groups by all, with the others blanked. A `choice` is a relation whose one row
-- has the names in the list `chosen`. Without that row there is nothing to join, and the relation is not read.

-- A column's label is its quoted name as bytes, which no default collation can merge.
CREATE OR REPLACE TEMP MACRO qid__label(name) AS encode(qid__identifier(':' || name));

-- DuckDB works out a type as it plans the query. In a CASE, it would work out encode(alias(cell)) for every row.
CREATE OR REPLACE TEMP MACRO qid__label_of(cell) AS encode(regexp_extract(typeof(struct_pack(cell)), '("[^"]*")+'));

CREATE OR REPLACE TEMP MACRO qid__is_among(cell, kept) AS list_contains(kept, qid__label_of(cell));

-- The aggregate tells the planner to expect one row. Expecting none, it would take a table joined with it for tiny.
CREATE OR REPLACE TEMP MACRO qid__kept(choice) AS TABLE
    SELECT any_value(list_transform(chosen, lambda name: qid__label(name))) AS kept
    FROM query_table(choice) HAVING count(*) > 0;

CREATE OR REPLACE TEMP MACRO qid__blanked(cell, kept) AS CASE WHEN qid__is_among(cell, kept) THEN cell END;

CREATE OR REPLACE TEMP MACRO qid__is_chosen_null(cell, kept) AS qid__is_among(cell, kept) AND cell IS NULL;

-- The pattern of the columns in which a NULL sets a row apart. Where none does, it finds only `batch`, which is never
-- chosen, so that DuckDB need not bind a test of each column only to drop it.
CREATE OR REPLACE TEMP MACRO qid__parting(nulls) AS CASE WHEN nulls = 'distinct' THEN '^:' ELSE '^batch$' END;

-- As `qid__groups`. Each row of `weighted` stands for f rows, so the groups of a set give those of its subsets.
CREATE OR REPLACE TEMP MACRO qid__partition(weighted, choice, nulls) AS TABLE
    SELECT COLUMNS('^(batch$|:)'), total::BIGINT AS f, apart
    FROM (
        SELECT batch, qid__blanked(COLUMNS('^:'), kept) AS "\0", f, 'total' AS total,
            nulls = 'distinct' AND greatest(UNPACK(qid__is_chosen_null(COLUMNS(qid__parting(nulls)), kept))) AS apart
        FROM query_table(weighted), qid__kept(choice)
    ) PIVOT (sum(f) FOR total IN ('total'));

-- One row: the `figures` of the chosen columns.
CREATE OR REPLACE TEMP MACRO qid__measure_chosen(weighted, choice, nulls) AS TABLE
    WITH qid__partitioned AS NOT MATERIALIZED (FROM qid__partition(weighted, choice, nulls))
    SELECT figures FROM (SELECT * EXCLUDE (group_sizes) FROM qid__figures('qid__partitioned')) AS figures;

-- One row: the figures of `each` of the `sets` that the one row of `asked` lists, which also has the row count, n.
CREATE OR REPLACE TEMP MACRO qid__measure_each(weighted, asked, nulls) AS TABLE
    WITH RECURSIVE qid__measuring(so_far) AS (
        SELECT [qid__figures_of_no_column(n, 0::HUGEINT)][:0] FROM query_table(asked)  -- empty, and of the right type
        UNION ALL (
            WITH qid__next_set AS (
                SELECT so_far, n, sets[len(so_far) + 1] AS chosen
                FROM qid__measuring, query_table(asked) WHERE len(so_far) < len(sets)
            )
            SELECT list_append(so_far, figures)
            FROM qid__next_set, qid__measure_chosen(weighted, 'qid__next_set', nulls)
            WHERE qid__require_steady(figures."rows", n)
        )
    )
    SELECT so_far AS "each" FROM qid__measuring ORDER BY len(so_far) DESC LIMIT 1;

-- [a, b, c] gives [a] and [a, b].
CREATE OR REPLACE TEMP MACRO qid__shorter_prefixes(names) AS
    list_transform(range(1, len(names)), lambda qid__length: names[:qid__length]);


-- helpers/bounds.sql --------------------------------------------------------------------------------------------------
-- Sample sizes and intervals; docs/guarantees.md derives them.
-- `log_sets` is the logarithm of the number of column sets for which a guarantee must hold at once.

CREATE OR REPLACE TEMP MACRO qid__log_choose(n, k) AS lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1);

-- The most sets of at most max_size columns of which none contains another.
CREATE OR REPLACE TEMP MACRO qid__log_antichain(width, max_size) AS
    qid__log_choose(width, least(max_size::BIGINT, greatest(1, width // 2)));

-- All non-empty sets of at most max_size columns. Dividing by the largest term keeps the sum finite.
CREATE OR REPLACE TEMP MACRO qid__log_subsets(width, max_size) AS
    qid__log_antichain(width, max_size) + ln(list_aggregate(list_transform(
        generate_series(1, least(max_size::BIGINT, width)),
        lambda qid__size: exp(qid__log_choose(width, qid__size) - qid__log_antichain(width, max_size))), 'sum'));

-- The steps of a bisection across `width`.
CREATE OR REPLACE TEMP MACRO qid__halves(width, steps) AS
    list_transform(generate_series(1, steps), lambda qid__power: width / 2 ** qid__power);

-- The λ for which λ = target + ln(1 + λ).
CREATE OR REPLACE TEMP MACRO qid__lambda(target) AS
    list_reduce(list_resize([target], 1 + 60, target),
        lambda qid__guess, qid__target: qid__target + ln(1 + qid__guess));

-- Theorem 1: with so many rows or pairs, every set below 1 − epsilon leaves a sampled pair unseparated.
CREATE OR REPLACE TEMP MACRO qid__filter_size(log_sets, epsilon, delta, sampling) AS
    CASE WHEN sampling = 'pairs' THEN ceil((log_sets - ln(delta::DOUBLE)) / epsilon::DOUBLE)
    ELSE ceil(qid__lambda(ln(2) + log_sets - ln(delta::DOUBLE)) / sqrt(epsilon::DOUBLE)) + 1 END;

-- The converse: the delta that a sample of this size buys.
CREATE OR REPLACE TEMP MACRO qid__filter_delta(log_sets, epsilon, size, sampling) AS
    exp(least(0, CASE WHEN sampling = 'pairs' THEN log_sets - size * epsilon::DOUBLE
    ELSE ln(2) + log_sets + ln(1 + greatest(size - 1, 0) * sqrt(epsilon::DOUBLE)) - (size - 1) * sqrt(epsilon::DOUBLE)
    END));

-- −ln of the probability allowed to each way of going wrong: two tails, and for rows their spread as well.
CREATE OR REPLACE TEMP MACRO qid__surprise(log_sets, delta, sampling) AS
    ln(CASE WHEN sampling = 'rows' THEN 3 ELSE 2 END) + log_sets - ln(delta::DOUBLE);

CREATE OR REPLACE TEMP MACRO qid__spread(exponent) AS (1 + sqrt(exponent)) ** 2;

-- The rows at which the root of a share of at least alpha is off by a factor of at most 1 ± a, and the error then.
CREATE OR REPLACE TEMP MACRO qid__rows_within(a, exponent, alpha) AS exponent * (2 + a) / (a ** 2 * sqrt(alpha));

CREATE OR REPLACE TEMP MACRO qid__error_within(a, exponent, alpha) AS
    (1 + a) ** 2 - 1 + ((1 + a) ** 2 + qid__spread(exponent)) / (qid__rows_within(a, exponent, alpha) * alpha);

-- Theorem 2: with so many rows or pairs, a count of at least alpha of all pairs is estimated within 1 ± tolerance.
CREATE OR REPLACE TEMP MACRO qid__estimator_size(exponent, alpha, tolerance, sampling) AS
    ceil(CASE WHEN sampling = 'pairs' THEN exponent * (2 + tolerance) / (alpha * tolerance ** 2)
    ELSE qid__rows_within(list_reduce(qid__halves(tolerance / 2, 50), lambda qid__a, qid__more:
        CASE WHEN qid__error_within(qid__a + qid__more, exponent, alpha) <= tolerance THEN qid__a + qid__more
        ELSE qid__a END, 0::DOUBLE), exponent, alpha) END);

-- The converse for one set, by bisection on −ln(delta).
CREATE OR REPLACE TEMP MACRO qid__estimator_delta(alpha, tolerance, size, sampling) AS
    exp(-list_reduce(qid__halves(700, 50), lambda qid__log, qid__step:
        CASE WHEN size >= qid__estimator_size(
            qid__surprise(qid__log + qid__step, 1, sampling), alpha, tolerance, sampling)
        THEN qid__log + qid__step ELSE qid__log END, 0::DOUBLE));

-- Kullback and Leibler's, between two coins.
CREATE OR REPLACE TEMP MACRO qid__divergence(p, q) AS
    CASE WHEN q <= 0 OR q >= 1 THEN 'inf'::DOUBLE
    ELSE CASE WHEN p > 0 THEN p * ln(p / q) ELSE 0 END + CASE WHEN p < 1 THEN (1 - p) * ln((1 - p) / (1 - q)) ELSE 0 END
    END;

-- An end of Hoeffding's interval: the point between `mean` and `far` at this divergence, rounded outwards.
CREATE OR REPLACE TEMP MACRO qid__end(mean, far, divergence) AS
    list_reduce(qid__halves(mean - far, 40), lambda qid__point, qid__inwards:
        CASE WHEN qid__divergence(mean, qid__point + qid__inwards) < divergence THEN qid__point
        ELSE qid__point + qid__inwards END, far::DOUBLE);

-- Bounds on a table's unseparated pairs. `evidence` is a plan, with the `seen` unseparated pairs of its sample.
CREATE OR REPLACE TEMP MACRO qid__interval(evidence, exponent) AS TABLE
    WITH qid__shares AS (
        SELECT *, qid__pairs_among(table_rows) AS table_pairs, exponent / greatest(size, 1) AS divergence,
            qid__ratio(2 * seen + size, size::HUGEINT * size) AS squares,  -- Σ (f / rows)² in a sample of rows
            CASE WHEN paired THEN qid__ratio(seen, size)
            ELSE sqrt(greatest(squares - qid__spread(exponent) / greatest(size, 1), 0)) END AS low_mean,
            CASE WHEN paired THEN qid__ratio(seen, size) ELSE sqrt(squares) END AS high_mean
        FROM query_table(evidence)
    ), qid__ends AS (
        SELECT *, qid__end(low_mean, 0, divergence) AS low_end, qid__end(high_mean, 1, divergence) AS high_end
        FROM qid__shares
    )
    SELECT *,
        CASE WHEN whole THEN seen
        WHEN paired THEN greatest(floor(low_end * table_pairs)::HUGEINT, least(seen, 1))
        ELSE greatest(floor(((low_end * table_rows) ** 2 - table_rows) / 2)::HUGEINT, seen) END AS low,
        CASE WHEN whole THEN seen
        WHEN paired THEN least(ceil(high_end * table_pairs)::HUGEINT, table_pairs)
        ELSE least(ceil(((high_end * table_rows) ** 2 - table_rows) / 2)::HUGEINT, table_pairs - (pairs - seen))
        END AS high
    FROM qid__ends;


-- helpers/sampling.sql ------------------------------------------------------------------------------------------------
-- Plan a sample of rows or of pairs, and draw it.

-- One row: what to draw, given the rows or pairs that a guarantee needs. The `whole` table is taken when it has no
-- more than that; with `spare_pairs`, also when it has no more rows than the pairs would hold.
CREATE OR REPLACE TEMP MACRO qid__plan(relation, needs, sample_size, sampling, spare_pairs := false) AS TABLE
    SELECT table_rows, needed,
        CASE WHEN sampling = 'rows' THEN table_rows <= wanted
        WHEN spare_pairs THEN table_rows <= 2 * wanted::HUGEINT
        ELSE qid__pairs_among(table_rows) <= wanted END AS whole,
        sampling = 'pairs' AND NOT whole AS paired,
        CASE WHEN whole THEN table_rows ELSE wanted END AS size,
        CASE WHEN paired THEN 2 * size ELSE size END AS sampled_rows,
        CASE WHEN paired THEN size ELSE qid__pairs_among(size) END AS pairs
    FROM (SELECT count(*) AS table_rows FROM query_table(relation)),
        (SELECT needed, coalesce(sample_size::BIGINT, needed) AS wanted
            FROM (SELECT least(needs, 2 ** 62)::BIGINT AS needed));

-- What stands behind an answer from a plan's sample, which buys the failure probability `bought`.
CREATE OR REPLACE TEMP MACRO qid__backing(whole, size, needed, bought, delta) AS
    CASE WHEN whole THEN {basis: 'exact', delta: 0::DOUBLE, notes: []::VARCHAR[]}
    WHEN size = needed THEN {basis: 'sample', delta: delta::DOUBLE, notes: []}
    WHEN bought < 1 THEN {basis: 'sample', delta: bought, notes: []}
    ELSE {basis: 'estimate', delta: 1, notes: [format(
        'A sample of {:,} is too small for any guarantee; delta := {:g} needs {:,}.', size, delta::DOUBLE, needed)]}
    END;

-- 64 random bits for each counter. hash(counter, seed) would give much the same ones for every seed.
CREATE OR REPLACE TEMP MACRO qid__random(counter, seed, stream) AS
    hash(xor(hash(counter), md5_number_lower(stream || seed::VARCHAR)));

-- SQL for one rung of `qid__bernoulli`. Rung 0 takes every row, and each further one a sixteenth as many.
CREATE OR REPLACE TEMP MACRO qid__rung(rung, seed) AS printf(
    '(FROM (SELECT unnest(range(start, least(start + 2048, table_rows))) AS row_no '
    || 'FROM (SELECT *, unnest(range(0, table_rows, 2048)) AS start FROM qid__rate WHERE rung = %d)) '
    || 'USING SAMPLE %.20f PERCENT (bernoulli, %d))',
    rung, 100 / 16 ** rung, qid__random(0, seed, 'coins') >> 33);

-- Row numbers, each chosen by itself with one probability; fewer than the plan's sampled rows only once in 10^21.
-- USING SAMPLE takes only a literal rate. So there is a ladder of rates, and the lowest that suffices gets the rows.
CREATE OR REPLACE TEMP MACRO qid__bernoulli(plan, seed) AS TABLE
    WITH qid__rate AS MATERIALIZED (
        SELECT table_rows, sampled_rows + 10 * sqrt(sampled_rows) + 100 AS enough,
            least(floor(log(16, greatest(table_rows / enough, 1))), 4) AS rung
        FROM query_table(plan)
    )
    FROM query(qid__joined(list_transform(range(5), lambda qid__number: qid__rung(qid__number, seed)), ' UNION ALL '));

-- The `row_no` of each sampled row. Independent random keys cut the Bernoulli sample to size, and give each its `turn`.
CREATE OR REPLACE TEMP MACRO qid__sampled_row_numbers(plan, seed) AS TABLE
    SELECT row_no, row_number() OVER (ORDER BY qid__random(row_no, seed, 'rows') ASC) AS turn
    FROM qid__bernoulli(plan, seed)
    QUALIFY turn <= (SELECT sampled_rows FROM query_table(plan));

-- Independent pairs, in which a row may occur again. They are made among unnamed rows, and only which of those are the
-- same counts: the first such row stands for the sampled row whose `turn` is first, and so on.
CREATE OR REPLACE TEMP MACRO qid__pairings(plan, seed) AS TABLE
    WITH qid__pairs AS (
        SELECT batch, (qid__random(batch, seed, 'one') % table_rows::UBIGINT)::BIGINT AS one,
            (qid__random(batch, seed, 'other') % (table_rows - 1)::UBIGINT)::BIGINT AS other
        FROM (SELECT table_rows, unnest(range(size)) AS batch FROM query_table(plan) WHERE paired)
    )
    SELECT batch, dense_rank() OVER (ORDER BY unnamed ASC) AS turn
    FROM (SELECT batch, unnest([one, other + (other >= one)::BIGINT]) AS unnamed FROM qid__pairs);

-- The sample of a plan; `turn` puts it in random order.
CREATE OR REPLACE TEMP MACRO qid__draw(relation, plan, seed) AS TABLE
    WITH qid__row_numbers AS MATERIALIZED (
        FROM qid__sampled_row_numbers(plan, seed)
    ), qid__batches AS (
        SELECT 0 AS batch, unnest(range(1, size + 1)) AS turn FROM query_table(plan) WHERE NOT paired
        UNION ALL FROM qid__pairings(plan, seed)
    ), qid__wanted AS MATERIALIZED (
        FROM qid__batches JOIN qid__row_numbers USING (turn)
    ), qid__numbered AS (  -- the subquery makes this pass wait for the count, so a stream is not spent before that
        FROM (SELECT * EXCLUDE (batch), row_number() OVER () - 1 AS row_no FROM query_table(relation))
        WHERE row_no < (SELECT table_rows FROM query_table(plan))
    )
    SELECT turn, COLUMNS('^(batch$|:)')
    FROM qid__numbered JOIN qid__wanted USING (row_no);

-- A plan, and the unseparated pairs `seen` in its sample.
CREATE OR REPLACE TEMP MACRO qid__evidence(relation, plan, seed, nulls) AS TABLE
    WITH qid__drawn AS NOT MATERIALIZED (FROM qid__draw(relation, plan, seed))
    SELECT planned.*, CASE WHEN qid__require_steady("rows", sampled_rows) THEN unseparated_pairs END AS seen
    FROM query_table(plan) AS planned, qid__measure('qid__drawn', nulls);


-- helpers/greedy.sql --------------------------------------------------------------------------------------------------
-- The paper's greedy set cover (Appendix B): take the column that separates most of the pairs still unseparated.
-- It compares hashes in a sample, and so only steers; verifying.sql has the last word.

CREATE OR REPLACE TEMP MACRO qid__code(cell, row_no, nulls) AS
    CASE WHEN nulls = 'distinct' AND cell IS NULL THEN qid__random(row_no, 0, 'null') ELSE hash(cell) END;

-- One row: the names of all the columns `in_order`, of which the search took the first `taken`, and the sampled pairs
-- that were `left_after` each of those.
CREATE OR REPLACE TEMP MACRO qid__greedy(drawn, plan, nulls) AS TABLE
    WITH RECURSIVE qid__coded AS MATERIALIZED (
        SELECT batch, [UNPACK(qid__code(COLUMNS('^:'), row_no, nulls))] AS codes
        FROM (SELECT *, row_number() OVER () AS row_no FROM query_table(drawn))
    ), qid__cover(chosen, left_after, left_now) AS (
        SELECT []::BIGINT[], []::HUGEINT[], pairs FROM query_table(plan)
        UNION ALL (
            WITH qid__cliques AS (  -- the rows that still agree with another
                SELECT hash(batch, list_select(codes, chosen)::VARCHAR) AS clique, codes
                FROM qid__coded, qid__cover WHERE left_now > 0
                QUALIFY count(*) OVER (PARTITION BY clique) > 1
            ), qid__split AS (  -- the groups into which each column would split them
                SELECT col, count(*) AS f
                FROM (SELECT clique, unnest(codes) AS code, unnest(range(1, len(codes) + 1)) AS col FROM qid__cliques)
                GROUP BY col, clique, code
            ), qid__best AS (
                SELECT col, sum(qid__pairs_among(f)) AS left_then FROM qid__split GROUP BY col
                ORDER BY left_then ASC, col ASC LIMIT 1
            )
            SELECT chosen || [col], left_after || [left_then], left_then
            FROM qid__cover, qid__best WHERE left_then < left_now
        )
    ), qid__variety AS (  -- an order for the columns that the sample has no use for, should the table need them
        SELECT list(col ORDER BY kinds DESC, col ASC) AS most_varied
        FROM (
            SELECT col, count(DISTINCT code) AS kinds
            FROM (SELECT unnest(codes) AS code, unnest(range(1, len(codes) + 1)) AS col FROM qid__coded) GROUP BY col)
    ), qid__ordered AS (
        SELECT *, list_filter(
            coalesce(most_varied, range(1, len(names) + 1)), lambda col: NOT list_contains(chosen, col)) AS unused
        FROM (FROM qid__cover ORDER BY len(chosen) DESC LIMIT 1), qid__variety, qid__header(drawn)
    )
    SELECT list_select(names, chosen || unused) AS in_order, len(chosen) AS taken, left_after, left_now
    FROM qid__ordered;


-- helpers/verifying.sql -----------------------------------------------------------------------------------------------
-- Make the greedy answer exact and minimal, in the usual case with one pass over the relation.
--
-- That pass partitions the rows by a prefix of the greedy order. All else is counted on the groups that it gives.
-- A `brief` is one row:
--
--     in_order       the names of all the columns
--     lengths        the prefixes to try in turn, ascending and ending with all the columns
--     goal           how many unseparated pairs a set may leave
--     allowed        how many it may leave at worst, if even all the columns miss the goal
--     n, pairs       the relation's rows, and the pairs among them
--     prunes         whether to drop the columns that the first prefix to reach the goal does not need

-- One row: the `chosen` prefix, which is the first of the later `lengths` to reach the goal, or else the last.
-- There is none unless `missed` has a row.
CREATE OR REPLACE TEMP MACRO qid__longer_prefix(weighted, brief, missed, nulls) AS TABLE
    WITH RECURSIVE qid__lengthening(attempt) AS (
        SELECT 2 FROM query_table(missed)
        UNION ALL (
            WITH qid__longer AS (
                SELECT attempt, goal, in_order[:lengths[attempt]] AS chosen
                FROM qid__lengthening, query_table(brief) WHERE attempt < len(lengths)
            )
            SELECT attempt + 1 FROM qid__longer, qid__measure_chosen(weighted, 'qid__longer', nulls)
            WHERE figures.unseparated_pairs > goal
        )
    )
    SELECT in_order[:lengths[attempt]] AS chosen FROM qid__lengthening, query_table(brief)
    ORDER BY attempt DESC LIMIT 1;

-- One row: the names that `remain` of a set, and their `figures`, after trying to drop each from the last to the first.
-- Fewer columns separate no more, so a column that was needed once stays needed, and the set ends up minimal.
-- The list `without_last` has the figures of what remains less its last column, if those were counted on the way.
-- The one row of `start` has the set as `remain`, its `figures`, how many pairs are `tolerated`, and `prunes`.
CREATE OR REPLACE TEMP MACRO qid__pruned(grouped, start, nulls) AS TABLE
    WITH RECURSIVE qid__pruning(untried, remain, figures, without_last) AS (
        SELECT CASE WHEN prunes THEN len(remain) ELSE 0 END, remain, figures, [figures][:0] FROM query_table(start)
        UNION ALL (
            WITH qid__shorter AS (
                SELECT *, remain[:untried - 1] || remain[untried + 1:] AS chosen
                FROM qid__pruning WHERE untried > 0 AND len(remain) > 1
            )
            SELECT untried - 1,
                CASE WHEN suffices THEN chosen ELSE remain END,
                CASE WHEN suffices THEN then_figures ELSE figures END,
                CASE WHEN suffices THEN [] WHEN untried = len(remain) THEN [then_figures] ELSE without_last END
            FROM qid__shorter, (
                SELECT figures AS then_figures,
                    figures.unseparated_pairs <= (SELECT tolerated FROM query_table(start)) AS suffices
                FROM qid__measure_chosen(grouped, 'qid__shorter', nulls))
        )
    )
    SELECT remain, figures, without_last FROM qid__pruning ORDER BY untried ASC LIMIT 1;

-- One row: what pruning leaves of a set, as `answer`, and the figures of its prefixes `by_length`, the empty one first.
-- `start` is as above, and also has n, `pairs`, and whether any set is `possible`.
CREATE OR REPLACE TEMP MACRO qid__minimised(grouped, start, nulls) AS TABLE
    WITH qid__minimal AS MATERIALIZED (
        SELECT *,
            CASE WHEN possible THEN qid__shorter_prefixes(remain[:len(remain) - len(without_last)]) ELSE [] END AS sets
        FROM qid__pruned(grouped, start, nulls), (SELECT n, pairs, possible FROM query_table(start))
    )
    SELECT remain AS answer, possible,
        [qid__figures_of_no_column(n, pairs)] || "each" || without_last || [figures] AS by_length
    FROM qid__minimal, qid__measure_each(grouped, 'qid__minimal', nulls);

-- As `qid__minimised`, of the first prefix to reach the goal.
-- If even all the columns leave more than is allowed, no set is `possible`. Then the answer is all of them, and only
-- its own figures follow those of the empty set.
CREATE OR REPLACE TEMP MACRO qid__verified(relation, brief, nulls) AS TABLE
    WITH qid__single_rows AS NOT MATERIALIZED (
        SELECT COLUMNS('^(batch$|:)'), 1::BIGINT AS f FROM query_table(relation)
    ), qid__first_choice AS MATERIALIZED (
        SELECT in_order[:lengths[1]] AS chosen FROM query_table(brief)
    ), qid__first_groups AS MATERIALIZED (
        FROM qid__partition('qid__single_rows', 'qid__first_choice', nulls)
    ), qid__missed AS MATERIALIZED (
        SELECT true FROM qid__figures('qid__first_groups'), query_table(brief)
        WHERE unseparated_pairs > goal AND len(lengths) > 1
    ), qid__second_choice AS MATERIALIZED (
        FROM qid__longer_prefix('qid__single_rows', brief, 'qid__missed', nulls)
    ), qid__second_groups AS MATERIALIZED (
        FROM qid__partition('qid__single_rows', 'qid__second_choice', nulls)
    ), qid__final_groups AS NOT MATERIALIZED (
        FROM qid__first_groups WHERE NOT EXISTS (FROM qid__missed)
        UNION ALL FROM qid__second_groups
    ), qid__reached AS MATERIALIZED (
        SELECT coalesce((FROM qid__second_choice), (FROM qid__first_choice)) AS remain, figures, n, pairs,
            figures.unseparated_pairs <= allowed AS possible,
            greatest(goal, figures.unseparated_pairs) AS tolerated,
            possible AND (briefed.prunes OR EXISTS (FROM qid__missed)) AS prunes
        FROM query_table(brief) AS briefed,
            (SELECT * EXCLUDE (group_sizes) FROM qid__figures('qid__final_groups')) AS figures
        WHERE qid__require_steady(figures."rows", n)
    )
    FROM qid__minimised('qid__final_groups', 'qid__reached', nulls);


-- helpers/slots.sql ---------------------------------------------------------------------------------------------------
-- Verify a few columns of a wide table without grouping by all the others.
--
-- A blanked column still has its place in every group, and is hashed and compared for every row. So the proposed
-- columns are copied into four slots, two for whole numbers and two for text, and the rows are grouped by those.
-- A column takes a slot only if its values are equal exactly when their copies are.

CREATE OR REPLACE TEMP MACRO qid__fits_bigint(cell) AS
    typeof(cell) IN ('BOOLEAN', 'TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT', 'UTINYINT', 'USMALLINT', 'UINTEGER');

-- NULL if no slot will do. As text, 0.0 would differ from -0.0, a month from 30 days, and 'a' from 'A' under NOCASE.
CREATE OR REPLACE TEMP MACRO qid__kind_of_slot(cell) AS CASE
    WHEN qid__fits_bigint(cell) THEN 'number'
    WHEN regexp_full_match(typeof(cell), '(?s)VARCHAR|DATE|TIMESTAMP|UUID|UBIGINT|U?HUGEINT|(DECIMAL|ENUM)\(.*\)')
        AND NOT qid__is_collated(cell) THEN 'text' END;

-- The test of the type lets the planner drop the columns that cannot be meant.
CREATE OR REPLACE TEMP MACRO qid__number_if(cell, label) AS
    CASE WHEN qid__fits_bigint(cell) AND qid__label_of(cell) = label THEN TRY_CAST(cell AS BIGINT) END;

CREATE OR REPLACE TEMP MACRO qid__text_if(cell, label) AS
    CASE WHEN NOT qid__fits_bigint(cell) AND qid__label_of(cell) = label THEN encode(cell::VARCHAR) END;

-- The `place`, `label` and `slot` of each column in a brief's first prefix. There are no rows unless every one finds a
-- slot, nor for a relation of so few columns that blanking them costs no more than filling the slots.
CREATE OR REPLACE TEMP MACRO qid__slots(relation, brief) AS TABLE
    WITH qid__prefix AS (
        SELECT qid__label(unnest(in_order[:lengths[1]])) AS label, unnest(range(1, lengths[1] + 1)) AS place
        FROM query_table(brief) WHERE len(in_order) >= 12
    ), qid__kinds AS (
        SELECT unnest([UNPACK(qid__label_of(COLUMNS('^:')))]) AS label,
            unnest([UNPACK(qid__kind_of_slot(COLUMNS('^:')))]) AS kind
        FROM range(1) LEFT JOIN (FROM query_table(relation) LIMIT 0) ON true
    )
    SELECT place, label, kind || nth AS slot
    FROM (
        SELECT *, row_number() OVER (PARTITION BY kind ORDER BY place ASC) AS nth
        FROM qid__prefix LEFT JOIN qid__kinds USING (label))
    QUALIFY bool_and(kind IS NOT NULL AND nth <= 2) OVER ();

-- The relation's single rows, with the slots as their columns. At most one argument of each greatest() is not NULL.
CREATE OR REPLACE TEMP MACRO qid__in_slots(relation, slots) AS TABLE
    SELECT batch, 1::BIGINT AS f,
        greatest(UNPACK(qid__number_if(COLUMNS('^:'), number1))) AS ":number1",
        greatest(UNPACK(qid__number_if(COLUMNS('^:'), number2))) AS ":number2",
        greatest(UNPACK(qid__text_if(COLUMNS('^:'), text1))) AS ":text1",
        greatest(UNPACK(qid__text_if(COLUMNS('^:'), text2))) AS ":text2"
    FROM query_table(relation), (
        SELECT any_value(label) FILTER (slot = 'number1') AS number1, any_value(label) FILTER (slot = 'text1') AS text1,
            any_value(label) FILTER (slot = 'number2') AS number2, any_value(label) FILTER (slot = 'text2') AS text2
        FROM query_table(slots) HAVING count(*) > 0);

-- As `qid__verified`, for a brief that prunes. That takes over if the first prefix finds no slots, or misses the goal.
CREATE OR REPLACE TEMP MACRO qid__verified_in_slots(relation, brief, nulls) AS TABLE
    WITH qid__taken AS MATERIALIZED (
        FROM qid__slots(relation, brief)
    ), qid__slot_choice AS MATERIALIZED (  -- with the brief, so that without slots there is no n to compare with
        FROM query_table(brief), (SELECT list(slot ORDER BY place ASC) AS chosen FROM qid__taken HAVING count(*) > 0)
    ), qid__slot_rows AS NOT MATERIALIZED (
        FROM qid__in_slots(relation, 'qid__taken')
    ), qid__slot_groups AS MATERIALIZED (
        FROM qid__partition('qid__slot_rows', 'qid__slot_choice', nulls)
    ), qid__reached_in_slots AS MATERIALIZED (
        SELECT chosen AS remain, figures, n, pairs, true AS possible, goal AS tolerated, prunes
        FROM qid__slot_choice, (SELECT * EXCLUDE (group_sizes) FROM qid__figures('qid__slot_groups')) AS figures
        WHERE figures.unseparated_pairs <= goal AND qid__require_steady(figures."rows", n)
    ), qid__left_to_try AS MATERIALIZED (
        SELECT * REPLACE (CASE WHEN EXISTS (FROM qid__taken) THEN lengths[2:] ELSE lengths END AS lengths)
        FROM query_table(brief) WHERE NOT EXISTS (FROM qid__reached_in_slots)
    )
    SELECT list_transform(answer, lambda slot: in_order[list_position(chosen, slot)]) AS answer, possible, by_length
    FROM qid__minimised('qid__slot_groups', 'qid__reached_in_slots', nulls), qid__slot_choice
    UNION ALL
    FROM qid__verified(relation, 'qid__left_to_try', nulls);


-- helpers/numbers.sql -------------------------------------------------------------------------------------------------
-- Numbers that are written as text. A cast would take 1_000 for one, and would round long ones into one value.

-- In the spelling that a cast reads. `marks` is the decimal mark, and then the mark of thousands, which is deleted.
CREATE OR REPLACE TEMP MACRO qid__plain_number(text, marks) AS
    translate(regexp_replace(text, '[$€£¥₹₩₽₺₪% \x{a0}\x{2009}\x{202f}''’]', '', 'g'), '−' || marks, '-.');

CREATE OR REPLACE TEMP MACRO qid__is_number(text, notation, marks) AS
    regexp_full_match(text, notation) AND abs(TRY_CAST(qid__plain_number(text, marks) AS DOUBLE)) < 1e308;

-- An aggregate: the `marks` of the notation that fits all the texts, if there is one and they have one unit.
CREATE OR REPLACE TEMP MACRO qid__marks(text) AS CASE
    WHEN count(DISTINCT nullif(regexp_extract(text, '[$€£¥₹₩₽₺₪%]'), '')) > 1 THEN NULL
    WHEN bool_and(qid__is_number(text, '(?:(?:[-+−]?[$€£¥₹₩₽₺₪%][ \x{a0}\x{2009}\x{202f}]?|[$€£¥₹₩₽₺₪%][ \x{a0}\x{2009}\x{202f}]?[-+−]?)(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:[, \x{a0}\x{2009}\x{202f}''’][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][-+]?[0-9]{1,4})?|[-+−]?(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:[, \x{a0}\x{2009}\x{202f}''’][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][-+]?[0-9]{1,4})?(?:[ \x{a0}\x{2009}\x{202f}]?[$€£¥₹₩₽₺₪%])?)', '.,')) THEN '.,'
    WHEN bool_and(qid__is_number(text, '(?:(?:[-+−]?[$€£¥₹₩₽₺₪%][ \x{a0}\x{2009}\x{202f}]?|[$€£¥₹₩₽₺₪%][ \x{a0}\x{2009}\x{202f}]?[-+−]?)(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:[. \x{a0}\x{2009}\x{202f}''’][0-9]{3})+)(?:[,][0-9]*)?|[,][0-9]+)(?:[eE][-+]?[0-9]{1,4})?|[-+−]?(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:[. \x{a0}\x{2009}\x{202f}''’][0-9]{3})+)(?:[,][0-9]*)?|[,][0-9]+)(?:[eE][-+]?[0-9]{1,4})?(?:[ \x{a0}\x{2009}\x{202f}]?[$€£¥₹₩₽₺₪%])?)', ',.')) THEN ',.' END;

CREATE OR REPLACE TEMP MACRO qid__mantissa(text) AS split_part(lower(text), 'e', 1);

CREATE OR REPLACE TEMP MACRO qid__digits(text) AS ltrim(replace(qid__mantissa(text), '.', ''), '+-0');

CREATE OR REPLACE TEMP MACRO qid__power_of_ten(text) AS
    length(qid__digits(text)) - length(split_part(qid__mantissa(text), '.', 2))
    + coalesce(TRY_CAST(split_part(lower(text), 'e', 2) AS BIGINT), 0);

-- Text that is equal, and sorts, as the numbers do: the sign, the power of ten in ten digits, and the number's digits.
-- Of a negative number the last two are inverted, since larger ones come first, and the z puts -1.2 after -1.25.
CREATE OR REPLACE TEMP MACRO qid__number_key(text) AS CASE
    WHEN length(qid__digits(text)) = 0 THEN '1'
    WHEN regexp_matches(text, '^-') THEN '0' || (2000000000 - qid__power_of_ten(text))
        || translate(rtrim(qid__digits(text), '0'), '0123456789', '9876543210') || 'z'
    ELSE '2' || (2000000000 + qid__power_of_ten(text)) || rtrim(qid__digits(text), '0') END;


-- helpers/disclosure.sql ----------------------------------------------------------------------------------------------
-- What a group gives away: l-diversity and t-closeness.
-- `frequencies` holds how many rows (f) of each group (g) have the sensitive value of each rank (i).

-- t when all values are equally far apart: the share of a group that is in excess of the table's.
CREATE OR REPLACE TEMP MACRO qid__equal_distance(frequencies) AS TABLE
    WITH qid__shares AS (
        SELECT g, f::DOUBLE / sum(f) OVER (PARTITION BY g) AS p,
            sum(f::DOUBLE) OVER (PARTITION BY i) / sum(f) OVER () AS q
        FROM query_table(frequencies)
    )
    SELECT max(t) AS t FROM (SELECT sum(greatest(p - q, 0)) AS t FROM qid__shares GROUP BY g);

-- t for ordered values: the mean of |P(i) − Q(i)| over the ranks, for a group's and the table's cumulative shares.
-- P is constant from one of the group's values to the next, so such a run needs only running sums of Q (s), and the
-- last rank at which Q ≤ P.
CREATE OR REPLACE TEMP MACRO qid__ordered_distance(frequencies) AS TABLE
    WITH qid__ranks AS (
        SELECT i, q, sum(q) OVER (ORDER BY i ASC) AS s
        FROM (SELECT i, sum(sum(f)) OVER (ORDER BY i ASC)::DOUBLE / sum(sum(f)) OVER () AS q
            FROM query_table(frequencies) GROUP BY i)
    ), qid__runs AS (
        SELECT g, ranks, sum(f) OVER in_group::DOUBLE / sum(f) OVER (PARTITION BY g) AS p,
            i - 1 AS i_before, coalesce(lead(i - 1) OVER in_group, ranks) AS i_last,
            s - q AS s_before, coalesce(lead(s - q) OVER in_group, s_total) AS s_last
        FROM query_table(frequencies) JOIN qid__ranks USING (i),
            (SELECT max(i) AS ranks, max(s) AS s_total FROM qid__ranks)
        WINDOW in_group AS (PARTITION BY g ORDER BY i ASC)
    ), qid__crossings AS (
        SELECT qid__runs.*, least(greatest(i, i_before), i_last) AS i_cross,
            least(greatest(s, s_before), s_last) AS s_cross
        FROM qid__runs ASOF LEFT JOIN qid__ranks ON p >= q
    ), qid__distances AS (
        SELECT (min(s_before) + sum(p * (2 * i_cross - i_before - i_last) - (2 * s_cross - s_before - s_last)))
            / greatest(max(ranks) - 1, 1) AS t
        FROM qid__crossings GROUP BY g
    )
    SELECT max(greatest(t, 0)) AS t FROM qid__distances;

-- One row: l and t of the column `secret` within the groups of the columns `known`. In a text file, a column in which
-- every cell is a number, or a marker such as n/a, counts as numbers. The markers come after those, and NULL last.
CREATE OR REPLACE TEMP MACRO qid__diversity(relation, known, secret, untyped, nulls) AS TABLE
    WITH qid__members AS (
        SELECT CASE WHEN nulls = 'distinct' AND has_null THEN -row_number() OVER () ELSE g END AS g, v
        FROM query(format(
            'SELECT dense_rank() OVER (ORDER BY {0} ASC) AS g, {1} IS NULL AS has_null, {2} AS v FROM {3}',
            qid__joined(known, ' ASC, '), qid__joined(known, ' IS NULL OR '), secret, relation))
    ), qid__values AS MATERIALIZED (
        SELECT g, v, count(*) AS f, CASE WHEN untyped THEN v::VARCHAR END AS text,
            list_contains(['#DIV/0!', '#N/A', '#NAME?', '#NULL!', '#NUM!', '#REF!', '#VALUE!', '#div/0!', '#n/a', '#name?', '#null!', '#num!', '#ref!', '#value!', '(null)', '-', '--', '.', '<NA>', '<na>', '?', 'N.A.', 'N/A', 'NA', 'NULL', 'NaN', 'NaT', 'None', '\N', 'n.a.', 'n/a', 'na', 'nan', 'nat', 'null'], text) AS is_marker
        FROM qid__members GROUP BY g, v
    ), qid__notation AS MATERIALIZED (
        SELECT qid__marks(text) AS marks FROM qid__values WHERE NOT is_marker
    ), qid__kind AS (
        SELECT count(v) < count(*) AS has_nulls,
            any_value(marks) IS NOT NULL OR qid__family(typeof(any_value(v))) IN ('integer', 'fraction') AS ordered
        FROM qid__values, qid__notation
    ), qid__plain AS MATERIALIZED (
        SELECT *, qid__plain_number(text, marks) AS number FROM qid__values, qid__notation
    ), qid__frequencies AS MATERIALIZED (
        SELECT g, i, sum(f) AS f FROM (
            SELECT g, f, dense_rank() OVER (ORDER BY
                CASE WHEN number IS NOT NULL THEN encode(if(is_marker, '3' || text, qid__number_key(number))) END
                    ASC NULLS LAST,
                CASE WHEN marks IS NULL THEN v END ASC NULLS LAST) AS i
            FROM qid__plain)
        GROUP BY g, i
    )
    SELECT (SELECT min(l) FROM (SELECT count(*) AS l FROM qid__values GROUP BY g)) AS l,
        CASE WHEN ordered THEN (FROM qid__ordered_distance('qid__frequencies'))
        ELSE (FROM qid__equal_distance('qid__frequencies')) END AS t,
        has_nulls
    FROM qid__kind;

-- One row, in which l and t are the worst of the sensitive columns, and `with_nulls` says which of those hold NULLs.
CREATE OR REPLACE TEMP MACRO qid__disclosure(relation, known, secrets, untyped, nulls) AS TABLE
    SELECT min(l) AS l_diversity, max(t) AS t_closeness,
        coalesce(list(col ORDER BY col ASC) FILTER (has_nulls), []) AS with_nulls
    FROM query(qid__joined(
        ['SELECT 0 AS col, NULL::BIGINT AS l, NULL::DOUBLE AS t, false AS has_nulls'] || list_transform(secrets,
            lambda qid__secret, qid__at: format('SELECT {}, * FROM qid__diversity({}, [{}], {}, {}, {})',
                qid__at, qid__literal(relation),
                qid__joined(list_transform(known, lambda qid__known: qid__literal(qid__known)), ', '),
                qid__literal(qid__secret), untyped, qid__literal(nulls))),
        ' UNION ALL '));


-- helpers/risk.sql ----------------------------------------------------------------------------------------------------
-- The risk of re-identification, with a group's size counted in rows or in people, and with or without survey weights.
-- `known` is a list of SQL for columns. `person` and `weights` are SQL for one each, or NULL.

-- A row's risk in a group of size f, where each stands for 1 + `unseen` people: Benedetti and Franconi's individual
-- risk, as in Python. Near 0, the series lose fewer digits than the logarithm.
CREATE OR REPLACE TEMP MACRO qid__individual_risk(f, unseen) AS CASE
    WHEN unseen <= 0 THEN 1::DOUBLE / f
    WHEN f = 1 AND unseen < 1e-3 THEN 1 - unseen * (0.5 - unseen * (1::DOUBLE / 3 - unseen * 0.25))
    WHEN f = 1 THEN ln(1 + unseen) / unseen
    WHEN f = 2 AND unseen < 1e-3 THEN 0.5 - unseen * (1::DOUBLE / 3 - unseen * (0.25 - unseen * 0.2))
    WHEN f = 2 THEN (unseen - ln(1 + unseen)) / (unseen * unseen)
    ELSE 1 / ((f - 1) * (1 + unseen) + 1) END;

-- A decimal, so that a sum does not depend on the threads.
CREATE OR REPLACE TEMP MACRO qid__weight(cell) AS CASE
    WHEN TRY_CAST(cell::VARCHAR AS DOUBLE) >= 1 AND TRY_CAST(cell::VARCHAR AS DOUBLE) < 1e+15
        THEN TRY_CAST(TRY_CAST(cell::VARCHAR AS DOUBLE) AS DECIMAL(38, 12))
    ELSE error('weights must say how many people each row stands for, which is 1 or more, but a weight is ' || CASE
        WHEN cell IS NULL THEN 'missing'
        WHEN TRY_CAST(cell::VARCHAR AS DOUBLE) < 1 THEN 'negative or below 1'
        ELSE 'not a number below 10^15' END
        || '; leave those rows out, or scale the weights so that they add up to the population') END;

-- For each group (g) and person (who): their rows (n), and the least and the total of those rows' weights.
CREATE OR REPLACE TEMP MACRO qid__visits(relation, known, person, weights, nulls) AS TABLE
    WITH qid__members AS (
        SELECT CASE WHEN nulls = 'distinct' AND has_null THEN -row_number() OVER () ELSE g END AS g, who, weight
        FROM query(format(
            'SELECT dense_rank() OVER (ORDER BY {0} ASC) AS g, {1} IS NULL AS has_null, {2} AS who, {3} AS weight '
                || 'FROM {4}',
            qid__joined(known, ' ASC, '), qid__joined(known, ' IS NULL OR '), coalesce(person, 'NULL::BIGINT'),
            coalesce('qid__weight(' || weights || ')', '1'), relation))
    )
    SELECT g, who, count(*) AS n, min(weight) AS least_weight, sum(weight) AS total_weight
    FROM qid__members GROUP BY g, who;

-- One row: every figure that follows from the groups' sizes and weights. A person counts once in a group, with the
-- least of their weights there. Rows of nobody add no person, but a group of only such rows is still someone's.
CREATE OR REPLACE TEMP MACRO qid__risks(visits, by_person, threshold) AS TABLE
    WITH qid__classes AS (
        SELECT sum(n) AS n_rows, (CASE WHEN by_person THEN greatest(count(who), 1) ELSE sum(n) END)::BIGINT AS size,
            (CASE WHEN by_person THEN coalesce(sum(least_weight) FILTER (who IS NOT NULL), min(least_weight))
                ELSE sum(total_weight) END)::DOUBLE AS class_weight
        FROM query_table(visits) GROUP BY g
    ), qid__by_size AS (
        SELECT size, count(*) AS how_many, sum(n_rows) AS size_rows, max(risk) AS highest,
            fsum(n_rows * risk) AS expected,
            sum(n_rows) FILTER (CASE WHEN class_weight <= size THEN qid__share_of(size, threshold) < 1
                ELSE risk > threshold::DOUBLE END) AS at_risk
        FROM (SELECT *, qid__individual_risk(size, class_weight / size - 1) AS risk FROM qid__classes)
        GROUP BY size
    )
    SELECT coalesce(sum(size_rows) FILTER (size = 1), 0)::BIGINT AS unique_rows,
        coalesce(min(size), 0) AS k,
        coalesce(max(highest), 0) AS highest_risk,
        coalesce(fsum(expected) / sum(size_rows), 0) AS average_risk,
        coalesce(sum(at_risk), 0)::BIGINT AS rows_at_risk,
        map_from_entries(coalesce(list((size, how_many) ORDER BY size ASC), [])) AS group_sizes,
        coalesce(fsum(expected), 0) AS expected_reidentifications
    FROM qid__by_size;

-- One row: how many `people` there are, and how many have rows that are together nobody else's.
CREATE OR REPLACE TEMP MACRO qid__people(visits) AS TABLE
    WITH qid__histories AS (
        SELECT list_sort(list((g, n)), 'ASC') AS history FROM query_table(visits) WHERE who IS NOT NULL GROUP BY who
    )
    SELECT coalesce(sum(alike), 0)::BIGINT AS people, count(*) FILTER (alike = 1) AS unique_people,
        (SELECT coalesce(sum(n), 0)::BIGINT FROM query_table(visits) WHERE who IS NULL) AS rows_of_nobody
    FROM (SELECT count(*) AS alike FROM qid__histories GROUP BY history);

-- A query for the rows that are in a group of one person.
CREATE OR REPLACE TEMP MACRO qid__rows_of_one_person(relation, columns, person, nulls) AS format(
    '(SELECT coalesce(sum(n), 0)::BIGINT FROM (SELECT count(*) AS n FROM {0} GROUP BY {1} '
        || 'HAVING ({2} AND ({3} IS NULL)) OR min({4}) IS NOT DISTINCT FROM max({4})))',
    relation, qid__joined(['batch'] || columns, ', '), nulls = 'distinct',
    qid__joined(['batch'] || columns, ' IS NULL OR '), person);

-- One row: the unique rows that remain without each of the `known` columns.
CREATE OR REPLACE TEMP MACRO qid__unique_without(relation, known, person, nulls) AS TABLE
    FROM query('SELECT [' || qid__joined(list_transform(known, lambda qid__column, qid__at: CASE WHEN person IS NULL
        THEN format('(WITH qid__rest AS (SELECT {} FROM {}) SELECT unique_rows FROM qid__measure(''qid__rest'', {}))',
            qid__joined(['batch'] || known[:qid__at - 1] || known[qid__at + 1:], ', '), relation, qid__literal(nulls))
        ELSE qid__rows_of_one_person(relation, known[:qid__at - 1] || known[qid__at + 1:], person, nulls) END),
        ', ') || '] AS unique_without');

-- One row, with the same columns whichever way the groups are counted. `figures` has those of the groups in rows.
CREATE OR REPLACE TEMP MACRO qid__counted_risks(relation, figures, known, person, weights, threshold, nulls) AS TABLE
    WITH qid__by_rows AS (
        SELECT unique_rows, k,
            CASE WHEN k > 0 THEN qid__ratio(1, k) ELSE 0 END AS highest_risk,
            CASE WHEN k > 0 THEN distinction ELSE 0 END AS average_risk,
            coalesce(list_aggregate(list_transform(map_entries(group_sizes), lambda entry:
                CASE WHEN qid__share_of(entry.key, threshold) < 1 THEN entry.key * entry.value END), 'sum'), 0)::BIGINT
                AS rows_at_risk,
            group_sizes, groups::DOUBLE AS expected_reidentifications
        FROM query_table(figures)
    ), qid__visited AS MATERIALIZED (
        FROM qid__visits(relation, known, person, weights, nulls)
    ), qid__without_people AS (
        SELECT NULL::BIGINT AS people, NULL::BIGINT AS unique_people, 0 AS rows_of_nobody
    ), qid__by_visits AS (
        FROM qid__risks('qid__visited', person IS NOT NULL, threshold)
    )
    FROM query(CASE WHEN person IS NOT NULL THEN 'FROM qid__by_visits, qid__people(''qid__visited'')'
        WHEN weights IS NOT NULL THEN 'FROM qid__by_visits, qid__without_people'
        ELSE 'FROM qid__by_rows, qid__without_people' END);

CREATE OR REPLACE TEMP MACRO qid__require_one_name(option, given) AS
    qid__require(option, given, given IS NULL OR regexp_matches(typeof(given), '^VARCHAR[^\]]*$'),
        'the name of a column');

CREATE OR REPLACE TEMP MACRO qid__require_apart(one, its_names, other, other_names) AS
    CASE WHEN list_has_any(qid__folded(its_names), qid__folded(other_names))
    THEN error('a column is in both ' || one || ' and ' || other || '; leave it out of one') ELSE true END;


-- helpers/likely_key.sql ----------------------------------------------------------------------------------------------
-- Which columns a person would put in a key: identifiers before dates and short text, and those before amounts.
-- It is a guess from a column's name, its type and its first values, and only chooses among keys. The steps, and all
-- their words and numbers, are those of duckqid/_search/likely_key. Only the names of tables are no clue here.

-- A name's words in lower case, with a space between each two.
CREATE OR REPLACE TEMP MACRO qid__words(name) AS array_to_string(regexp_extract_all(
    lower(regexp_replace(regexp_replace(name, '([sa-rt-zß-öø-ÿά-ώа-џ])([A-ZÀ-ÖØ-ÞΆ-ΏΑ-ΩЀ-Я])', '\1 \2', 'g'),
        '([A-ZÀ-ÖØ-ÞΆ-ΏΑ-ΩЀ-Я])([A-ZÀ-ÖØ-ÞΆ-ΏΑ-ΩЀ-Я](?:[a-rt-zß-öø-ÿά-ώа-џ]|s[sa-rt-zß-öø-ÿά-ώа-џ]))', '\1 \2', 'g')),
    '[0-9]+|[^0-9\x00-/:-@\[-`{-\xbf\xd7\xf7\x{2000}-\x{20cf}\x{3000}-〄〈-〠\x{feff}！-／]+'), ' ');

CREATE OR REPLACE TEMP MACRO qid__has_words(pattern, words) AS
    regexp_matches(words, '(?:^| )(?:' || pattern || ')(?: |$)');

-- The first meaning that the words have, or NULL.
CREATE OR REPLACE TEMP MACRO qid__meaning(words) AS
    list_filter(map_entries(MAP {'IDENTIFIER': '(id|key|code|cd|no|nr|nbr|num|number|uuid|guid|sku|serial|ref|pk|sk|identifier)$|^(id|pk|cod)', 'HANDLE': '(.*(email|username|login|slug)|mail|url|uri|path|hash|sha|isbn|iban|ssn|vin|ean|symbol)$', 'PERIOD': '(.*(year|month)|yr|quarter|week|day|hour|period|season)$', 'ORDINAL': '(line|seq|sequence|position|pos|rank|index|idx|version|revision|step|round|.*order)$', 'TEXT': '(.*(comment|description|remark)s?|desc|notes?|text|body|message|summary)$', 'BOOKKEEPING': 'at$|.*(creat|updat|modif|insert|loaded|ingest|synced).*', 'MEASURE': '.*(amount|price|cost|total|balance|salary|income|wage|revenue|sales|profit|budget|discount|quantity|weight|height|length|distance|duration|delay|score|population|volume|percent|seconds|minutes|bytes)s?|amt|bal|sum|fee|tax|qty|rate|ratio|count|cnt|avg|mean|pct|size|area|value|^(num|number|n|nb) (.*s$|(.* )?of)'}),
        lambda qid__entry: qid__has_words(qid__entry['value'], words))[1]['key'];

CREATE OR REPLACE TEMP MACRO qid__ends_like_an_identifier(words) AS
    qid__has_words('.*(uuid|guid|id|key|code|number|nummer|nbr|num|no|nr)$', words)
    AND NOT qid__has_words('(.*(paid|valid|grid|fluid|liquid|solid|rapid|humid|hybrid|acid|void|ino)|bid|mid)$', words);

CREATE OR REPLACE TEMP MACRO qid__steps(numbers) AS
    list_transform(numbers[2:], lambda qid__number, qid__at: qid__number - numbers[qid__at]);

-- Each `col` of a relation, with the `texts` of its different first values, in the order in which they appear.
-- It waits for the number of rows, n, to be `counted`, so that a stream is not spent before that.
CREATE OR REPLACE TEMP MACRO qid__first_values(relation, counted) AS TABLE
    WITH qid__first_cells AS (
        SELECT row_no, unnest(cells) AS cell, unnest(range(1, len(cells) + 1)) AS col
        FROM (
            SELECT row_number() OVER () AS row_no, [UNPACK(encode(COLUMNS('^:')::VARCHAR))] AS cells
            FROM (FROM query_table(relation) LIMIT (SELECT least(n, 100) FROM query_table(counted))))
    )
    SELECT col, coalesce(list(decode(cell) ORDER BY first_row ASC) FILTER (cell IS NOT NULL), []) AS texts,
        count(*) AS groups, sum(f) AS "rows"
    FROM (SELECT col, cell, min(row_no) AS first_row, count(*) AS f FROM qid__first_cells GROUP BY col, cell)
    GROUP BY col;

-- Each `col` with its `name` and the `shape` of its values.
CREATE OR REPLACE TEMP MACRO qid__shapes(relation, counted) AS TABLE
    WITH qid__described AS (
        SELECT unnest(names) AS name, unnest(types) AS type_name, unnest(range(1, len(names) + 1)) AS col
        FROM qid__header(relation)
    ), qid__parsed AS MATERIALIZED (
        SELECT *, qid__family(type_name) AS family, array_to_string(texts, '') AS all_text,
            if(groups < "rows", groups, n) AS n_distinct,
            list_transform(qid__matching(texts, '[-+]?(?:0|[1-9][0-9]{0,37})(?:[.]0)?'), lambda text: TRY_CAST(text AS DOUBLE)) AS wholes,
            list_filter(texts, lambda text: NOT regexp_full_match(text, '[-+]?(?:0|[1-9][0-9]{0,37})(?:[.]0)?')) AS others,
            list_sort(list_transform(texts, lambda text: epoch(TRY_CAST(text AS TIMESTAMP))), 'ASC') AS seconds
        FROM qid__described LEFT JOIN qid__first_values(relation, counted) USING (col), query_table(counted)
    ), qid__summed AS MATERIALIZED (
        SELECT *, list_min(wholes) AS lowest, list_max(wholes) AS highest,
            len(qid__matching(
                qid__matching(list_transform(others, lambda text: trim(text, '()')), '.*,.*|[^.]*[.][^.]*'),
                '(?:(?:[-+−]?[$€£¥₹₩₽₺₪%][ \x{a0}\x{2009}\x{202f}]?|[$€£¥₹₩₽₺₪%][ \x{a0}\x{2009}\x{202f}]?[-+−]?)(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:[, \x{a0}\x{2009}\x{202f}''’][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][-+]?[0-9]{1,4})?|[-+−]?(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:[, \x{a0}\x{2009}\x{202f}''’][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][-+]?[0-9]{1,4})?(?:[ \x{a0}\x{2009}\x{202f}]?[$€£¥₹₩₽₺₪%])?)|(?:(?:[-+−]?[$€£¥₹₩₽₺₪%][ \x{a0}\x{2009}\x{202f}]?|[$€£¥₹₩₽₺₪%][ \x{a0}\x{2009}\x{202f}]?[-+−]?)(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:[. \x{a0}\x{2009}\x{202f}''’][0-9]{3})+)(?:[,][0-9]*)?|[,][0-9]+)(?:[eE][-+]?[0-9]{1,4})?|[-+−]?(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:[. \x{a0}\x{2009}\x{202f}''’][0-9]{3})+)(?:[,][0-9]*)?|[,][0-9]+)(?:[eE][-+]?[0-9]{1,4})?(?:[ \x{a0}\x{2009}\x{202f}]?[$€£¥₹₩₽₺₪%])?)')) AS fractions,
            length(all_text) - length(replace(all_text, ' ', '')) AS spaces,
            list_sort(qid__steps(seconds), 'ASC') AS steps
        FROM qid__parsed
    )
    SELECT col, name, groups, "rows", CASE
        WHEN family = 'uuid' THEN 'UUID'
        WHEN family = 'other' THEN 'BULK'
        WHEN type_name = 'BOOLEAN' OR coalesce(len(texts), 0) = 0 THEN 'LABEL'
        WHEN fractions > 0 AND 2 * (fractions + len(wholes)) > len(texts) THEN 'FRACTION'
        WHEN len(wholes) >= 0.9 * len(texts) AND len(qid__matching(others, '\d+')) = 0 THEN CASE
            WHEN lowest < 0 THEN 'WHOLE'
            WHEN highest <= 1.25 * n_distinct THEN 'COUNTER'
            WHEN lowest >= 1800 AND highest <= 2100 THEN 'YEAR'
            WHEN len(wholes) > 2 AND highest - lowest < 1.25 * n_distinct THEN 'SERIAL'
            WHEN len(wholes) >= 10 AND list_min(qid__steps(wholes)) > 0 THEN 'RISING'
            ELSE 'WHOLE' END
        WHEN family = 'fraction' THEN 'FRACTION'
        WHEN len(qid__matching(texts, '(?:[0-9]{4}[-/.](?:0?[1-9]|[12][0-9]|3[01])[-/.](?:0?[1-9]|[12][0-9]|3[01])|(?:0?[1-9]|[12][0-9]|3[01])[-/](?:0?[1-9]|[12][0-9]|3[01])[-/](?:[0-9]{4}|[0-9]{2})|(?:0?[1-9]|[12][0-9]|3[01])[.](?:0?[1-9]|[12][0-9]|3[01])[.][0-9]{4}|[0-3][0-9][.][01][0-9][.][0-9]{2}|(?:0?[1-9]|[12][0-9]|3[01])[-/., ]{0,2}(?i:abr|abri|abril|ago|agos|agosto|aoû|août|apr|apri|april|aprile|aug|augu|august|augusti|augustus|avr|avri|avril|cze|czer|czerwca|czerwiec|dec|dece|december|des|dese|desember|dez|deze|dezember|dezembro|dic|dice|dicembre|dici|diciembre|déc|déce|décembre|ene|ener|enero|feb|febb|febbraio|febe|feber|febr|febrero|februar|februari|february|fev|feve|fevereiro|fév|févr|février|gen|genn|gennaio|giu|giug|giugno|gru|grud|grudnia|grudzień|jan|jane|janeiro|janu|januar|januari|january|janv|janvier|jui|juil|juillet|juin|jul|julh|julho|juli|julio|july|jun|june|junh|junho|juni|junio|jän|jänn|jänner|kwi|kwie|kwiecień|kwietnia|lip|lipc|lipca|lipi|lipiec|lis|list|listopad|listopada|lug|lugl|luglio|lut|lute|lutego|luty|maa|maar|maart|mae|maer|maerz|mag|magg|maggio|mai|maio|maj|maja|mar|marc|marca|march|mars|mart|marts|marz|marzec|marzo|març|março|may|mayo|mei|mrt|mrz|mär|märz|nov|nove|november|novembre|novembro|novi|noviembre|oct|octo|october|octobre|octu|octubre|okt|okto|oktober|ott|otto|ottobre|out|outu|outubro|paź|paźd|październik|października|sep|sept|september|septembre|septiembre|set|sete|setembro|sett|settembre|sie|sier|sierpień|sierpnia|sty|styc|styczeń|stycznia|wrz|wrze|wrzesień|września|авг|авгу|август|августа|апр|апре|апрель|апреля|дек|дека|декабрь|декабря|июл|июль|июля|июн|июнь|июня|май|мар|март|марта|мая|ноя|нояб|ноябрь|ноября|окт|октя|октябрь|октября|сен|сент|сентябрь|сентября|фев|февр|февраль|февраля|янв|янва|январь|января)[-/., ]{0,2}(?:[0-9]{4}|[0-9]{2})|(?i:abr|abri|abril|ago|agos|agosto|aoû|août|apr|apri|april|aprile|aug|augu|august|augusti|augustus|avr|avri|avril|cze|czer|czerwca|czerwiec|dec|dece|december|des|dese|desember|dez|deze|dezember|dezembro|dic|dice|dicembre|dici|diciembre|déc|déce|décembre|ene|ener|enero|feb|febb|febbraio|febe|feber|febr|febrero|februar|februari|february|fev|feve|fevereiro|fév|févr|février|gen|genn|gennaio|giu|giug|giugno|gru|grud|grudnia|grudzień|jan|jane|janeiro|janu|januar|januari|january|janv|janvier|jui|juil|juillet|juin|jul|julh|julho|juli|julio|july|jun|june|junh|junho|juni|junio|jän|jänn|jänner|kwi|kwie|kwiecień|kwietnia|lip|lipc|lipca|lipi|lipiec|lis|list|listopad|listopada|lug|lugl|luglio|lut|lute|lutego|luty|maa|maar|maart|mae|maer|maerz|mag|magg|maggio|mai|maio|maj|maja|mar|marc|marca|march|mars|mart|marts|marz|marzec|marzo|març|março|may|mayo|mei|mrt|mrz|mär|märz|nov|nove|november|novembre|novembro|novi|noviembre|oct|octo|october|octobre|octu|octubre|okt|okto|oktober|ott|otto|ottobre|out|outu|outubro|paź|paźd|październik|października|sep|sept|september|septembre|septiembre|set|sete|setembro|sett|settembre|sie|sier|sierpień|sierpnia|sty|styc|styczeń|stycznia|wrz|wrze|wrzesień|września|авг|авгу|август|августа|апр|апре|апрель|апреля|дек|дека|декабрь|декабря|июл|июль|июля|июн|июнь|июня|май|мар|март|марта|мая|ноя|нояб|ноябрь|ноября|окт|октя|октябрь|октября|сен|сент|сентябрь|сентября|фев|февр|февраль|февраля|янв|янва|январь|января)[-/., ]{0,2}(?:(?:0?[1-9]|[12][0-9]|3[01]),? (?:[0-9]{4}|[0-9]{2})|(?:19|20)[0-9]{2})|[0-9]{1,2}:[0-9]{2})(?:[ T:].*)?')) = len(texts) THEN CASE
            WHEN len(steps) > 2 AND 3 * len(list_filter(steps,
                lambda step: abs(step - usual_step) <= usual_step / 8)) > 2 * len(steps) THEN 'SERIES'
            ELSE 'TIME' END
        WHEN len(qid__matching(texts, '[\da-fA-F]{8}(-[\da-fA-F]{4}){3}-[\da-fA-F]{12}')) = len(texts) THEN 'UUID'
        WHEN len(qid__matching(texts, '([A-Z][A-Z_./#-]*)?\d[A-Z\d_./#-]*')) = len(texts) THEN 'CODE'
        WHEN spaces = 0 AND list_unique(list_transform(texts, lambda text: length(text))) = 1
            AND len(qid__matching(texts, '\pL*[\p{Ll}\p{Lo}]\pL*')) = 0 THEN 'CODE'  -- of one width, and no words
        WHEN length(all_text) > 40 * len(texts) OR spaces > 4 * len(texts)
            THEN 'BULK'
        ELSE 'LABEL' END AS shape
    FROM (SELECT *, steps[len(steps) // 2 + 1] AS usual_step FROM qid__summed);

-- One row: the `roles` of a relation's columns, and their `penalties`, in which an earlier column wins a tie.
-- `whole` is the relation with all of its table's columns.
CREATE OR REPLACE TEMP MACRO qid__roles(relation, counted, whole) AS TABLE
    WITH qid__worded AS MATERIALIZED (
        SELECT *, qid__words(name) AS words FROM qid__shapes(relation, counted)
    ), qid__understood AS MATERIALIZED (
        SELECT *, qid__meaning(words) AS meaning, qid__ends_like_an_identifier(words) AS ends_like_one,
            2 * groups <= "rows" AS repeats
        FROM qid__worded
    ), qid__with_roles AS MATERIALIZED (
        SELECT *, CASE
            WHEN shape = 'COUNTER' AND NOT repeats AND list_contains(['column0', 'column00', 'column000', 'column1', 'Unnamed: 0', '__index_level_0__'], name)
                AND len(qid__matching(names, 'column.*')) < len(names) THEN 130
            WHEN list_contains((MAP {'IDENTIFIER': ['COUNTER', 'SERIAL', 'RISING', 'YEAR', 'WHOLE', 'FRACTION', 'SERIES', 'TIME', 'UUID', 'CODE', 'LABEL', 'BULK'], 'HANDLE': ['COUNTER', 'SERIAL', 'RISING', 'YEAR', 'WHOLE', 'SERIES', 'TIME', 'UUID', 'CODE', 'LABEL', 'BULK'], 'PERIOD': ['COUNTER', 'SERIAL', 'RISING', 'YEAR', 'SERIES', 'TIME', 'UUID', 'CODE', 'LABEL'], 'ORDINAL': ['COUNTER', 'SERIAL', 'RISING', 'YEAR', 'SERIES', 'TIME', 'UUID', 'CODE', 'LABEL'], 'BOOKKEEPING': ['COUNTER', 'SERIAL', 'RISING', 'YEAR', 'WHOLE', 'SERIES', 'TIME'], 'TEXT': ['FRACTION', 'SERIES', 'TIME', 'UUID', 'CODE', 'LABEL', 'BULK'], 'MEASURE': ['COUNTER', 'SERIAL', 'RISING', 'YEAR', 'WHOLE', 'FRACTION']})[meaning], shape) THEN (MAP {'IDENTIFIER': 50, 'HANDLE': 56, 'PERIOD': 62, 'ORDINAL': 62, 'BOOKKEEPING': 100, 'TEXT': 200, 'MEASURE': 240})[meaning]
            WHEN ends_like_one AND list_contains(['COUNTER', 'SERIAL', 'RISING', 'YEAR', 'WHOLE', 'CODE'], shape) THEN 50
            ELSE coalesce(
                CASE WHEN repeats THEN (MAP {'COUNTER': 70, 'SERIAL': 70, 'RISING': 70, 'WHOLE': 70, 'LABEL': 70, 'TIME': 62, 'FRACTION': 110})[shape] END, (MAP {'COUNTER': 50, 'UUID': 50, 'SERIAL': 56, 'RISING': 56, 'CODE': 56, 'YEAR': 62, 'SERIES': 62, 'LABEL': 76, 'TIME': 100, 'WHOLE': 110, 'BULK': 200, 'FRACTION': 240})[shape])
            END AS role,
            role = 50 AND (meaning = 'IDENTIFIER' OR ends_like_one) AS is_named
        FROM qid__understood, qid__header(whole)
    ), qid__penalised AS (
        SELECT col, role, len(names) AS width, role + length(bin(coalesce(groups, 0)))
            + if(is_named AND qid__has_words('^([^ ][^ ]? )?((id|key|code|cd|no|nr|nbr|num|number|uuid|guid|sku|serial|ref|pk|sk|identifier) )*(id|key|code|cd|no|nr|nbr|num|number|uuid|guid|sku|serial|ref|pk|sk|identifier)$', words), -12, 0)
            + if(is_named, -8, 0)
            + if(shape = 'COUNTER', -5, 0)
            + if(name = names[1], -4, 0)
            + if(name = names[-1], -2, 0)
            + if(filled[col] < n, 60, 0) AS penalty
        FROM qid__with_roles, query_table(counted)
    )
    SELECT list(role ORDER BY col ASC) AS roles, list(penalty * width * width + col ORDER BY col ASC) AS penalties
    FROM qid__penalised;

-- Where a key holds an amount, free text or a NULL, the columns of which a better one may be made. Otherwise none.
CREATE OR REPLACE TEMP MACRO qid__columns_of_a_grain("key", usable, roles, with_nulls) AS
    list_filter(usable, lambda qid__col:
        roles[qid__col] < 200 AND NOT list_contains(with_nulls, qid__col)
        AND (list_max(list_select(roles, "key")) >= 200 OR list_has_any("key", with_nulls)));


-- helpers/hitting_sets.sql --------------------------------------------------------------------------------------------
-- A smallest hitting set: the fewest columns that include one from each difference set.
--
-- The search is breadth first. A node that misses a difference set has a child for each column of the smallest one
-- that it misses. Each child bans the columns of its elder siblings, so no set is reached twice.
-- Columns are known by their index. A `problem` is at most one row:
--
--     differences    the difference sets, as lists of columns, the shortest first
--     penalties      for each column, a number; of sets of one size, that with the least sum wins
--     start          the columns that the set must hold
--     max_columns    where to give up

-- The most nodes of one size that are kept, those that hit most first. Beyond it, a small set may be missed.
CREATE OR REPLACE TEMP MACRO qid__breadth() AS 30000;

-- One row: the hitting `set`, or NULL. Every hitting set that holds `start` has `at_least` so many columns.
-- `nodes` measures the work done.
CREATE OR REPLACE TEMP MACRO qid__hitting_set(problem) AS TABLE
    WITH RECURSIVE qid__members AS MATERIALIZED (
        SELECT number, none_hit, unnest(difference) AS col,
            unnest(list_transform(difference, lambda col, nth: difference[:nth - 1])) AS elder
        FROM (
            SELECT unnest(differences) AS difference, unnest(range(1, len(differences) + 1)) AS number,
                bitstring('0', len(differences)::INTEGER) AS none_hit
            FROM query_table(problem))
    ), qid__hits AS MATERIALIZED (  -- a bit for each difference set, on where the column hits it
        SELECT col, bit_or(set_bit(none_hit, number::INTEGER - 1, 1)) AS its_hits,
            (SELECT penalties FROM query_table(problem))[col] AS its_penalty
        FROM qid__members GROUP BY col
    ), qid__nodes(chosen, banned, hits, penalty, room, missed) AS (  -- `missed` is 0 for a hitting set
        SELECT start, []::BIGINT[], coalesce(start_hits, bitstring('0', len(differences)::INTEGER)) AS hits, 0::BIGINT,
            max_columns - len(start), bit_position('0'::BIT, hits)
        FROM query_table(problem), (
            SELECT bit_or(its_hits) AS start_hits FROM qid__hits
            WHERE col IN (SELECT unnest(start) FROM query_table(problem)))
        UNION ALL (
            SELECT *, bit_position('0'::BIT, then_hits) FROM (
                SELECT list_append(chosen, col) AS then_chosen, banned || elder, hits | its_hits AS then_hits,
                    penalty + its_penalty AS then_penalty, room - 1
                FROM qid__nodes JOIN qid__members ON number = missed JOIN qid__hits USING (col)
                WHERE room > 0 AND NOT list_contains(banned, col) AND (SELECT min(missed) FROM qid__nodes) > 0
                ORDER BY bit_count(then_hits) DESC, then_penalty ASC, then_chosen ASC LIMIT qid__breadth())
        )
    ), qid__levels AS (
        SELECT len(chosen) AS size, count(*) AS nodes,
            arg_min(chosen, (penalty, list_sort(chosen, 'ASC'))) FILTER (missed = 0) AS best
        FROM qid__nodes GROUP BY size
    )
    SELECT list_sort(any_value(best), 'ASC') AS "set", sum(nodes) AS nodes,
        least(min(size + 1) FILTER (nodes = qid__breadth()), len(any_value(best)),
            (SELECT max_columns + 1 FROM query_table(problem))) AS at_least
    FROM qid__levels;


-- helpers/refuting.sql ------------------------------------------------------------------------------------------------
-- Refute a candidate key, and learn why. Two rows that agree on it do so, and every key must include one of the columns
-- in which they differ: their difference set.
--
-- Any rows can refute a key, and neighbours do so far more often than a uniform sample. So a candidate meets three
-- trials in turn: 1, the first few rows; 2, the first many; 3, all rows.

CREATE OR REPLACE TEMP MACRO qid__differs_from_last(cell, nulls) AS
    cell IS DISTINCT FROM lag(cell) OVER () OR nulls = 'distinct' AND cell IS NULL;

-- Equal values of these types have equal hashes. Of other types, and under a collation, they need not.
CREATE OR REPLACE TEMP MACRO qid__hash_if_chosen(cell, kept) AS
    CASE WHEN qid__is_among(cell, kept) AND CASE
        WHEN typeof(cell) = 'VARCHAR' THEN qid__is_collated(cell) = false
        ELSE regexp_full_match(typeof(cell),
            '\w*INT|U?INTEGER|BOOLEAN|DECIMAL[^[]*|FLOAT|DOUBLE|DATE|TIMESTAMP[\w ]*|UUID')
        END
    THEN hash(cell) END;

-- Each row with a `fingerprint`. Rows that agree on the chosen columns have the same one, so only rows that share
-- theirs need be compared. A row that is like no other for holding a NULL has none.
CREATE OR REPLACE TEMP MACRO qid__with_fingerprints(relation, choice, nulls) AS TABLE
    SELECT COLUMNS('^:'),
        CASE WHEN nulls = 'distinct' AND greatest(UNPACK(qid__is_chosen_null(COLUMNS('^:'), kept))) THEN NULL
        ELSE hash(UNPACK(qid__hash_if_chosen(COLUMNS('^:'), kept))) END AS fingerprint
    FROM query_table(relation), qid__kept(choice);

-- One row: the `hashes` of two rows from each of some groups that really agree on the chosen columns, or NULL if there
-- is no such group. They serve only to pick those rows out.
CREATE OR REPLACE TEMP MACRO qid__collisions(relation, choice) AS TABLE
    SELECT flatten(min_by([of_lowest, of_highest], of_lowest, 500) FILTER (of_f > 1)) AS hashes
    FROM (
        SELECT qid__blanked(COLUMNS('^:'), kept) AS "\0", hash(UNPACK(hash(COLUMNS('^:')))) AS row_hash, 'of' AS figure
        FROM query_table(relation), qid__kept(choice)
    ) PIVOT (count(*) AS f, min(row_hash) AS lowest, max(row_hash) AS highest FOR figure IN ('of'));

-- The shortest difference sets that a candidate misses, among rows that are neighbours once sorted by it.
-- The `choice` also has the `candidate` as indexes of columns, and the columns that are `usable` in a key.
CREATE OR REPLACE TEMP MACRO qid__missed_differences(relation, choice, nulls) AS TABLE
    WITH qid__sorted AS (
        SELECT COLUMNS('^:') FROM query_table(relation), qid__kept(choice)
        ORDER BY qid__blanked(COLUMNS('^:'), kept) ASC NULLS LAST, COLUMNS('^:') ASC NULLS LAST
    ), qid__neighbours AS (
        SELECT row_number() OVER () AS row_no, [UNPACK(qid__differs_from_last(COLUMNS('^:'), nulls))] AS differs
        FROM qid__sorted
    )
    SELECT DISTINCT list_filter(usable, lambda col: differs[col]) AS difference
    FROM qid__neighbours, query_table(choice)
    WHERE row_no > 1 AND NOT list_contains(list_select(differs, candidate), true)
    ORDER BY len(difference) ASC, difference ASC LIMIT 50;

-- One row: the difference sets `learnt` in the `trial` that the choice names, and none if the candidate passes.
-- The choice also has n, the number of all rows.
CREATE OR REPLACE TEMP MACRO qid__tried(few, many, everything, choice, nulls) AS TABLE
    WITH qid__on_trial AS NOT MATERIALIZED (
        SELECT COLUMNS('^:') FROM query_table(many), (SELECT 1 FROM query_table(choice) WHERE trial = 2 LIMIT 1)
        UNION ALL
        SELECT COLUMNS('^:') FROM query_table(everything), (SELECT 1 FROM query_table(choice) WHERE trial = 3 LIMIT 1)
    ), qid__fingerprinted AS NOT MATERIALIZED (
        FROM qid__with_fingerprints('qid__on_trial', choice, nulls)
    ), qid__shared AS MATERIALIZED (
        SELECT coalesce(sum(f), 0) AS "rows",
            list(fingerprint) FILTER (f > 1 AND fingerprint IS NOT NULL) AS fingerprints
        FROM (SELECT fingerprint, count(*) AS f FROM qid__fingerprinted GROUP BY fingerprint)
    ), qid__suspects AS MATERIALIZED (
        FROM qid__fingerprinted WHERE fingerprint IN (SELECT unnest(fingerprints) FROM qid__shared)
    ), qid__colliding AS MATERIALIZED (
        FROM qid__collisions('qid__suspects', choice)
    ), qid__witnesses AS (
        SELECT COLUMNS('^:') FROM query_table(few), (SELECT 1 FROM query_table(choice) WHERE trial = 1 LIMIT 1)
        UNION ALL (
            SELECT COLUMNS('^:') FROM qid__suspects
            WHERE hash(UNPACK(hash(COLUMNS('^:')))) IN (SELECT unnest(hashes) FROM qid__colliding) LIMIT 5000)
    ), qid__missed AS (
        SELECT coalesce(list(difference), []) AS missed FROM qid__missed_differences('qid__witnesses', choice, nulls)
    )
    -- Should the rows of a collision not be found again, they still differ at most in the other columns.
    SELECT CASE WHEN len(missed) = 0 AND len(hashes) > 0
        THEN [list_filter(usable, lambda col: NOT list_contains(candidate, col))] ELSE missed END AS learnt
    FROM qid__missed, qid__shared, qid__colliding, query_table(choice)
    WHERE CASE WHEN trial = 3 THEN qid__require_steady("rows", n) ELSE true END;


-- helpers/key_search.sql ----------------------------------------------------------------------------------------------
-- Search for a smallest key: propose a smallest set that hits the known difference sets, try to refute it, and repeat.
--
-- The work is bounded. Once it is spent, a refuted candidate only grows until it is a key, and then sheds the columns
-- that it does not need. Each of those two takes at most one round for each column.
-- A `brief` is one row: the columns' `names` and `penalties`, the indexes of the `usable` ones, the `max_columns`
-- of a key, and the number of rows, n.

CREATE OR REPLACE TEMP MACRO qid__few_rows(width) AS least(2000, greatest(200, 100000 // width));

CREATE OR REPLACE TEMP MACRO qid__many_rows(width) AS least(250000, 5000000 // width);

-- Work is counted in nodes of the search for hitting sets. A round costs about 3,000 of those, whatever it finds.
CREATE OR REPLACE TEMP MACRO qid__work_allowed() AS 1500000;

-- A pass over all rows is priced so that no table gets more than 30 of them.
CREATE OR REPLACE TEMP MACRO qid__work_of_trial(trial, n) AS
    3000 + CASE WHEN trial = 3 THEN least(n // 10, qid__work_allowed() // 30) ELSE 0 END;

CREATE OR REPLACE TEMP MACRO qid__shortest_first(lists) AS list_transform(
    list_sort(list_transform(lists, lambda qid__list: {size: len(qid__list), members: qid__list}), 'ASC'),
    lambda qid__sized: qid__sized.members);

-- At most one row: the key without the column of highest penalty, of those that no known difference set needs.
-- The one row of `state` has the `key`, the `differences` and the `penalties`.
CREATE OR REPLACE TEMP MACRO qid__one_column_less(state) AS TABLE
    WITH qid__needed AS (
        SELECT shared[1] FROM (
            SELECT list_intersect(difference, "key") AS shared
            FROM (SELECT "key", unnest(differences) AS difference FROM query_table(state)))
        WHERE len(shared) = 1
    )
    SELECT list_filter("key", lambda other: other <> col) AS shorter
    FROM (SELECT "key", penalties, unnest("key") AS col FROM query_table(state))
    WHERE col NOT IN (FROM qid__needed)
    ORDER BY penalties[col] DESC LIMIT 1;

-- One row: a minimal `key` as indexes of columns, or NULL. No key has fewer than `at_least` columns.
CREATE OR REPLACE TEMP MACRO qid__key_search(relation, brief, sample_size, nulls) AS TABLE
    WITH RECURSIVE qid__many AS MATERIALIZED (
        FROM query_table(relation)
        LIMIT (SELECT least(n, greatest(qid__many_rows(len(names)), sample_size::BIGINT)) FROM query_table(brief))
    ), qid__few AS MATERIALIZED (
        FROM qid__many LIMIT (SELECT coalesce(sample_size::BIGINT, qid__few_rows(len(names))) FROM query_table(brief))
    ), qid__rounds(work, differences, candidate, trial, "key", at_least) AS (
        SELECT 0::HUGEINT, []::BIGINT[][], []::BIGINT[], 1, NULL::BIGINT[], 0::BIGINT
        UNION ALL (
            WITH qid__candidate AS MATERIALIZED (
                SELECT *, list_select(names, candidate) AS chosen
                FROM qid__rounds, query_table(brief) WHERE candidate IS NOT NULL
            ), qid__verdict AS MATERIALIZED (
                SELECT * REPLACE (
                        work + qid__work_of_trial(trial, n) AS work,
                        qid__shortest_first(differences || learnt) AS differences,
                        CASE WHEN len(learnt) = 0 AND trial = 3 THEN candidate ELSE "key" END AS "key"),
                    len(learnt) = 0 AND trial < 3 AS goes_on
                FROM qid__candidate, qid__tried('qid__few', 'qid__many', relation, 'qid__candidate', nulls)
            ), qid__to_propose AS MATERIALIZED (
                SELECT *, work < qid__work_allowed() AS afresh, CASE WHEN afresh THEN [] ELSE candidate END AS start
                FROM qid__verdict WHERE NOT goes_on AND "key" IS NULL
            ), qid__to_shorten AS MATERIALIZED (
                FROM qid__verdict WHERE NOT goes_on AND "key" IS NOT NULL
            )
            SELECT work, differences, candidate,
                CASE WHEN trial = 1 AND n > 2 * qid__many_rows(len(names)) THEN 2 ELSE 3 END, "key", at_least
            FROM qid__verdict WHERE goes_on
            UNION ALL
            SELECT work + nodes, differences, "set", 1, "key",
                CASE WHEN afresh THEN greatest(asked.at_least, proposed.at_least) ELSE asked.at_least END
            FROM qid__to_propose AS asked, qid__hitting_set('qid__to_propose') AS proposed
            UNION ALL
            SELECT work, differences, (FROM qid__one_column_less('qid__to_shorten')), 1, "key", at_least
            FROM qid__to_shorten
        )
    )
    SELECT "key", at_least FROM qid__rounds WHERE candidate IS NULL;


-- helpers/key_notes.sql -----------------------------------------------------------------------------------------------
-- What a reader should know about a key, or about the lack of one. Each macro gives a list of at most one note.

CREATE OR REPLACE TEMP MACRO qid__listed(names) AS array_to_string(names, ', ');

CREATE OR REPLACE TEMP MACRO qid__note_on_bound(complete, found) AS qid__note(NOT complete,
    'The search reached the bound on its work, so ' || CASE WHEN found THEN 'a smaller key' ELSE 'a key' END
    || ' may exist. The command duckqid find-key searches further.');

CREATE OR REPLACE TEMP MACRO qid__note_on_left_out(left_out, usable) AS qid__note(len(left_out) > 0,
    CASE WHEN len(usable) = 0 THEN 'Every column holds a NULL, so not_null leaves none.'
    ELSE 'not_null left out the columns that hold NULLs: ' || qid__listed(left_out) || '.' END);

CREATE OR REPLACE TEMP MACRO qid__call_of_duplicates(names, nulls) AS
    'qid_duplicates(source'
    || coalesce(', [' || qid__listed(list_transform(names, lambda qid__name: qid__literal(qid__name))) || ']', '')
    || CASE WHEN nulls = 'distinct' THEN ', nulls := ''distinct'')' ELSE ')' END;

CREATE OR REPLACE TEMP MACRO qid__surplus_rows(surplus) AS
    format('{:,} surplus row{}', surplus, CASE WHEN surplus = 1 THEN '' ELSE 's' END);

-- `searched` is NULL when that is all of the table's columns.
CREATE OR REPLACE TEMP MACRO qid__note_on_surplus(surplus, searched, nulls) AS qid__note(surplus > 0,
    CASE WHEN searched IS NULL
    THEN 'The table has ' || qid__surplus_rows(surplus) || ': each repeats another row in every column. '
    ELSE 'The columns that were searched leave ' || qid__surplus_rows(surplus)
        || ': each repeats another row in all of them. ' END
    || qid__call_of_duplicates(searched, nulls) || ' shows them.');

CREATE OR REPLACE TEMP MACRO qid__note_on_length(too_long, max_size) AS
    qid__note(too_long, 'Every key is longer than max_size := ' || max_size || '; raise it.');

CREATE OR REPLACE TEMP MACRO qid__note_on_amounts(amounts) AS qid__note(len(amounts) > 0,
    'This key rests on what look like measurements (' || qid__listed(amounts) || '), so new rows may well break it.');

CREATE OR REPLACE TEMP MACRO qid__note_on_nulls(with_nulls) AS qid__note(len(with_nulls) > 0,
    'There are NULLs in ' || qid__listed(with_nulls)
    || '. A primary key cannot hold them; not_null leaves such columns out.');

CREATE OR REPLACE TEMP MACRO qid__note_on_row_numbers(names) AS qid__note(
    len(names) = 1 AND list_contains(['column0', 'column00', 'column000', 'column1', 'Unnamed: 0', '__index_level_0__'], names[1]),
    names[1] || ' has no name of its own, and may only number the rows; if so, exclude it.');


-- stock/qid_check.sql -------------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_check(
    source, columns, epsilon := 0.001, delta := 0.01, sampling := 'rows',
    sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    WITH qid__table AS (FROM qid__named(source, columns)),
    qid__unvetted AS (FROM qid__named(source, columns)),
    qid__to_count AS (FROM qid__vetted(source, 'qid__unvetted')),
    qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count', qid__filter_size(0, epsilon, delta, sampling), sample_size, sampling)
    ), qid__verdict AS (
        SELECT seen = 0 AS accepted, size,
            qid__backing(whole, size, needed, qid__filter_delta(0, epsilon, size, sampling), delta) AS backing
        FROM qid__evidence('qid__table', 'qid__planned', seed, nulls)
    ), qid__in_sql AS (
        SELECT names AS "columns", accepted, size AS sample_size, backing.basis AS basis, epsilon::DOUBLE AS epsilon,
            backing.delta AS delta, backing.notes AS notes
        FROM qid__checked(qid__require_given(columns) AND qid__in_range(
                epsilon := epsilon, delta := delta, sampling := sampling, sample_size := sample_size, seed := seed,
                nulls := nulls)),
            qid__header('qid__table'), qid__verdict
    ), qid__in_python AS (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], accepted BOOLEAN, sample_size BIGINT, basis VARCHAR, epsilon DOUBLE, delta DOUBLE,
            notes VARCHAR[]))
        FROM qid__python('check', source, {
            'columns': columns, 'epsilon': epsilon, 'delta': delta, 'sampling': sampling, 'sample_size': sample_size,
            'seed': seed, 'nulls': nulls})
    )
    FROM query_table(qid__answerer(source));

COMMENT ON MACRO TABLE qid_check IS
    'From a sample: accepts every key, and rejects columns that separate under 1 - epsilon of all pairs of rows.';


-- stock/qid_duplicates.sql --------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_duplicates(
    source, columns := NULL, max_results := 100, nulls := 'equal'
) AS TABLE
    WITH qid__unvetted AS NOT MATERIALIZED (
        FROM qid__named(source, columns)
    ), qid__table AS NOT MATERIALIZED (
        FROM qid__vetted(source, 'qid__unvetted')
    ), qid__largest AS (
        SELECT f AS qid__f, COLUMNS('(?s)^:(.*)') AS "\1"
        FROM qid__checked(qid__require_some_unless_null(columns)
                AND qid__in_range(max_results := max_results, nulls := nulls)),
            qid__groups('qid__table', nulls) AS qid__group
        WHERE qid__group.f > 1 AND NOT qid__group.apart
        ORDER BY qid__f DESC, COLUMNS('^:') ASC NULLS LAST LIMIT max_results
    )
    SELECT struct_pack(*COLUMNS(* EXCLUDE (qid__f))) AS "values", qid__f AS "rows" FROM qid__largest;

COMMENT ON MACRO TABLE qid_duplicates IS
    'The max_results largest groups of rows that agree on the columns (by default, on all). It shows cell values.';


-- stock/qid_estimate.sql ----------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_estimate(
    source, columns, alpha := 0.01, tolerance := 0.1, delta := 0.01,
    sampling := 'rows', sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    WITH qid__table AS (FROM qid__named(source, columns)),
    qid__unvetted AS (FROM qid__named(source, columns)),
    qid__to_count AS (FROM qid__vetted(source, 'qid__unvetted')),
    qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count',
            qid__estimator_size(qid__surprise(0, delta, sampling), alpha::DOUBLE, tolerance::DOUBLE, sampling),
            sample_size, sampling, spare_pairs := true)
    ), qid__seen AS (
        FROM qid__evidence('qid__table', 'qid__planned', seed, nulls)
    ), qid__scaled AS (
        SELECT *, CASE WHEN whole THEN seen ELSE (2 * seen * table_pairs + pairs) // (2 * pairs) END AS scaled,
            qid__backing(whole, size, needed, bought, delta) AS backing
        FROM (SELECT *, qid__estimator_delta(alpha::DOUBLE, tolerance::DOUBLE, size, sampling) AS bought
            FROM qid__interval('qid__seen', qid__surprise(0, delta, sampling)))
    ), qid__in_sql AS (
        SELECT names AS "columns", least(greatest(scaled, low), high) AS unseparated_pairs, low, high,
            qid__below_share(high, table_pairs, alpha) AS small, size AS sample_size, backing.basis AS basis,
            table_rows AS "rows", backing.delta AS delta,
            backing.notes || CASE WHEN backing.delta <= delta::DOUBLE THEN [] ELSE [format(
                'The tolerance is at risk with this sample; the interval still holds at delta := {:g}.',
                delta::DOUBLE)
            ] END AS notes
        FROM qid__checked(qid__require_given(columns) AND qid__in_range(
                alpha := alpha, tolerance := tolerance, delta := delta, sampling := sampling, sample_size := sample_size,
                seed := seed, nulls := nulls)),
            qid__header('qid__table'), qid__scaled
    ), qid__in_python AS (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], unseparated_pairs HUGEINT, low HUGEINT, high HUGEINT, small BOOLEAN,
            sample_size BIGINT, basis VARCHAR, "rows" BIGINT, delta DOUBLE, notes VARCHAR[]))
        FROM qid__python('estimate', source, {
            'columns': columns, 'alpha': alpha, 'tolerance': tolerance, 'delta': delta, 'sampling': sampling,
            'sample_size': sample_size, 'seed': seed, 'nulls': nulls})
    )
    FROM query_table(qid__answerer(source));

COMMENT ON MACRO TABLE qid_estimate IS
    'From a sample: how many pairs of rows the columns leave unseparated, with an interval that holds at 1 - delta.';


-- stock/qid_find.sql --------------------------------------------------------------------------------------------------
-- qid_find in plain SQL.
CREATE OR REPLACE TEMP MACRO qid__find_greedily(
    source, epsilon, delta, max_size, sampling, verify, offered, barred, sample_size, seed, nulls
) AS TABLE
    WITH qid__table AS (FROM qid__candidates(source, offered, barred)),
    qid__unvetted AS (FROM qid__candidates(source, offered, barred)),
    qid__to_count AS (FROM qid__vetted(source, 'qid__unvetted')),
    qid__to_verify AS NOT MATERIALIZED (FROM qid__candidates(source, offered, barred)),
    qid__sets AS (  -- a sample that only steers need not answer for sets of over 32 columns
        SELECT names, qid__log_antichain(len(names), least(max_size::BIGINT, CASE WHEN verify THEN 32 END)) AS log_sets
        FROM qid__header('qid__table')
    ), qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count', (SELECT qid__filter_size(log_sets, epsilon, delta, sampling) FROM qid__sets),
            sample_size, sampling)
    ), qid__sample AS MATERIALIZED (
        FROM qid__draw('qid__table', 'qid__planned', seed)
    ), qid__proposed AS (  -- verifying stops at 1 − epsilon; the paper's search covers its whole sample
        SELECT in_order, taken, left_now,
            CASE WHEN verify THEN table_rows ELSE sampled_rows END AS n,
            CASE WHEN verify THEN qid__pairs_among(table_rows) ELSE planned.pairs END AS pairs,
            CASE WHEN verify THEN 1 + len(list_filter(left_after,
                lambda left_then: left_then > qid__share_of(planned.pairs, epsilon))) ELSE taken END AS shortest
        FROM qid__greedy('qid__sample', 'qid__planned', nulls), qid__planned AS planned
    ), qid__brief AS MATERIALIZED (
        SELECT in_order, n, pairs, verify::BOOLEAN AS prunes, qid__share_of(pairs, epsilon) AS allowed,
            CASE WHEN verify THEN allowed ELSE least(left_now, allowed) END AS goal,
            list_sort(list_distinct([least(shortest, taken), least(shortest + 1, taken), taken, len(in_order)]), 'ASC')
                AS lengths
        FROM qid__proposed
    ), qid__on_all_rows AS (
        FROM qid__verified_in_slots('qid__to_verify', 'qid__brief', nulls)
    ), qid__on_the_sample AS (
        FROM qid__verified('qid__sample', 'qid__brief', nulls)
    ), qid__cut AS (
        SELECT *, least(len(answer), max_size::BIGINT) AS length,
            CASE WHEN possible THEN by_length[length + 1] ELSE by_length[-1] END AS figures,
            figures['unseparated_pairs'] <= allowed AS enough
        FROM query_table(CASE WHEN verify THEN 'qid__on_all_rows' ELSE 'qid__on_the_sample' END),
            (SELECT allowed FROM qid__brief)
    ), qid__judged AS (
        SELECT *, CASE
            WHEN verify AND possible AND NOT enough THEN qid__needs_python(format(
                'The greedy search needs {} columns and cannot tell whether {} would do. Raise max_size; a proof',
                len(answer), max_size), 'find')
            WHEN verify OR whole AND (enough OR NOT possible) THEN {basis: 'exact', delta: 0, notes:
                CASE WHEN enough THEN [] ELSE
                ['Too many rows agree in every column for any set to qualify; a larger epsilon asks for less.'] END}
            WHEN figures.unseparated_pairs > 0 THEN {basis: 'estimate', delta: 1, notes: [
                CASE WHEN possible AND length < len(answer)
                THEN format('The search stopped at max_size := {} with sampled pairs still unseparated', max_size)
                ELSE 'The sample holds identical rows, which no set separates' END
                || ', so the guarantee does not apply. Verifying settles it.']}
            ELSE qid__backing(whole, size, needed, qid__filter_delta(log_sets, epsilon, size, sampling), delta)
        END AS backing
        FROM qid__planned, qid__sets, qid__cut
    )
    SELECT CASE WHEN enough THEN answer[:length] END AS "columns",
        backing.basis AS basis,
        verify::BOOLEAN AND enough AND length < 2 AS smallest,
        CASE WHEN verify THEN qid__as_measure_of(CASE WHEN enough THEN answer ELSE names END, figures) END AS measure,
        qid__as_steps(CASE WHEN enough THEN answer[:length] ELSE [] END, by_length, verify OR whole) AS steps,
        size AS sample_size, seed::BIGINT AS seed, epsilon::DOUBLE AS epsilon, backing.delta AS delta,
        backing.notes AS notes, true AS complete, NULL::VARCHAR[] AS likely
    FROM qid__judged
    WHERE backing.basis IS NOT NULL;  -- so that its error is raised whichever fields are selected

-- Only Python's exact search proves a set the smallest, weighs costs, or tells that none within max_size qualifies.
CREATE OR REPLACE TEMP MACRO qid_find(
    source, epsilon := 0.001, delta := 0.01, max_size := NULL, sampling := 'rows',
    verify := true, columns := NULL, exclude := [], sample_size := NULL, seed := 0, nulls := 'equal', smallest := false,
    costs := NULL, timeout := 60
) AS TABLE
    WITH qid__in_sql AS (
        FROM qid__find_greedily(
            source, epsilon, delta, max_size, sampling, verify, columns, exclude, sample_size, seed, nulls)
    ), qid__in_python AS (
        FROM qid__finding('find', source, {
            'epsilon': epsilon, 'delta': delta, 'max_size': max_size, 'sampling': sampling, 'verify': verify,
            'columns': columns, 'exclude': exclude, 'sample_size': sample_size, 'seed': seed, 'nulls': nulls,
            'smallest': smallest, 'costs': costs, 'timeout': timeout}, needed := columns, unneeded := exclude)
    )
    FROM query_table(CASE
        WHEN NOT (qid__require_some_unless_null(columns) AND qid__in_range(
            epsilon := epsilon, delta := delta, max_size := max_size, sampling := sampling, verify := verify,
            sample_size := sample_size, seed := seed, nulls := nulls, smallest := smallest, timeout := timeout))
            THEN NULL
        WHEN smallest OR costs IS NOT NULL THEN
            CASE WHEN qid__has_python() THEN 'qid__in_python'
            ELSE qid__needs_python('qid_find with smallest or costs', 'find') END
        WHEN qid__has_python() AND verify AND max_size IS NOT NULL THEN 'qid__in_python'
        ELSE qid__answerer(source) END);

COMMENT ON MACRO TABLE qid_find IS
    'A few columns that tell apart at least 1 - epsilon of all pairs of rows: found on a sample, verified on all rows.';


-- stock/qid_find_key.sql ----------------------------------------------------------------------------------------------
-- duckqid.register replaces this macro with one that calls Python, and takes the same arguments.
CREATE OR REPLACE TEMP MACRO qid_find_key(
    source, max_size := NULL, not_null := false, costs := NULL, timeout := 60, columns := NULL,
    exclude := [], sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    WITH qid__offered AS NOT MATERIALIZED (FROM qid__candidates(source, columns, exclude)),
    qid__all_columns AS (FROM qid__source_with(source, NULL)),
    qid__read_once AS MATERIALIZED (  -- numbering the rows makes DuckDB keep their order
        FROM qid__offered QUALIFY row_number() OVER () > 0
    ), qid__table AS NOT MATERIALIZED (
        SELECT *, 1 AS f
        FROM query_table(CASE WHEN qid__is_cheap_to_read(source) THEN 'qid__offered' ELSE 'qid__read_once' END)
    ), qid__counted AS MATERIALIZED (
        SELECT qid__unless_spent(source, counted) AS n, filled FROM (
            SELECT count(*) AS counted, [UNPACK(count(COLUMNS('^:')))] AS filled FROM qid__vetted(source, 'qid__table'))
    ), qid__brief AS MATERIALIZED (
        SELECT n, names, roles, penalties,
            list_filter(range(1, len(names) + 1), lambda col: filled[col] < n) AS with_nulls,
            CASE WHEN not_null THEN with_nulls ELSE [] END AS left_out,
            list_filter(range(1, len(names) + 1), lambda col: NOT list_contains(left_out, col)) AS usable,
            least(len(usable), max_size::BIGINT) AS max_columns
        FROM qid__counted, qid__header('qid__offered'), qid__roles('qid__table', 'qid__counted', 'qid__all_columns')
    ), qid__found AS MATERIALIZED (
        SELECT *, "key" IS NOT NULL AS found, list_select(names, coalesce("key", usable)) AS measured,
            CASE WHEN found THEN qid__shorter_prefixes(measured) ELSE [measured] END AS sets
        FROM qid__brief, qid__key_search('qid__table', 'qid__brief', sample_size, nulls)
    ), qid__grain_brief AS MATERIALIZED (  -- no usable column, and so no work, unless the key looks accidental
        SELECT n, names, penalties, qid__columns_of_a_grain("key", usable, roles, with_nulls) AS usable,
            least(len("key") + 2, max_columns) AS max_columns
        FROM qid__found
    ), qid__grain AS (
        SELECT "key" AS grain FROM qid__key_search('qid__table', 'qid__grain_brief', sample_size, nulls)
    ), qid__judged AS (
        SELECT *, CASE WHEN found THEN qid__figures_of_a_key(n) ELSE "each"[1] END AS figures,
            n - figures['groups'] AS surplus,
            CASE WHEN found THEN len("key") <= at_least ELSE surplus > 0 OR at_least > max_columns END AS proven,
            len(usable) = (SELECT len(names) FROM qid__header('qid__all_columns')) AS searched_all
        FROM qid__found, qid__grain, qid__measure_each('qid__table', 'qid__found', nulls)
    )
    SELECT CASE WHEN found THEN measured END AS "columns",
        'exact' AS basis,
        found AND proven AS smallest,
        qid__as_measure_of(measured, figures) AS measure,
        qid__as_steps(CASE WHEN found THEN measured ELSE [] END,
            [qid__figures_of_no_column(n, qid__pairs_among(n))] || "each" || [figures], true) AS steps,
        least(n, coalesce(sample_size::BIGINT, qid__few_rows(len(names)))) AS sample_size,
        seed::BIGINT AS seed, 0::DOUBLE AS epsilon, 0::DOUBLE AS delta,
        qid__note_on_bound(proven, found)
            || qid__note_on_left_out(list_select(names, left_out), usable)
            || qid__note_on_surplus(if(len(usable) > 0, surplus, 0), if(searched_all, NULL, measured), nulls)
            || qid__note_on_length(NOT found AND proven AND surplus = 0, max_size)
            || qid__note_on_amounts(
                list_select(names, list_filter("key", lambda col: roles[col] = 240 AND grain IS NULL)))
            || qid__note_on_nulls(list_select(names, list_filter("key", lambda col: list_contains(with_nulls, col))))
            || qid__note_on_row_numbers(list_select(names, "key")) AS notes,
        proven AS complete,
        list_select(names, coalesce(grain, "key")) AS likely
    FROM qid__checked(
            qid__require_some_unless_null(columns)
            AND qid__in_range(
                max_size := max_size, not_null := not_null, sample_size := sample_size, seed := seed, nulls := nulls)
            AND CASE WHEN costs IS NULL AND timeout IS NOT DISTINCT FROM 60 THEN true
                ELSE qid__needs_python('qid_find_key with costs or a timeout', 'find_key') END),
        qid__judged;

COMMENT ON MACRO TABLE qid_find_key IS 'A smallest key, confirmed on all rows.';


-- stock/qid_measure.sql -----------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_measure(source, columns, nulls := 'equal') AS TABLE
    WITH qid__unvetted AS NOT MATERIALIZED (FROM qid__named(source, columns)),
    qid__table AS NOT MATERIALIZED (FROM qid__vetted(source, 'qid__unvetted')),
    qid__in_sql AS (
        SELECT names AS "columns", figures.* EXCLUDE (group_sizes), []::VARCHAR[] AS notes
        FROM qid__checked(qid__require_given(columns) AND qid__in_range(nulls := nulls)),
            qid__header('qid__unvetted'), qid__measure('qid__table', nulls) AS figures
    ), qid__in_python AS (
        SELECT unnest(qid__as_measure(result)) FROM qid__python('measure', source, {'columns': columns, 'nulls': nulls})
    )
    FROM query_table(qid__answerer(source));

COMMENT ON MACRO TABLE qid_measure IS
    'The exact groups, unseparated pairs, separation, distinction, unique rows and k of some columns.';


-- stock/qid_risk.sql --------------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid__risk(source, columns, threshold, sensitive, nulls, person, weights) AS TABLE
    WITH qid__unvetted AS NOT MATERIALIZED (
        FROM qid__named(source,
            qid__list(columns) || qid__list(sensitive) || qid__list(person) || qid__list(weights))
    ), qid__table AS MATERIALIZED (
        FROM qid__vetted(source, 'qid__unvetted')
    ), qid__known AS NOT MATERIALIZED (
        FROM qid__only('qid__table', columns)
    ), qid__in_rows AS MATERIALIZED (
        FROM qid__measure('qid__known', nulls)
    )
    SELECT known.names AS "columns", "rows", groups, unseparated_pairs, separation, distinction,
        risks.unique_rows, risks.k, highest_risk, average_risk, rows_at_risk, risks.group_sizes,
        map(known.names, list_transform(unique_without, lambda remaining: risks.unique_rows - remaining))
            AS contributions,
        l_diversity, t_closeness, threshold::DOUBLE AS threshold,
        qid__note(rows_of_nobody > 0, format(
                '{} is NULL in {:,} row{}. Such a row adds no person to its group, and a group has at least one.',
                read.names[if(weights IS NULL, -1, -2)], rows_of_nobody, if(rows_of_nobody = 1, '', 's')))
            || qid__note(weights IS NOT NULL,
                'The risks are estimates for the population, from the weights in ' || read.names[-1]
                || ', by Benedetti and Franconi''s negative binomial model. They assume that the outsider does not '
                || 'know who is in the table.')
            || list_transform(with_nulls, lambda col: read.names[len(known.names) + col]
                || ' holds NULLs. They count as one sensitive value, which comes last among numbers.') AS notes,
        people, unique_people, expected_reidentifications, NULL::DOUBLE AS population_uniqueness
    FROM qid__header('qid__known') AS known, qid__header('qid__table') AS read, qid__in_rows,
        qid__counted_risks('qid__table', 'qid__in_rows', qid__identifiers(columns, ':'),
            qid__identifiers(person, ':')[1], qid__identifiers(weights, ':')[1], threshold, nulls) AS risks,
        qid__unique_without('qid__table', qid__identifiers(columns, ':'), qid__identifiers(person, ':')[1], nulls),
        qid__disclosure('qid__table', qid__identifiers(columns, ':'), qid__identifiers(sensitive, ':'),
            coalesce(qid__format(source) IN ('text', 'json'), false), nulls);

-- `threshold` stands third, so that a second column outside the brackets is an error and not the sensitive one.
CREATE OR REPLACE TEMP MACRO qid_risk(
    source, columns, threshold := 0.2, sensitive := NULL, nulls := 'equal', person := NULL,
    weights := NULL, population := NULL
) AS TABLE
    WITH qid__in_sql AS (
        FROM qid__risk(source, columns, threshold, sensitive, nulls, person, weights)
    ), qid__in_python AS (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], "rows" BIGINT, groups BIGINT, unseparated_pairs HUGEINT, separation DOUBLE,
            distinction DOUBLE, unique_rows BIGINT, k BIGINT, highest_risk DOUBLE, average_risk DOUBLE,
            rows_at_risk BIGINT, group_sizes MAP(BIGINT, BIGINT), contributions MAP(VARCHAR, BIGINT),
            l_diversity BIGINT, t_closeness DOUBLE, threshold DOUBLE, notes VARCHAR[], people BIGINT,
            unique_people BIGINT, expected_reidentifications DOUBLE, population_uniqueness DOUBLE))
        FROM qid__python('risk', source, {
            'columns': columns, 'threshold': threshold, 'sensitive': sensitive, 'nulls': nulls, 'person': person,
            'weights': weights, 'population': population},
            needed := qid__list(columns) || qid__list(sensitive) || qid__list(person) || qid__list(weights))
    )
    FROM query_table(CASE
        WHEN NOT (qid__require_some(columns) AND qid__require_some_unless_null(sensitive)
            AND qid__in_range(threshold := threshold)
            AND qid__require_one_of('nulls', nulls, 'equal|distinct|wildcard')
            AND qid__require_one_name('person', person) AND qid__require_one_name('weights', weights)
            AND qid__require_apart('columns', columns, 'sensitive', sensitive)
            AND qid__require_apart('columns', columns, 'person', person)
            AND qid__require_apart('columns', columns, 'weights', weights)
            AND qid__require_apart('sensitive', sensitive, 'person', person)
            AND qid__require_apart('sensitive', sensitive, 'weights', weights)
            AND qid__require_apart('person', person, 'weights', weights))
            THEN NULL
        -- Only Python looks for a forgotten person. A copy of the source would hold no column to look in.
        WHEN person IS NULL AND qid__python_may_read_table(source) THEN 'qid__in_python'
        WHEN population IS NULL AND nulls <> 'wildcard' THEN qid__answerer(source)
        WHEN qid__has_python() THEN 'qid__in_python'
        ELSE qid__needs_python('qid_risk with population or wildcards', 'risk') END);

COMMENT ON MACRO TABLE qid_risk IS
    'How easily someone who knows the columns singles out a row or a person, and what that reveals of sensitive ones.';


-- stock/qid_sample.sql ------------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_sample(
    source, epsilon := 0.001, delta := 0.01, max_size := NULL, alpha := NULL,
    tolerance := 0.1, sample_size := NULL, seed := 0, columns := NULL, exclude := []
) AS TABLE
    WITH qid__table AS (FROM qid__candidates(source, columns, exclude)),
    qid__unvetted AS (FROM qid__candidates(source, columns, exclude)),
    qid__to_count AS (FROM qid__vetted(source, 'qid__unvetted')),
    qid__needs AS (
        SELECT greatest(
            qid__filter_size(qid__log_antichain(width, max_size), epsilon, delta, 'rows'),
            CASE WHEN alpha IS NOT NULL THEN qid__estimator_size(exponent, alpha::DOUBLE, tolerance::DOUBLE, 'rows') END
        )
        FROM (SELECT len(names) AS width, qid__surprise(qid__log_subsets(width, max_size), delta, 'rows') AS exponent
            FROM qid__header('qid__table'))
    ), qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count', (FROM qid__needs), sample_size, 'rows')
    )
    SELECT COLUMNS('(?s)^:(.*)') AS "\1"
    FROM qid__checked(qid__require_some_unless_null(columns) AND qid__in_range(
            epsilon := epsilon, delta := delta, max_size := max_size, alpha := coalesce(alpha::VARCHAR, '1'),
            tolerance := tolerance, sample_size := sample_size, seed := seed)),
        qid__draw('qid__table', 'qid__planned', seed) AS qid__drawn
    ORDER BY qid__drawn.turn ASC;

COMMENT ON MACRO TABLE qid_sample IS
    'A uniform sample of qid_sample_size rows, the same for the same seed. With alpha, enough for estimates too.';


-- stock/qid_sample_size.sql -------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_sample_size(
    n_columns, epsilon := 0.001, delta := 0.01, max_size := NULL, sampling := 'rows'
) AS
    CASE WHEN qid__require_whole('n_columns', n_columns, 1)
        AND qid__in_range(epsilon := epsilon, delta := delta, max_size := max_size, sampling := sampling)
    THEN qid__filter_size(qid__log_antichain(n_columns::BIGINT, max_size), epsilon, delta, sampling)::BIGINT END;

COMMENT ON MACRO qid_sample_size IS
    'The rows with which the filter rejects every set of columns below 1 - epsilon, with probability 1 - delta.';


-- registered/qid_anonymize.sql ----------------------------------------------------------------------------------------
-- A macro's columns are fixed before Python runs. So pseudonyms and those that may get labels are always text, and the
-- others take their types from the source's header. Of a file other than Parquet, which DuckDB may be unable to read,
-- all are text.
CREATE OR REPLACE TEMP MACRO qid__is_published_as_text(source) AS coalesce(qid__format(source) <> 'parquet', false);

CREATE OR REPLACE TEMP MACRO qid__published_names(known, sensitive, carry, pseudonyms) AS
    qid__each_once(qid__list(known) || qid__list(sensitive) || qid__list(carry) || qid__list(pseudonyms));

-- The cell, or text if its type has an ENUM, which lists even values that are not published. A CASE has only one type.
CREATE OR REPLACE TEMP MACRO qid__without_enums(cell) AS struct_extract({itself: cell, plain: ''},
    CASE WHEN regexp_matches(typeof([cell]), '\bENUM\(') THEN 'plain' ELSE 'itself' END);

-- A published cell, in the type of the source's column. No error spells that type out: an ENUM's lists its values.
CREATE OR REPLACE TEMP MACRO qid__published_cell(text, cell, name) AS CASE
    WHEN regexp_matches(typeof(cell), qid__lost_in_text()) THEN error(printf(
        'qid_anonymize cannot return the %s column %s; cast it in a view', regexp_extract(typeof(cell), '^\w+'), name))
    ELSE cast_to_type(text, qid__without_enums(cell)) END;

-- Python refuses a collation too, but cannot see one in rows that were copied for it.
CREATE OR REPLACE TEMP MACRO qid__pseudonym_cell(text, cell, name) AS
    CASE WHEN typeof([cell]) = 'VARCHAR[]' AND qid__is_collated(cell)
    THEN error(printf('pseudonyms cannot take %s, which holds text with a collation; turn it into plain text', name))
    ELSE text END;

CREATE OR REPLACE TEMP MACRO qid__is_named_in(name, names) AS
    list_contains(list_transform(names, lambda qid__other: lower(qid__other)), lower(name));

CREATE OR REPLACE TEMP MACRO qid__typed_names(names, texts) AS
    list_filter(names, lambda qid__typed: NOT qid__is_named_in(qid__typed, texts));

-- The query that makes columns of the `cells` in qid__published. The names in `texts` stay text.
CREATE OR REPLACE TEMP MACRO qid__release_query(source, names, texts, pseudonyms) AS
    'SELECT ' || qid__joined(list_transform(names, lambda qid__name, qid__at:
        CASE WHEN qid__is_named_in(qid__name, texts) THEN printf('cells[%d]', qid__at)
        ELSE printf('%s(cells[%d], qid__header.%s, %s)',
            if(qid__is_named_in(qid__name, pseudonyms), 'qid__pseudonym_cell', 'qid__published_cell'),
            qid__at, qid__identifier(':' || qid__name), qid__literal(qid__name)) END
        || ' AS ' || qid__identifier(qid__name)), ', ')
    || ' FROM qid__published'
    || CASE WHEN len(qid__typed_names(names, texts)) > 0 THEN printf(
        ' LEFT JOIN (FROM qid__source_with(%s, [%s]) LIMIT 0) AS qid__header ON true', qid__literal(source),
        qid__joined(list_transform(qid__typed_names(names, texts), lambda qid__name: qid__literal(qid__name)), ', '))
    ELSE '' END
    || ' ORDER BY ALL ASC NULLS LAST';

CREATE OR REPLACE TEMP MACRO qid_anonymize(
    source, columns, min_k := 5, sensitive := NULL, min_l := NULL, max_t := NULL, carry := [],
    person := NULL, recoding := 'global', max_suppressed := 0.05, hierarchies := NULL,
    save_hierarchies := NULL, levels := NULL, importance := NULL, timeout := 60, nulls := 'equal',
    kinds := NULL, top_code := NULL, pseudonyms := [], secret := NULL
) AS TABLE
    WITH qid__different AS MATERIALIZED (
        SELECT unnest(from_json(result ->> '$', '[["VARCHAR"]]')) AS entry
        FROM qid__unless_nested(), qid__python('anonymize', source, {
            'columns': columns, 'min_k': min_k, 'sensitive': sensitive, 'min_l': min_l, 'max_t': max_t, 'carry': carry,
            'person': person, 'recoding': recoding, 'max_suppressed': max_suppressed, 'hierarchies': hierarchies,
            'save_hierarchies': save_hierarchies, 'levels': levels, 'importance': importance, 'timeout': timeout,
            'nulls': nulls, 'kinds': kinds, 'top_code': top_code, 'pseudonyms': qid__list(pseudonyms), 'secret': secret,
            'wanted': qid__published_names(columns, sensitive, carry, pseudonyms),
            'as_text': qid__is_published_as_text(source), 'may_use_files': current_setting('enable_external_access')},
            needed := qid__published_names(columns, sensitive, carry, pseudonyms) || qid__list(person))
    ), qid__published AS (
        SELECT entry[2:] AS cells, unnest(range(entry[1]::BIGINT)) FROM qid__different
    )
    FROM query(CASE WHEN qid__require_some(columns) THEN qid__release_query(
        source, qid__published_names(columns, sensitive, carry, pseudonyms),
        CASE WHEN qid__is_published_as_text(source) THEN qid__published_names(columns, sensitive, carry, pseudonyms)
            WHEN recoding = 'microaggregation' THEN []::VARCHAR[] ELSE qid__list(columns) END,
        qid__list(pseudonyms)) END);

COMMENT ON MACRO TABLE qid_anonymize IS
    'The rows of a release: the columns coarsened, and a few rows left out, until every group has min_k rows.';


-- registered/qid_find_all.sql -----------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_find_all(
    source, epsilon := 0.001, delta := 0.01, max_size := NULL, ratio := 'separation',
    max_results := 100000, timeout := 60, columns := NULL, exclude := [],
    sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    FROM qid__listing('find_all', source, {
        'epsilon': epsilon, 'delta': delta, 'max_size': max_size, 'ratio': ratio, 'max_results': max_results,
        'timeout': timeout, 'columns': columns, 'exclude': exclude, 'sample_size': sample_size, 'seed': seed,
        'nulls': nulls},
        needed := columns, unneeded := exclude);

COMMENT ON MACRO TABLE qid_find_all IS
    'Every minimal set of columns whose separation, or distinction, is at least 1 - epsilon. One row a set.';


-- registered/qid_find_all_keys.sql ------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_find_all_keys(
    source, max_size := NULL, not_null := false, max_results := 100000, timeout := 60,
    columns := NULL, exclude := [], sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    FROM qid__listing('find_all_keys', source, {
        'max_size': max_size, 'not_null': not_null, 'max_results': max_results, 'timeout': timeout, 'columns': columns,
        'exclude': exclude, 'sample_size': sample_size, 'seed': seed, 'nulls': nulls},
        needed := columns, unneeded := exclude);

COMMENT ON MACRO TABLE qid_find_all_keys IS 'Every minimal key, each confirmed on all rows. One row a key.';


-- registered/qid_find_table_keys.sql ----------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_find_table_keys(
    source := NULL, tables := NULL, not_null := false, max_size := NULL, timeout := 60, exclude := []
) AS TABLE
    SELECT unnest(result::STRUCT(
        "table" VARCHAR, "rows" BIGINT, likely VARCHAR[], "columns" VARCHAR[], declared VARCHAR[], smallest BOOLEAN,
        complete BOOLEAN, notes VARCHAR[], "error" VARCHAR)[], max_depth := 2)
    FROM qid__python('find_table_keys', source, {
        'tables': tables, 'not_null': not_null, 'max_size': max_size, 'timeout': timeout, 'exclude': exclude});

COMMENT ON MACRO TABLE qid_find_table_keys IS
    'A row for each table, with its key: of this database as it is committed, or of another database or a folder.';


-- registered/qid_mask.sql ---------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_mask(
    source, min_k := NULL, max_unique := NULL, max_separation := NULL, keep := [], timeout := 60,
    columns := NULL, exclude := [], nulls := 'equal', carry := []
) AS TABLE
    SELECT * REPLACE (qid__as_measure(measure) AS measure) FROM (
        SELECT unnest(result::STRUCT(
            "columns" VARCHAR[], dropped VARCHAR[], measure JSON, largest BOOLEAN, notes VARCHAR[]))
        FROM qid__python('mask', source, {
            'min_k': min_k, 'max_unique': max_unique, 'max_separation': max_separation, 'keep': keep, 'carry': carry,
            'timeout': timeout, 'columns': columns, 'exclude': exclude, 'nulls': nulls},
            needed := CASE WHEN columns IS NOT NULL THEN qid__list(columns) || qid__list(keep) || qid__list(carry) END,
            unneeded := exclude));

COMMENT ON MACRO TABLE qid_mask IS
    'The most columns that can be published within min_k, max_unique and max_separation, confirmed on all rows.';


-- registered/qid_rank.sql ---------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_rank(
    source, max_size := 3, top := 20, columns := NULL, exclude := [],
    nulls := 'equal', timeout := NULL
) AS TABLE
    SELECT unnest(qid__as_measure(measure)) FROM (
        SELECT unnest(result::JSON[]) AS measure
        FROM qid__python('rank', source, {
            'max_size': max_size, 'top': top, 'timeout': timeout, 'columns': columns, 'exclude': exclude,
            'nulls': nulls},
            needed := columns, unneeded := exclude));

COMMENT ON MACRO TABLE qid_rank IS 'The sets of at most max_size columns that leave the most rows unique, worst first.';


-- registered/qid_risky_rows.sql ---------------------------------------------------------------------------------------
-- A row for each row at risk. Its values are text, since a macro's types are fixed before Python has read the source.
CREATE OR REPLACE TEMP MACRO qid_risky_rows(
    source, columns, threshold := 0.2, person := NULL, weights := NULL, max_size := NULL,
    max_results := 100, timeout := 60, nulls := 'equal'
) AS TABLE
    SELECT unnest(risky), complete, contributions, notes FROM (
        SELECT unnest("rows") AS risky, * EXCLUDE ("rows") FROM (
            SELECT unnest(result::STRUCT(
                "rows" STRUCT(
                    "position" BIGINT, "values" MAP(VARCHAR, VARCHAR), group_size BIGINT, risk DOUBLE, suda DOUBLE,
                    smallest_set VARCHAR[])[],
                complete BOOLEAN, contributions MAP(VARCHAR, DOUBLE), notes VARCHAR[]))
            FROM qid__python('risky_rows', source, {
                'columns': columns, 'threshold': threshold, 'person': person, 'weights': weights,
                'max_size': max_size, 'max_results': max_results, 'timeout': timeout, 'nulls': nulls},
                needed := qid__list(columns) || qid__list(person) || qid__list(weights))));

COMMENT ON MACRO TABLE qid_risky_rows IS
    'The rows at risk, with their SUDA scores and the fewest columns that single each out. It shows cell values.';
