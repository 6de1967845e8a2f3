/* The best that theory knows of a model's chance of failure. A hash family is disregarded: the
 * numbers are those of truly random choices, which is the standard that a family is held to. */
#ifndef CKL_THEORY_FAILURE_H
#define CKL_THEORY_FAILURE_H

#include "theory/bounds/bounds.h"
#include "theory/exact/stash_law.h"

/* Refuses a layout that has no theory. */
ckl_status ckl_theory_check_layout(const ckl_model *model, ckl_error *error);

/* An exact chance as the bounds that it gives. */
ckl_bounds ckl_bounds_of_exact(ckl_probability chance);

/* The thorough bounds. Where the exact law at a smaller stash gives a lower upper bound, that is
 * taken, and `from_stash` is that stash. Otherwise it is 0. */
ckl_status ckl_best_bounds(const ckl_model *model, uint64_t stash, ckl_bounds *bounds,
                           uint32_t *from_stash, ckl_error *error);

/* Frees what FLINT keeps for this thread, which would be lost if the thread ended. */
void ckl_theory_drop_caches(void);

#endif
