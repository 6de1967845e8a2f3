-- `choices` is the mean, and `choices_law` the whole law. A seed from 2^63 up is text.
-- `details` are the words of the recipe that the first columns do not tell: subtables that are not
-- the even split, a law that is not known by its mean, the layout's setting and the hashing.
-- `graphs` is the number of independent graphs among the trials. A goal other than placement is
-- the first word of `options`. A load is rounded down to whole keys, so `nominal_load` is the
-- first decimal at or above the true load that still gives these keys.
DROP VIEW IF EXISTS runs;
CREATE VIEW runs AS
SELECT id, model, buckets, keys,
       iif(mean_choices = round(mean_choices), CAST(mean_choices AS INTEGER), mean_choices)
           AS choices,
       slots, 1.0 * keys / (buckets * slots) AS load,
       iif(CAST(CAST(seed AS INTEGER) AS TEXT) = seed, CAST(seed AS INTEGER), seed) AS seed,
       trials, trials_wanted, measures, options, allowed_stash, choices AS choices_law, hash,
       key_pattern, key_digest,
       nullif(trim(iif(model = 'partite' AND subtables || '+' != even_split,
                       ' buckets=' || subtables, '') ||
                   iif(instr(choices, ':'), ' choices=' || choices, '') ||
                   substr(substr(recipe, 1, instr(recipe, ' seed=')),
                          instr(recipe, ' slots=') + 7 + length(slots))), '') AS details,
       recipe, version, started, updated, seconds, stopped,
       iif(hash IS 'identity', min(trials, 1), trials) AS graphs,
       iif(options GLOB 'goal=*', substr(options, 6, instr(options || ' ', ' ') - 6), 'place')
           AS goal,
       id AS run_id, label_text AS label,
       coalesce((SELECT 1.0 * ((keys * unit + buckets * slots - 1) / (buckets * slots)) / unit
                 FROM (SELECT column1 AS unit
                       FROM (VALUES (1), (10), (100), (1000), (10000), (100000), (1000000),
                                    (10000000), (100000000), (1000000000)))
                 WHERE (keys * unit + buckets * slots - 1) / (buckets * slots) * (buckets * slots)
                       / unit = keys
                 ORDER BY unit LIMIT 1), 1.0 * keys / (buckets * slots)) AS nominal_load,
       (SELECT coalesce(sum(count) / count(DISTINCT variant), 0) FROM counts c
        WHERE c.run_id = id AND series = 'graph') AS distribution_trials
FROM (SELECT *,
             (SELECT coalesce(sum(past - first), 0) FROM trial_ranges t WHERE t.run_id = id)
                 AS trials,
             substr(substr(recipe, 1, instr(recipe, ' keys=') - 1), instr(recipe, ' buckets=') + 9)
                 AS subtables,
             -- replace(hex(zeroblob(n)), '00', text) is the text, n times over.
             replace(hex(zeroblob(buckets % parts)), '00', (buckets / parts + 1) || '+') ||
             replace(hex(zeroblob(parts - buckets % parts)), '00', (buckets / parts) || '+')
                 AS even_split
      FROM (SELECT *, CAST(mean_choices AS INTEGER) AS parts FROM experiments));

CREATE TRIGGER delete_run INSTEAD OF DELETE ON runs BEGIN
    DELETE FROM experiments WHERE id = OLD.id;
END;

CREATE TRIGGER label_run INSTEAD OF UPDATE OF label ON runs BEGIN
    UPDATE experiments SET label_text = nullif(NEW.label, '') WHERE id = OLD.id;
END;

-- A failed trial is stored with one number, which its goal gives a meaning.
DROP VIEW IF EXISTS failures;
CREATE VIEW failures AS
SELECT run_id, trial, iif(goal = 'place', stash, NULL) AS stash,
       iif(goal = 'peel', stash, NULL) AS core_keys, iif(goal = 'solve', stash, NULL) AS deficiency
FROM failed_trials JOIN runs USING (run_id);

-- The variance is the sample's, and NULL for one sample. `lower` and `upper` are the mean's 95%
-- interval, or NULL where none would be honest.
DROP VIEW IF EXISTS moments;
CREATE VIEW moments AS
SELECT run_id, quantity, x, samples, mean, variance, lower, upper
FROM stored_means WHERE NOT is_padded;
