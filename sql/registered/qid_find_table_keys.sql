CREATE OR REPLACE TEMP MACRO qid_find_table_keys(
    source := NULL, tables := NULL, not_null := false, max_size := NULL, timeout := {{defaults.TIMEOUT}}, exclude := []
) AS TABLE
    SELECT unnest(result::STRUCT(
        "table" VARCHAR, "rows" BIGINT, likely VARCHAR[], "columns" VARCHAR[], declared VARCHAR[], smallest BOOLEAN,
        complete BOOLEAN, notes VARCHAR[], "error" VARCHAR)[], max_depth := 2)
    FROM qid__python('find_table_keys', source, {
        'tables': tables, 'not_null': not_null, 'max_size': max_size, 'timeout': timeout, 'exclude': exclude});

COMMENT ON MACRO TABLE qid_find_table_keys IS
    'A row for each table, with its key: of this database as it is committed, or of another database or a folder.';
