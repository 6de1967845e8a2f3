-- A graph's mean number of components of each kind, its largest, and its vertices near cycles.
-- Measured, with a 95% interval that allows for rare components. One graph gets no interval.
-- `cycle_vertices` and `unicyclic_vertices` count unicyclic components only.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, m.quantity, m.mean,
       m.lower, m.upper, m.variance, p.value AS predicted, p.method, r.choices, r.slots, r.details
FROM runs r
JOIN moments m ON m.run_id = r.id AND m.quantity IN
    ('trees', 'unicyclic', 'complex', 'largest', 'cycle_vertices', 'unicyclic_vertices')
LEFT JOIN predictions p ON p.run_id = r.id AND p.quantity = m.quantity AND p.x = 0
WHERE :run IS NULL OR r.id = :run
ORDER BY r.id, instr('trees unicyclic complex largest cycle_vertices unicyclic_vertices',
                     m.quantity);
