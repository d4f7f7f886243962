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
        WHEN len(filled_names) > 0 AND (shared <= {{stacking.LEAST_SHARED}} * len(filled_names)
            OR {{stacking.MOST_GROWTH}} * shared < len(widest)) THEN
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
            OR qid__names_matching(names, '[-+]?\d[-\d.:/ ]*') > qid__names_matching(names, '{{header.YEAR_FIRST}}')
                AND qid__names_matching(names, '1|2') < 2
            THEN 'its first row holds a number, so read_csv must be told whether it has a header'
        WHEN len(names) > 2 AND qid__names_matching(names[2:], 'column\d+') = len(names) - 1
            AND qid__names_matching(names[:1], 'column\d+') = 0
            THEN 'it seems to begin with a title, so read_csv must be told how many lines to skip'
        END AS problem
    FROM qid__header('qid__cells');

CREATE OR REPLACE TEMP MACRO qid__are_one_family(types) AS
    len(list_filter({{stacking.TYPE_FAMILIES}}, lambda qid__types: list_has_all(qid__types, types))) > 0;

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
