/* One trial, as the measures see it. Whatever two measures may both want is computed when first
 * asked for, and only once. One object serves all the trials of a thread. */
#ifndef CKL_MEASURE_TRIAL_H
#define CKL_MEASURE_TRIAL_H

#include "graph/generator.h"
#include "structure/cores/cores.h"

typedef struct ckl_trial ckl_trial;
struct ckl_census;

ckl_status ckl_trial_new(const ckl_model *model, ckl_trial **trial, ckl_error *error);
void ckl_trial_free(ckl_trial *trial);

/* Turns to another trial. Results of the last one are no longer valid. */
void ckl_trial_begin(ckl_trial *trial, uint64_t number);

uint64_t ckl_trial_number(const ckl_trial *trial);
const ckl_model *ckl_trial_model(const ckl_trial *trial);

/* For measures that want keys beyond the model's own. */
ckl_generator *ckl_trial_generator(ckl_trial *trial);

/* The trial's graph and its components. They belong to it, and last until the next begins. */
ckl_status ckl_trial_graph(ckl_trial *trial, const ckl_graph **graph, ckl_error *error);
ckl_status ckl_trial_census(ckl_trial *trial, const struct ckl_census **census, ckl_error *error);

/* The (slots + 1)-core, without its rounds. */
ckl_status ckl_trial_core(ckl_trial *trial, ckl_core *core, ckl_error *error);

/* The exact stash, for the model's slots. */
ckl_status ckl_trial_stash(ckl_trial *trial, uint32_t *stash, ckl_error *error);

/* The memory, beyond the graph, for the census, for the stash, and for one peeler. */
double ckl_trial_census_bytes(const ckl_model *model);
double ckl_trial_stash_bytes(const ckl_model *model);
double ckl_trial_peeler_bytes(const ckl_model *model);

#endif
