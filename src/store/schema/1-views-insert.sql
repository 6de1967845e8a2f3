-- The measure `insert`. Its phases are 'fill', 0 in the counts, and 'churn', 1.

CREATE VIEW insert_cost_distribution AS
SELECT run_id, variant AS strategy, iif(y, 'churn', 'fill') AS phase,
       substr(series, length('insert-') + 1) AS quantity, x AS cost, count AS insertions
FROM counts WHERE series IN ('insert-accesses', 'insert-evictions');

CREATE VIEW insert_stash_distribution AS
SELECT run_id, variant AS strategy, x AS stash, y AS optimal_stash, count AS trials
FROM counts WHERE series = 'insert-stash';

-- `insertions` came before the first that left a key out. Trials with no such key have no row.
CREATE VIEW insert_first_left_out AS
SELECT run_id, variant AS strategy, iif(y / 2, 'churn', 'fill') AS phase, x AS insertions,
       1.0 * iif(y / 2, e.keys, x) / (e.buckets * e.slots) AS load,
       iif(y % 2, 'gave-up', 'no-placement') AS verdict, count AS trials
FROM counts JOIN experiments e ON e.id = run_id WHERE series = 'insert-first';

-- Means of sums over a trial, since trials are independent and the keys of one are not. `margin` is
-- half of Student's 95% interval. From 4 degrees of freedom up, the quantile is the series 26.7.5
-- of Abramowitz and Stegun.
CREATE VIEW insert_trial_sums AS
SELECT run_id, substr(quantity, 1, colon - 1) AS strategy, substr(quantity, colon + 1) AS quantity,
       x, samples AS trials, mean,
       sqrt(variance / samples) * CASE samples WHEN 2 THEN 12.7062 WHEN 3 THEN 4.30265
           WHEN 4 THEN 3.18245
           ELSE 1.959964 + (2.372271 + (2.822499 + (2.555850 + 1.589534 / v) / v) / v) / v END
           AS margin
FROM (SELECT *, instr(quantity, ':') AS colon, samples - 1.0 AS v FROM moments)
WHERE substr(quantity, colon + 1) IN ('accesses', 'evictions', 'successful', 'retries', 'band');

-- A phase is successful if its stash never exceeds the run's allowed_stash, and overflows if not.
-- max_moves is NULL if there is no limit.
CREATE VIEW insert_summary AS
WITH sizes AS (
    SELECT run_id, variant AS strategy, y AS x,
           sum(iif(series = 'insert-accesses', count, 0)) AS insertions,
           max(iif(series = 'insert-accesses', x, 0)) AS worst_accesses,
           max(iif(series = 'insert-evictions', x, 0)) AS worst_evictions
    FROM counts WHERE series IN ('insert-accesses', 'insert-evictions') GROUP BY run_id, variant, y
), sums AS (
    SELECT run_id, strategy, x, max(trials) AS trials,
           max(iif(quantity = 'accesses', mean, NULL)) AS accesses,
           max(iif(quantity = 'accesses', margin, NULL)) AS margin,
           max(iif(quantity = 'evictions', mean, NULL)) AS evictions,
           max(iif(quantity = 'evictions', margin, NULL)) AS evictions_margin,
           max(iif(quantity = 'retries', mean, NULL)) AS retries,
           max(iif(quantity = 'successful', trials, 0)) AS successful_trials,
           max(iif(quantity = 'successful', mean, NULL)) AS successful,
           max(iif(quantity = 'successful', margin, NULL)) AS successful_margin
    FROM insert_trial_sums WHERE quantity != 'band' GROUP BY run_id, strategy, x
)
SELECT p.run_id, strategy,
       (SELECT iif(options GLOB '*max-moves=unlimited*', NULL, CAST(substr(options,
                   instr(options, 'max-moves=') + length('max-moves=')) AS INTEGER))
        FROM experiments WHERE id = p.run_id) AS max_moves,
       iif(p.x, 'churn', 'fill') AS phase, p.trials,
       accesses / keys AS accesses_per_key,
       (accesses - margin) / keys AS accesses_lower, (accesses + margin) / keys AS accesses_upper,
       evictions / keys AS evictions_per_key,
       max(0.0, evictions - evictions_margin) / keys AS evictions_lower,
       (evictions + evictions_margin) / keys AS evictions_upper,
       retries / keys AS retry_accesses_per_key, worst_accesses, worst_evictions,
       successful_trials, successful / keys AS successful_accesses_per_key,
       (successful - successful_margin) / keys AS successful_lower,
       (successful + successful_margin) / keys AS successful_upper,
       o.count AS overflows, o.rate AS overflow_rate, o.lower AS overflow_lower,
       o.upper AS overflow_upper,
       g.count AS gave_up, g.rate AS gave_up_rate, g.lower AS gave_up_lower,
       g.upper AS gave_up_upper
FROM (SELECT *, insertions / trials AS keys FROM sums JOIN sizes USING (run_id, strategy, x)) p
LEFT JOIN rates o ON (o.run_id, o.event, o.x) = (p.run_id, strategy || ':overflow', p.x)
LEFT JOIN rates g ON (g.run_id, g.event, g.x) = (p.run_id, strategy || ':gave-up', p.x);

-- The keys that arrive at loads from load_from up to load_to, while the table fills.
CREATE VIEW insert_cost_by_load AS
SELECT run_id, strategy, x / 100.0 AS load_from,
       min(iif(x < 100, (x + 1) / 100.0, 1e999), 1.0 * e.keys / (e.buckets * e.slots)) AS load_to,
       insertions, mean * trials / insertions AS accesses_per_key,
       (mean - margin) * trials / insertions AS accesses_lower,
       (mean + margin) * trials / insertions AS accesses_upper,
       1.0 * evictions / insertions AS evictions_per_key, left_out
FROM (SELECT run_id, variant AS strategy, x, sum(iif(y = 0, count, 0)) AS insertions,
             sum(iif(y = 1, count, 0)) AS evictions, sum(iif(y = 2, count, 0)) AS left_out
      FROM counts WHERE series = 'insert-load' GROUP BY run_id, variant, x)
JOIN insert_trial_sums USING (run_id, strategy, x) JOIN experiments e ON e.id = run_id
WHERE quantity = 'band';
