-- Measured accesses per key over successful builds, with a 95% interval, beside the bound.
-- The bound is min(4, -ln e / (1 - e)) for e = 1 - 2 x load (Drmota and Kutzelnigg, Theorems 2 and
-- 5). They prove it for `classic` as the table grows, with two choices, one slot and a load below
-- 1/2, in `directed` or two equal subtables. `distinct` has the same limit. Other tables get NULL.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.choices, r.slots, r.load, r.details,
       s.strategy,
       s.successful_trials, s.successful_accesses_per_key AS accesses_per_key,
       s.successful_lower AS lower, s.successful_upper AS upper,
       p.value AS asymptotic_bound, r.allowed_stash, r.options
FROM runs r JOIN insert_summary s ON s.run_id = r.id
LEFT JOIN predictions p ON p.run_id = r.id AND p.quantity = 'insert_cost_bound' AND p.x = 0
WHERE s.phase = 'fill' AND (:run IS NULL OR r.id = :run)
ORDER BY r.id, s.strategy;
