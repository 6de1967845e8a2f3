-- The deficiency is the equations minus the rank. `satisfiable` counts among this row's trials.
CREATE VIEW rank_deficiency_distribution AS
SELECT run_id, x AS deficiency, sum(count) AS trials, sum(y * count) AS satisfiable
FROM counts WHERE series = 'rank_deficiency' GROUP BY run_id, x;
