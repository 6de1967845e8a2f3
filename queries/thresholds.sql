-- Measured against predicted thresholds, in keys per bucket, for each run that measured capacity.
-- `measured` is the mean at this size, and `lower` and `upper` are its 95% interval. `predicted` is
-- asymptotic, so `difference` holds the finite-size shift, which `cuckoolab threshold --measure`
-- fits and removes. With two-choice keys and one slot, the first core is a short cycle and does not
-- approach the prediction.
WITH means AS (
    SELECT r.*, iif(m.quantity = 'core_appears', 'core_appears', 'placeable') AS threshold,
           m.samples, m.mean / r.buckets AS measured,
           m.lower / r.buckets AS lower, m.upper / r.buckets AS upper
    FROM runs r
    JOIN moments m ON m.run_id = r.id AND m.quantity IN ('core_appears', 'placement_fails')
    WHERE :run IS NULL OR r.id = :run
)
SELECT m.id AS run_id, m.model, m.buckets, m.choices, m.choices_law, m.slots, m.details,
       m.allowed_stash, m.threshold, m.samples AS trials, m.measured, m.lower, m.upper,
       p.value AS predicted, m.measured - p.value AS difference
FROM means m
LEFT JOIN predictions p ON p.run_id = m.id AND p.quantity = m.threshold AND p.x = 0
ORDER BY m.model, m.choices, m.choices_law, m.slots, m.threshold, m.buckets, m.id;
