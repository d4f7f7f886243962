-- duckqid.register replaces this macro with one that calls Python, and takes the same arguments.
CREATE OR REPLACE TEMP MACRO qid_find_key(
    source, max_size := NULL, not_null := false, costs := NULL, timeout := {{defaults.TIMEOUT}}, columns := NULL,
    exclude := [], sample_size := NULL, seed := 0, nulls := 'equal'
) AS TABLE
    WITH qid__offered AS NOT MATERIALIZED (FROM qid__candidates(source, columns, exclude)),
    qid__all_columns AS (FROM qid__source_with(source, NULL)),
    qid__read_once AS MATERIALIZED (  -- numbering the rows makes DuckDB keep their order
        FROM qid__offered QUALIFY row_number() OVER () > 0
    ), qid__table AS NOT MATERIALIZED (
        SELECT *, 1 AS f
        FROM query_table(CASE WHEN qid__is_cheap_to_read(source) THEN 'qid__offered' ELSE 'qid__read_once' END)
    ), qid__counted AS MATERIALIZED (
        SELECT qid__unless_spent(source, counted) AS n, filled FROM (
            SELECT count(*) AS counted, [UNPACK(count(COLUMNS('^:')))] AS filled FROM qid__vetted(source, 'qid__table'))
    ), qid__brief AS MATERIALIZED (
        SELECT n, names, roles, penalties,
            list_filter(range(1, len(names) + 1), lambda col: filled[col] < n) AS with_nulls,
            CASE WHEN not_null THEN with_nulls ELSE [] END AS left_out,
            list_filter(range(1, len(names) + 1), lambda col: NOT list_contains(left_out, col)) AS usable,
            least(len(usable), max_size::BIGINT) AS max_columns
        FROM qid__counted, qid__header('qid__offered'), qid__roles('qid__table', 'qid__counted', 'qid__all_columns')
    ), qid__found AS MATERIALIZED (
        SELECT *, "key" IS NOT NULL AS found, list_select(names, coalesce("key", usable)) AS measured,
            CASE WHEN found THEN qid__shorter_prefixes(measured) ELSE [measured] END AS sets
        FROM qid__brief, qid__key_search('qid__table', 'qid__brief', sample_size, nulls)
    ), qid__grain_brief AS MATERIALIZED (  -- no usable column, and so no work, unless the key looks accidental
        SELECT n, names, penalties, qid__columns_of_a_grain("key", usable, roles, with_nulls) AS usable,
            least(len("key") + {{likely.PLAUSIBLY_LONGER}}, max_columns) AS max_columns
        FROM qid__found
    ), qid__grain AS (
        SELECT "key" AS grain FROM qid__key_search('qid__table', 'qid__grain_brief', sample_size, nulls)
    ), qid__judged AS (
        SELECT *, CASE WHEN found THEN qid__figures_of_a_key(n) ELSE "each"[1] END AS figures,
            n - figures['groups'] AS surplus,
            CASE WHEN found THEN len("key") <= at_least ELSE surplus > 0 OR at_least > max_columns END AS proven,
            len(usable) = (SELECT len(names) FROM qid__header('qid__all_columns')) AS searched_all
        FROM qid__found, qid__grain, qid__measure_each('qid__table', 'qid__found', nulls)
    )
    SELECT CASE WHEN found THEN measured END AS "columns",
        'exact' AS basis,
        found AND proven AS smallest,
        qid__as_measure_of(measured, figures) AS measure,
        qid__as_steps(CASE WHEN found THEN measured ELSE [] END,
            [qid__figures_of_no_column(n, qid__pairs_among(n))] || "each" || [figures], true) AS steps,
        least(n, coalesce(sample_size::BIGINT, qid__few_rows(len(names)))) AS sample_size,
        seed::BIGINT AS seed, 0::DOUBLE AS epsilon, 0::DOUBLE AS delta,
        qid__note_on_bound(proven, found)
            || qid__note_on_left_out(list_select(names, left_out), usable)
            || qid__note_on_surplus(if(len(usable) > 0, surplus, 0), if(searched_all, NULL, measured), nulls)
            || qid__note_on_length(NOT found AND proven AND surplus = 0, max_size)
            || qid__note_on_amounts(
                list_select(names, list_filter("key", lambda col: roles[col] = {{Role.MEASURE}} AND grain IS NULL)))
            || qid__note_on_nulls(list_select(names, list_filter("key", lambda col: list_contains(with_nulls, col))))
            || qid__note_on_row_numbers(list_select(names, "key")) AS notes,
        proven AS complete,
        list_select(names, coalesce(grain, "key")) AS likely
    FROM qid__checked(
            qid__require_some_unless_null(columns)
            AND qid__in_range(
                max_size := max_size, not_null := not_null, sample_size := sample_size, seed := seed, nulls := nulls)
            AND CASE WHEN costs IS NULL AND timeout IS NOT DISTINCT FROM {{defaults.TIMEOUT}} THEN true
                ELSE qid__needs_python('qid_find_key with costs or a timeout', 'find_key') END),
        qid__judged;

COMMENT ON MACRO TABLE qid_find_key IS 'A smallest key, confirmed on all rows.';
