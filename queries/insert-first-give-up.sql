-- The measured load at which each strategy first leaves a key out, and whether it gave up.
-- `gave_up` counts the trials in which that key had a placement, and `no_placement` the others.
-- Loads are over those two kinds only: to see every trial's, run to a load that none reaches.
-- Under churn the load stands still, and `mean_insertions` says how long the table lasted.
SELECT r.id AS run_id, r.model, r.buckets, r.choices, r.slots, r.load, r.details,
       s.strategy, s.max_moves,
       s.phase, s.trials,
       sum(iif(f.verdict = 'gave-up', f.trials, 0)) AS gave_up,
       sum(iif(f.verdict = 'no-placement', f.trials, 0)) AS no_placement,
       min(f.load) AS lowest_load, total(f.load * f.trials) / sum(f.trials) AS mean_load,
       max(f.load) AS highest_load,
       total(1.0 * f.insertions * f.trials) / sum(f.trials) AS mean_insertions, r.options
FROM runs r JOIN insert_summary s ON s.run_id = r.id
LEFT JOIN insert_first_left_out f USING (run_id, strategy, phase)
WHERE (:run IS NULL OR r.id = :run)
GROUP BY r.id, s.strategy, s.phase
ORDER BY r.id, s.phase DESC, s.strategy;
