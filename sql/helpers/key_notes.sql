-- What a reader should know about a key, or about the lack of one. Each macro gives a list of at most one note.

CREATE OR REPLACE TEMP MACRO qid__listed(names) AS array_to_string(names, ', ');

CREATE OR REPLACE TEMP MACRO qid__note_on_bound(complete, found) AS qid__note(NOT complete,
    'The search reached the bound on its work, so ' || CASE WHEN found THEN 'a smaller key' ELSE 'a key' END
    || ' may exist. The command duckqid find-key searches further.');

CREATE OR REPLACE TEMP MACRO qid__note_on_left_out(left_out, usable) AS qid__note(len(left_out) > 0,
    CASE WHEN len(usable) = 0 THEN 'Every column holds a NULL, so not_null leaves none.'
    ELSE 'not_null left out the columns that hold NULLs: ' || qid__listed(left_out) || '.' END);

CREATE OR REPLACE TEMP MACRO qid__call_of_duplicates(names, nulls) AS
    'qid_duplicates(source'
    || coalesce(', [' || qid__listed(list_transform(names, lambda qid__name: qid__literal(qid__name))) || ']', '')
    || CASE WHEN nulls = 'distinct' THEN ', nulls := ''distinct'')' ELSE ')' END;

CREATE OR REPLACE TEMP MACRO qid__surplus_rows(surplus) AS
    format('{:,} surplus row{}', surplus, CASE WHEN surplus = 1 THEN '' ELSE 's' END);

-- `searched` is NULL when that is all of the table's columns.
CREATE OR REPLACE TEMP MACRO qid__note_on_surplus(surplus, searched, nulls) AS qid__note(surplus > 0,
    CASE WHEN searched IS NULL
    THEN 'The table has ' || qid__surplus_rows(surplus) || ': each repeats another row in every column. '
    ELSE 'The columns that were searched leave ' || qid__surplus_rows(surplus)
        || ': each repeats another row in all of them. ' END
    || qid__call_of_duplicates(searched, nulls) || ' shows them.');

CREATE OR REPLACE TEMP MACRO qid__note_on_length(too_long, max_size) AS
    qid__note(too_long, 'Every key is longer than max_size := ' || max_size || '; raise it.');

CREATE OR REPLACE TEMP MACRO qid__note_on_amounts(amounts) AS qid__note(len(amounts) > 0,
    'This key rests on what look like measurements (' || qid__listed(amounts) || '), so new rows may well break it.');

CREATE OR REPLACE TEMP MACRO qid__note_on_nulls(with_nulls) AS qid__note(len(with_nulls) > 0,
    'There are NULLs in ' || qid__listed(with_nulls)
    || '. A primary key cannot hold them; not_null leaves such columns out.');

CREATE OR REPLACE TEMP MACRO qid__note_on_row_numbers(names) AS qid__note(
    len(names) = 1 AND list_contains({{names.UNNAMED}}, names[1]),
    names[1] || ' has no name of its own, and may only number the rows; if so, exclude it.');
