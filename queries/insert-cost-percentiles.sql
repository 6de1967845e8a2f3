-- Percentiles of the accesses and evictions of one insertion, over all that were measured.
SELECT r.id AS run_id, r.model, r.buckets, r.choices, r.slots, r.load, r.details,
       strategy, phase, quantity,
       total AS insertions,
       min(iif(so_far >= 0.5 * total, cost, NULL)) AS p50,
       min(iif(10 * so_far >= 9 * total, cost, NULL)) AS p90,
       min(iif(100 * so_far >= 99 * total, cost, NULL)) AS p99,
       min(iif(1000 * so_far >= 999 * total, cost, NULL)) AS p999, max(cost) AS worst,
       r.options
FROM runs r
JOIN (SELECT *, sum(insertions) OVER (costs ORDER BY cost) AS so_far,
             sum(insertions) OVER costs AS total
      FROM insert_cost_distribution
      WINDOW costs AS (PARTITION BY run_id, strategy, phase, quantity)) USING (run_id)
WHERE (:run IS NULL OR r.id = :run)
GROUP BY r.id, strategy, phase, quantity
ORDER BY r.id, phase DESC, strategy, quantity;
