-- Components of every size and kind, in bins that double: how many per graph, and their share of it.
-- Measured. A bin holds the sizes from `least` to `most` buckets, and `mean_size` is their mean.
-- `share` is of all buckets. Needs --measure components.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, c.kind, c.least,
       2 * c.least - 1 AS most, sum(c.count) AS count, total(c.count) / r.trials AS per_graph,
       total(1.0 * c.count * c.vertices) / sum(c.count) AS mean_size,
       total(1.0 * c.count * c.vertices) / r.trials / r.buckets AS share,
       r.choices, r.slots, r.details
FROM runs r
JOIN (SELECT *, 1 << CAST(log2(vertices + 0.5) AS INTEGER) AS least FROM component_distribution) c
    ON c.run_id = r.id
WHERE (:run IS NULL OR r.id = :run) AND (:kind IS NULL OR c.kind = :kind)
GROUP BY r.id, c.kind, c.least
ORDER BY r.id, min(c.excess), c.least;
