-- The shards whose trials are not all in this database. No rows: every sharded run is whole.
WITH RECURSIVE shard (run_id, number, shards, length, longer) AS (
    SELECT id, 1, shards, trials_wanted / shards, trials_wanted % shards
    FROM experiments WHERE shards IS NOT NULL AND (:run IS NULL OR id = :run)
    UNION ALL
    SELECT run_id, number + 1, shards, length, longer FROM shard WHERE number < shards
), span AS (
    SELECT run_id, number, shards, (number - 1) * length + min(number - 1, longer) AS first,
           number * length + min(number, longer) AS past
    FROM shard
)
SELECT run_id, number AS shard, shards, first AS first_trial, past - first AS trials,
       past - first - (SELECT coalesce(sum(min(t.past, s.past) - max(t.first, s.first)), 0)
                       FROM trial_ranges t
                       WHERE t.run_id = s.run_id AND t.first < s.past AND t.past > s.first)
           AS missing
FROM span s
WHERE missing > 0
ORDER BY run_id, number;
