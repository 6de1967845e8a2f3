-- Format 2.

-- The mean, sample variance and 95% interval of each moment in `counts`. A padded row is over all
-- of the run's trials, with 0 for those that lack the quantity. See store/estimates.c.
CREATE TABLE stored_means (
    run_id    INTEGER NOT NULL REFERENCES experiments,
    quantity  TEXT NOT NULL,
    x         INTEGER NOT NULL,
    is_padded INTEGER NOT NULL,
    samples   INTEGER NOT NULL,
    mean      REAL NOT NULL,
    variance  REAL,
    lower     REAL,
    upper     REAL,
    PRIMARY KEY (run_id, quantity, x, is_padded)
) STRICT, WITHOUT ROWID;

ALTER TABLE experiments ADD COLUMN label_text TEXT;

-- The format whose predictions the run has. It gains today's when it is next run.
ALTER TABLE experiments ADD COLUMN predictions_format INTEGER NOT NULL DEFAULT 1;

-- One row: the greatest id of a deleted run. SQLite would give that id to the next run.
CREATE TABLE retired_run_ids (last_id INTEGER NOT NULL) STRICT;

-- In format 1, a run that was deleted by hand left its rows behind.
INSERT INTO retired_run_ids
SELECT coalesce(max(run_id), 0)
FROM (SELECT run_id FROM trial_ranges UNION SELECT run_id FROM predictions
      UNION SELECT run_id FROM counts UNION SELECT run_id FROM rates
      UNION SELECT run_id FROM failed_trials)
WHERE run_id NOT IN (SELECT id FROM experiments);
DELETE FROM trial_ranges WHERE run_id NOT IN (SELECT id FROM experiments);
DELETE FROM predictions WHERE run_id NOT IN (SELECT id FROM experiments);
DELETE FROM counts WHERE run_id NOT IN (SELECT id FROM experiments);
DELETE FROM rates WHERE run_id NOT IN (SELECT id FROM experiments);
DELETE FROM failed_trials WHERE run_id NOT IN (SELECT id FROM experiments);

-- A trigger, because the sqlite3 shell does not enforce foreign keys.
CREATE TRIGGER forget_run AFTER DELETE ON experiments BEGIN
    DELETE FROM trial_ranges WHERE run_id = OLD.id;
    DELETE FROM predictions WHERE run_id = OLD.id;
    DELETE FROM counts WHERE run_id = OLD.id;
    DELETE FROM rates WHERE run_id = OLD.id;
    DELETE FROM failed_trials WHERE run_id = OLD.id;
    DELETE FROM stored_means WHERE run_id = OLD.id;
    UPDATE retired_run_ids SET last_id = max(last_id, OLD.id);
END;

-- Every commit ends with this update. A run of release 1.0.0 that was under way at the migration
-- would add counts and leave the means behind, so its whole transaction is undone here.
CREATE TRIGGER keep_means_current AFTER UPDATE OF seconds ON experiments
WHEN EXISTS (
    SELECT * FROM counts c
    WHERE c.run_id = NEW.id AND c.series = 'moment' AND c.y = 0 AND c.count IS NOT (
        SELECT samples FROM stored_means m
        WHERE (m.run_id, m.quantity, m.x, m.is_padded) = (c.run_id, c.variant, c.x, 0)))
BEGIN
    SELECT RAISE(ROLLBACK, 'a newer cuckoolab has migrated this database: resume the run with it');
END;
