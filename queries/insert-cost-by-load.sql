-- Measured cost of an insertion at each hundredth of load, with a 95% interval.
-- `mean_so_far` is the accesses per key of filling the table up to load_to.
SELECT r.id AS run_id, r.model, r.buckets, r.choices, r.slots, r.details,
       c.strategy, c.load_from, c.load_to,
       c.insertions, c.accesses_per_key, c.accesses_lower AS lower, c.accesses_upper AS upper,
       c.evictions_per_key, c.left_out,
       sum(c.accesses_per_key * c.insertions) OVER so_far / sum(c.insertions) OVER so_far
           AS mean_so_far, r.options
FROM runs r JOIN insert_cost_by_load c ON c.run_id = r.id
WHERE (:run IS NULL OR r.id = :run)
WINDOW so_far AS (PARTITION BY r.id, c.strategy ORDER BY c.load_from)
ORDER BY r.id, c.strategy, c.load_from;
