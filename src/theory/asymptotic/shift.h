/* How far the transitions of a finite table lie from their thresholds. */
#ifndef CKL_THEORY_ASYMPTOTIC_SHIFT_H
#define CKL_THEORY_ASYMPTOTIC_SHIFT_H

#include "graph/choices.h"
#include "stats/extrapolate.h"

typedef enum { CKL_CORE_APPEARS, CKL_PLACEMENT_FAILS } ckl_transition;

/* For two choices or more. The predicted threshold only picks the exponents; no fit sees it. */
ckl_shift_law ckl_shift_law_of(ckl_transition transition, const ckl_choices *choices,
                               uint32_t slots, double threshold);

#endif
