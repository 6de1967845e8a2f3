-- The share of trials that peel, are placeable and are satisfiable, by load.
-- They come from the measures cores or peel, stash and xorsat. One that was not taken gives NULL.
-- Each has its exact 95% interval. A trial is placeable if it needs no more than the allowed stash.
SELECT r.id AS run_id, r.model, r.buckets, r.choices, r.choices_law, r.slots, r.details,
       r.allowed_stash, r.load, r.trials,
       p.rate AS peels, p.lower AS peels_lower, p.upper AS peels_upper,
       1.0 * (f.trials - f.count) / f.trials AS placeable,
       1 - f.upper AS placeable_lower, 1 - f.lower AS placeable_upper,
       s.rate AS satisfiable, s.lower AS satisfiable_lower, s.upper AS satisfiable_upper
FROM runs r
LEFT JOIN rates p ON p.run_id = r.id AND p.event = 'peels' AND p.x = 0
LEFT JOIN rates f ON f.run_id = r.id AND f.event = iif(r.goal = 'place', 'failure', 'unplaced')
    AND f.x = 0
LEFT JOIN rates s ON s.run_id = r.id AND s.event = 'satisfiable' AND s.x = 0
WHERE coalesce(p.rate, f.rate, s.rate) IS NOT NULL AND (:run IS NULL OR r.id = :run)
ORDER BY r.model, r.choices, r.choices_law, r.slots, r.details, r.buckets, r.allowed_stash,
         r.load, r.id;
