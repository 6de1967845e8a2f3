#include "store/merge.h"

#include "base/memory.h"
#include "measure/histogram.h"
#include "store/connection.h"
#include "store/runs.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    ckl_range *items;
    size_t count, capacity;
    uint64_t trials;
} range_list;

/* One run of the source, read in one transaction, and how it lies against the destination's. */
typedef struct {
    ckl_store *into, *from;
    ckl_merged merged;
    char recipe[CKL_RECIPE_TEXT], stopped[32];
    ckl_experiment experiment; /* without its model */
    uint64_t trials_wanted, shards, distribution_trials, held_before;
    double seconds;
    range_list ranges, fresh, shared;
    ckl_tally tally, recomputed;
    json_t *description, *predictions; /* rows to copy if the destination lacks the run */
} merging;

static ckl_status add_range(range_list *list, ckl_range range, ckl_error *error) {
    if (range.first == range.past)
        return CKL_OK;
    CKL_TRY(ckl_reserve(&list->items, &list->capacity, list->count + 1, sizeof range, error));
    list->items[list->count++] = range;
    list->trials += range.past - range.first;
    return CKL_OK;
}

static uint64_t column(sqlite3_stmt *row, int index) {
    return (uint64_t)sqlite3_column_int64(row, index);
}

typedef ckl_status row_reader(merging *work, sqlite3_stmt *row, ckl_error *error);

static ckl_status each_source_row(merging *work, const char *sql, row_reader *read,
                                  ckl_error *error) {
    sqlite3_stmt *rows;
    CKL_TRY(ckl_sql_prepare(work->from, sql, &rows, error));
    ckl_status status = ckl_sql_bind(work->from, error, rows, "i", work->merged.source_run);
    while (ckl_sql_next(work->from, rows, &status, error))
        status = read(work, rows, error);
    ckl_sql_release(work->from, rows);
    return status;
}

static ckl_status read_experiment(merging *work, sqlite3_stmt *row, ckl_error *error) {
    (void)error;
    snprintf(work->recipe, sizeof work->recipe, "%s", ckl_sql_text(row, 0));
    snprintf(work->experiment.measures, CKL_MEASURES_TEXT, "%s", ckl_sql_text(row, 1));
    snprintf(work->experiment.options, CKL_OPTIONS_TEXT, "%s", ckl_sql_text(row, 2));
    work->experiment.stash = (uint32_t)column(row, 3);
    work->trials_wanted = column(row, 4);
    work->shards = column(row, 5);
    work->seconds = sqlite3_column_double(row, 6);
    snprintf(work->stopped, sizeof work->stopped, "%s", ckl_sql_text(row, 7));
    work->distribution_trials = column(row, 8);
    return CKL_OK;
}

static ckl_status read_range(merging *work, sqlite3_stmt *row, ckl_error *error) {
    return add_range(&work->ranges, (ckl_range){column(row, 0), column(row, 1)}, error);
}

static ckl_status read_failure(merging *work, sqlite3_stmt *row, ckl_error *error) {
    ckl_tally_keep_failure(&work->tally, (ckl_failure){column(row, 0), column(row, 1)});
    return ckl_tally_status(&work->tally, error);
}

static ckl_status read_source(merging *work, ckl_error *error) {
    static const struct {
        const char *sql;
        row_reader *read;
    } parts[] = {
        {"SELECT recipe, measures, options, allowed_stash, trials_wanted, shards, seconds, "
         "stopped, (SELECT distribution_trials FROM runs WHERE id = ?1) "
         "FROM experiments WHERE id = ?1",
         read_experiment},
        {"SELECT first, past FROM trial_ranges WHERE run_id = ? ORDER BY first", read_range},
        {"SELECT trial, stash FROM failed_trials WHERE run_id = ? ORDER BY trial", read_failure},
    };
    ckl_store *from = work->from;
    const int64_t run = work->merged.source_run;
    ckl_status status;
    CKL_TRY(ckl_sql_begin(from, false, error));
    for (size_t i = 0; i < CKL_COUNT(parts); i++)
        CKL_CHECK(each_source_row(work, parts[i].sql, parts[i].read, error));
    CKL_CHECK(ckl_store_read_counts(from, run, &work->tally, error));
    CKL_CHECK(ckl_store_query_run(
        from,
        "SELECT recipe, measures, options, allowed_stash, model, buckets, keys, choices, "
        "mean_choices, slots, seed, hash, key_pattern, key_digest, version, started, updated, "
        "label_text, predictions_format FROM experiments WHERE id = :run",
        run, &work->description, error));
    CKL_CHECK(ckl_store_query_run(
        from, "SELECT quantity, x, value, method FROM predictions WHERE run_id = :run", run,
        &work->predictions, error));
done:
    return ckl_sql_end(from, status, error);
}

/* Splits the source's trials into those that the destination lacks and those that it holds. */
static ckl_status compare_ranges(merging *work, ckl_error *error) {
    ckl_run_state state = {0};
    CKL_TRY(
        ckl_store_look_up(work->into, work->recipe, &work->experiment, &work->merged.run, error));
    work->fresh.count = work->shared.count = 0;
    work->fresh.trials = work->shared.trials = 0;
    for (size_t i = 0; i < work->ranges.count; i++)
        for (ckl_range rest = work->ranges.items[i]; rest.first < rest.past;
             rest.first = state.first_gap.past) {
            CKL_TRY(ckl_store_run_state(work->into, work->merged.run, rest, &state, error));
            CKL_TRY(
                add_range(&work->shared, (ckl_range){rest.first, state.first_gap.first}, error));
            CKL_TRY(add_range(&work->fresh, state.first_gap, error));
        }
    work->held_before = state.trials;
    work->merged.added = work->fresh.trials;
    work->merged.already_held = work->shared.trials;
    return CKL_OK;
}

static bool overlaps_partly(const merging *work) {
    return work->fresh.trials && work->shared.trials && work->shared.trials < work->held_before;
}

static ckl_status collect(void *context, const ckl_tally *tally, ckl_range trials, bool *stop,
                          ckl_error *error) {
    (void)trials, (void)stop;
    merging *work = context;
    ckl_tally_merge(&work->recomputed, tally);
    CKL_TRY(ckl_tally_status(&work->recomputed, error));
    return ckl_check_cancelled(work->into->hooks, error);
}

static ckl_status recompute(merging *work, const ckl_merge_plan *plan, ckl_error *error) {
    if (strstr(work->recipe, "key-digest="))
        return ckl_fail(
            error, CKL_LIMIT,
            "%s: run %" PRId64 " shares only some trials with run %" PRId64
            ", and without its --key-file they cannot be told apart; extend either with "
            "`run` until one holds the other",
            work->from->path, work->merged.source_run, work->merged.run);
    const range_list *fewer =
        work->fresh.trials <= work->shared.trials ? &work->fresh : &work->shared;
    work->merged.recomputed = fewer->trials;
    ckl_notice(work->into->hooks,
               "%s: run %" PRId64 " partly overlaps what is here; running %" PRIu64
               " trials again so that none counts twice",
               work->from->path, work->merged.source_run, fewer->trials);
    ckl_model model;
    ckl_experiment experiment;
    const ckl_experiment *stored = &work->experiment;
    CKL_TRY(ckl_model_from_recipe(work->recipe, NULL, &model, error));
    CKL_TRY(ckl_experiment_build(&model, stored->measures, stored->options, stored->stash,
                                 &experiment, error));
    CKL_TRY(ckl_memory_check(plan->threads * ckl_experiment_bytes(&experiment),
                             "running the shared trials again on these --threads", error));
    ckl_job job = {&experiment, .threads = plan->threads, .listen = collect, .context = work};
    ckl_tally_clear(&work->recomputed);
    for (size_t i = 0; i < fewer->count; i++) {
        job.trials = fewer->items[i];
        CKL_TRY(ckl_run_threads(&job, error));
    }
    return CKL_OK;
}

/* The run here takes the label and the predictions that it lacks. */
static ckl_status fill_in(merging *work, ckl_error *error) {
    const json_t *source = json_array_get(work->description, 0);
    for (size_t i = 0; i < json_array_size(work->predictions); i++) {
        const json_t *row = json_array_get(work->predictions, i);
        CKL_TRY(ckl_store_add_prediction(
            work->into, work->merged.run, ckl_row_text(row, "quantity"),
            json_integer_value(json_object_get(row, "x")), ckl_row_number(row, "value"),
            ckl_row_text(row, "method"), error));
    }
    return ckl_sql(work->into, error, NULL,
                   "UPDATE experiments SET label_text = coalesce(label_text, nullif(?, '')), "
                   "predictions_format = max(predictions_format, ?) WHERE id = ?",
                   "tii", ckl_row_text(source, "label_text"),
                   (int64_t)ckl_row_number(source, "predictions_format"), work->merged.run);
}

static void drop_series(ckl_tally *tally, const char *series) {
    for (size_t i = 0; i < tally->count; i++)
        if (strcmp(tally->entries[i].series, series) == 0)
            tally->entries[i].count = 0;
}

static ckl_status write_counts(merging *work, ckl_error *error) {
    ckl_store *into = work->into;
    const int64_t run = work->merged.run;
    const bool adds_recomputed = overlaps_partly(work) && work->fresh.trials <= work->shared.trials;
    const bool replaces = work->shared.trials == work->held_before;
    /* Trials of format 1 have no histograms, and which those are is not kept. So where the two
     * overlap, only one side's histograms are sure to count no trial twice. */
    int64_t covered_here = 0;
    CKL_TRY(ckl_sql(into, error, &covered_here, "SELECT distribution_trials FROM runs WHERE id = ?",
                    "i", run));
    bool keeps_histograms = false;
    if (replaces)
        keeps_histograms = (uint64_t)covered_here > work->distribution_trials;
    else if (overlaps_partly(work) && !adds_recomputed)
        keeps_histograms = work->distribution_trials < work->ranges.trials;
    const char *kept = keeps_histograms ? CKL_HISTOGRAM_SERIES : "";
    drop_series(&work->tally, kept);
    drop_series(&work->recomputed, kept);
    if (replaces)
        CKL_TRY(ckl_sql(into, error, NULL, "DELETE FROM counts WHERE run_id = ? AND series != ?",
                        "it", run, kept));
    if (!adds_recomputed)
        CKL_TRY(ckl_store_add_tally(into, run, &work->tally, 1, error));
    if (overlaps_partly(work))
        CKL_TRY(ckl_store_add_tally(into, run, &work->recomputed, adds_recomputed ? 1 : -1, error));
    for (size_t i = 0; i < work->fresh.count; i++)
        CKL_TRY(ckl_store_add_range(into, run, work->fresh.items[i], error));
    return ckl_store_finish_change(
        into, run, work->seconds * (double)work->fresh.trials / (double)work->ranges.trials, error);
}

static ckl_status write_run(merging *work, ckl_error *error) {
    const bool is_new = !work->merged.run;
    if (is_new)
        CKL_TRY(ckl_store_add_run(work->into, json_array_get(work->description, 0),
                                  &work->merged.run, error));
    CKL_TRY(fill_in(work, error));
    if (work->fresh.trials)
        CKL_TRY(write_counts(work, error));
    return ckl_store_mark(work->into, work->merged.run, work->trials_wanted, work->shards,
                          is_new || work->fresh.trials ? work->stopped : NULL, error);
}

/* Trials are recomputed without the lock. If a writer came between, that is done again. */
static ckl_status merge_run(merging *work, const ckl_merge_plan *plan, ckl_error *error) {
    CKL_TRY(read_source(work, error));
    for (uint64_t recomputed_for = UINT64_MAX;; recomputed_for = work->held_before) {
        CKL_TRY(ckl_sql_begin(work->into, true, error));
        ckl_status status = compare_ranges(work, error);
        const bool is_ready = !overlaps_partly(work) || recomputed_for == work->held_before;
        if (status == CKL_OK && is_ready)
            status = write_run(work, error);
        CKL_TRY(ckl_sql_end(work->into, status, error));
        if (is_ready)
            break;
        CKL_TRY(recompute(work, plan, error));
    }
    plan->merged(plan->context, &work->merged);
    return CKL_OK;
}

ckl_status ckl_store_merge(ckl_store *into, ckl_store *from, const ckl_merge_plan *plan,
                           ckl_error *error) {
    for (int64_t source_run = 0;;) {
        CKL_TRY(ckl_sql(from, error, &source_run, "SELECT min(id) FROM experiments WHERE id > ?",
                        "i", source_run));
        if (!source_run)
            return CKL_OK;
        merging work = {.into = into, .from = from, .merged.source_run = source_run};
        const ckl_status status = merge_run(&work, plan, error);
        free(work.ranges.items);
        free(work.fresh.items);
        free(work.shared.items);
        ckl_tally_release(&work.tally);
        ckl_tally_release(&work.recomputed);
        json_decref(work.description);
        json_decref(work.predictions);
        CKL_TRY(status);
    }
}
