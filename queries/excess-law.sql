-- How many trials had each excess, in at most 40 bins, beside the stored law where there is one.
-- A bin holds the values from `least` to `most`. `share` is measured, and `predicted` is as `method`
-- says. With two choices and one slot the excess is the stash. Needs --measure components.
WITH spans AS (
    SELECT run_id, min(excess) AS first, (max(excess) - min(excess)) / 40 + 1 AS width
    FROM excess_distribution GROUP BY run_id
), bins AS (
    SELECT run_id, first + (excess - first) / width * width AS least, width, sum(trials) AS trials
    FROM excess_distribution JOIN spans USING (run_id) GROUP BY run_id, least
), laws AS (
    SELECT *, (SELECT sum(value) FROM predictions p
               WHERE (p.run_id, p.quantity) = (b.run_id, 'stash')
                   AND p.x BETWEEN least AND least + width - 1
               GROUP BY p.run_id HAVING count(*) = width) AS exact,
           (SELECT sum(value) FROM predictions p
            WHERE (p.run_id, p.quantity) = (b.run_id, 'excess')
                AND p.x BETWEEN least AND least + width - 1) AS critical
    FROM bins b
)
SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, b.least, b.least + b.width - 1 AS most,
       b.trials, 1.0 * b.trials / r.trials AS share, coalesce(b.exact, b.critical) AS predicted,
       CASE WHEN b.exact IS NOT NULL THEN 'exact' WHEN b.critical IS NOT NULL THEN 'asymptotic' END
           AS method,
       r.choices, r.slots, r.details
FROM runs r
JOIN laws b ON b.run_id = r.id
WHERE :run IS NULL OR r.id = :run
ORDER BY r.id, b.least;
