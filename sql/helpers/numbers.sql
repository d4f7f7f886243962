-- Numbers that are written as text. A cast would take 1_000 for one, and would round long ones into one value.

-- In the spelling that a cast reads. `marks` is the decimal mark, and then the mark of thousands, which is deleted.
CREATE OR REPLACE TEMP MACRO qid__plain_number(text, marks) AS
    translate(regexp_replace(text, '[{{numbers.ORNAMENTS}}]', '', 'g'), '−' || marks, '-.');

CREATE OR REPLACE TEMP MACRO qid__is_number(text, notation, marks) AS
    regexp_full_match(text, notation) AND abs(TRY_CAST(qid__plain_number(text, marks) AS DOUBLE)) < 1e308;

-- An aggregate: the `marks` of the notation that fits all the texts, if there is one and they have one unit.
CREATE OR REPLACE TEMP MACRO qid__marks(text) AS CASE
    WHEN count(DISTINCT nullif(regexp_extract(text, '{{numbers.UNIT}}'), '')) > 1 THEN NULL
    WHEN bool_and(qid__is_number(text, '{{numbers.WITH_POINT}}', '.,')) THEN '.,'
    WHEN bool_and(qid__is_number(text, '{{numbers.WITH_COMMA}}', ',.')) THEN ',.' END;

CREATE OR REPLACE TEMP MACRO qid__mantissa(text) AS split_part(lower(text), 'e', 1);

CREATE OR REPLACE TEMP MACRO qid__digits(text) AS ltrim(replace(qid__mantissa(text), '.', ''), '+-0');

CREATE OR REPLACE TEMP MACRO qid__power_of_ten(text) AS
    length(qid__digits(text)) - length(split_part(qid__mantissa(text), '.', 2))
    + coalesce(TRY_CAST(split_part(lower(text), 'e', 2) AS BIGINT), 0);

-- Text that is equal, and sorts, as the numbers do: the sign, the power of ten in ten digits, and the number's digits.
-- Of a negative number the last two are inverted, since larger ones come first, and the z puts -1.2 after -1.25.
CREATE OR REPLACE TEMP MACRO qid__number_key(text) AS CASE
    WHEN length(qid__digits(text)) = 0 THEN '1'
    WHEN regexp_matches(text, '^-') THEN '0' || ({{sensitive_order.POWER_OFFSET}} - qid__power_of_ten(text))
        || translate(rtrim(qid__digits(text), '0'), '0123456789', '9876543210') || 'z'
    ELSE '2' || ({{sensitive_order.POWER_OFFSET}} + qid__power_of_ten(text)) || rtrim(qid__digits(text), '0') END;
