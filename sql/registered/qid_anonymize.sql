-- A macro's columns are fixed before Python runs. So those that may get labels are always text, and the others take
-- their types from the source's header. Of a file other than Parquet, which DuckDB may be unable to read, all are text.
CREATE OR REPLACE TEMP MACRO qid__is_published_as_text(source) AS coalesce(qid__format(source) <> 'parquet', false);

CREATE OR REPLACE TEMP MACRO qid__published_names(known, sensitive, carry) AS
    qid__each_once(qid__list(known) || qid__list(sensitive) || qid__list(carry));

-- A published cell, in the type of the source's column.
CREATE OR REPLACE TEMP MACRO qid__published_cell(text, cell, name) AS
    CASE WHEN regexp_matches(typeof(cell), qid__lost_in_text())
    THEN error(printf('qid_anonymize cannot return the %s column %s; cast it in a view', typeof(cell), name))
    ELSE cast_to_type(text, cell) END;

-- The query that makes columns of the `cells` in qid__published. The first `texts` of the names stay text.
CREATE OR REPLACE TEMP MACRO qid__release_query(source, names, texts) AS
    'SELECT ' || qid__joined(list_transform(names, lambda qid__name, qid__at:
        CASE WHEN qid__at <= texts THEN printf('cells[%d]', qid__at)
        ELSE printf('qid__published_cell(cells[%d], qid__header.%s, %s)',
            qid__at, qid__identifier(':' || qid__name), qid__literal(qid__name)) END
        || ' AS ' || qid__identifier(qid__name)), ', ')
    || ' FROM qid__published'
    || CASE WHEN len(names) > texts THEN printf(
        ' LEFT JOIN (FROM qid__source_with(%s, [%s]) LIMIT 0) AS qid__header ON true', qid__literal(source),
        qid__joined(list_transform(names[texts + 1:], lambda qid__name: qid__literal(qid__name)), ', ')) ELSE '' END
    || ' ORDER BY ALL ASC NULLS LAST';

CREATE OR REPLACE TEMP MACRO qid_anonymize(
    source, columns, min_k := {{defaults.RELEASE_K}}, sensitive := NULL, min_l := NULL, max_t := NULL, carry := [],
    person := NULL, recoding := 'global', max_suppressed := {{defaults.MAX_SUPPRESSED}}, hierarchies := NULL,
    save_hierarchies := NULL, levels := NULL, importance := NULL, timeout := {{defaults.TIMEOUT}}, nulls := 'equal',
    kinds := NULL
) AS TABLE
    WITH qid__different AS MATERIALIZED (
        SELECT unnest(from_json(result ->> '$', '[["VARCHAR"]]')) AS entry
        FROM qid__unless_nested(), qid__python('anonymize', source, {
            'columns': columns, 'min_k': min_k, 'sensitive': sensitive, 'min_l': min_l, 'max_t': max_t, 'carry': carry,
            'person': person, 'recoding': recoding, 'max_suppressed': max_suppressed, 'hierarchies': hierarchies,
            'save_hierarchies': save_hierarchies, 'levels': levels, 'importance': importance, 'timeout': timeout,
            'nulls': nulls, 'kinds': kinds, 'wanted': qid__published_names(columns, sensitive, carry),
            'as_text': qid__is_published_as_text(source), 'may_use_files': current_setting('enable_external_access')},
            needed := qid__published_names(columns, sensitive, carry) || qid__list(person))
    ), qid__published AS (
        SELECT entry[2:] AS cells, unnest(range(entry[1]::BIGINT)) FROM qid__different
    )
    FROM query(CASE WHEN qid__require_some(columns) THEN qid__release_query(
        source, qid__published_names(columns, sensitive, carry),
        len(CASE WHEN qid__is_published_as_text(source) THEN qid__published_names(columns, sensitive, carry)
            WHEN recoding = 'microaggregation' THEN [] ELSE qid__each_once(qid__list(columns)) END)) END);

COMMENT ON MACRO TABLE qid_anonymize IS
    'The rows of a release: the columns coarsened, and a few rows left out, until every group has min_k rows.';
