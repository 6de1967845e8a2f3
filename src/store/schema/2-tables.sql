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
