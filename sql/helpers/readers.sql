-- Read files so that their cells compare as they do in Python. file_checks.sql refuses those of which that is not so.

-- Outer spaces are trimmed, accents are composed, and an empty cell is NULL. Most cells visibly need none of that.
CREATE OR REPLACE TEMP MACRO qid__cleaned(cell) AS (
    CASE WHEN strlen(cell) = length(cell) AND least(ascii(cell), ascii(cell[-1])) > 32 THEN cell
    WHEN regexp_full_match(cell, '[{{cells.SPACES}}]*') THEN NULL
    ELSE nfc_normalize(regexp_replace(cell, '^[{{cells.SPACES}}]+|[{{cells.SPACES}}]+$', '', 'g'))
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
