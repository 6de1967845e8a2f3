/* The tables `rates` and `stored_means`: what SQL cannot compute from a run's counts, or not to all
 * digits. They are made again whenever the counts change, and after a migration. */
#include "store/connection.h"
#include "store/runs.h"

#include <stdio.h>
#include <string.h>

ckl_status ckl_store_read_counts(ckl_store *store, int64_t run, ckl_tally *tally,
                                 ckl_error *error) {
    sqlite3_stmt *rows;
    CKL_TRY(ckl_sql_prepare(
        store, "SELECT series, variant, x, y, count FROM counts WHERE run_id = ?", &rows, error));
    ckl_status status = ckl_sql_bind(store, error, rows, "i", run);
    while (ckl_sql_next(store, rows, &status, error)) {
        ckl_tally_add(tally, ckl_sql_text(rows, 0), ckl_sql_text(rows, 1),
                      sqlite3_column_int64(rows, 2), sqlite3_column_int64(rows, 3),
                      (uint64_t)sqlite3_column_int64(rows, 4));
        status = ckl_tally_status(tally, error);
    }
    ckl_sql_release(store, rows);
    return status;
}

typedef struct {
    ckl_store *store;
    int64_t run;
    uint64_t trials;
    ckl_experiment experiment;
    bool knows_model; /* a recipe that was edited by hand must not lock the user out */
    ckl_tally tally;
    sqlite3_stmt *add_rate, *add_mean;
} estimation;

static ckl_status read_experiment(estimation *work, ckl_error *error) {
    sqlite3_stmt *row;
    CKL_TRY(ckl_sql_prepare(work->store,
                            "SELECT recipe, options, allowed_stash, trials FROM runs WHERE id = ?",
                            &row, error));
    ckl_status status = ckl_sql_bind(work->store, error, row, "i", work->run);
    if (ckl_sql_next(work->store, row, &status, error)) {
        ckl_experiment *experiment = &work->experiment;
        work->knows_model =
            ckl_model_like_recipe(ckl_sql_text(row, 0), &experiment->model, NULL) == CKL_OK;
        snprintf(experiment->options, sizeof experiment->options, "%s", ckl_sql_text(row, 1));
        experiment->stash = (uint32_t)sqlite3_column_int64(row, 2);
        work->trials = (uint64_t)sqlite3_column_int64(row, 3);
    }
    ckl_sql_release(work->store, row);
    return status;
}

static ckl_status add_rate(estimation *work, const char *event, int64_t x, ckl_error *error) {
    const uint64_t count = ckl_tally_get(&work->tally, "event", event, x, true);
    const uint64_t trials = count + ckl_tally_get(&work->tally, "event", event, x, false);
    const ckl_interval interval = ckl_event_interval(&work->experiment.model, count, trials);
    ckl_status status =
        ckl_sql_bind(work->store, error, work->add_rate, "itiuurrr", work->run, event, x, trials,
                     count, (double)count / (double)trials, interval.lower, interval.upper);
    ckl_sql_next(work->store, work->add_rate, &status, error);
    return status;
}

/* A trial that lacks the quantity counts as 0 in a padded mean, and not at all otherwise. SQLite
 * stores NAN as NULL. */
static ckl_status add_mean(estimation *work, const char *name, int64_t x, bool is_padded,
                           ckl_error *error) {
    ckl_moments moments = ckl_tally_get_moments(&work->tally, name, x);
    if (is_padded)
        moments.samples = CKL_MAX(moments.samples, work->trials);
    const ckl_quantity quantity = {&work->experiment, &work->tally, name, x, ckl_mean_of(&moments)};
    const ckl_interval interval =
        work->knows_model ? ckl_quantity_interval(&quantity) : CKL_NO_INTERVAL;
    ckl_status status =
        ckl_sql_bind(work->store, error, work->add_mean, "itiiurrrr", work->run, name, x,
                     (int64_t)is_padded, moments.samples, quantity.sample.mean,
                     quantity.sample.variance, interval.lower, interval.upper);
    ckl_sql_next(work->store, work->add_mean, &status, error);
    return status;
}

static ckl_status add_estimates(estimation *work, const ckl_count *cell, ckl_error *error) {
    if (strcmp(cell->series, "event") == 0)
        return add_rate(work, cell->variant, cell->x, error);
    if (strcmp(cell->series, "moment") != 0 || cell->y != 0)
        return CKL_OK;
    /* A trial lists its cores only up to the first empty one. */
    if (ckl_list_holds("core_vertices,core_edges", cell->variant))
        CKL_TRY(add_mean(work, cell->variant, cell->x, true, error));
    return add_mean(work, cell->variant, cell->x, false, error);
}

ckl_status ckl_store_estimate(ckl_store *store, int64_t run, ckl_error *error) {
    estimation work = {.store = store, .run = run};
    ckl_status status;
    CKL_CHECK(ckl_sql(store, error, NULL, "DELETE FROM stored_means WHERE run_id = ?", "i", run));
    CKL_CHECK(read_experiment(&work, error));
    CKL_CHECK(ckl_store_read_counts(store, run, &work.tally, error));
    CKL_CHECK(ckl_sql_prepare(store, "REPLACE INTO rates VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                              &work.add_rate, error));
    CKL_CHECK(ckl_sql_prepare(store, "INSERT INTO stored_means VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                              &work.add_mean, error));
    for (size_t i = 0; i < work.tally.count; i++)
        CKL_CHECK(add_estimates(&work, &work.tally.entries[i], error));
done:
    ckl_sql_release(store, work.add_rate);
    ckl_sql_release(store, work.add_mean);
    ckl_tally_release(&work.tally);
    return status;
}

ckl_status ckl_store_estimate_all(ckl_store *store, ckl_error *error) {
    sqlite3_stmt *runs;
    CKL_TRY(ckl_sql_prepare(store, "SELECT id FROM experiments", &runs, error));
    ckl_status status = CKL_OK;
    while (ckl_sql_next(store, runs, &status, error))
        status = ckl_store_estimate(store, sqlite3_column_int64(runs, 0), error);
    ckl_sql_release(store, runs);
    return status;
}
