-- The measured failure rate with its exact 95% interval, beside what theory gives.
-- A trial fails when it misses the run's `goal`. For `place`, it then needs more than the allowed
-- stash. With no failure, `upper` is the bound.
-- Where all trials had the same graph, `graphs` is 1 and the interval is that of one trial.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.choices, r.slots, r.load, r.details,
       r.allowed_stash, f.trials, f.count AS failures, f.rate, f.lower, f.upper,
       low.value AS predicted_lower, high.value AS predicted_upper,
       coalesce(high.method, low.method) AS method, r.graphs, r.goal
FROM runs r
JOIN rates f ON f.run_id = r.id AND f.event = 'failure'
LEFT JOIN predictions low ON low.run_id = r.id AND low.quantity = 'failure_lower'
LEFT JOIN predictions high ON high.run_id = r.id AND high.quantity = 'failure_upper'
WHERE :run IS NULL OR r.id = :run
ORDER BY r.id;
