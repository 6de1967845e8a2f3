-- Means of sums over a trial, since trials are independent and the keys of one are not. `margin` is
-- the longer side of the 95% interval.
DROP VIEW IF EXISTS insert_trial_sums;
CREATE VIEW insert_trial_sums AS
SELECT run_id, substr(quantity, 1, colon - 1) AS strategy, substr(quantity, colon + 1) AS quantity,
       x, samples AS trials, mean, max(mean - lower, upper - mean) AS margin, lower, upper
FROM (SELECT *, instr(quantity, ':') AS colon FROM moments)
WHERE substr(quantity, colon + 1) IN ('accesses', 'evictions', 'successful', 'retries', 'band');

-- A phase is successful if its stash never exceeds the run's allowed_stash, and overflows if not.
-- max_moves is NULL if there is no limit.
DROP VIEW IF EXISTS insert_summary;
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
           max(iif(quantity = 'accesses', lower, NULL)) AS accesses_lower,
           max(iif(quantity = 'accesses', upper, NULL)) AS accesses_upper,
           max(iif(quantity = 'evictions', mean, NULL)) AS evictions,
           max(iif(quantity = 'evictions', lower, NULL)) AS evictions_lower,
           max(iif(quantity = 'evictions', upper, NULL)) AS evictions_upper,
           max(iif(quantity = 'retries', mean, NULL)) AS retries,
           max(iif(quantity = 'successful', trials, 0)) AS successful_trials,
           max(iif(quantity = 'successful', mean, NULL)) AS successful,
           max(iif(quantity = 'successful', lower, NULL)) AS successful_lower,
           max(iif(quantity = 'successful', upper, NULL)) AS successful_upper
    FROM insert_trial_sums WHERE quantity != 'band' GROUP BY run_id, strategy, x
)
SELECT p.run_id, strategy,
       (SELECT iif(options GLOB '*max-moves=unlimited*', NULL, CAST(substr(options,
                   instr(options, 'max-moves=') + length('max-moves=')) AS INTEGER))
        FROM experiments WHERE id = p.run_id) AS max_moves,
       iif(p.x, 'churn', 'fill') AS phase, p.trials,
       accesses / keys AS accesses_per_key,
       accesses_lower / keys AS accesses_lower, accesses_upper / keys AS accesses_upper,
       evictions / keys AS evictions_per_key,
       evictions_lower / keys AS evictions_lower, evictions_upper / keys AS evictions_upper,
       retries / keys AS retry_accesses_per_key, worst_accesses, worst_evictions,
       successful_trials, successful / keys AS successful_accesses_per_key,
       successful_lower / keys AS successful_lower, successful_upper / keys AS successful_upper,
       o.count AS overflows, o.rate AS overflow_rate, o.lower AS overflow_lower,
       o.upper AS overflow_upper,
       g.count AS gave_up, g.rate AS gave_up_rate, g.lower AS gave_up_lower,
       g.upper AS gave_up_upper
FROM (SELECT *, insertions / trials AS keys FROM sums JOIN sizes USING (run_id, strategy, x)) p
LEFT JOIN rates o ON (o.run_id, o.event, o.x) = (p.run_id, strategy || ':overflow', p.x)
LEFT JOIN rates g ON (g.run_id, g.event, g.x) = (p.run_id, strategy || ':gave-up', p.x);

-- The keys that arrive at loads from load_from up to load_to, while the table fills.
DROP VIEW IF EXISTS insert_cost_by_load;
CREATE VIEW insert_cost_by_load AS
SELECT run_id, strategy, x / 100.0 AS load_from,
       min(iif(x < 100, (x + 1) / 100.0, 1e999), 1.0 * e.keys / (e.buckets * e.slots)) AS load_to,
       insertions, mean * trials / insertions AS accesses_per_key,
       lower * trials / insertions AS accesses_lower,
       upper * trials / insertions AS accesses_upper,
       1.0 * evictions / insertions AS evictions_per_key, left_out
FROM (SELECT run_id, variant AS strategy, x, sum(iif(y = 0, count, 0)) AS insertions,
             sum(iif(y = 1, count, 0)) AS evictions, sum(iif(y = 2, count, 0)) AS left_out
      FROM counts WHERE series = 'insert-load' GROUP BY run_id, variant, x)
JOIN insert_trial_sums USING (run_id, strategy, x) JOIN experiments e ON e.id = run_id
WHERE quantity = 'band';
