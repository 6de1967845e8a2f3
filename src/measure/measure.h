/* An experiment is a model and what to measure on its graphs. A measure looks at one trial at a
 * time and writes counts that depend on nothing but that trial. */
#ifndef CKL_MEASURE_MEASURE_H
#define CKL_MEASURE_MEASURE_H

#include "base/text.h"
#include "graph/goal.h"
#include "measure/tally.h"
#include "measure/trial.h"

enum { CKL_MEASURES_TEXT = 128, CKL_OPTIONS_TEXT = 256, CKL_MOST_MEASURES = 16 };

/* A plain value. Two experiments are the same when all four parts are. */
typedef struct {
    ckl_model model;
    char measures[CKL_MEASURES_TEXT]; /* names and commas, in the order of ckl_measures */
    char options[CKL_OPTIONS_TEXT]; /* the goal and the measures' own flags, as name=value words */
    uint32_t stash;                 /* a trial fails when it needs more */
} ckl_experiment;

/* One of a run's moments, and all else that the run has counted. */
typedef struct {
    const ckl_experiment *experiment;
    const ckl_tally *tally;
    const char *name;
    int64_t x;
    ckl_mean sample;
} ckl_quantity;

typedef struct {
    const char *name, *summary;
    bool draws_more; /* than the graph, so that two trials of one graph may differ */
    /* The flags of `run` that this measure reads, with commas between them. May be NULL. */
    const char *options;
    /* Refuses what the measure cannot do. `given` holds the options as typed. Appends each of its
     * own to `options` by ckl_measure_option_add, defaults included and spelt in one way. May be
     * NULL. */
    ckl_status (*settle)(const ckl_experiment *given, char options[CKL_OPTIONS_TEXT],
                         ckl_error *error);
    /* The memory that one thread needs for this measure, beyond the graph. */
    double (*bytes)(const ckl_experiment *experiment);
    /* One state for each thread. The experiment outlives it. On failure `close` is still called,
     * if a state was stored. */
    ckl_status (*open)(const ckl_experiment *experiment, void **state, ckl_error *error);
    ckl_status (*observe)(void *state, ckl_trial *trial, ckl_tally *tally, ckl_error *error);
    /* At a batch's end, moves what the state has held back into the tally. May be NULL. */
    void (*flush)(void *state, ckl_tally *tally);
    void (*close)(void *state);
    /* The reach of one of its moments. False for another measure's, and where no reach is known.
     * May be NULL. */
    bool (*reach)(const ckl_quantity *quantity, ckl_reach *reach);
} ckl_measure;

/* Appends a word to an experiment's options. */
static inline void ckl_measure_option_add(char options[CKL_OPTIONS_TEXT], const char *name,
                                          const char *value) {
    ckl_append(options, CKL_OPTIONS_TEXT, "%s%s=%s", *options ? " " : "", name, value);
}

/* Ends with NULL. */
extern const ckl_measure *const ckl_measures[];

/* The measure that counts a goal's failures. */
const char *ckl_measure_of_goal(ckl_goal goal);

/* `measures` is a list with commas, in any order. `options` holds name=value words, or is "". A
 * goal among them adds its measure. Placement is the goal of an experiment that names none, and is
 * never written. */
ckl_status ckl_experiment_build(const ckl_model *model, const char *measures, const char *options,
                                uint32_t stash, ckl_experiment *experiment, ckl_error *error);

/* The experiment that measures a goal and nothing else. */
ckl_status ckl_experiment_of_goal(const ckl_model *model, ckl_goal goal, uint32_t stash,
                                  ckl_experiment *experiment, ckl_error *error);

ckl_goal ckl_experiment_goal(const ckl_experiment *experiment);

/* Whether it measures its goal. */
bool ckl_experiment_counts_failures(const ckl_experiment *experiment);

/* The experiment's measures, in the order in which they observe. Returns how many. */
size_t ckl_experiment_measures(const ckl_experiment *experiment,
                               const ckl_measure *measures[CKL_MOST_MEASURES]);

/* The memory that one thread needs. */
double ckl_experiment_bytes(const ckl_experiment *experiment);

/* Whether every trial gives the same counts, so that one is as good as any number. */
bool ckl_experiment_never_varies(const ckl_experiment *experiment);

/* The 95% intervals of a run's mean, and of the rate of an event. Trials of one graph that all came
 * out the same count as one trial. */
ckl_interval ckl_quantity_interval(const ckl_quantity *quantity);
ckl_interval ckl_event_interval(const ckl_model *model, uint64_t events, uint64_t trials);

#endif
