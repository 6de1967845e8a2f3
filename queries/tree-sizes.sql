-- Trees by their number of vertices: how many per graph, and their share of all trees.
-- Measured. The standard error and the 95% interval of `per_graph` are kept for sizes up to 32.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, c.vertices, c.count,
       1.0 * c.count / r.trials AS per_graph, sqrt(m.variance / m.samples) AS standard_error,
       c.count / total(c.count) OVER (PARTITION BY r.id) AS share, m.lower, m.upper,
       r.choices, r.slots, r.details
FROM runs r
JOIN component_distribution c ON c.run_id = r.id AND c.kind = 'tree'
LEFT JOIN moments m ON m.run_id = r.id AND m.quantity = 'trees_of_size' AND m.x = c.vertices
WHERE :run IS NULL OR r.id = :run
ORDER BY r.id, c.vertices;
