#include "store/runs.h"

#include "base/memory.h"
#include "graph/hash.h"
#include "graph/layout.h"
#include "store/connection.h"
#include "theory/predict.h"

#include <inttypes.h>
#include <stdio.h>

#define NOW "strftime('%Y-%m-%dT%H:%M:%SZ')"

enum { PREDICTIONS_FORMAT = 2 };

static ckl_status gather(void *context, const char *quantity, int64_t x, double value,
                         const char *method, ckl_error *error) {
    ckl_predictions *list = context;
    CKL_TRY(
        ckl_reserve(&list->items, &list->capacity, list->count + 1, sizeof *list->items, error));
    ckl_prediction_row *item = &list->items[list->count++];
    *item = (ckl_prediction_row){.x = x, .value = value};
    snprintf(item->quantity, sizeof item->quantity, "%s", quantity);
    snprintf(item->method, sizeof item->method, "%s", method);
    return CKL_OK;
}

ckl_status ckl_predictions_gather(const ckl_experiment *experiment, ckl_predictions *predictions,
                                  ckl_error *error) {
    return ckl_predict(&experiment->model, ckl_experiment_goal(experiment), experiment->stash,
                       experiment->measures, gather, predictions, error);
}

ckl_status ckl_store_look_up(ckl_store *store, const char *recipe, const ckl_experiment *experiment,
                             int64_t *run, ckl_error *error) {
    *run = 0;
    return ckl_sql(store, error, run,
                   "SELECT id FROM experiments "
                   "WHERE (recipe, measures, options, allowed_stash) = (?, ?, ?, ?)",
                   "ttti", recipe, experiment->measures, experiment->options,
                   (int64_t)experiment->stash);
}

static json_t *experiment_row(const ckl_experiment *experiment, const char *recipe) {
    const ckl_model *model = &experiment->model;
    const ckl_key_list *list = model->key_source.list;
    char choices[CKL_CHOICES_TEXT];
    ckl_choices_format(&model->choices, choices);
    json_t *row = json_pack("{ss ss ss ss}", "recipe", recipe, "measures", experiment->measures,
                            "options", experiment->options, "model", model->layout->name);
    ckl_json_put_count(&row, "allowed_stash", experiment->stash);
    ckl_json_put_count(&row, "buckets", model->buckets);
    ckl_json_put_count(&row, "keys", model->keys);
    ckl_json_put_count(&row, "slots", model->slots);
    ckl_json_put(&row, "choices", json_string(choices));
    ckl_json_put(&row, "mean_choices", json_real(ckl_choices_mean(&model->choices)));
    ckl_json_put(&row, "seed", json_sprintf("%" PRIu64, model->seed));
    ckl_json_put(&row, "hash", model->hash ? json_string(model->hash->name) : json_null());
    if (model->hash)
        ckl_json_put(
            &row, list ? "key_digest" : "key_pattern",
            json_string(list ? list->digest : ckl_key_pattern_name(model->key_source.pattern)));
    /* The times are set once the row is in. */
    ckl_json_put_all(
        &row, json_pack("{ss ss ss}", "version", ckl_version(), "started", "", "updated", ""));
    return row;
}

ckl_status ckl_store_add_run(ckl_store *store, json_t *row, int64_t *run, ckl_error *error) {
    CKL_TRY(ckl_sql(store, error, run,
                    "SELECT 1 + max((SELECT coalesce(max(id), 0) FROM experiments), "
                    "               (SELECT coalesce(max(last_id), 0) FROM retired_run_ids))",
                    ""));
    if (json_object_set_new(row, "id", json_integer(*run)) != 0)
        return ckl_no_memory(error);
    return ckl_sql_insert(store, "experiments", row, error);
}

static ckl_status insert_run(ckl_store *store, const ckl_experiment *experiment, const char *recipe,
                             int64_t *run, ckl_error *error) {
    json_t *row = experiment_row(experiment, recipe);
    const ckl_status status = ckl_store_add_run(store, row, run, error);
    json_decref(row);
    CKL_TRY(status);
    return ckl_sql(store, error, NULL,
                   "UPDATE experiments SET started = " NOW ", updated = " NOW " WHERE id = ?", "i",
                   *run);
}

ckl_status ckl_store_add_prediction(ckl_store *store, int64_t run, const char *quantity, int64_t x,
                                    double value, const char *method, ckl_error *error) {
    return ckl_sql(store, error, NULL,
                   "INSERT INTO predictions VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING", "itirt",
                   run, quantity, x, value, method);
}

static ckl_status write_predicted_run(ckl_store *store, const ckl_experiment *experiment,
                                      const ckl_predictions *predictions, int64_t *run,
                                      ckl_error *error) {
    char recipe[CKL_RECIPE_TEXT];
    ckl_model_recipe(&experiment->model, recipe);
    CKL_TRY(ckl_store_look_up(store, recipe, experiment, run, error));
    if (!*run)
        CKL_TRY(insert_run(store, experiment, recipe, run, error));
    for (size_t i = 0; i < predictions->count; i++) {
        const ckl_prediction_row *item = &predictions->items[i];
        CKL_TRY(ckl_store_add_prediction(store, *run, item->quantity, item->x, item->value,
                                         item->method, error));
    }
    return ckl_sql(store, error, NULL, "UPDATE experiments SET predictions_format = ? WHERE id = ?",
                   "ii", (int64_t)PREDICTIONS_FORMAT, *run);
}

ckl_status ckl_store_add_predicted_run(ckl_store *store, const ckl_experiment *experiment,
                                       const ckl_predictions *predictions, int64_t *run,
                                       ckl_error *error) {
    CKL_TRY(ckl_sql_begin(store, true, error));
    return ckl_sql_end(store, write_predicted_run(store, experiment, predictions, run, error),
                       error);
}

ckl_status ckl_store_lacks_predictions(ckl_store *store, const ckl_experiment *experiment,
                                       int64_t *run, bool *lacks, ckl_error *error) {
    char recipe[CKL_RECIPE_TEXT];
    int64_t format = 0;
    ckl_model_recipe(&experiment->model, recipe);
    CKL_TRY(ckl_store_look_up(store, recipe, experiment, run, error));
    if (*run)
        CKL_TRY(ckl_sql(store, error, &format,
                        "SELECT predictions_format FROM experiments WHERE id = ?", "i", *run));
    *lacks = format < PREDICTIONS_FORMAT;
    return CKL_OK;
}

ckl_status ckl_store_find_run(ckl_store *store, const ckl_experiment *experiment, int64_t *run,
                              ckl_error *error) {
    bool lacks;
    CKL_TRY(ckl_store_lacks_predictions(store, experiment, run, &lacks, error));
    if (!lacks)
        return CKL_OK;
    ckl_predictions predictions = {0};
    ckl_status status = ckl_predictions_gather(experiment, &predictions, error);
    if (status == CKL_OK)
        status = ckl_store_add_predicted_run(store, experiment, &predictions, run, error);
    free(predictions.items);
    return status;
}

ckl_status ckl_store_run_state(ckl_store *store, int64_t run, ckl_range within,
                               ckl_run_state *state, ckl_error *error) {
    int64_t row[5] = {0};
    CKL_TRY(ckl_sql(
        store, error, row,
        "WITH held AS (SELECT first, past FROM trial_ranges WHERE run_id = ?1), "
        "gap AS (SELECT coalesce(min(max(past), ?3), ?2) AS start FROM held "
        "        WHERE first <= ?2 AND past > ?2) "
        "SELECT (SELECT sum(past - first) FROM held), "
        "  (SELECT count FROM rates WHERE (run_id, event, x) = (?1, 'failure', 0)), "
        "  (SELECT sum(max(min(past, ?3) - max(first, ?2), 0)) FROM held), start, "
        "  (SELECT coalesce(min(first), ?3) FROM held WHERE first > start AND first < ?3) FROM gap",
        "iuu", run, within.first, within.past));
    *state = (ckl_run_state){.trials = (uint64_t)row[0],
                             .failures = (uint64_t)row[1],
                             .missing = within.past - within.first - (uint64_t)row[2],
                             .first_gap = {(uint64_t)row[3], (uint64_t)row[4]}};
    return CKL_OK;
}

#define TOUCHING " FROM trial_ranges WHERE run_id = ?1 AND first <= ?3 AND past >= ?2"

ckl_status ckl_store_add_range(ckl_store *store, int64_t run, ckl_range trials, ckl_error *error) {
    int64_t joined[2] = {0};
    CKL_TRY(ckl_sql(
        store, error, joined,
        "SELECT coalesce(min(min(first), ?2), ?2), coalesce(max(max(past), ?3), ?3)" TOUCHING,
        "iuu", run, trials.first, trials.past));
    CKL_TRY(ckl_sql(store, error, NULL, "DELETE" TOUCHING, "iuu", run, trials.first, trials.past));
    return ckl_sql(store, error, NULL, "INSERT INTO trial_ranges VALUES (?, ?, ?)", "iii", run,
                   joined[0], joined[1]);
}

ckl_status ckl_store_add_tally(ckl_store *store, int64_t run, const ckl_tally *tally, int sign,
                               ckl_error *error) {
    sqlite3_stmt *add = NULL, *keep = NULL;
    ckl_status status;
    CKL_CHECK(ckl_tally_status(tally, error));
    CKL_CHECK(ckl_sql_prepare(store,
                              "INSERT INTO counts VALUES (?, ?, ?, ?, ?, ?) "
                              "ON CONFLICT DO UPDATE SET count = count + excluded.count",
                              &add, error));
    CKL_CHECK(ckl_sql_prepare(store, "INSERT OR IGNORE INTO failed_trials VALUES (?, ?, ?)", &keep,
                              error));
    for (size_t i = 0; i < tally->count && status == CKL_OK; i++) {
        const ckl_count *entry = &tally->entries[i];
        if (!entry->count)
            continue;
        status = ckl_sql_bind(store, error, add, "ittiii", run, entry->series, entry->variant,
                              entry->x, entry->y, sign * (int64_t)entry->count);
        ckl_sql_next(store, add, &status, error);
    }
    for (size_t i = 0; i < tally->failures_kept && status == CKL_OK; i++) {
        status = ckl_sql_bind(store, error, keep, "iuu", run, tally->failures[i].trial,
                              tally->failures[i].size);
        ckl_sql_next(store, keep, &status, error);
    }
    if (status == CKL_OK && sign < 0)
        status = ckl_sql(store, error, NULL, "DELETE FROM counts WHERE run_id = ? AND count = 0",
                         "i", run);
done:
    ckl_sql_release(store, add);
    ckl_sql_release(store, keep);
    return status;
}

ckl_status ckl_store_finish_change(ckl_store *store, int64_t run, double seconds,
                                   ckl_error *error) {
    CKL_TRY(ckl_sql(store, error, NULL,
                    "DELETE FROM failed_trials WHERE run_id = ?1 AND trial >= (SELECT trial "
                    "FROM failed_trials WHERE run_id = ?1 ORDER BY trial LIMIT 1 OFFSET ?2)",
                    "ii", run, (int64_t)CKL_FAILURES_KEPT));
    CKL_TRY(ckl_store_estimate(store, run, error));
    return ckl_sql(store, error, NULL,
                   "UPDATE experiments SET seconds = seconds + ?, updated = " NOW " WHERE id = ?",
                   "ri", seconds, run);
}

ckl_status ckl_store_commit(ckl_store *store, int64_t run, ckl_range trials, const ckl_tally *tally,
                            double seconds, bool *taken, ckl_error *error) {
    ckl_run_state state;
    ckl_status status;
    *taken = false;
    CKL_TRY(ckl_sql_begin(store, true, error));
    CKL_CHECK(ckl_store_run_state(store, run, trials, &state, error));
    *taken = state.missing == trials.past - trials.first;
    if (*taken) {
        CKL_CHECK(ckl_store_add_range(store, run, trials, error));
        CKL_CHECK(ckl_store_add_tally(store, run, tally, 1, error));
        CKL_CHECK(ckl_store_finish_change(store, run, seconds, error));
    }
done:
    return ckl_sql_end(store, status, error);
}

/* `changed` has the run's new values, or no row if they are the old ones. */
#define WITH_CHANGED                                                                               \
    "WITH marked AS (SELECT *, max(trials_wanted, ?2) AS wanted, "                                 \
    "    iif(?3 > 0, ?3, shards) AS parts, "                                                       \
    "    iif(EXISTS (SELECT * FROM trial_ranges WHERE run_id = ?1 AND first = 0 "                  \
    "                AND past >= max(trials_wanted, ?2)), 'trials', "                              \
    "        coalesce(?4, stopped)) AS why "                                                       \
    "  FROM experiments WHERE id = ?1), "                                                          \
    "changed AS (SELECT wanted, parts, why FROM marked "                                           \
    "  WHERE (trials_wanted, shards, stopped) IS NOT (wanted, parts, why)) "

ckl_status ckl_store_mark(ckl_store *store, int64_t run, uint64_t trials_wanted, uint64_t shards,
                          const char *stopped, ckl_error *error) {
    int64_t changes = 0;
    CKL_TRY(ckl_sql(store, error, &changes, WITH_CHANGED "SELECT count(*) FROM changed", "iuut",
                    run, trials_wanted, shards, stopped));
    if (!changes)
        return CKL_OK;
    CKL_TRY(ckl_sql_begin(store, true, error));
    const ckl_status status = ckl_sql(
        store, error, NULL,
        WITH_CHANGED "UPDATE experiments SET trials_wanted = wanted, shards = parts, stopped = why "
                     "FROM changed WHERE id = ?1",
        "iuut", run, trials_wanted, shards, stopped);
    return ckl_sql_end(store, status, error);
}

ckl_status ckl_store_recipe(ckl_store *store, int64_t run, char recipe[CKL_RECIPE_TEXT],
                            ckl_goal *goal, ckl_error *error) {
    sqlite3_stmt *statement;
    CKL_TRY(
        ckl_sql_prepare(store, "SELECT recipe, goal FROM runs WHERE id = ?", &statement, error));
    ckl_status status = ckl_sql_bind(store, error, statement, "i", run);
    if (ckl_sql_next(store, statement, &status, error)) {
        snprintf(recipe, CKL_RECIPE_TEXT, "%s", ckl_sql_text(statement, 0));
        *goal = ckl_goal_named(ckl_sql_text(statement, 1));
    } else if (status == CKL_OK) {
        status =
            ckl_fail(error, CKL_INVALID,
                     "--run %" PRId64 ": %s has no such run; `cuckoolab query runs` lists them",
                     run, store->path);
    }
    ckl_sql_release(store, statement);
    return status;
}

ckl_range ckl_shard_range(uint64_t trials, uint64_t shard, uint64_t shards) {
    const uint64_t length = trials / shards, longer = trials % shards;
    return (ckl_range){(shard - 1) * length + CKL_MIN(shard - 1, longer),
                       shard * length + CKL_MIN(shard, longer)};
}
