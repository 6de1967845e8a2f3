-- The share of XOR systems that are satisfiable, and their rank deficiency.
-- `lower` and `upper` are the share's exact 95% interval. A system of deficiency d is satisfiable
-- with probability 2^-d, so `satisfiable_by_rank`, the mean of that, is a second estimate of it.
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.choices, r.choices_law, r.load, r.details,
       s.trials, s.rate AS satisfiable, s.lower, s.upper,
       total(d.trials * pow(0.5, d.deficiency)) / s.trials AS satisfiable_by_rank,
       total(d.trials * (d.deficiency = 0)) / s.trials AS full_rank,
       total(1.0 * d.trials * d.deficiency) / s.trials AS mean_deficiency,
       max(d.deficiency) AS max_deficiency
FROM runs r
JOIN rates s ON s.run_id = r.id AND s.event = 'satisfiable' AND s.x = 0
JOIN rank_deficiency_distribution d ON d.run_id = r.id
WHERE :run IS NULL OR r.id = :run
GROUP BY r.id
ORDER BY r.id;
