-- The number of keys at which a core first appears, and at which placement first fails.
-- Each counts the key that does it. `sd_keys` is the spread between trials, all of which lie from
-- `least` to `most`. `mean_load` is the mean as a load, with its standard error `se_load` and its
-- 95% interval from `load_lower` to `load_upper`.
SELECT r.id AS run_id, r.model, r.buckets, r.choices_law AS choices, r.slots, r.allowed_stash,
       c.quantity, c.trials, c.mean_keys, sqrt(c.variance_keys) AS sd_keys,
       min(d.least_keys) AS least, max(d.most_keys) AS most,
       c.mean_keys / (r.buckets * r.slots) AS mean_load,
       sqrt(c.variance_keys / c.trials) / (r.buckets * r.slots) AS se_load,
       c.keys_lower / (r.buckets * r.slots) AS load_lower,
       c.keys_upper / (r.buckets * r.slots) AS load_upper, r.details
FROM runs r
JOIN capacity_summary c ON c.run_id = r.id
JOIN capacity_distribution d ON d.run_id = r.id AND d.quantity = c.quantity
WHERE :run IS NULL OR r.id = :run
GROUP BY r.id, c.quantity
ORDER BY r.id, c.quantity;
