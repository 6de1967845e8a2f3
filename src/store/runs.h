/* Adding trials to runs. A range of trials and its counts go in together or not at all, and a range
 * that overlaps a stored one is turned away. So no crash, and no second writer, can count a trial
 * twice. */
#ifndef CKL_STORE_RUNS_H
#define CKL_STORE_RUNS_H

#include "runner/schedule.h"
#include "store/store.h"

/* The experiment's run, which is added if it is new, and given the predictions that it lacks. */
ckl_status ckl_store_find_run(ckl_store *store, const ckl_experiment *experiment, int64_t *run,
                              ckl_error *error);

typedef struct {
    char quantity[64], method[16];
    int64_t x;
    double value;
} ckl_prediction_row;

/* Starts as {0}. The caller frees the items, even after a failure. */
typedef struct {
    ckl_prediction_row *items;
    size_t count, capacity;
} ckl_predictions;

/* The steps of ckl_store_find_run. The first gives 0 for a run that is not there. The second can
 * take a while, and needs no database. */
ckl_status ckl_store_lacks_predictions(ckl_store *store, const ckl_experiment *experiment,
                                       int64_t *run, bool *lacks, ckl_error *error);
ckl_status ckl_predictions_gather(const ckl_experiment *experiment, ckl_predictions *predictions,
                                  ckl_error *error);
ckl_status ckl_store_add_predicted_run(ckl_store *store, const ckl_experiment *experiment,
                                       const ckl_predictions *predictions, int64_t *run,
                                       ckl_error *error);

/* Only looks, and gives 0 if there is none. The recipe stands in for the experiment's model. */
ckl_status ckl_store_look_up(ckl_store *store, const char *recipe, const ckl_experiment *experiment,
                             int64_t *run, ckl_error *error);

typedef struct {
    uint64_t trials, failures; /* in the whole run */
    uint64_t missing;          /* trials of the range asked about */
    ckl_range first_gap;       /* the first stretch of those; empty if there is none */
} ckl_run_state;

/* What the run holds, and what it lacks of the trials `within`. */
ckl_status ckl_store_run_state(ckl_store *store, int64_t run, ckl_range within,
                               ckl_run_state *state, ckl_error *error);

/* `taken` is false, and nothing is written, if the run already holds any of these trials. */
ckl_status ckl_store_commit(ckl_store *store, int64_t run, ckl_range trials, const ckl_tally *tally,
                            double seconds, bool *taken, ckl_error *error);

/* Records what was asked for and why the run stopped. It writes only if that is news. A run that
 * holds all the trials ever asked for has stopped for "trials". NULL keeps the reason there is. */
ckl_status ckl_store_mark(ckl_store *store, int64_t run, uint64_t trials_wanted, uint64_t shards,
                          const char *stopped, ckl_error *error);

/* Adds the run's counts to the tally. */
ckl_status ckl_store_read_counts(ckl_store *store, int64_t run, ckl_tally *tally, ckl_error *error);

/* The model of a stored run, as a recipe, and its goal. */
ckl_status ckl_store_recipe(ckl_store *store, int64_t run, char recipe[CKL_RECIPE_TEXT],
                            ckl_goal *goal, ckl_error *error);

/* Gives each run of the list `ids` this label, or none if it is "". A NULL label deletes them
 * instead. `rows` describes the runs that there were. If one that the list `needed` names is not
 * there, or none is, nothing changes. */
ckl_status ckl_store_edit_runs(ckl_store *store, const json_t *ids, const char *needed,
                               const char *label, json_t **rows, ckl_error *error);

/* Only looks, and gives the error that ckl_store_edit_runs would give for missing runs. */
ckl_status ckl_store_check_runs(ckl_store *store, const json_t *ids, const char *needed,
                                ckl_error *error);

/* Labels one run. */
ckl_status ckl_store_label(ckl_store *store, int64_t run, const char *label, ckl_error *error);

/* Shard `shard`, from 1, of `shards`. The first shards are one trial longer where need be. */
ckl_range ckl_shard_range(uint64_t trials, uint64_t shard, uint64_t shards);

/* Within a write transaction, adds a row of `experiments` under an id that no run ever had. */
ckl_status ckl_store_add_run(ckl_store *store, json_t *row, int64_t *run, ckl_error *error);

/* Likewise adds a prediction, unless the run has that one. */
ckl_status ckl_store_add_prediction(ckl_store *store, int64_t run, const char *quantity, int64_t x,
                                    double value, const char *method, ckl_error *error);

/* The steps of a commit, for a caller that holds a write transaction. A `sign` of -1 takes the
 * counts away. ckl_store_finish_change then updates the estimates and the list of failures. */
ckl_status ckl_store_add_range(ckl_store *store, int64_t run, ckl_range trials, ckl_error *error);
ckl_status ckl_store_add_tally(ckl_store *store, int64_t run, const ckl_tally *tally, int sign,
                               ckl_error *error);
ckl_status ckl_store_finish_change(ckl_store *store, int64_t run, double seconds, ckl_error *error);

#endif
