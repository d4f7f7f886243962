-- The rows of a CSV or TSV file. Python mends odd lines; here a line that it would mend is an error.

CREATE OR REPLACE TEMP MACRO qid__refuse_text(path, why, cure) AS
    error(path || ' ' || why || '. Make a view over read_csv(..., all_varchar = true) ' || cure);

CREATE OR REPLACE TEMP MACRO qid__count_words(text) AS len(regexp_extract_all(text, '[^ ]+'));

-- Whether the only column of a file may be several, split by a mark or by spaces.
CREATE OR REPLACE TEMP MACRO qid__may_split(name, cell) AS
    regexp_matches(concat(name, cell), '{{patterns.USUAL_DELIMITER}}')
    OR regexp_matches(name, '{{patterns.RARE_DELIMITER}}')
    OR qid__count_words(name) > 2 AND qid__count_words(cell) = qid__count_words(name);

CREATE OR REPLACE TEMP MACRO qid__is_its_name(cell) AS coalesce(encode(trim(cell)) = encode(alias(cell)), false);

CREATE OR REPLACE TEMP MACRO qid__is_dashes(cell) AS regexp_full_match(coalesce(cell, ''), '{{footer.RULE_CELL}}');

-- How a line under a table begins: its source, a footnote, or a count of its rows.
CREATE OR REPLACE TEMP MACRO qid__opens_a_footer(cell) AS regexp_matches(cell, '(?i)^{{footer.FOOTER_START}}');

CREATE OR REPLACE TEMP MACRO qid__heads_notes(cell) AS
    regexp_full_match(cell, '(?i) *{{footer.BARE_HEADING}} *');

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
            AND regexp_matches(concat_ws(',', *COLUMNS(*)), '{{footer.RULE_STROKE}}') THEN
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
