-- Verify a few columns of a wide table without grouping by all the others.
--
-- A blanked column still has its place in every group, and is hashed and compared for every row. So the proposed
-- columns are copied into four slots, two for whole numbers and two for text, and the rows are grouped by those.
-- A column takes a slot only if its values are equal exactly when their copies are.

CREATE OR REPLACE TEMP MACRO qid__fits_bigint(cell) AS
    typeof(cell) IN ('BOOLEAN', 'TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT', 'UTINYINT', 'USMALLINT', 'UINTEGER');

-- NULL if no slot will do. As text, 0.0 would differ from -0.0, a month from 30 days, and 'a' from 'A' under NOCASE.
CREATE OR REPLACE TEMP MACRO qid__kind_of_slot(cell) AS CASE
    WHEN qid__fits_bigint(cell) THEN 'number'
    WHEN regexp_full_match(typeof(cell), '(?s)VARCHAR|DATE|TIMESTAMP|UUID|UBIGINT|U?HUGEINT|(DECIMAL|ENUM)\(.*\)')
        AND NOT qid__is_collated(cell) THEN 'text' END;

-- The test of the type lets the planner drop the columns that cannot be meant.
CREATE OR REPLACE TEMP MACRO qid__number_if(cell, label) AS
    CASE WHEN qid__fits_bigint(cell) AND qid__label_of(cell) = label THEN TRY_CAST(cell AS BIGINT) END;

CREATE OR REPLACE TEMP MACRO qid__text_if(cell, label) AS
    CASE WHEN NOT qid__fits_bigint(cell) AND qid__label_of(cell) = label THEN encode(cell::VARCHAR) END;

-- The `place`, `label` and `slot` of each column in a brief's first prefix. There are no rows unless every one finds a
-- slot, nor for a relation of so few columns that blanking them costs no more than filling the slots.
CREATE OR REPLACE TEMP MACRO qid__slots(relation, brief) AS TABLE
    WITH qid__prefix AS (
        SELECT qid__label(unnest(in_order[:lengths[1]])) AS label, unnest(range(1, lengths[1] + 1)) AS place
        FROM query_table(brief) WHERE len(in_order) >= 12
    ), qid__kinds AS (
        SELECT unnest([UNPACK(qid__label_of(COLUMNS('^:')))]) AS label,
            unnest([UNPACK(qid__kind_of_slot(COLUMNS('^:')))]) AS kind
        FROM range(1) LEFT JOIN (FROM query_table(relation) LIMIT 0) ON true
    )
    SELECT place, label, kind || nth AS slot
    FROM (
        SELECT *, row_number() OVER (PARTITION BY kind ORDER BY place ASC) AS nth
        FROM qid__prefix LEFT JOIN qid__kinds USING (label))
    QUALIFY bool_and(kind IS NOT NULL AND nth <= 2) OVER ();

-- The relation's single rows, with the slots as their columns. At most one argument of each greatest() is not NULL.
CREATE OR REPLACE TEMP MACRO qid__in_slots(relation, slots) AS TABLE
    SELECT batch, 1::BIGINT AS f,
        greatest(UNPACK(qid__number_if(COLUMNS('^:'), number1))) AS ":number1",
        greatest(UNPACK(qid__number_if(COLUMNS('^:'), number2))) AS ":number2",
        greatest(UNPACK(qid__text_if(COLUMNS('^:'), text1))) AS ":text1",
        greatest(UNPACK(qid__text_if(COLUMNS('^:'), text2))) AS ":text2"
    FROM query_table(relation), (
        SELECT any_value(label) FILTER (slot = 'number1') AS number1, any_value(label) FILTER (slot = 'text1') AS text1,
            any_value(label) FILTER (slot = 'number2') AS number2, any_value(label) FILTER (slot = 'text2') AS text2
        FROM query_table(slots) HAVING count(*) > 0);

-- As `qid__verified`, for a brief that prunes. That takes over if the first prefix finds no slots, or misses the goal.
CREATE OR REPLACE TEMP MACRO qid__verified_in_slots(relation, brief, nulls) AS TABLE
    WITH qid__taken AS MATERIALIZED (
        FROM qid__slots(relation, brief)
    ), qid__slot_choice AS MATERIALIZED (  -- with the brief, so that without slots there is no n to compare with
        FROM query_table(brief), (SELECT list(slot ORDER BY place ASC) AS chosen FROM qid__taken HAVING count(*) > 0)
    ), qid__slot_rows AS NOT MATERIALIZED (
        FROM qid__in_slots(relation, 'qid__taken')
    ), qid__slot_groups AS MATERIALIZED (
        FROM qid__partition('qid__slot_rows', 'qid__slot_choice', nulls)
    ), qid__reached_in_slots AS MATERIALIZED (
        SELECT chosen AS remain, figures, n, pairs, true AS possible, goal AS tolerated, prunes
        FROM qid__slot_choice, (SELECT * EXCLUDE (group_sizes) FROM qid__figures('qid__slot_groups')) AS figures
        WHERE figures.unseparated_pairs <= goal AND qid__require_steady(figures."rows", n)
    ), qid__left_to_try AS MATERIALIZED (
        SELECT * REPLACE (CASE WHEN EXISTS (FROM qid__taken) THEN lengths[2:] ELSE lengths END AS lengths)
        FROM query_table(brief) WHERE NOT EXISTS (FROM qid__reached_in_slots)
    )
    SELECT list_transform(answer, lambda slot: in_order[list_position(chosen, slot)]) AS answer, possible, by_length
    FROM qid__minimised('qid__slot_groups', 'qid__reached_in_slots', nulls), qid__slot_choice
    UNION ALL
    FROM qid__verified(relation, 'qid__left_to_try', nulls);
