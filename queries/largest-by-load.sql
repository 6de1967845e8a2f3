-- The largest component of a graph, in buckets: its mean and quantiles, beside the giant's limit.
-- Measured, and the mean has a 95% interval. A quantile is the upper end of its bin, at most 1% too
-- high, and is over the `covered` trials. `predicted` is asymptotic. Needs --measure components.
WITH quantiles AS (
    SELECT run_id, max(covered) AS covered,
           min(iif(quantity = 'largest' AND running_share >= 0.05, most, NULL)) AS p5,
           min(iif(quantity = 'largest' AND running_share >= 0.5, most, NULL)) AS median,
           min(iif(quantity = 'largest' AND running_share >= 0.95, most, NULL)) AS p95,
           min(iif(quantity = 'second_largest' AND running_share >= 0.5, most, NULL))
               AS second_median
    FROM graph_distribution WHERE quantity IN ('largest', 'second_largest') GROUP BY run_id
)
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, r.trials, m.mean, m.lower, m.upper,
       p.value AS predicted, q.p5, q.median, q.p95, q.second_median,
       coalesce(q.covered, 0) AS covered, r.choices, r.slots, r.details
FROM runs r
JOIN moments m ON m.run_id = r.id AND m.quantity = 'largest'
LEFT JOIN quantiles q ON q.run_id = r.id
LEFT JOIN predictions p ON p.run_id = r.id AND p.quantity = 'largest' AND p.x = 0
WHERE :run IS NULL OR r.id = :run
ORDER BY r.model, r.choices, r.slots, r.details, r.buckets, r.load, r.id;
