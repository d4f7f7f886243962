-- GENERATED from the other files in sql/. Edit those, and run: duckqid sql > sql/duckqid.sql

-- duckqid: which few columns identify the rows of this table?
--
--     .read duckqid.sql
--     FROM qid_find('people.csv');
--
-- Plain SQL for DuckDB 1.5 and 2.0. Every macro is TEMP, so no database is changed.
-- The public macros are named qid_*. Their helpers, qid__*, come first, and may change in any release.
--
-- Helpers hand each other relations by name, and read them with query_table(). In such a relation every column of
-- the user's has a colon before its name, so that none can be taken for one of ours. Beside them stands `lot`: only
-- rows of the same lot are compared. A table is one lot, and so is a sample of rows; each sampled pair is its own.
--
-- Each pass over the source has a CTE of its own. One over a CSV file that is read twice would be materialised,
-- whatever it asks for, which copies the file and reorders its rows.


-- helpers/options.sql -------------------------------------------------------------------------------------------------
-- Check options, by the rules and in the words of Python.

CREATE OR REPLACE TEMP MACRO qid__require(option, given, holds, expected) AS
    CASE WHEN holds THEN true
    ELSE error(option || ' must be ' || expected || ', not ' || coalesce(given::VARCHAR, 'NULL')) END;

CREATE OR REPLACE TEMP MACRO qid__require_inside(option, given) AS
    qid__require(option, given, TRY_CAST(given AS DOUBLE) > 0 AND TRY_CAST(given AS DOUBLE) < 1,
        'a number above 0 and below 1');

CREATE OR REPLACE TEMP MACRO qid__require_whole(option, given, lowest) AS
    qid__require(option, given, regexp_full_match(given::VARCHAR, '\d+') AND TRY_CAST(given AS BIGINT) >= lowest,
        'a whole number from ' || lowest || ' up');

-- True, or an error. Each default is merely a value that passes.
CREATE OR REPLACE TEMP MACRO qid__in_range(
    epsilon := 0.5, delta := 0.5, alpha := 1, tolerance := 0.5, threshold := 1, max_size := NULL, max_results := NULL,
    sample_size := NULL, seed := 0, sampling := 'rows', nulls := 'equal', verify := true
) AS
    qid__require_inside('epsilon', epsilon)
    AND qid__require_inside('delta', delta)
    AND qid__require_inside('tolerance', tolerance)
    AND qid__require('alpha', alpha, TRY_CAST(alpha AS DOUBLE) > 0 AND TRY_CAST(alpha AS DOUBLE) <= 1,
        'a number above 0 and at most 1')
    AND qid__require('threshold', threshold, TRY_CAST(threshold AS DOUBLE) BETWEEN 0 AND 1, 'a number from 0 to 1')
    AND qid__require_whole('max_size', coalesce(max_size::VARCHAR, '1'), 1)
    AND qid__require_whole('max_results', coalesce(max_results::VARCHAR, '1'), 1)
    AND qid__require_whole('sample_size', coalesce(sample_size::VARCHAR, '2'), 2)
    AND qid__require_whole('seed', seed, 0)
    AND qid__require('sampling', sampling, sampling::VARCHAR IN ('rows', 'pairs'), '''rows'' or ''pairs''')
    AND qid__require('nulls', nulls, nulls::VARCHAR IN ('equal', 'distinct'), '''equal'' or ''distinct''')
    AND qid__require('verify', verify, verify::VARCHAR IN ('true', 'false'), 'true or false');

-- One row. It evaluates `checks` as the query is bound, where no optimiser can skip them and no row has been read.
CREATE OR REPLACE TEMP MACRO qid__checked(checks) AS TABLE
    FROM query(CASE WHEN checks THEN 'SELECT true AS checked' END);


-- helpers/names.sql ---------------------------------------------------------------------------------------------------
-- Spell users' text as SQL, and compare names as DuckDB does.

CREATE OR REPLACE TEMP MACRO qid__identifier(text) AS '"' || replace(text, '"', '""') || '"';

CREATE OR REPLACE TEMP MACRO qid__literal(text) AS '''' || replace(text, '''', '''''') || '''';

CREATE OR REPLACE TEMP MACRO qid__joined(texts, separator) AS
    list_reduce(texts, lambda qid__head, qid__next: qid__head || separator || qid__next);

-- One name, a list of names or NULL, as a list.
CREATE OR REPLACE TEMP MACRO qid__list(given) AS
    CASE WHEN given IS NULL THEN []::VARCHAR[]
    WHEN typeof(given) LIKE '%]' THEN TRY_CAST(given AS VARCHAR[])
    ELSE [given::VARCHAR] END;

-- DuckDB ignores the case of a name, but only in ASCII.
CREATE OR REPLACE TEMP MACRO qid__folded(names) AS
    list_transform(names, lambda qid__name:
        translate(qid__name, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', 'abcdefghijklmnopqrstuvwxyz'));

-- SQL for each of the names, once.
CREATE OR REPLACE TEMP MACRO qid__identifiers(names, prefix) AS
    list_transform([qid__folded(qid__list(names))], lambda qid__all: list_transform(
        list_filter(qid__all, lambda qid__one, qid__at: list_position(qid__all, qid__one) = qid__at),
        lambda qid__one: qid__identifier(prefix || coalesce(qid__one, error('a column''s name is text, not NULL')))
    ))[1];

CREATE OR REPLACE TEMP MACRO qid__require_some(names) AS
    CASE WHEN len(qid__list(names)) > 0 THEN true ELSE error('no column was given; name at least one') END;


-- helpers/sources.sql -------------------------------------------------------------------------------------------------
-- Turn the text of a source into rows.

-- The format that a source's name suggests: NULL for a table or a view.
CREATE OR REPLACE TEMP MACRO qid__format(source) AS CASE
    WHEN regexp_matches(source, '(?i)\.(parquet|pq)$') THEN 'parquet'
    WHEN regexp_matches(source, '(?i)\.(json|jsonl|ndjson)(\.gz|\.zst)?$') THEN 'json'
    WHEN regexp_matches(source, '(?i)\.(xls[xm]?|duckdb|ddb)$') THEN 'other'
    WHEN regexp_matches(source, '(?i)\.(csv|tsv|psv|txt|gz|zst)$|^[^"]*[/\\]') THEN 'text' END;

-- A qualified name has each part quoted. Any other text is one name.
CREATE OR REPLACE TEMP MACRO qid__table_name(source) AS
    CASE WHEN regexp_matches(source, '(?i)^"[^"]*\.(csv|tsv)(\.gz|\.zst)?"$') THEN
        error('write a file''s name without double quotes, or qualify a table''s name with its schema')
    WHEN regexp_full_match(source, '("([^"]|"")+"|[^".]+)(\.("([^"]|"")+"|[^".]+)){0,2}') THEN
        qid__joined(list_transform(regexp_extract_all(source, '"([^"]|"")+"|[^".]+'), lambda qid__part:
            CASE WHEN qid__part LIKE '"%' THEN qid__part ELSE qid__identifier(qid__part) END), '.')
    ELSE qid__identifier(source) END;

-- Outer spaces are trimmed, accents are composed, and an empty cell is NULL. Most cells visibly need none of that.
CREATE OR REPLACE TEMP MACRO qid__cleaned(cell) AS
    CASE WHEN strlen(cell) = length(cell) AND least(ascii(cell), ascii(cell[-1])) > 32 THEN cell
    ELSE nullif(nfc_normalize(
        regexp_replace(cell, '^[\p{Zs}\t\r\n\x{feff}]+|[\p{Zs}\t\r\n\x{feff}]+$', '', 'g')), '') END;

-- Every cell stays text, and the reader may neither skip lines nor take any for comments. What it does then with a
-- ragged file is to read each line as one cell, and with a file that has no header to lose a row: both are refused.
CREATE OR REPLACE TEMP MACRO qid__text_file(pattern) AS TABLE
    WITH qid__lines AS NOT MATERIALIZED (
        FROM read_csv(pattern, all_varchar = true, header = true, skip = 0, comment = '', quote = '"', escape = '"',
            strict_mode = true, hive_types_autocast = false)
    )
    SELECT qid__cleaned(COLUMNS(*)) AS "\0"
    FROM qid__lines
    WHERE CASE
        WHEN len([UNPACK(alias(COLUMNS(*)))]) = 1 AND regexp_matches(concat(alias(#1), #1), '[,;|\t]') THEN error(
            pattern || ' does not split into columns: it has a title, a ragged row or an unclosed quote. '
            || 'Make a view over read_csv(..., all_varchar = true) with the options that it needs')
        WHEN regexp_full_match(alias(#1), '[-+]?[\d.]+') THEN error(
            pattern || ' begins with a number, so it may have no header. '
            || 'Make a view over read_csv(..., all_varchar = true) that says header = true or false')
        ELSE true END;

-- In a path * and ? are wildcards, and a bracket stands for itself.
CREATE OR REPLACE TEMP MACRO qid__pattern(path) AS replace(path, '[', '[[]');

CREATE OR REPLACE TEMP MACRO qid__source(source) AS TABLE
    FROM query('FROM ' || CASE
        WHEN coalesce(source, '') = '' THEN error('the source is empty; give the name of a table, a view or a file')
        WHEN qid__format(source) IS NULL THEN qid__table_name(source)
        ELSE printf(CASE qid__format(source)
            WHEN 'text' THEN 'qid__text_file(%s)'
            WHEN 'parquet' THEN 'read_parquet(%s, hive_types_autocast = false)'
            WHEN 'json' THEN 'read_json(%s, hive_types_autocast = false, sample_size = -1)'
            ELSE error('the stock macros read CSV, TSV, Parquet and JSON files; make a view over ' || source)
        END, qid__literal(qid__pattern(source)))
    END);


-- helpers/columns.sql -------------------------------------------------------------------------------------------------
-- Pick some of a source's columns, and tell their names and types.

-- The source, once it is known to have these columns. A bare name that is unknown makes DuckDB suggest the nearest,
-- and a qualified one cannot be taken for a function such as `user`.
CREATE OR REPLACE TEMP MACRO qid__source_with(source, names) AS TABLE
    WITH qid__raw AS NOT MATERIALIZED (FROM qid__source(source))
    SELECT COLUMNS(*) AS ":\0"
    FROM query('FROM qid__raw WHERE ' || qid__joined(['true'] || list_transform(qid__identifiers(names, ''),
        lambda qid__name: printf('%s IS NULL OR qid__raw.%s IS NULL', qid__name, qid__name)), ' OR '));

CREATE OR REPLACE TEMP MACRO qid__only(relation, names) AS TABLE
    FROM query(printf('SELECT %s FROM %s',
        CASE WHEN names IS NULL THEN '*' ELSE qid__joined(['lot'] || qid__identifiers(names, ':'), ', ') END,
        relation));

-- The named columns, in the order given; all for NULL.
CREATE OR REPLACE TEMP MACRO qid__named(source, names) AS TABLE
    WITH qid__whole AS NOT MATERIALIZED (SELECT 0 AS lot, * FROM qid__source_with(source, names))
    FROM qid__only('qid__whole', names);

-- What a search may choose from, in table order.
CREATE OR REPLACE TEMP MACRO qid__candidates(source, offered, barred) AS TABLE
    SELECT 0 AS lot, COLUMNS(lambda qid__column:
        (offered IS NULL OR list_has_any(qid__folded(qid__list(offered)), qid__folded([qid__column[2:]])))
        AND NOT list_has_any(qid__folded(qid__list(barred)), qid__folded([qid__column[2:]])))
    FROM qid__source_with(source, qid__list(offered) || qid__list(barred));

-- Numbers are ordered for t-closeness, and the families differ in how sensible a key they make.
CREATE OR REPLACE TEMP MACRO qid__family(type_name) AS CASE
    WHEN regexp_full_match(type_name, 'U?((TINY|SMALL|BIG|HUGE)INT|INTEGER)|BIGNUM') THEN 'integer'
    WHEN regexp_full_match(type_name, 'FLOAT|DOUBLE|DECIMAL\(\d+, ?\d+\)') THEN 'fraction'
    WHEN regexp_full_match(type_name, '(?s)BOOLEAN|DATE|TIME(STAMP)?(_[MN]?S| WITH TIME ZONE)?|ENUM\(.*\)')
        THEN 'label'
    WHEN regexp_full_match(type_name, 'VARCHAR( COLLATE [\w.]+)?|JSON') THEN 'text'
    WHEN type_name = 'UUID' THEN 'uuid'
    ELSE 'other' END;

-- One row: the user's columns in a relation, as the table spells them.
CREATE OR REPLACE TEMP MACRO qid__header(relation) AS TABLE
    SELECT coalesce(list(column_name[2:]), []) AS names
    FROM query('DESCRIBE FROM ' || relation)
    WHERE column_name LIKE ':%';


-- helpers/figures.sql -------------------------------------------------------------------------------------------------
-- Exact figures: group the rows, and count the pairs within groups.

CREATE OR REPLACE TEMP MACRO qid__pairs_among(n) AS n::HUGEINT * (n - 1) // 2;

CREATE OR REPLACE TEMP MACRO qid__ratio(part, total) AS CASE WHEN total = 0 THEN 1 ELSE part::DOUBLE / total END;

-- A share counts as it is written, 0.1 as one tenth and not as the nearest float, so a count right on a limit meets it.
CREATE OR REPLACE TEMP MACRO qid__numerator(share) AS
    replace(split_part(share::DOUBLE::VARCHAR, 'e', 1), '.', '')::HUGEINT;

CREATE OR REPLACE TEMP MACRO qid__denominator(share) AS
    ('1' || repeat('0', least(38, len(regexp_extract(share::DOUBLE::VARCHAR, '\.(\d+)', 1))
        + ('0' || split_part(share::DOUBLE::VARCHAR, 'e-', 2))::INTEGER)))::HUGEINT;

-- The largest count that is at most this share of the total.
CREATE OR REPLACE TEMP MACRO qid__share_of(total, share) AS total * qid__numerator(share) // qid__denominator(share);

CREATE OR REPLACE TEMP MACRO qid__below_share(part, total, share) AS
    total * qid__numerator(share) > 0 AND part <= (total * qid__numerator(share) - 1) // qid__denominator(share);

-- UNPACK takes functions of COLUMNS, but no operators.
CREATE OR REPLACE TEMP MACRO qid__is_null(cell, counts := true) AS counts AND cell IS NULL;

-- Whether a row is like no other because it holds a NULL. `blanks` says of each cell whether it is one.
CREATE OR REPLACE TEMP MACRO qid__apart(blanks, nulls) AS nulls = 'distinct' AND list_contains(blanks, true);

-- Each distinct row of a relation, and how often it occurs: f.
-- PIVOT groups by all the other columns. So does GROUP BY ALL, but on DuckDB 1.5 that ignores collations.
CREATE OR REPLACE TEMP MACRO qid__groups(relation) AS TABLE
    FROM (SELECT *, 'f' AS f FROM query_table(relation)) PIVOT (count(*) FOR f IN ('f'));

-- The rows of a relation as `qid__figures` takes them.
CREATE OR REPLACE TEMP MACRO qid__compared(relation, nulls) AS TABLE
    SELECT COLUMNS('^(lot$|:)'), qid__apart([UNPACK(qid__is_null(COLUMNS('^(lot$|:)')))], nulls) AS apart
    FROM query_table(relation);

-- Names are compared as bytes, which no default collation can merge.
CREATE OR REPLACE TEMP MACRO qid__is_among(cell, names) AS list_contains(names, encode(alias(cell)));

-- The same, on columns that are chosen as the query runs: the others are blanked. `choice` has the list `chosen`.
CREATE OR REPLACE TEMP MACRO qid__compared_on(relation, choice, nulls) AS TABLE
    SELECT lot, CASE WHEN qid__is_among(COLUMNS('^:'), kept) THEN COLUMNS('^:') END AS "\0",
        qid__apart([UNPACK(qid__is_null(COLUMNS('^:'), qid__is_among(COLUMNS('^:'), kept)))], nulls) AS apart
    FROM query_table(relation),
        (SELECT list_transform(chosen, lambda name: encode(':' || name)) AS kept FROM query_table(choice) LIMIT 1);

-- One row: every figure that follows from the sizes of the groups.
CREATE OR REPLACE TEMP MACRO qid__figures(compared) AS TABLE
    WITH qid__sizes AS (
        SELECT CASE WHEN apart THEN 1 ELSE f END AS size, sum(CASE WHEN apart THEN f ELSE 1 END)::BIGINT AS how_many
        FROM qid__groups(compared) GROUP BY size
    ), qid__totals AS (
        SELECT coalesce(sum(size * how_many), 0)::BIGINT AS n,
            coalesce(sum(how_many), 0)::BIGINT AS groups,
            coalesce(sum(qid__pairs_among(size) * how_many), 0) AS unseparated_pairs,
            coalesce(max(how_many) FILTER (size = 1), 0) AS unique_rows,
            coalesce(min(size), 0) AS k,
            map_from_entries(coalesce(list((size, how_many) ORDER BY size ASC), [])) AS group_sizes
        FROM qid__sizes
    )
    SELECT n AS "rows", groups, unseparated_pairs,
        qid__ratio(qid__pairs_among(n) - unseparated_pairs, qid__pairs_among(n)) AS separation,
        qid__ratio(groups, n) AS distinction, unique_rows, k, group_sizes
    FROM qid__totals;

CREATE OR REPLACE TEMP MACRO qid__measure(relation, nulls) AS TABLE
    WITH qid__measured AS NOT MATERIALIZED (FROM qid__compared(relation, nulls))
    FROM qid__figures('qid__measured');


-- helpers/bounds.sql --------------------------------------------------------------------------------------------------
-- Sample sizes and intervals; docs/guarantees.md derives them.
-- `log_sets` is the logarithm of the number of column sets for which a guarantee must hold at once.

CREATE OR REPLACE TEMP MACRO qid__log_choose(n, k) AS lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1);

-- The most sets of at most max_size columns of which none contains another.
CREATE OR REPLACE TEMP MACRO qid__log_antichain(width, max_size) AS
    qid__log_choose(width, least(max_size::BIGINT, greatest(1, width // 2)));

-- All non-empty sets of at most max_size columns. Dividing by the largest term keeps the sum finite.
CREATE OR REPLACE TEMP MACRO qid__log_subsets(width, max_size) AS
    qid__log_antichain(width, max_size) + ln(list_aggregate(list_transform(
        generate_series(1, least(max_size::BIGINT, width)),
        lambda qid__size: exp(qid__log_choose(width, qid__size) - qid__log_antichain(width, max_size))), 'sum'));

-- The steps of a bisection across `width`.
CREATE OR REPLACE TEMP MACRO qid__halves(width, steps) AS
    list_transform(generate_series(1, steps), lambda qid__power: width / 2 ** qid__power);

-- The λ for which λ = target + ln(1 + λ).
CREATE OR REPLACE TEMP MACRO qid__lambda(target) AS
    list_reduce(list_resize([target], 61, target), lambda qid__guess, qid__target: qid__target + ln(1 + qid__guess));

-- Theorem 1: with so many rows or pairs, every set below 1 − epsilon leaves a sampled pair unseparated.
CREATE OR REPLACE TEMP MACRO qid__filter_size(log_sets, epsilon, delta, sampling) AS
    CASE WHEN sampling = 'pairs' THEN ceil((log_sets - ln(delta::DOUBLE)) / epsilon::DOUBLE)
    ELSE ceil(qid__lambda(ln(2) + log_sets - ln(delta::DOUBLE)) / sqrt(epsilon::DOUBLE)) + 1 END;

-- The converse: the delta that a sample of this size buys.
CREATE OR REPLACE TEMP MACRO qid__filter_delta(log_sets, epsilon, size, sampling) AS
    exp(least(0, CASE WHEN sampling = 'pairs' THEN log_sets - size * epsilon::DOUBLE
    ELSE ln(2) + log_sets + ln(1 + greatest(size - 1, 0) * sqrt(epsilon::DOUBLE)) - (size - 1) * sqrt(epsilon::DOUBLE)
    END));

-- −ln of the probability allowed to each way of going wrong: two tails, and for rows their spread as well.
CREATE OR REPLACE TEMP MACRO qid__surprise(log_sets, delta, sampling) AS
    ln(CASE WHEN sampling = 'rows' THEN 3 ELSE 2 END) + log_sets - ln(delta::DOUBLE);

CREATE OR REPLACE TEMP MACRO qid__spread(exponent) AS (1 + sqrt(exponent)) ** 2;

-- The rows at which the root of a share of at least alpha is off by a factor of at most 1 ± a, and the error then.
CREATE OR REPLACE TEMP MACRO qid__rows_within(a, exponent, alpha) AS exponent * (2 + a) / (a ** 2 * sqrt(alpha));

CREATE OR REPLACE TEMP MACRO qid__error_within(a, exponent, alpha) AS
    (1 + a) ** 2 - 1 + ((1 + a) ** 2 + qid__spread(exponent)) / (qid__rows_within(a, exponent, alpha) * alpha);

-- Theorem 2: with so many rows or pairs, a count of at least alpha of all pairs is estimated within 1 ± tolerance.
CREATE OR REPLACE TEMP MACRO qid__estimator_size(exponent, alpha, tolerance, sampling) AS
    ceil(CASE WHEN sampling = 'pairs' THEN exponent * (2 + tolerance) / (alpha * tolerance ** 2)
    ELSE qid__rows_within(list_reduce(qid__halves(tolerance / 2, 50), lambda qid__a, qid__more:
        CASE WHEN qid__error_within(qid__a + qid__more, exponent, alpha) <= tolerance THEN qid__a + qid__more
        ELSE qid__a END, 0::DOUBLE), exponent, alpha) END);

-- The converse for one set, by bisection on −ln(delta).
CREATE OR REPLACE TEMP MACRO qid__estimator_delta(alpha, tolerance, size, sampling) AS
    exp(-list_reduce(qid__halves(700, 50), lambda qid__log, qid__step:
        CASE WHEN size >= qid__estimator_size(
            qid__surprise(qid__log + qid__step, 1, sampling), alpha, tolerance, sampling)
        THEN qid__log + qid__step ELSE qid__log END, 0::DOUBLE));

-- Kullback and Leibler's, between two coins.
CREATE OR REPLACE TEMP MACRO qid__divergence(p, q) AS
    CASE WHEN q <= 0 OR q >= 1 THEN 'inf'::DOUBLE
    ELSE CASE WHEN p > 0 THEN p * ln(p / q) ELSE 0 END + CASE WHEN p < 1 THEN (1 - p) * ln((1 - p) / (1 - q)) ELSE 0 END
    END;

-- An end of Hoeffding's interval: the point between `mean` and `far` at this divergence, rounded outwards.
CREATE OR REPLACE TEMP MACRO qid__end(mean, far, divergence) AS
    list_reduce(qid__halves(mean - far, 40), lambda qid__point, qid__inwards:
        CASE WHEN qid__divergence(mean, qid__point + qid__inwards) < divergence THEN qid__point
        ELSE qid__point + qid__inwards END, far::DOUBLE);

-- Bounds on a table's unseparated pairs. `evidence` is a plan, with the `seen` unseparated pairs of its sample.
CREATE OR REPLACE TEMP MACRO qid__interval(evidence, exponent) AS TABLE
    WITH qid__shares AS (
        SELECT *, qid__pairs_among(table_rows) AS table_pairs, exponent / greatest(size, 1) AS divergence,
            qid__ratio(2 * seen + size, size::HUGEINT * size) AS squares,  -- Σ (f / rows)² in a sample of rows
            CASE WHEN paired THEN qid__ratio(seen, size)
            ELSE sqrt(greatest(squares - qid__spread(exponent) / greatest(size, 1), 0)) END AS low_mean,
            CASE WHEN paired THEN qid__ratio(seen, size) ELSE sqrt(squares) END AS high_mean
        FROM query_table(evidence)
    ), qid__ends AS (
        SELECT *, qid__end(low_mean, 0, divergence) AS low_end, qid__end(high_mean, 1, divergence) AS high_end
        FROM qid__shares
    )
    SELECT *,
        CASE WHEN whole THEN seen
        WHEN paired THEN greatest(floor(low_end * table_pairs)::HUGEINT, least(seen, 1))
        ELSE greatest(floor(((low_end * table_rows) ** 2 - table_rows) / 2)::HUGEINT, seen) END AS low,
        CASE WHEN whole THEN seen
        WHEN paired THEN least(ceil(high_end * table_pairs)::HUGEINT, table_pairs)
        ELSE least(ceil(((high_end * table_rows) ** 2 - table_rows) / 2)::HUGEINT, table_pairs - (pairs - seen))
        END AS high
    FROM qid__ends;


-- helpers/sampling.sql ------------------------------------------------------------------------------------------------
-- Plan a sample of rows or of pairs, and draw it.

-- One row: what to draw, given the rows or pairs that a guarantee needs. The `whole` table is taken when it has no
-- more than that; with `spare_pairs`, also when it has no more rows than the pairs would hold.
CREATE OR REPLACE TEMP MACRO qid__plan(relation, needs, sample_size, sampling, spare_pairs := false) AS TABLE
    SELECT table_rows, needed,
        CASE WHEN sampling = 'rows' THEN table_rows <= wanted
        WHEN spare_pairs THEN table_rows <= 2 * wanted::HUGEINT
        ELSE qid__pairs_among(table_rows) <= wanted END AS whole,
        sampling = 'pairs' AND NOT whole AS paired,
        CASE WHEN whole THEN table_rows ELSE wanted END AS size,
        CASE WHEN paired THEN 2 * size ELSE size END AS sampled_rows,
        CASE WHEN paired THEN size ELSE qid__pairs_among(size) END AS pairs
    FROM (SELECT count(*) AS table_rows FROM query_table(relation)),
        (SELECT needed, coalesce(sample_size::BIGINT, needed) AS wanted
            FROM (SELECT least(needs, 2 ** 62)::BIGINT AS needed));

-- A stream that is spent would otherwise pass for a table of which anything is a key.
CREATE OR REPLACE TEMP MACRO qid__require_steady(found, counted) AS
    CASE WHEN found = counted THEN true
    ELSE error('the source changed while it was read; copy it into a table first') END;

-- What stands behind an answer from a plan's sample, which buys the failure probability `bought`.
CREATE OR REPLACE TEMP MACRO qid__backing(whole, size, needed, bought, delta) AS
    CASE WHEN whole THEN {basis: 'exact', delta: 0::DOUBLE, notes: []::VARCHAR[]}
    WHEN size = needed THEN {basis: 'sample', delta: delta::DOUBLE, notes: []}
    WHEN bought < 1 THEN {basis: 'sample', delta: bought, notes: []}
    ELSE {basis: 'estimate', delta: 1, notes: [format(
        'A sample of {:,} is too small for any guarantee; delta := {:g} needs {:,}.', size, delta::DOUBLE, needed)]} END;

-- 64 random bits for each counter. hash(counter, seed) would give much the same ones for every seed.
CREATE OR REPLACE TEMP MACRO qid__random(counter, seed, stream) AS
    hash(xor(hash(counter), md5_number_lower(stream || seed::VARCHAR)));

-- The sample of a plan; `turn` puts it in random order. Rows are those with the smallest random keys: USING SAMPLE
-- reservoir takes a fixed share of each early chunk, and never reaches the later rows of a source with small chunks.
CREATE OR REPLACE TEMP MACRO qid__draw(relation, plan, seed) AS TABLE
    WITH qid__keyed AS (
        SELECT size, table_rows, unnest(range(start, least(start + 2048, table_rows))) AS place
        FROM (SELECT *, unnest(range(0, table_rows, 2048)) AS start FROM query_table(plan) WHERE NOT paired)
    ), qid__rows AS (
        SELECT 0 AS lot, place, qid__random(place, seed, 'rows') AS turn
        FROM qid__keyed
        -- Only these keys need sorting. Fewer than `size` pass with a probability below 10^−21.
        WHERE turn <= 2 ** 64 * (size + 10 * sqrt(size) + 100) / table_rows
        ORDER BY turn ASC LIMIT (SELECT size FROM query_table(plan))
    ), qid__pairs AS (
        SELECT lot, (qid__random(lot, seed, 'one') % table_rows::UBIGINT)::BIGINT AS one,
            (qid__random(lot, seed, 'other') % (table_rows - 1)::UBIGINT)::BIGINT AS other
        FROM (SELECT table_rows, unnest(range(size)) AS lot FROM query_table(plan) WHERE paired)
    ), qid__places AS (
        FROM qid__rows
        UNION ALL SELECT lot, unnest([one, other + (other >= one)::BIGINT]), lot::UBIGINT FROM qid__pairs
    ), qid__numbered AS (  -- the subquery makes this pass wait for the count, so a stream is not spent before that
        FROM (SELECT * EXCLUDE (lot), row_number() OVER () - 1 AS place FROM query_table(relation))
        WHERE place < (SELECT table_rows FROM query_table(plan))
    )
    SELECT turn, COLUMNS('^(lot$|:)')
    FROM qid__numbered JOIN qid__places USING (place);

-- A plan, and the unseparated pairs `seen` in its sample.
CREATE OR REPLACE TEMP MACRO qid__evidence(relation, plan, seed, nulls) AS TABLE
    WITH qid__drawn AS NOT MATERIALIZED (FROM qid__draw(relation, plan, seed))
    SELECT planned.*, CASE WHEN qid__require_steady("rows", sampled_rows) THEN unseparated_pairs END AS seen
    FROM query_table(plan) AS planned, qid__measure('qid__drawn', nulls);


-- helpers/greedy.sql --------------------------------------------------------------------------------------------------
-- The search for a quasi-identifier: greedy on a sample, then verified.

CREATE OR REPLACE TEMP MACRO qid__code(cell, place, nulls) AS
    CASE WHEN nulls = 'distinct' AND cell IS NULL THEN qid__random(place, 0, 'null') ELSE hash(cell) END;

-- The paper's greedy set cover (Appendix B): take the column that separates most of the pairs still unseparated.
-- One row: all the columns `in_order`, of which it took the first `taken`, and the sampled pairs that those `leave`.
-- It compares hashes, and so only steers: `qid__prefixes` has the last word.
CREATE OR REPLACE TEMP MACRO qid__greedy(drawn, plan, nulls) AS TABLE
    WITH RECURSIVE qid__coded AS MATERIALIZED (
        SELECT lot, [UNPACK(qid__code(COLUMNS('^:'), place, nulls))] AS codes
        FROM (SELECT *, row_number() OVER () AS place FROM query_table(drawn))
    ), qid__cover(chosen, leave) AS (
        SELECT []::BIGINT[], pairs FROM query_table(plan)
        UNION ALL (
            WITH qid__cliques AS (
                SELECT hash(lot, list_select(codes, chosen)::VARCHAR) AS clique, codes
                FROM qid__coded, qid__cover WHERE leave > 0
                QUALIFY count(*) OVER (PARTITION BY clique) > 1
            ), qid__split AS (
                SELECT col, count(*) AS f
                FROM (SELECT clique, unnest(codes) AS code, unnest(range(1, len(codes) + 1)) AS col FROM qid__cliques)
                GROUP BY col, clique, code
            ), qid__best AS (
                SELECT col, sum(qid__pairs_among(f)) AS then_left FROM qid__split GROUP BY col
                ORDER BY then_left ASC, col ASC LIMIT 1
            )
            SELECT chosen || [col], then_left FROM qid__cover, qid__best WHERE then_left < leave
        )
    ), qid__variety AS (  -- for the columns that the sample has no use for, should the table need them
        SELECT list(col ORDER BY kinds DESC, col ASC) AS most_varied
        FROM (
            SELECT col, count(DISTINCT code) AS kinds
            FROM (SELECT unnest(codes) AS code, unnest(range(1, len(codes) + 1)) AS col FROM qid__coded) GROUP BY col)
    )
    SELECT len(chosen) AS taken, leave, list_select(names, chosen || list_filter(
        coalesce(most_varied, range(1, len(names) + 1)), lambda col: NOT list_contains(chosen, col))) AS in_order
    FROM (FROM qid__cover ORDER BY len(chosen) DESC LIMIT 1), qid__variety, qid__header(drawn);

-- The exact figures of ever longer prefixes of an order, a pass for each, until one leaves at most `goal` pairs.
-- Where the `taken` columns fall short it first tries all, and gives up if even those leave more than `allowed`.
-- `brief` is the row of `qid__greedy` with those two limits, and the relation's rows (n) and `pairs`.
CREATE OR REPLACE TEMP MACRO qid__prefixes(relation, brief, nulls) AS TABLE
    WITH RECURSIVE qid__route AS MATERIALIZED (
        SELECT *, len(in_order) AS width,
            range(least(taken + 1, width)) || [width] || range(taken + 1, width) AS lengths
        FROM query_table(brief)
    ), qid__walk(stop, length, figures, onward) AS (
        SELECT 1, 0::BIGINT, {
            "rows": n, groups: least(n, 1), unseparated_pairs: pairs, separation: qid__ratio(0, pairs),
            distinction: qid__ratio(least(n, 1), n), unique_rows: (n = 1)::BIGINT, k: n
        }, pairs > goal
        FROM qid__route
        UNION ALL (
            WITH qid__next AS (
                SELECT stop + 1 AS stop, lengths[stop + 1] AS length, in_order[:lengths[stop + 1]] AS chosen,
                    width, goal, allowed, n
                FROM qid__walk, qid__route WHERE onward AND stop < len(lengths)
            ), qid__blanked AS NOT MATERIALIZED (
                FROM qid__compared_on(relation, 'qid__next', nulls)
            )
            SELECT stop, length, figures, CASE WHEN length = width THEN figures.unseparated_pairs <= allowed
                ELSE figures.unseparated_pairs > goal END
            FROM qid__next, (SELECT * EXCLUDE (group_sizes) FROM qid__figures('qid__blanked')) AS figures
            WHERE qid__require_steady(figures."rows", n)
        )
    )
    SELECT length, figures FROM qid__walk;

-- One row: the brief, and the order cut to a `length`: its `best`, or max_size if that is less. When it is not
-- `possible` for any set to qualify, the `figures` are those of all the columns.
CREATE OR REPLACE TEMP MACRO qid__cut(relation, brief, max_size, nulls) AS TABLE
    WITH qid__walked AS (
        SELECT list(figures ORDER BY length ASC) AS by_length,
            arg_min(length, (greatest(figures.unseparated_pairs, goal), length)) AS best
        FROM qid__prefixes(relation, brief, nulls), query_table(brief)
    )
    SELECT *, by_length[-1].unseparated_pairs <= allowed AS possible,
        CASE WHEN possible THEN least(best, max_size::BIGINT) ELSE len(by_length) - 1 END AS length,
        by_length[length + 1] AS figures, by_length[length + 1].unseparated_pairs <= allowed AS enough
    FROM qid__walked, query_table(brief);


-- helpers/disclosure.sql ----------------------------------------------------------------------------------------------
-- What a group gives away: l-diversity and t-closeness.
-- `cells` holds how many rows (f) of each group (g) have the sensitive value of each rank (i).

-- t when all values are equally far apart: the share of a group that is in excess of the table's.
CREATE OR REPLACE TEMP MACRO qid__equal_distance(cells) AS TABLE
    WITH qid__shares AS (
        SELECT g, f::DOUBLE / sum(f) OVER (PARTITION BY g) AS p,
            sum(f::DOUBLE) OVER (PARTITION BY i) / sum(f) OVER () AS q
        FROM query_table(cells)
    )
    SELECT max(t) AS t FROM (SELECT sum(greatest(p - q, 0)) AS t FROM qid__shares GROUP BY g);

-- t for ordered values: the mean of |P(i) − Q(i)| over the ranks, for a group's and the table's cumulative shares.
-- P is constant from one of the group's values to the next, so such a run needs only running sums of Q (s), and the
-- last rank at which Q ≤ P.
CREATE OR REPLACE TEMP MACRO qid__ordered_distance(cells) AS TABLE
    WITH qid__ranks AS (
        SELECT i, q, sum(q) OVER (ORDER BY i ASC) AS s
        FROM (SELECT i, sum(sum(f)) OVER (ORDER BY i ASC)::DOUBLE / sum(sum(f)) OVER () AS q
            FROM query_table(cells) GROUP BY i)
    ), qid__runs AS (
        SELECT g, ranks, sum(f) OVER in_group::DOUBLE / sum(f) OVER (PARTITION BY g) AS p,
            i - 1 AS i_before, coalesce(lead(i - 1) OVER in_group, ranks) AS i_last,
            s - q AS s_before, coalesce(lead(s - q) OVER in_group, s_total) AS s_last
        FROM query_table(cells) JOIN qid__ranks USING (i), (SELECT max(i) AS ranks, max(s) AS s_total FROM qid__ranks)
        WINDOW in_group AS (PARTITION BY g ORDER BY i ASC)
    ), qid__crossings AS (
        SELECT qid__runs.*, least(greatest(i, i_before), i_last) AS i_cross,
            least(greatest(s, s_before), s_last) AS s_cross
        FROM qid__runs ASOF LEFT JOIN qid__ranks ON p >= q
    ), qid__distances AS (
        SELECT (min(s_before) + sum(p * (2 * i_cross - i_before - i_last) - (2 * s_cross - s_before - s_last)))
            / greatest(max(ranks) - 1, 1) AS t
        FROM qid__crossings GROUP BY g
    )
    SELECT max(greatest(t, 0)) AS t FROM qid__distances;

-- One row: l and t of the column `secret` within the groups of the columns `known`. In a text file, a column in which
-- every cell is a number counts as numbers.
CREATE OR REPLACE TEMP MACRO qid__diversity(relation, known, secret, untyped, nulls) AS TABLE
    WITH qid__members AS (
        SELECT CASE WHEN qid__apart(blanks, nulls) THEN -row_number() OVER () ELSE g END AS g, v,
            CASE WHEN untyped THEN TRY_CAST(v::VARCHAR AS DOUBLE) END AS number
        FROM query(format('SELECT dense_rank() OVER (ORDER BY {0}) AS g, [{1} IS NULL] AS blanks, {2} AS v FROM {3}',
            qid__joined(known, ', '), qid__joined(known, ' IS NULL, '), secret, relation))
    ), qid__values AS MATERIALIZED (
        SELECT g, v, number, count(*) AS f FROM qid__members GROUP BY g, v, number
    ), qid__kind AS (
        SELECT count(v) < count(*) AS has_nulls,
            count(v) > 0 AND count(v) = count(*) FILTER (abs(number) < 1e308) AS spelled,
            spelled OR qid__family(typeof(any_value(v))) IN ('integer', 'fraction') AS ordered
        FROM qid__values
    ), qid__cells AS MATERIALIZED (
        SELECT g, i, sum(f) AS f FROM (
            SELECT g, f, dense_rank() OVER (ORDER BY
                CASE WHEN spelled THEN number END ASC NULLS LAST, CASE WHEN NOT spelled THEN v END ASC NULLS LAST) AS i
            FROM qid__values, qid__kind)
        GROUP BY g, i
    )
    SELECT (SELECT min(l) FROM (SELECT count(*) AS l FROM qid__values GROUP BY g)) AS l,
        CASE WHEN ordered THEN (FROM qid__ordered_distance('qid__cells'))
        ELSE (FROM qid__equal_distance('qid__cells')) END AS t,
        has_nulls
    FROM qid__kind;

-- One row, in which l and t are the worst of the sensitive columns, and `with_nulls` says which of those hold NULLs.
CREATE OR REPLACE TEMP MACRO qid__disclosure(relation, known, secrets, untyped, nulls) AS TABLE
    SELECT min(l) AS l_diversity, max(t) AS t_closeness,
        coalesce(list(place ORDER BY place ASC) FILTER (has_nulls), []) AS with_nulls
    FROM query(qid__joined(
        ['SELECT 0 AS place, NULL::BIGINT AS l, NULL::DOUBLE AS t, false AS has_nulls'] || list_transform(secrets,
            lambda qid__secret, qid__at: format('SELECT {}, * FROM qid__diversity({}, [{}], {}, {}, {})',
                qid__at, qid__literal(relation),
                qid__joined(list_transform(known, lambda qid__known: qid__literal(qid__known)), ', '),
                qid__literal(qid__secret), untyped, qid__literal(nulls))),
        ' UNION ALL '));

-- One row: the unique rows that remain without each of the `known` columns.
CREATE OR REPLACE TEMP MACRO qid__unique_without(relation, known, nulls) AS TABLE
    FROM query('SELECT [' || qid__joined(list_transform(known, lambda qid__column: format(
        '(WITH qid__rest AS (SELECT * EXCLUDE ({}) FROM {}) SELECT unique_rows FROM qid__measure(''qid__rest'', {}))',
        qid__column, relation, qid__literal(nulls))), ', ') || '] AS unique_without');


-- stock/qid_check.sql -------------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_check(
    source, columns, epsilon := 0.001, delta := 0.01, sampling := 'rows', sample_size := NULL, seed := 0,
    nulls := 'equal'
) AS TABLE
    WITH qid__table AS (FROM qid__named(source, columns)),
    qid__to_count AS (FROM qid__named(source, columns)),
    qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count', qid__filter_size(0, epsilon, delta, sampling), sample_size, sampling)
    ), qid__verdict AS (
        SELECT seen = 0 AS accepted, size,
            qid__backing(whole, size, needed, qid__filter_delta(0, epsilon, size, sampling), delta) AS backing
        FROM qid__evidence('qid__table', 'qid__planned', seed, nulls)
    )
    SELECT names AS "columns", accepted, size AS sample_size, backing.basis AS basis, epsilon::DOUBLE AS epsilon,
        backing.delta AS delta, backing.notes AS notes
    FROM qid__checked((columns IS NOT NULL OR qid__require_some(columns)) AND qid__in_range(
            epsilon := epsilon, delta := delta, sampling := sampling, sample_size := sample_size, seed := seed,
            nulls := nulls)),
        qid__header('qid__table'), qid__verdict;

COMMENT ON MACRO TABLE qid_check IS
    'From a sample: accepts every key, and rejects columns that separate under 1 - epsilon of all pairs of rows.';


-- stock/qid_duplicates.sql --------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_duplicates(source, columns := NULL, max_results := 100, nulls := 'equal') AS TABLE
    WITH qid__table AS NOT MATERIALIZED (
        FROM qid__named(source, columns)
    ), qid__rows AS NOT MATERIALIZED (
        FROM qid__compared('qid__table', nulls)
    ), qid__largest AS (
        SELECT f AS qid__f, COLUMNS('(?s)^:(.*)') AS "\1"
        FROM qid__checked((columns IS NULL OR qid__require_some(columns))
                AND qid__in_range(max_results := max_results, nulls := nulls)),
            qid__groups('qid__rows') AS qid__group
        WHERE qid__group.f > 1 AND NOT qid__group.apart
        ORDER BY qid__f DESC, COLUMNS('^:') ASC NULLS LAST LIMIT max_results
    )
    SELECT struct_pack(*COLUMNS(* EXCLUDE (qid__f))) AS "values", qid__f AS "rows" FROM qid__largest;

COMMENT ON MACRO TABLE qid_duplicates IS
    'The groups of rows that agree on the columns (by default, on all), largest first. It shows cell values.';


-- stock/qid_estimate.sql ----------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_estimate(
    source, columns, alpha := 0.01, tolerance := 0.1, delta := 0.01, sampling := 'rows', sample_size := NULL,
    seed := 0, nulls := 'equal'
) AS TABLE
    WITH qid__table AS (FROM qid__named(source, columns)),
    qid__to_count AS (FROM qid__named(source, columns)),
    qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count',
            qid__estimator_size(qid__surprise(0, delta, sampling), alpha::DOUBLE, tolerance::DOUBLE, sampling),
            sample_size, sampling, spare_pairs := true)
    ), qid__seen AS (
        FROM qid__evidence('qid__table', 'qid__planned', seed, nulls)
    ), qid__scaled AS (
        SELECT *, CASE WHEN whole THEN seen ELSE (2 * seen * table_pairs + pairs) // (2 * pairs) END AS scaled,
            qid__backing(whole, size, needed, bought, delta) AS backing
        FROM (SELECT *, qid__estimator_delta(alpha::DOUBLE, tolerance::DOUBLE, size, sampling) AS bought
            FROM qid__interval('qid__seen', qid__surprise(0, delta, sampling)))
    )
    SELECT names AS "columns", least(greatest(scaled, low), high) AS unseparated_pairs, low, high,
        qid__below_share(high, table_pairs, alpha) AS small, size AS sample_size, backing.basis AS basis,
        table_rows AS "rows", backing.delta AS delta,
        backing.notes || CASE WHEN backing.delta <= delta::DOUBLE THEN [] ELSE [format(
            'The tolerance is at risk with this sample; the interval still holds at delta := {:g}.', delta::DOUBLE)
        ] END AS notes
    FROM qid__checked((columns IS NOT NULL OR qid__require_some(columns)) AND qid__in_range(
            alpha := alpha, tolerance := tolerance, delta := delta, sampling := sampling, sample_size := sample_size,
            seed := seed, nulls := nulls)),
        qid__header('qid__table'), qid__scaled;

COMMENT ON MACRO TABLE qid_estimate IS
    'From a sample: how many pairs of rows the columns leave unseparated, with an interval that holds at 1 - delta.';


-- stock/qid_find.sql --------------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_find(
    source, epsilon := 0.001, delta := 0.01, max_size := NULL, sampling := 'rows', verify := true, columns := NULL,
    exclude := [], sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    WITH qid__table AS (FROM qid__candidates(source, columns, exclude)),
    qid__to_count AS (FROM qid__candidates(source, columns, exclude)),
    qid__to_verify AS (FROM qid__candidates(source, columns, exclude)),
    qid__sets AS (  -- a sample that only steers need not answer for sets of over 32 columns
        SELECT names, qid__log_antichain(len(names), least(max_size::BIGINT, CASE WHEN verify THEN 32 END)) AS log_sets
        FROM qid__header('qid__table')
    ), qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count', (SELECT qid__filter_size(log_sets, epsilon, delta, sampling) FROM qid__sets),
            sample_size, sampling)
    ), qid__sample AS MATERIALIZED (
        FROM qid__draw('qid__table', 'qid__planned', seed)
    ), qid__brief AS MATERIALIZED (  -- verifying stops at 1 − epsilon; the paper's search covers its whole sample
        SELECT *, qid__share_of(pairs, epsilon) AS allowed,
            CASE WHEN verify THEN allowed ELSE least(leave, allowed) END AS goal
        FROM qid__greedy('qid__sample', 'qid__planned', nulls), (
            SELECT CASE WHEN verify THEN table_rows ELSE sampled_rows END AS n,
                CASE WHEN verify THEN qid__pairs_among(table_rows) ELSE pairs END AS pairs
            FROM qid__planned)
    ), qid__judged AS (
        SELECT cut.*, names, size, whole, CASE
            WHEN verify AND possible AND NOT enough THEN error(format(
                'the greedy search needs {} columns and cannot tell whether {} would do; raise max_size, or ask '
                || 'qid_find_all on a connection that duckqid.register has set up', best, max_size))
            WHEN verify OR whole AND (enough OR NOT possible) THEN {basis: 'exact', delta: 0, notes:
                CASE WHEN enough THEN [] ELSE
                ['Too many rows agree in every column for any set to qualify; a larger epsilon asks for less.'] END}
            WHEN figures.unseparated_pairs > 0 THEN {basis: 'estimate', delta: 1, notes: [
                CASE WHEN possible AND length < best
                THEN format('The search stopped at max_size := {} with sampled pairs still unseparated', max_size)
                ELSE 'The sample holds identical rows, which no set separates' END
                || ', so the guarantee does not apply. Verifying settles it.']}
            ELSE qid__backing(whole, size, needed, qid__filter_delta(log_sets, epsilon, size, sampling), delta)
        END AS backing
        FROM qid__planned, qid__sets, qid__cut(
            CASE WHEN verify THEN 'qid__to_verify' ELSE 'qid__sample' END, 'qid__brief', max_size, nulls) AS cut
    )
    SELECT CASE WHEN enough THEN in_order[:length] END AS "columns",
        backing.basis AS basis,
        verify::BOOLEAN AND enough AND length < 2 AS smallest,
        CASE WHEN verify THEN {
            "columns": CASE WHEN enough THEN in_order[:length] ELSE names END, "rows": figures."rows",
            groups: figures.groups, unseparated_pairs: figures.unseparated_pairs, separation: figures.separation,
            distinction: figures.distinction, unique_rows: figures.unique_rows, k: figures.k, notes: []::VARCHAR[]
        } END AS measure,
        list_transform(by_length[2:CASE WHEN enough THEN length + 1 ELSE 1 END], lambda step, i: {
            "column": in_order[i], gain: by_length[i].unseparated_pairs - step.unseparated_pairs,
            unseparated_pairs: step.unseparated_pairs, separation: qid__ratio(pairs - step.unseparated_pairs, pairs),
            unique_rows: CASE WHEN verify OR whole THEN step.unique_rows END
        }) AS steps,
        size AS sample_size, seed::BIGINT AS seed, epsilon::DOUBLE AS epsilon, backing.delta AS delta,
        backing.notes AS notes
    FROM qid__checked((columns IS NULL OR qid__require_some(columns)) AND qid__in_range(
            epsilon := epsilon, delta := delta, max_size := max_size, sampling := sampling, verify := verify,
            sample_size := sample_size, seed := seed, nulls := nulls)),
        qid__judged
    WHERE backing.basis IS NOT NULL;  -- so that its error is raised whichever fields are selected

COMMENT ON MACRO TABLE qid_find IS
    'A few columns that tell apart at least 1 - epsilon of all pairs of rows: found on a sample, verified on all rows.';


-- stock/qid_measure.sql -----------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_measure(source, columns, nulls := 'equal') AS TABLE
    WITH qid__table AS NOT MATERIALIZED (FROM qid__named(source, columns))
    SELECT names AS "columns", figures.* EXCLUDE (group_sizes), []::VARCHAR[] AS notes
    FROM qid__checked((columns IS NOT NULL OR qid__require_some(columns)) AND qid__in_range(nulls := nulls)),
        qid__header('qid__table'), qid__measure('qid__table', nulls) AS figures;

COMMENT ON MACRO TABLE qid_measure IS
    'The exact groups, unseparated pairs, separation, distinction, unique rows and k of some columns.';


-- stock/qid_risk.sql --------------------------------------------------------------------------------------------------
-- `threshold` stands third, so that a second column outside the brackets is an error and not the sensitive one.
CREATE OR REPLACE TEMP MACRO qid_risk(source, columns, threshold := 0.2, sensitive := NULL, nulls := 'equal') AS TABLE
    WITH qid__table AS MATERIALIZED (
        FROM qid__named(source, qid__list(columns) || qid__list(sensitive))
    ), qid__known AS NOT MATERIALIZED (
        FROM qid__only('qid__table', columns)
    )
    SELECT known.names AS "columns", figures.* EXCLUDE (group_sizes),
        CASE WHEN k > 0 THEN qid__ratio(1, k) ELSE 0 END AS highest_risk,
        CASE WHEN k > 0 THEN distinction ELSE 0 END AS average_risk,
        coalesce(list_aggregate(list_transform(map_entries(group_sizes), lambda entry:
            CASE WHEN qid__share_of(entry.key, threshold) < 1 THEN entry.key * entry.value END), 'sum'), 0)::BIGINT
            AS rows_at_risk,
        group_sizes,
        map(known.names, list_transform(unique_without, lambda remaining: unique_rows - remaining)) AS contributions,
        l_diversity, t_closeness, threshold::DOUBLE AS threshold,
        list_transform(with_nulls, lambda place: read.names[len(known.names) + place]
            || ' holds NULLs. They count as one sensitive value, which comes last among numbers.') AS notes
    FROM qid__checked(qid__require_some(columns) AND (sensitive IS NULL OR qid__require_some(sensitive))
            AND qid__in_range(threshold := threshold, nulls := nulls)
            AND CASE WHEN list_has_any(qid__identifiers(columns, ''), qid__identifiers(sensitive, ''))
                THEN error('a column is in both columns and sensitive; leave it out of one') ELSE true END),
        qid__header('qid__known') AS known, qid__header('qid__table') AS read,
        qid__measure('qid__known', nulls) AS figures,
        qid__unique_without('qid__known', qid__identifiers(columns, ':'), nulls),
        qid__disclosure('qid__table', qid__identifiers(columns, ':'), qid__identifiers(sensitive, ':'),
            qid__format(source) IS NOT DISTINCT FROM 'text', nulls);

COMMENT ON MACRO TABLE qid_risk IS
    'How easily someone who knows the columns singles a row out, and what that reveals of the sensitive ones. Exact.';


-- stock/qid_sample.sql ------------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_sample(
    source, epsilon := 0.001, delta := 0.01, max_size := NULL, alpha := NULL, tolerance := 0.1, sample_size := NULL,
    seed := 0, columns := NULL, exclude := []
) AS TABLE
    WITH qid__table AS (FROM qid__candidates(source, columns, exclude)),
    qid__to_count AS (FROM qid__candidates(source, columns, exclude)),
    qid__needs AS (
        SELECT greatest(
            qid__filter_size(qid__log_antichain(width, max_size), epsilon, delta, 'rows'),
            CASE WHEN alpha IS NOT NULL THEN qid__estimator_size(exponent, alpha::DOUBLE, tolerance::DOUBLE, 'rows') END
        )
        FROM (SELECT len(names) AS width, qid__surprise(qid__log_subsets(width, max_size), delta, 'rows') AS exponent
            FROM qid__header('qid__table'))
    ), qid__planned AS MATERIALIZED (
        FROM qid__plan('qid__to_count', (FROM qid__needs), sample_size, 'rows')
    )
    SELECT COLUMNS('(?s)^:(.*)') AS "\1"
    FROM qid__checked((columns IS NULL OR qid__require_some(columns)) AND qid__in_range(
            epsilon := epsilon, delta := delta, max_size := max_size, alpha := coalesce(alpha::VARCHAR, '1'),
            tolerance := tolerance, sample_size := sample_size, seed := seed)),
        qid__draw('qid__table', 'qid__planned', seed) AS qid__drawn
    ORDER BY qid__drawn.turn ASC;

COMMENT ON MACRO TABLE qid_sample IS
    'A uniform sample of qid_sample_size rows, the same for the same seed. With alpha, enough for estimates too.';


-- stock/qid_sample_size.sql -------------------------------------------------------------------------------------------
CREATE OR REPLACE TEMP MACRO qid_sample_size(
    n_columns, epsilon := 0.001, delta := 0.01, max_size := NULL, sampling := 'rows'
) AS
    CASE WHEN qid__require_whole('n_columns', n_columns, 1)
        AND qid__in_range(epsilon := epsilon, delta := delta, max_size := max_size, sampling := sampling)
    THEN qid__filter_size(qid__log_antichain(n_columns::BIGINT, max_size), epsilon, delta, sampling)::BIGINT END;

COMMENT ON MACRO qid_sample_size IS
    'The rows with which the filter rejects every set of columns below 1 - epsilon, with probability 1 - delta.';
