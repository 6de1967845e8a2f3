/* Everything that theory expects of a run, as rows for the table `predictions`.
 * docs/theory.md lists the quantities. */
#ifndef CKL_THEORY_PREDICT_H
#define CKL_THEORY_PREDICT_H

#include "graph/goal.h"
#include "graph/model.h"

/* `method` is "exact", "proved" or "asymptotic". Each (quantity, x) comes at most once. */
typedef ckl_status ckl_prediction_sink(void *context, const char *quantity, int64_t x, double value,
                                       const char *method, ckl_error *error);

/* Gives what applies to the model and to `measures`, a list with commas. What does not apply, or
 * cannot reach its accuracy, is left out. With a hash family the numbers are those of truly random
 * choices, which is what such a run is compared with. */
ckl_status ckl_predict(const ckl_model *model, ckl_goal goal, uint32_t allowed_stash,
                       const char *measures, ckl_prediction_sink *sink, void *context,
                       ckl_error *error);

#endif
