-- Trees of each size in a graph: their mean and variance against the exact values.
-- `observed`, `expected` and z are of the mean. The z of the variance uses the exact fourth moment.
-- Both are NULL where fewer than 10 trees were seen and expected in all: z is far from normal there.
-- With more than two choices only the mean is known, and z uses the variance of 1,000 trials or more.
-- A run with a hash family is held against truly random choices.
-- Trials that all had the same graph get no z.
-- Needs --measure components. Parameter: run (optional).
WITH cells AS (
    SELECT r.id AS run_id, r.model, r.buckets, r.keys, r.load, r.hash, m.samples AS trials,
           m.x AS vertices, m.mean AS observed, mean.value AS expected,
           m.variance AS observed_variance, variance.value AS expected_variance,
           fourth.value AS moment4, mean.method, r.details,
           m.samples * max(min(mean.value, coalesce(variance.value, 0)), abs(m.mean - mean.value),
                           coalesce(m.variance, 0)) >= 10 AND r.graphs = r.trials AS common
    FROM runs AS r
    JOIN moments AS m ON m.run_id = r.id AND m.quantity = 'trees_of_size'
    JOIN predictions AS mean
      ON (mean.run_id, mean.quantity, mean.x) = (r.id, 'trees_of_size', m.x)
    LEFT JOIN predictions AS variance
      ON (variance.run_id, variance.quantity, variance.x) = (r.id, 'trees_of_size_variance', m.x)
    LEFT JOIN predictions AS fourth
      ON (fourth.run_id, fourth.quantity, fourth.x) = (r.id, 'trees_of_size_moment4', m.x)
    WHERE :run IS NULL OR r.id = :run
)
SELECT run_id, model, buckets, keys, load, hash, trials, vertices, observed, expected,
       iif(common, (observed - expected) /
           sqrt(coalesce(expected_variance, iif(trials >= 1000, observed_variance, NULL)) / trials),
           NULL) AS z,
       observed_variance, expected_variance,
       iif(common, (observed_variance - expected_variance) /
           sqrt((moment4 - expected_variance * expected_variance * (trials - 3) / (trials - 1))
                / trials), NULL) AS z_variance,
       method, details
FROM cells
WHERE observed > 0 OR expected * trials >= 0.001
ORDER BY run_id, vertices;
