-- Each k-core's mean size, density and peeling rounds.
-- Means are over all trials, with an empty core as 0, and `se_` is a mean's standard error.
-- `vertices_lower` and `vertices_upper` are a 95% interval, which also allows for a core that was
-- never seen, or never missed.
-- `density` is keys per bucket. `mean_rounds` is NULL unless every trial counted them.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.choices_law AS choices, r.slots, r.load,
       c.k, c.trials, c.nonempty,
       c.mean_vertices, sqrt(c.variance_vertices / c.trials) AS se_vertices,
       c.mean_edges, sqrt(c.variance_edges / c.trials) AS se_edges,
       c.density, c.mean_rounds, c.vertices_lower, c.vertices_upper, r.details
FROM runs r
JOIN core_summary c ON c.run_id = r.id
WHERE :run IS NULL OR r.id = :run
ORDER BY r.id, c.k;
