-- A trial stores its cores up to the first empty one. Later ones are empty too, so the means are
-- over all the run's trials. Rounds are not known for those, and their mean is NULL unless every
-- trial has them. `density` is the ratio of the two means.
DROP VIEW IF EXISTS core_summary;
CREATE VIEW core_summary AS
SELECT v.run_id, v.x AS k, v.samples AS trials,
       coalesce((SELECT count FROM counts
                 WHERE run_id = v.run_id AND series = 'nonempty_core' AND variant = ''
                     AND x = v.x), 0) AS nonempty,
       v.mean AS mean_vertices, e.mean AS mean_edges, e.mean / nullif(v.mean, 0) AS density,
       (SELECT mean FROM moments
        WHERE run_id = v.run_id AND quantity = 'core_rounds' AND x = v.x AND samples = v.samples)
           AS mean_rounds,
       v.variance AS variance_vertices, e.variance AS variance_edges,
       v.lower AS vertices_lower, v.upper AS vertices_upper,
       e.lower AS edges_lower, e.upper AS edges_upper
FROM stored_means v
JOIN stored_means e ON (e.run_id, e.quantity, e.x, e.is_padded) = (v.run_id, 'core_edges', v.x, 1)
WHERE v.quantity = 'core_vertices' AND v.is_padded;

-- `quantity` is core_appears or placement_fails, each a number of keys.
DROP VIEW IF EXISTS capacity_summary;
CREATE VIEW capacity_summary AS
SELECT run_id, quantity, samples AS trials, mean AS mean_keys, variance AS variance_keys,
       lower AS keys_lower, upper AS keys_upper
FROM moments WHERE quantity IN ('core_appears', 'placement_fails');

-- Trials of format 1 have no histograms, so shares are of the `covered` trials.
CREATE VIEW graph_distribution AS
SELECT run_id, variant AS quantity, x AS least, y AS most, count AS trials,
       1.0 * count / sum(count) OVER whole AS share,
       1.0 * sum(count) OVER (whole ORDER BY x) / sum(count) OVER whole AS running_share,
       sum(count) OVER whole AS covered
FROM counts WHERE series = 'graph'
WINDOW whole AS (PARTITION BY run_id, variant);
