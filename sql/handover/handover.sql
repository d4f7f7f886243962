-- Hand a source to Python, and take its answer. duckqid.register supplies these functions; see bridge.py:
--
--     qid__ask(step, facts)              takes one step of a request
--     qid__send(ticket, row_no, cells)   adds rows to the request's copy of the source
--     qid__exists(path)                  says whether there is such a file
--     qid__is_stored(name)               says whether any schema has such a table, committed and not temporary
--
-- A function that queried its own connection would hang, so Python works on a second cursor. That sees no temporary
-- table, CTE or uncommitted row. Unless it provably sees the same rows, the asking query streams them to it.

CREATE OR REPLACE TEMP MACRO qid__has_python() AS true;

CREATE OR REPLACE TEMP MACRO qid__is_on_disk(source) AS
    CASE WHEN current_setting('enable_external_access') THEN qid__exists(source::VARCHAR) ELSE false END;

CREATE OR REPLACE TEMP MACRO qid__python_may_read_table(source) AS
    CASE WHEN qid__is_query(source) THEN false ELSE qid__is_stored(qid__name_parts(source)[-1]) END;

-- One row: the `ticket` of a request about a file. glob() fails where the connection's settings forbid reading it.
CREATE OR REPLACE TEMP MACRO qid__file_handed_over(path) AS TABLE
    SELECT qid__ask('open_file', {
        query: current_query_id(), 'path': CASE WHEN count(*) >= 0 THEN path END,
        memory_limit: current_setting('memory_limit'), threads: current_setting('threads'),
        time_zone: (SELECT value FROM duckdb_settings() WHERE name = 'TimeZone')
    }) AS ticket
    FROM glob(qid__pattern(path));

-- One row: the `ticket` of a request about all the tables of another database, or with NULL of this one.
CREATE OR REPLACE TEMP MACRO qid__tables_handed_over(source) AS TABLE
    SELECT qid__ask('open_tables', {
        query: current_query_id(),
        'source': CASE WHEN source IS NULL OR current_setting('enable_external_access') THEN source::VARCHAR
            ELSE error('enable_external_access is off, so only the tables of this connection can be read') END,
        'tables': coalesce(list({oid: table_oid, 'name': table_name}), []),
        settings: (SELECT map(list(name), list(value)) FROM duckdb_settings()
            WHERE name IN ('search_path', 'default_collation'))
    }) AS ticket
    FROM duckdb_tables() WHERE NOT internal;

-- One row: how many `rows` the source has if it is a table, and else 0; and its `last_rowid`. On a table, `rowid` is
-- the hidden column. On a view it is the NULL alias, so the filter is false and DuckDB skips the scan.
CREATE OR REPLACE TEMP MACRO qid__rowids(source) AS TABLE
    SELECT count(*) AS "rows", max(id) AS last_rowid
    FROM query(
        'SELECT NULL::BIGINT AS rowid, TRY_CAST(rowid AS BIGINT) AS id, '
        || 'contains(lower(typeof(struct_pack(*COLUMNS(*)))), ''rowid'') AS may_be_its_own_column '
        || 'FROM ' || CASE WHEN qid__is_query(source) THEN 'range(0)' ELSE qid__table_name(source) END)
    WHERE id >= 0 AND NOT may_be_its_own_column;

-- Python matches names loosely: in any case, without outer spaces, and with accents composed. Where that could matter,
-- a column is sent.
CREATE OR REPLACE TEMP MACRO qid__is_needed(name, needed, unneeded) AS
    NOT qid__is_named(name, unneeded) AND (needed IS NULL OR qid__is_named(name, needed)
        OR NOT regexp_full_match(name, '[!-~]([ -~]*[!-~])?')
        OR len(list_filter(qid__list(needed), lambda qid__given:
            NOT regexp_full_match(qid__given, '[!-~]([ -~]*[!-~])?'))) > 0);

-- One row: the `ticket` of a request about anything but a file.
CREATE OR REPLACE TEMP MACRO qid__rows_handed_over(source, needed, unneeded) AS TABLE
    WITH qid__whole AS NOT MATERIALIZED (
        SELECT 0 AS batch, COLUMNS(*) AS ":\0" FROM qid__source(source)
    ), qid__opened AS MATERIALIZED (
        SELECT qid__ask('open_rows', {
            query: current_query_id(),
            header: list_transform(names, lambda name, col: {
                name: name, type: types[col], is_sent: qid__is_needed(name, needed, unneeded),
                is_lost_in_text: regexp_matches(types[col], qid__lost_in_text())}),
            view: {
                name_parts: qid__name_parts(source), "rows": "rows", last_rowid: last_rowid,
                temporary_names: (SELECT list(table_name) FROM duckdb_tables() WHERE temporary),
                settings: (SELECT map(list(name), list(value)) FROM duckdb_settings()
                    WHERE regexp_full_match(name, 'search_path|default_collation|TimeZone|Calendar'))}
        })::JSON AS opened
        FROM qid__header('qid__whole'), qid__rowids(source)
    ), qid__to_send AS NOT MATERIALIZED (  -- `batch` is a dummy, so that there is a column even if none is needed
        SELECT batch AS ":", COLUMNS(lambda qid__column:
            qid__column = 'batch' OR qid__is_needed(qid__column[2:], needed, unneeded))
        FROM (SELECT qid__whole.* FROM qid__whole,
            (SELECT count(*) FROM qid__opened WHERE (opened -> 'wants_rows')::BOOLEAN HAVING count(*) > 0))
    ), qid__sent AS MATERIALIZED (
        SELECT count(*) AS "rows", count(receipt) AS receipts
        FROM (SELECT qid__send((SELECT opened ->> 'ticket' FROM qid__opened), row_no, cells) AS receipt
            FROM qid__travelling('qid__to_send'))
    )
    SELECT qid__ask('close_rows', {ticket: opened ->> 'ticket', "rows": "rows" + receipts}) AS ticket
    FROM qid__opened, qid__sent;

-- One row: the `result` of the Python function `call`, as JSON. Of a source that must be copied, only the columns that
-- are `needed` (NULL for all) and not `unneeded` are sent; Python sees the others, but with nothing in them.
--
-- The call should run on the thread that ran the query: only that one hears Ctrl-C, and DuckDB's own threads are then
-- free to work for the call. So it is offered in more branches than DuckDB has threads, and those leave it alone.
-- A branch that read the request itself, and not a range, would be no task of its own on DuckDB 2.0.
CREATE OR REPLACE TEMP MACRO qid__python(call, source, options, needed := NULL, unneeded := []) AS TABLE
    WITH qid__of_file AS (FROM qid__file_handed_over(source)),
    qid__of_rows AS (FROM qid__rows_handed_over(source, needed, unneeded)),
    qid__of_tables AS (FROM qid__tables_handed_over(source)),
    qid__request AS MATERIALIZED (
        SELECT {ticket: ticket, 'call': call, 'options': options} AS request
        FROM query_table(CASE WHEN call = 'find_table_keys' THEN 'qid__of_tables'
            WHEN qid__format(source) IS NULL THEN 'qid__of_rows' ELSE 'qid__of_file' END)
    ), qid__reply AS MATERIALIZED (
        SELECT max(reply)::JSON AS reply
        FROM query('SELECT NULL::VARCHAR AS reply' || repeat(
            ' UNION ALL SELECT qid__ask(''offer'', (FROM qid__request)) FROM range(1)',
            current_setting('threads') + 1))
    )
    SELECT reply -> 'result' AS result FROM qid__reply
    WHERE CASE WHEN json_exists(reply, 'error') THEN error(qid__with_advice(reply ->> 'error')) ELSE true END;
