-- Measured accesses a key over successful builds, with a 95% interval, beside the bound.
-- The bound is min(4, -ln e / (1 - e)) for e = 1 - 2 x load (Drmota and Kutzelnigg, Theorems 2 and
-- 5). It is proved for `classic` as the table grows, with two choices, one slot and a load below
-- 1/2, in one table or two equal ones. For other tables it is NULL.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.choices, r.slots, r.load, r.details,
       s.strategy,
       s.successful_trials, s.successful_accesses_per_key AS accesses_per_key,
       s.successful_lower AS lower, s.successful_upper AS upper,
       CASE WHEN r.choices_law = '2' AND r.slots = 1 AND r.load < 0.5
                 AND (r.model = 'directed' OR instr(r.recipe, '+' || (r.buckets / 2) || ' keys='))
            THEN min(4.0, -ln(1 - 2 * r.load) / (2 * r.load)) END AS asymptotic_bound
FROM runs r JOIN insert_summary s ON s.run_id = r.id
WHERE s.phase = 'fill' AND (:run IS NULL OR r.id = :run)
ORDER BY r.id, s.strategy;
