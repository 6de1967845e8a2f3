-- The mean size of each k-core, beside its asymptotic prediction.
-- `density` is the core's keys per bucket: placement needs that of the (slots + 1)-core to be at most
-- `slots`. Near the load at which a core appears, a finite table's mean is far from the limit.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.choices, r.choices_law, r.slots, r.load,
       r.details, c.k, c.trials, c.nonempty,
       c.mean_vertices, v.value AS predicted_vertices,
       c.mean_edges, e.value AS predicted_edges,
       c.mean_edges / nullif(c.mean_vertices, 0) AS density,
       e.value / nullif(v.value, 0) AS predicted_density,
       v.method
FROM runs r
JOIN core_summary c ON c.run_id = r.id
LEFT JOIN predictions v ON v.run_id = r.id AND v.quantity = 'core_vertices' AND v.x = c.k
LEFT JOIN predictions e ON e.run_id = r.id AND e.quantity = 'core_edges' AND e.x = c.k
WHERE :run IS NULL OR r.id = :run
ORDER BY r.id, c.k;
