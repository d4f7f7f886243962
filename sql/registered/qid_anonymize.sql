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
    source, columns, min_k := {{defaults.RELEASE_K}}, sensitive := NULL, min_l := NULL, max_t := NULL, carry := [],
    person := NULL, recoding := 'global', max_suppressed := {{defaults.MAX_SUPPRESSED}}, hierarchies := NULL,
    save_hierarchies := NULL, levels := NULL, importance := NULL, timeout := {{defaults.TIMEOUT}}, nulls := 'equal',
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
