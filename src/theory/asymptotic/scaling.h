/* The shape of a transition in a large table. The number of keys at which it comes is about normal,
 * with a deviation that grows as the square root of the buckets (Dembo and Montanari 2008, for the
 * 2-core). All of it is asymptotic, and for more slots or mixed choices it is not proved. */
#ifndef CKL_THEORY_ASYMPTOTIC_SCALING_H
#define CKL_THEORY_ASYMPTOTIC_SCALING_H

#include "graph/model.h"
#include "theory/asymptotic/shift.h"
#include "theory/exact/components.h"

/* In keys. */
typedef struct {
    double limit;     /* the threshold times the buckets */
    double shift;     /* from there to the middle of the transition */
    double width;     /* its standard deviation */
    double per_stash; /* how far each place in a stash moves the middle */
} ckl_window;

/* For one table or equal subtables. CKL_INVALID, with the reason, where the transition has no such
 * shape. Cost: about a millisecond. */
ckl_status ckl_predict_window(const ckl_choices *choices, uint32_t slots, ckl_transition transition,
                              double buckets, ckl_window *window, ckl_error *error);

/* The same for a model, with the middle moved by its stash. */
ckl_status ckl_model_window(const ckl_model *model, ckl_transition transition, uint64_t stash,
                            ckl_window *window, ckl_error *error);

/* Above the threshold the stash is about normal. CKL_INVALID below it, and for lopsided tables. */
ckl_status ckl_predict_stash_spread(const ckl_model *model, ckl_spread *stash, ckl_error *error);

/* By how many widths so many keys lie past the middle. */
static inline double ckl_window_score(const ckl_window *window, double keys) {
    return (keys - window->limit - window->shift) / window->width;
}

/* The chance that the transition has come by then. */
double ckl_window_chance(const ckl_window *window, double keys);

#endif
