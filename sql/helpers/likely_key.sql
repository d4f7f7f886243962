-- Which columns a person would put in a key: identifiers before dates and short text, and those before amounts.
-- It is a guess from a column's name, its type and its first values, and only chooses among keys. The steps, and all
-- their words and numbers, are those of duckqid/_search/likely_key. Only the names of tables are no clue here.

-- A name's words in lower case, with a space between each two.
CREATE OR REPLACE TEMP MACRO qid__words(name) AS array_to_string(regexp_extract_all(
    lower(regexp_replace(regexp_replace(name, '{{words.HUMP}}', '\1 \2', 'g'),
        '{{words.END_OF_ACRONYM}}', '\1 \2', 'g')),
    '{{words.WORD}}'), ' ');

CREATE OR REPLACE TEMP MACRO qid__has_words(pattern, words) AS
    regexp_matches(words, '(?:^| )(?:' || pattern || ')(?: |$)');

-- The first meaning that the words have, or NULL.
CREATE OR REPLACE TEMP MACRO qid__meaning(words) AS
    list_filter(map_entries({{names.MEANINGS}}),
        lambda qid__entry: qid__has_words(qid__entry['value'], words))[1]['key'];

CREATE OR REPLACE TEMP MACRO qid__ends_like_an_identifier(words) AS
    qid__has_words('{{names.ENDS_LIKE_AN_IDENTIFIER}}', words)
    AND NOT qid__has_words('{{names.PLAIN_WORD_AT_THE_END}}', words);

CREATE OR REPLACE TEMP MACRO qid__steps(numbers) AS
    list_transform(numbers[2:], lambda qid__number, qid__at: qid__number - numbers[qid__at]);

-- Each `col` of a relation, with the `texts` of its different first values, in the order in which they appear.
-- It waits for the number of rows, n, to be `counted`, so that a stream is not spent before that.
CREATE OR REPLACE TEMP MACRO qid__first_values(relation, counted) AS TABLE
    WITH qid__first_cells AS (
        SELECT row_no, unnest(cells) AS cell, unnest(range(1, len(cells) + 1)) AS col
        FROM (
            SELECT row_number() OVER () AS row_no, [UNPACK(encode(COLUMNS('^:')::VARCHAR))] AS cells
            FROM (FROM query_table(relation) LIMIT (SELECT least(n, {{values.VALUES_SEEN}}) FROM query_table(counted))))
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
            list_transform(qid__matching(texts, '{{numbers.WHOLE}}'), lambda text: TRY_CAST(text AS DOUBLE)) AS wholes,
            list_filter(texts, lambda text: NOT regexp_full_match(text, '{{numbers.WHOLE}}')) AS others,
            list_sort(list_transform(texts, lambda text: epoch(TRY_CAST(text AS TIMESTAMP))), 'ASC') AS seconds
        FROM qid__described LEFT JOIN qid__first_values(relation, counted) USING (col), query_table(counted)
    ), qid__summed AS MATERIALIZED (
        SELECT *, list_min(wholes) AS lowest, list_max(wholes) AS highest,
            len(qid__matching(
                qid__matching(list_transform(others, lambda text: trim(text, '()')), '{{numbers.COMMA_OR_ONE_POINT}}'),
                '{{numbers.WITH_POINT}}|{{numbers.WITH_COMMA}}')) AS fractions,
            length(all_text) - length(replace(all_text, ' ', '')) AS spaces,
            list_sort(qid__steps(seconds), 'ASC') AS steps
        FROM qid__parsed
    )
    SELECT col, name, groups, "rows", CASE
        WHEN family = 'uuid' THEN 'UUID'
        WHEN family = 'other' THEN 'BULK'
        WHEN type_name = 'BOOLEAN' OR coalesce(len(texts), 0) = 0 THEN 'LABEL'
        WHEN fractions > 0 AND 2 * (fractions + len(wholes)) > len(texts) THEN 'FRACTION'
        WHEN len(wholes) >= {{values.NEARLY_ALL}} * len(texts) AND len(qid__matching(others, '\d+')) = 0 THEN CASE
            WHEN lowest < 0 THEN 'WHOLE'
            WHEN highest <= {{values.DENSE}} * n_distinct THEN 'COUNTER'
            WHEN lowest >= {{values.FIRST_YEAR}} AND highest <= {{values.LAST_YEAR}} THEN 'YEAR'
            WHEN len(wholes) > 2 AND highest - lowest < {{values.DENSE}} * n_distinct THEN 'SERIAL'
            WHEN len(wholes) >= {{values.RISING_VALUES}} AND list_min(qid__steps(wholes)) > 0 THEN 'RISING'
            ELSE 'WHOLE' END
        WHEN family = 'fraction' THEN 'FRACTION'
        WHEN len(qid__matching(texts, '{{usual_times.TIME}}')) = len(texts) THEN CASE
            WHEN len(steps) > 2 AND 3 * len(list_filter(steps,
                lambda step: abs(step - usual_step) <= usual_step / 8)) > 2 * len(steps) THEN 'SERIES'
            ELSE 'TIME' END
        WHEN len(qid__matching(texts, '{{values.UUID}}')) = len(texts) THEN 'UUID'
        WHEN len(qid__matching(texts, '{{values.CODE}}')) = len(texts) THEN 'CODE'
        WHEN spaces = 0 AND list_unique(list_transform(texts, lambda text: length(text))) = 1
            AND len(qid__matching(texts, '\pL*[\p{Ll}\p{Lo}]\pL*')) = 0 THEN 'CODE'  -- of one width, and no words
        WHEN length(all_text) > {{values.SHORT_TEXT}} * len(texts) OR spaces > {{values.FEW_SPACES}} * len(texts)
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
            WHEN shape = 'COUNTER' AND NOT repeats AND list_contains({{names.UNNAMED}}, name)
                AND len(qid__matching(names, 'column.*')) < len(names) THEN {{Role.ROW_NUMBER}}
            WHEN list_contains(({{roles.SHAPES_OF_MEANING}})[meaning], shape) THEN ({{roles.ROLE_BY_MEANING}})[meaning]
            WHEN ends_like_one AND list_contains({{roles.SHAPES_OF_IDENTIFIERS}}, shape) THEN {{Role.IDENTIFIER}}
            ELSE coalesce(
                CASE WHEN repeats THEN ({{roles.ROLE_WHEN_REPEATED}})[shape] END, ({{roles.ROLE_BY_SHAPE}})[shape])
            END AS role,
            role = {{Role.IDENTIFIER}} AND (meaning = 'IDENTIFIER' OR ends_like_one) AS is_named
        FROM qid__understood, qid__header(whole)
    ), qid__penalised AS (
        SELECT col, role, len(names) AS width, role + length(bin(coalesce(groups, 0)))
            + if(is_named AND qid__has_words('{{names.BARE_IDENTIFIER}}', words), {{Clue.BARE}}, 0)
            + if(is_named, {{Clue.NAMED}}, 0)
            + if(shape = 'COUNTER', {{Clue.COUNTER}}, 0)
            + if(name = names[1], {{Clue.FIRST}}, 0)
            + if(name = names[-1], {{Clue.LAST}}, 0)
            + if(filled[col] < n, {{Clue.NULLS}}, 0) AS penalty
        FROM qid__with_roles, query_table(counted)
    )
    SELECT list(role ORDER BY col ASC) AS roles, list(penalty * width * width + col ORDER BY col ASC) AS penalties
    FROM qid__penalised;

-- Where a key holds an amount, free text or a NULL, the columns of which a better one may be made. Otherwise none.
CREATE OR REPLACE TEMP MACRO qid__columns_of_a_grain("key", usable, roles, with_nulls) AS
    list_filter(usable, lambda qid__col:
        roles[qid__col] < {{Role.BULKY}} AND NOT list_contains(with_nulls, qid__col)
        AND (list_max(list_select(roles, "key")) >= {{Role.BULKY}} OR list_has_any("key", with_nulls)));
