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
