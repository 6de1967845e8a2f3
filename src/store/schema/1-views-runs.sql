-- `choices` is the mean, and `choices_law` the whole law. A seed from 2^63 up is text. `details`
-- is what the recipe says between its slots and its seed: the layout's setting and the hashing.
CREATE VIEW runs AS
SELECT id, model, buckets, keys,
       iif(mean_choices = round(mean_choices), CAST(mean_choices AS INTEGER), mean_choices)
           AS choices,
       slots, 1.0 * keys / (buckets * slots) AS load,
       iif(CAST(CAST(seed AS INTEGER) AS TEXT) = seed, CAST(seed AS INTEGER), seed) AS seed,
       (SELECT coalesce(sum(past - first), 0) FROM trial_ranges WHERE run_id = id) AS trials,
       trials_wanted, measures, options, allowed_stash, choices AS choices_law, hash, key_pattern,
       key_digest,
       nullif(trim(substr(substr(recipe, 1, instr(recipe, ' seed=')),
                          instr(recipe, ' slots=') + 7 + length(slots))), '') AS details,
       recipe, version, started, updated, seconds, stopped
FROM experiments;

-- The variance is the sample's, and NULL for one sample. See ckl_moments for the split squares.
CREATE VIEW moments AS
SELECT run_id, quantity, x, samples, total / samples AS mean,
       max(0.0, squares - total * total / samples) / nullif(samples - 1, 0) AS variance
FROM (SELECT run_id, variant AS quantity, x, sum(iif(y = 0, count, 0)) AS samples,
             total(iif(y = 1, count, 0)) AS total,
             total(iif(y = 2, count, 0)) + 1048576 * total(iif(y = 3, count, 0)) AS squares
      FROM counts WHERE series = 'moment' GROUP BY run_id, variant, x);

CREATE VIEW failures AS
SELECT run_id, trial, stash FROM failed_trials;

CREATE VIEW stash_distribution AS
SELECT run_id, x AS stash, count AS trials FROM counts WHERE series = 'stash';

CREATE VIEW component_distribution AS
SELECT run_id, CASE WHEN y < 0 THEN 'tree' WHEN y = 0 THEN 'unicyclic' ELSE 'complex' END AS kind,
       x AS vertices, y AS excess, count
FROM counts WHERE series = 'component';

CREATE VIEW cycle_distribution AS
SELECT run_id, x AS length, count FROM counts WHERE series = 'cycle';

CREATE VIEW excess_distribution AS
SELECT run_id, x AS excess, count AS trials FROM counts WHERE series = 'excess';
