-- A row for each row at risk. Its values are text, since a macro's types are fixed before Python has read the source.
CREATE OR REPLACE TEMP MACRO qid_risky_rows(
    source, columns, threshold := {{defaults.THRESHOLD}}, person := NULL, weights := NULL, max_size := NULL,
    max_results := {{defaults.MAX_ROWS}}, timeout := {{defaults.TIMEOUT}}, nulls := 'equal'
) AS TABLE
    SELECT unnest(risky), complete, contributions, notes FROM (
        SELECT unnest("rows") AS risky, * EXCLUDE ("rows") FROM (
            SELECT unnest(result::STRUCT(
                "rows" STRUCT(
                    "position" BIGINT, "values" MAP(VARCHAR, VARCHAR), group_size BIGINT, risk DOUBLE, suda DOUBLE,
                    smallest_set VARCHAR[])[],
                complete BOOLEAN, contributions MAP(VARCHAR, DOUBLE), notes VARCHAR[]))
            FROM qid__python('risky_rows', source, {
                'columns': columns, 'threshold': threshold, 'person': person, 'weights': weights,
                'max_size': max_size, 'max_results': max_results, 'timeout': timeout, 'nulls': nulls},
                needed := qid__list(columns) || qid__list(person) || qid__list(weights))));

COMMENT ON MACRO TABLE qid_risky_rows IS
    'The rows at risk, with their SUDA scores and the fewest columns that single each out. It shows cell values.';
