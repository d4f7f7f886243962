-- Numbers that are written as text. A cast would take 1_000 for one, and would round long ones into one value.

CREATE OR REPLACE TEMP MACRO qid__is_number(text) AS
    regexp_full_match(text, '{{diversity_queries.NUMBER}}') AND abs(TRY_CAST(text AS DOUBLE)) < 1e308;

CREATE OR REPLACE TEMP MACRO qid__mantissa(text) AS split_part(lower(text), 'e', 1);

CREATE OR REPLACE TEMP MACRO qid__digits(text) AS ltrim(replace(qid__mantissa(text), '.', ''), '+-0');

CREATE OR REPLACE TEMP MACRO qid__power_of_ten(text) AS
    length(qid__digits(text)) - length(split_part(qid__mantissa(text), '.', 2))
    + coalesce(TRY_CAST(split_part(lower(text), 'e', 2) AS BIGINT), 0);

-- Text that is equal, and sorts, as the numbers do: the sign, the power of ten in ten digits, and the number's digits.
-- Of a negative number the last two are inverted, since larger ones come first, and the z puts -1.2 after -1.25.
CREATE OR REPLACE TEMP MACRO qid__number_key(text) AS CASE
    WHEN length(qid__digits(text)) = 0 THEN '1'
    WHEN regexp_matches(text, '^-') THEN '0' || ({{diversity_queries.POWER_OFFSET}} - qid__power_of_ten(text))
        || translate(rtrim(qid__digits(text), '0'), '0123456789', '9876543210') || 'z'
    ELSE '2' || ({{diversity_queries.POWER_OFFSET}} + qid__power_of_ten(text)) || rtrim(qid__digits(text), '0') END;
