/* A chance of failure as `theory` and `plan` give it, and the flag that says how to find it. */
#ifndef CKL_COMMANDS_EVIDENCE_REPORT_H
#define CKL_COMMANDS_EVIDENCE_REPORT_H

#include "base/json.h"
#include "plan/evidence.h"

/* The words of --method. */
ckl_word_list ckl_method_word;

json_t *ckl_evidence_json(const ckl_evidence *evidence);

/* Warns of an estimate whose interval cannot be trusted. */
void ckl_note_heavy_trials(json_t **object, const ckl_estimate *estimate);

void ckl_note_scaling_law(json_t **object);

/* The load at which the goal ends as tables grow. NAN where none is known, or it is 0. */
ckl_status ckl_goal_threshold(const ckl_model *model, ckl_goal goal, double *load,
                              ckl_error *error);

#endif
