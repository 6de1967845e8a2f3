-- Insertion strategies side by side: measured accesses per key, with a 95% interval.
-- `overflows` counts trials whose stash passed the allowed one, and `gave_up` those that stashed
-- more keys than the optimal placement does.
SELECT r.id AS run_id, r.model, r.buckets, r.choices, r.slots, r.load, r.details,
       s.strategy, s.max_moves, s.phase, s.trials,
       s.accesses_per_key, s.accesses_lower AS lower, s.accesses_upper AS upper,
       s.evictions_per_key, s.worst_evictions, s.overflows, s.gave_up, r.allowed_stash, r.options
FROM runs r JOIN insert_summary s ON s.run_id = r.id
WHERE (:run IS NULL OR r.id = :run)
ORDER BY r.id, s.phase DESC, s.strategy;
