-- Trials with each stash, against the exact law for two choices and one slot.
-- `observed` and `expected` count trials, and z is their difference in binomial deviations.
-- z is NULL where both counts are below 10, or within 10 of all trials: it is far from normal there.
-- A stash past the stored law has no expectation. A run with a hash family is held against the law
-- of truly random choices.
-- Trials that all had the same graph get no z.
-- Parameter: run (optional).
WITH law AS (
    SELECT run_id, x AS stash, value, method FROM predictions WHERE quantity = 'stash'
), cells AS (
    SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, r.hash, r.trials, s.stash,
           coalesce(d.trials, 0) AS observed, r.trials * law.value AS expected,
           law.value AS probability, law.method, r.details, r.graphs
    FROM runs AS r
    JOIN (SELECT run_id, stash FROM law
          UNION
          SELECT run_id, stash FROM stash_distribution
          WHERE run_id IN (SELECT run_id FROM law)) AS s ON s.run_id = r.id
    LEFT JOIN law ON law.run_id = r.id AND law.stash = s.stash
    LEFT JOIN stash_distribution AS d ON d.run_id = r.id AND d.stash = s.stash
    WHERE r.trials > 0 AND (:run IS NULL OR r.id = :run)
)
SELECT run_id, model, buckets, keys, load, hash, trials, stash, observed, expected,
       iif(max(observed, expected) >= 10 AND trials - min(observed, expected) >= 10
               AND graphs = trials,
           (observed - expected) / sqrt(expected * (1 - probability)), NULL) AS z,
       method, details
FROM cells
WHERE observed > 0 OR expected >= 0.001
ORDER BY run_id, stash;
