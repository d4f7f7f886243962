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
    list_reduce(list_resize([target], 1 + {{bounds.LAMBDA_STEPS}}, target),
        lambda qid__guess, qid__target: qid__target + ln(1 + qid__guess));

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
    ELSE qid__rows_within(list_reduce(qid__halves(tolerance / 2, {{bounds.BISECTIONS}}), lambda qid__a, qid__more:
        CASE WHEN qid__error_within(qid__a + qid__more, exponent, alpha) <= tolerance THEN qid__a + qid__more
        ELSE qid__a END, 0::DOUBLE), exponent, alpha) END);

-- The converse for one set, by bisection on −ln(delta).
CREATE OR REPLACE TEMP MACRO qid__estimator_delta(alpha, tolerance, size, sampling) AS
    exp(-list_reduce(qid__halves({{bounds.MOST_SURPRISE}}, {{bounds.BISECTIONS}}), lambda qid__log, qid__step:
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
