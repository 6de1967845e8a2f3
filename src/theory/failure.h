/* The best that theory knows of a model's chance of failure. A hash family is disregarded: the
 * numbers are those of truly random choices, which is the standard that a family is held to. */
#ifndef CKL_THEORY_FAILURE_H
#define CKL_THEORY_FAILURE_H

#include "theory/asymptotic/scaling.h"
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

/* The chance that the transition has come, or else a small failure whose chance is the floor. It is
 * asymptotic, and is kept within the bounds. */
ckl_probability ckl_scaling_law(const ckl_window *window, uint64_t keys, double log2_floor,
                                const ckl_bounds *bounds);

/* That law for placement, with the quick bounds, whose lower one is its floor. CKL_INVALID, with
 * the reason, where there is no such law. */
ckl_status ckl_placement_scaling_law(const ckl_model *model, uint64_t stash, ckl_bounds *bounds,
                                     ckl_probability *chance, ckl_error *error);

/* Frees what FLINT keeps for this thread, which would be lost if the thread ended. */
void ckl_theory_drop_caches(void);

#endif
