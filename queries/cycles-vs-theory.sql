-- Unicyclic components by the length of their cycle, against the exact expectation.
-- `observed` and `expected` are totals over all trials, and z uses the exact variance.
-- z is NULL where both totals are below 10: it is far from normal there. A cycle longer than 64 has
-- no expectation. A run with a hash family is held against truly random choices.
-- Trials that all had the same graph get no z.
-- Needs --measure components. Parameter: run (optional).
WITH facts AS (
    SELECT run_id, x AS length, quantity, value, method FROM predictions
    WHERE quantity IN ('cycles_of_length', 'cycles_of_length_variance')
    UNION ALL
    SELECT run_id, length, 'seen', count, NULL FROM cycle_distribution
    WHERE run_id IN (SELECT run_id FROM predictions WHERE quantity = 'cycles_of_length')
), cells AS (
    SELECT run_id, model, buckets, keys, load, hash, details, trials, graphs, length,
           max(method) AS method,
           sum(iif(quantity = 'seen', value, 0)) AS observed,
           trials * max(iif(quantity = 'cycles_of_length', value, NULL)) AS expected,
           trials * max(iif(quantity = 'cycles_of_length_variance', value, NULL)) AS variance
    FROM facts JOIN runs AS r USING (run_id)
    WHERE :run IS NULL OR r.id = :run
    GROUP BY run_id, length
)
SELECT run_id, model, buckets, keys, load, hash, trials, length,
       CAST(observed AS INTEGER) AS observed, expected,
       iif(max(observed, expected) >= 10 AND graphs = trials,
           (observed - expected) / sqrt(variance), NULL) AS z,
       method, details
FROM cells
WHERE observed > 0 OR expected >= 0.001
ORDER BY run_id, length;
