/* A run's histograms against the limit laws of Drmota and Kutzelnigg's Theorems 3 and 6: the number
 * of unicyclic components is Poisson, and that of the buckets on their cycles compound Poisson. */
#ifndef CKL_REPORT_LIMIT_LAWS_H
#define CKL_REPORT_LIMIT_LAWS_H

#include "store/store.h"

/* `run` is a row of `runs`. For each law that can be tested, this appends {run_id, quantity,
 * covered, chi_square, degrees_of_freedom, p_value, distance}. The last is the total variation
 * distance. */
ckl_status ckl_test_limit_laws(ckl_store *store, const json_t *run, json_t *rows, ckl_error *error);

#endif
