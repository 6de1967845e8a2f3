-- Components by kind, vertices and excess: how many were seen, and how many per graph.
-- `count` is exact for the run's trials, and `per_graph` is measured.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, c.kind, c.vertices, c.excess, c.count,
       1.0 * c.count / r.trials AS per_graph, r.choices, r.slots, r.details
FROM runs r
JOIN component_distribution c ON c.run_id = r.id
WHERE (:run IS NULL OR r.id = :run) AND (:kind IS NULL OR c.kind = :kind)
ORDER BY r.id, c.excess, c.vertices;
