-- The first failed trials of each run, with the command that replays each.
-- By the run's goal, a trial has its `stash`, its `core_keys` or its rank's `deficiency`.
SELECT f.run_id, f.trial, f.stash,
       'cuckoolab analyze --run ' || f.run_id || ' --trial ' || f.trial AS replay,
       f.core_keys, f.deficiency
FROM failures f
WHERE :run IS NULL OR f.run_id = :run
ORDER BY f.run_id, f.trial;
