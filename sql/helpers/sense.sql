-- Which columns make a sensible key: identifiers before dates and short text, and those before amounts.
-- It is a guess from a column's name, its type and its first values, and only chooses among keys.

CREATE OR REPLACE TEMP MACRO qid__words(name) AS
    regexp_extract_all(lower(regexp_replace(name, '([a-z])([A-Z])', '\1 \2', 'g')), '[\pL\pN]+');

CREATE OR REPLACE TEMP MACRO qid__names_an_identifier(words) AS coalesce(
    words[1] = 'id' OR regexp_full_match(words[-1], 'id|code|no|nr|num|uuid|guid|sku|serial|serialno|ref|seq|pk')
    OR regexp_full_match(words[-1], '.*(key|number)'), false);

CREATE OR REPLACE TEMP MACRO qid__names_an_amount(words) AS len(list_filter(words, lambda qid__word: regexp_full_match(
    qid__word, 'amount|amt|price|cost|total|subtotal|sum|balance|salary|income|wage|revenue|sales|fee|tax|discount|qty|'
    || 'quantity|weight|height|distance|duration|delay|score|rate|ratio'))) > 0;

-- How much a key is disliked for holding a column that plays each role.
CREATE OR REPLACE TEMP MACRO qid__dislike(role) AS
    CASE role WHEN 'identifier' THEN 1 WHEN 'label' THEN 2 WHEN 'number' THEN 3 WHEN 'bulky' THEN 6 ELSE 8 END;

-- Where a key holds an amount, free text or a NULL, the columns of which a better one may be made. Otherwise none.
CREATE OR REPLACE TEMP MACRO qid__columns_of_a_grain("key", usable, roles, with_nulls) AS
    list_filter(usable, lambda qid__col:
        roles[qid__col] NOT IN ('measure', 'bulky') AND NOT list_contains(with_nulls, qid__col)
        AND (list_has_any(list_select(roles, "key"), ['measure', 'bulky']) OR list_has_any("key", with_nulls)));

CREATE OR REPLACE TEMP MACRO qid__if_text(cell) AS
    CASE WHEN qid__family(typeof(cell)) = 'text' THEN decode(encode(cell::VARCHAR)) END;  -- without its collation

-- One row: the `roles` of a relation's columns, and their `dislikes`, in which an earlier column wins a tie.
-- It waits for the number of rows, n, to be `counted`, so that a stream is not spent before that.
CREATE OR REPLACE TEMP MACRO qid__roles(relation, counted) AS TABLE
    WITH qid__texts AS (
        SELECT unnest(texts) AS text, unnest(range(1, len(texts) + 1)) AS col
        FROM (SELECT [UNPACK(qid__if_text(COLUMNS('^:')))] AS texts
            FROM (FROM query_table(relation) LIMIT (SELECT least(n, 100) FROM query_table(counted))))
    ), qid__looks AS (
        SELECT col, avg(length(text)) > 40 AS long,
            count(*) FILTER (regexp_full_match(
                text, '[-+(]?[$€£¥]? ?(\d[\d, ]*)?[.,]\d+([eE][-+]?\d+)? ?[$€£¥%)]?')) AS fractions,
            2 * (fractions + count(*) FILTER (regexp_full_match(text, '[-+]?\d+'))) > count(text) AS "numeric"
        FROM qid__texts GROUP BY col
    ), qid__described AS (
        SELECT qid__words(unnest(names)) AS words, qid__family(unnest(types)) AS family,
            unnest(range(1, len(names) + 1)) AS col, len(names) * len(names) AS above_any_places
        FROM qid__header(relation)
    ), qid__cast AS (
        SELECT col, above_any_places, CASE
            WHEN qid__names_an_identifier(words) OR family = 'uuid' THEN 'identifier'
            WHEN family = 'fraction' OR "numeric" AND fractions > 0 THEN 'measure'
            WHEN (family = 'integer' OR "numeric") AND regexp_matches(words[-1], '[^a]id$') THEN 'identifier'
            WHEN family = 'integer' OR "numeric" THEN if(qid__names_an_amount(words), 'measure', 'number')
            WHEN family = 'other' OR long THEN 'bulky'
            ELSE 'label' END AS role
        FROM qid__described LEFT JOIN qid__looks USING (col)
    )
    SELECT list(role ORDER BY col ASC) AS roles,
        list(qid__dislike(role) * above_any_places + col ORDER BY col ASC) AS dislikes
    FROM qid__cast;
