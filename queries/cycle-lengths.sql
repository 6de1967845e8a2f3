-- The cycles of unicyclic components by length: how many per graph, and their share of all.
-- Measured. A loop has length 1 and a double edge 2. The standard error takes counts as Poisson.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, c.length, c.count,
       1.0 * c.count / r.trials AS per_graph,
       sqrt(1.0 * c.count / r.trials / r.graphs) AS standard_error,
       c.count / total(c.count) OVER (PARTITION BY r.id) AS share, r.choices, r.slots, r.details
FROM runs r
JOIN cycle_distribution c ON c.run_id = r.id
WHERE :run IS NULL OR r.id = :run
ORDER BY r.id, c.length;
