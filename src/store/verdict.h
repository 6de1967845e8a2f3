/* Whether a stored run's stashes follow the exact law stored beside them. */
#ifndef CKL_STORE_VERDICT_H
#define CKL_STORE_VERDICT_H

#include "store/store.h"

/* Gives {chi_square, degrees_of_freedom, p_value, verdict}, which the caller releases. It is NULL
 * where the run has no exact law, or too few trials to test it. */
ckl_status ckl_stash_verdict(ckl_store *store, int64_t run, json_t **verdict, ckl_error *error);

#endif
