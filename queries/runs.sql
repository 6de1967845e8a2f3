-- Every run: its model, its trials and why it stopped.
SELECT id, model, buckets, keys, choices, slots, load, details, seed, measures, trials,
       round(seconds, 2) AS seconds, stopped, allowed_stash, options, goal, label
FROM runs
WHERE :run IS NULL OR id = :run
ORDER BY id;
