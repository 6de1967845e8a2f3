-- The first failed trials of each run, with the command that replays each.
SELECT f.run_id, f.trial, f.stash,
       'cuckoolab analyze --run ' || f.run_id || ' --trial ' || f.trial AS replay
FROM failures f
WHERE :run IS NULL OR f.run_id = :run
ORDER BY f.run_id, f.trial;
