-- A trial stores its cores up to the first empty one. Later ones are empty too and add nothing to
-- the sums, so the means are over all the run's trials. Rounds are not known for those, and their
-- mean is NULL unless every trial has them. `density` is the ratio of the two means.
CREATE VIEW core_summary AS
SELECT run_id, k, trials,
       coalesce((SELECT count FROM counts
                 WHERE counts.run_id = sums.run_id AND series = 'nonempty_core' AND variant = ''
                     AND x = k), 0) AS nonempty,
       vertices / trials AS mean_vertices, edges / trials AS mean_edges,
       edges / nullif(vertices, 0) AS density,
       iif(counted = trials, rounds / trials, NULL) AS mean_rounds,
       max(0.0, vertex_squares - vertices * vertices / trials) / nullif(trials - 1, 0)
           AS variance_vertices,
       max(0.0, edge_squares - edges * edges / trials) / nullif(trials - 1, 0) AS variance_edges
FROM (SELECT run_id, x AS k,
             (SELECT trials FROM runs WHERE id = run_id) AS trials,
             total(count) FILTER (WHERE variant = 'core_vertices' AND y = 1) AS vertices,
             total(count) FILTER (WHERE variant = 'core_edges' AND y = 1) AS edges,
             total(count) FILTER (WHERE variant = 'core_rounds' AND y = 1) AS rounds,
             sum(count) FILTER (WHERE variant = 'core_rounds' AND y = 0) AS counted,
             total(square) FILTER (WHERE variant = 'core_vertices') AS vertex_squares,
             total(square) FILTER (WHERE variant = 'core_edges') AS edge_squares
      FROM (SELECT *, count * CASE y WHEN 2 THEN 1.0 WHEN 3 THEN 1048576.0 END AS square
            FROM counts
            WHERE series = 'moment' AND variant IN ('core_vertices', 'core_edges', 'core_rounds'))
      GROUP BY run_id, x) AS sums;

-- `quantity` is core_appears or placement_fails, each a number of keys.
CREATE VIEW capacity_summary AS
SELECT run_id, quantity, samples AS trials, mean AS mean_keys, variance AS variance_keys
FROM moments WHERE quantity IN ('core_appears', 'placement_fails');

CREATE VIEW capacity_distribution AS
SELECT run_id, variant AS quantity, x AS least_keys, y AS most_keys, count AS trials
FROM counts WHERE series = 'capacity';

-- `placeable` is the exact answer. `missed` are placeable trials on which the placer gave up.
CREATE VIEW placer_summary AS
SELECT run_id, variant AS placer, sum(count) AS trials, sum(x * count) AS placeable,
       sum(y * count) AS placed, sum(x * (1 - y) * count) AS missed
FROM counts WHERE series = 'placers' GROUP BY run_id, variant;
