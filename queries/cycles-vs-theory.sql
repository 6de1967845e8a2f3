-- Unicyclic components by the length of their cycle, against the exact expectation.
-- `observed` and `expected` are totals over all trials, and z uses the exact variance.
-- z is NULL where both totals are below 10: it is far from normal there. A cycle longer than 64 has
-- no expectation. A run with a hash family is held against truly random choices.
-- Needs --measure components. Parameter: run (optional).
WITH law AS (
    SELECT mean.run_id, mean.x AS length, mean.value AS mean, variance.value AS variance,
           mean.method
    FROM predictions AS mean
    JOIN predictions AS variance USING (run_id, x)
    WHERE mean.quantity = 'cycles_of_length' AND variance.quantity = 'cycles_of_length_variance'
), cells AS (
    SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, r.hash, r.trials, s.length,
           coalesce(d.count, 0) AS observed, r.trials * law.mean AS expected,
           r.trials * law.variance AS variance, law.method
    FROM runs AS r
    JOIN (SELECT run_id, length FROM law
          UNION
          SELECT run_id, length FROM cycle_distribution
          WHERE run_id IN (SELECT run_id FROM law)) AS s ON s.run_id = r.id
    LEFT JOIN law ON law.run_id = r.id AND law.length = s.length
    LEFT JOIN cycle_distribution AS d ON d.run_id = r.id AND d.length = s.length
    WHERE r.trials > 0 AND (:run IS NULL OR r.id = :run)
)
SELECT run_id, model, buckets, keys, load, hash, trials, length, observed, expected,
       iif(max(observed, expected) >= 10, (observed - expected) / sqrt(variance), NULL) AS z,
       method
FROM cells
WHERE observed > 0 OR expected >= 0.001
ORDER BY run_id, length;
