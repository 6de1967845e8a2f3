-- How many trials needed each stash, beside the exact law where there is one.
-- `share` is measured, and `standard_error` is its own. `predicted` is as `method` says.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, d.stash, d.trials,
       1.0 * d.trials / r.trials AS share,
       sqrt(1.0 * d.trials * (r.trials - d.trials) / r.trials) / r.trials AS standard_error,
       p.value AS predicted, p.method, r.choices, r.slots, r.details
FROM runs r
JOIN stash_distribution d ON d.run_id = r.id
LEFT JOIN predictions p ON p.run_id = r.id AND p.quantity = 'stash' AND p.x = d.stash
WHERE :run IS NULL OR r.id = :run
ORDER BY r.id, d.stash;
