-- The selfless heuristic against exact placement, on the same graphs.
-- `placeable` trials have a placement within the allowed stash. The heuristic `placed` some and
-- `missed` the rest. `lower` and `upper` are the exact 95% interval of `placed_rate`.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.choices_law AS choices, r.slots, r.load,
       r.allowed_stash, p.placer, p.trials, p.placeable, p.placed, p.missed,
       e.rate AS placed_rate, e.lower, e.upper, r.details
FROM runs r
JOIN placer_summary p ON p.run_id = r.id
JOIN rates e ON e.run_id = r.id AND e.event = p.placer || '_places' AND e.x = 0
WHERE :run IS NULL OR r.id = :run
ORDER BY r.id, p.placer;
