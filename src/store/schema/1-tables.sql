-- Format 1. Users write against the views, `rates` and `predictions`; the other tables may change.

-- A run is one experiment: a model, what is measured on it, and the stash that it may use.
CREATE TABLE experiments (
    id            INTEGER PRIMARY KEY,
    recipe        TEXT NOT NULL,
    measures      TEXT NOT NULL,
    options       TEXT NOT NULL,
    allowed_stash INTEGER NOT NULL,
    model         TEXT NOT NULL,
    buckets       INTEGER NOT NULL,
    keys          INTEGER NOT NULL,
    choices       TEXT NOT NULL,
    mean_choices  REAL NOT NULL,
    slots         INTEGER NOT NULL,
    seed          TEXT NOT NULL, -- seeds from 2^63 up do not fit an INTEGER
    hash          TEXT,
    key_pattern   TEXT,
    key_digest    TEXT,
    trials_wanted INTEGER NOT NULL DEFAULT 0,
    shards        INTEGER,
    version       TEXT NOT NULL,
    started       TEXT NOT NULL,
    updated       TEXT NOT NULL,
    seconds       REAL NOT NULL DEFAULT 0,
    stopped       TEXT NOT NULL DEFAULT 'unfinished',
    UNIQUE (recipe, measures, options, allowed_stash)
) STRICT;

-- The trials that the counts hold. A run's ranges neither overlap nor touch.
CREATE TABLE trial_ranges (
    run_id INTEGER NOT NULL REFERENCES experiments,
    first  INTEGER NOT NULL,
    past   INTEGER NOT NULL CHECK (past > first),
    PRIMARY KEY (run_id, first)
) STRICT, WITHOUT ROWID;

-- Every measure's histograms. The views say what x and y mean in each series.
CREATE TABLE counts (
    run_id  INTEGER NOT NULL REFERENCES experiments,
    series  TEXT NOT NULL,
    variant TEXT NOT NULL,
    x       INTEGER NOT NULL,
    y       INTEGER NOT NULL,
    count   INTEGER NOT NULL,
    PRIMARY KEY (run_id, series, variant, x, y)
) STRICT, WITHOUT ROWID;

CREATE TABLE failed_trials (
    run_id INTEGER NOT NULL REFERENCES experiments,
    trial  INTEGER NOT NULL,
    stash  INTEGER NOT NULL,
    PRIMARY KEY (run_id, trial)
) STRICT, WITHOUT ROWID;

-- Each event's share of the trials, with its exact 95% interval, which SQL cannot compute.
CREATE TABLE rates (
    run_id INTEGER NOT NULL REFERENCES experiments,
    event  TEXT NOT NULL,
    x      INTEGER NOT NULL,
    trials INTEGER NOT NULL,
    count  INTEGER NOT NULL,
    rate   REAL NOT NULL,
    lower  REAL NOT NULL,
    upper  REAL NOT NULL,
    PRIMARY KEY (run_id, event, x)
) STRICT, WITHOUT ROWID;

CREATE TABLE predictions (
    run_id   INTEGER NOT NULL REFERENCES experiments,
    quantity TEXT NOT NULL,
    x        INTEGER NOT NULL,
    value    REAL NOT NULL,
    method   TEXT NOT NULL CHECK (method IN ('exact', 'proved', 'asymptotic')),
    PRIMARY KEY (run_id, quantity, x)
) STRICT, WITHOUT ROWID;
