/* The best that theory knows of a model's chance not to peel. As in failure.h, the model has a
 * uniform layout, and a hash family is disregarded. docs/peeling.md has the methods. */
#ifndef CKL_THEORY_PEELING_H
#define CKL_THEORY_PEELING_H

#include "theory/exact/peel_law.h"
#include "theory/failure.h"

typedef struct {
    /* A method is passed over if it would take longer, by a rule that does not look at the machine.
     * With 0, the answer takes milliseconds. */
    double seconds;
    bool wants_core;
    bool only_exact;        /* spends no time on what could only give bounds */
    bool only_proofs;       /* leaves out errors that are checked and not proved */
    const ckl_hooks *hooks; /* hear of a long wait and may cancel, or NULL */
} ckl_peeling_effort;

typedef struct {
    ckl_bounds bounds;  /* with no note */
    bool is_exact;      /* the bounds lie within CKL_PEELING_ERROR of `chance` */
    bool is_worked_out; /* by more than the quick bounds */
    bool loses_digits;  /* the exact law was passed over, as rounding would swamp it */
    ckl_probability chance;
    double mean_core;       /* in keys and exact, or NAN */
    double log2_small_sets; /* as in bounds_peel.h */
    double further_seconds; /* of the cheapest method that was passed over, or INFINITY */
} ckl_peeling;

ckl_status ckl_peeling_failure(const ckl_model *model, ckl_peeling_effort effort,
                               ckl_peeling *found, ckl_error *error);

/* About how long the exact law takes at a usual chance. INFINITY if there is none. */
double ckl_peeling_law_seconds(const ckl_model *model);

/* A clause for a message. */
const char *ckl_peeling_why_inexact(const ckl_peeling *found);

/* The scaling law, with the small stopping sets as its floor, and kept within the bounds that were
 * found. CKL_INVALID, with the reason, where there is no such law. */
ckl_status ckl_peeling_scaling_law(const ckl_model *model, const ckl_peeling *found,
                                   ckl_probability *chance, ckl_error *error);

#endif
