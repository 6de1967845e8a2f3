-- The share of graphs that peel, with its exact 95% interval, beside what theory gives.
-- `predicted` is as `method` says, and the mean number of keys in the core as `core_method` says.
-- `peel_failure_lower` and `peel_failure_upper` are proved bounds on the chance of not peeling.
-- `threshold` is the load at which peeling ends as tables grow. Needs --measure cores or peel.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.choices, r.slots, r.load, r.details,
       e.trials, e.count AS peeled, e.rate, e.lower, e.upper, p.value AS predicted, p.method,
       low.value AS peel_failure_lower, high.value AS peel_failure_upper,
       c.value AS predicted_core_keys, c.method AS core_method, t.value / r.slots AS threshold,
       r.graphs
FROM runs r
JOIN rates e ON e.run_id = r.id AND e.event = 'peels' AND e.x = 0
LEFT JOIN predictions p ON p.run_id = r.id AND p.quantity = 'peels' AND p.x = 0
LEFT JOIN predictions low ON low.run_id = r.id AND low.quantity = 'peel_failure_lower'
LEFT JOIN predictions high ON high.run_id = r.id AND high.quantity = 'peel_failure_upper'
LEFT JOIN predictions c ON c.run_id = r.id AND c.quantity = 'core_keys' AND c.x = 0
LEFT JOIN predictions t ON t.run_id = r.id AND t.quantity = 'core_appears' AND t.x = 0
WHERE :run IS NULL OR r.id = :run
ORDER BY r.id;
