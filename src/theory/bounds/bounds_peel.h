/* Proved bounds on the chance that a graph of a uniform layout does not peel, with truly random
 * choices. A stopping set is a set of keys that leaves no bucket with 1 to `slots` of their balls,
 * and the core is the greatest. docs/peeling.md has the proofs. */
#ifndef CKL_THEORY_BOUNDS_BOUNDS_PEEL_H
#define CKL_THEORY_BOUNDS_BOUNDS_PEEL_H

#include "base/hooks.h"
#include "theory/bounds/bounds.h"

typedef struct {
    ckl_bounds bounds;
    /* About the chance of a stopping set of up to slots + 1 keys: no bound, but within them. */
    double log2_small_sets;
    double equal_pair; /* at least the chance of two equal keys */
} ckl_stopping_bounds;

/* From below by keys that share all their buckets, and from above by the mean number of stopping
 * sets. Mixed choices get no upper bound. Cost: milliseconds, at any size. */
ckl_status ckl_bound_stopping_sets(const ckl_model *model, ckl_stopping_bounds *found,
                                   ckl_error *error);

/* For `partite` with one slot: an upper bound on the chance of a core of three keys or more, which
 * holds up to higher loads. Terms below `negligible` are not worked on. */
ckl_status ckl_bound_large_cores(const ckl_model *model, double negligible, const ckl_hooks *hooks,
                                 double *upper, ckl_error *error);

/* About how long that takes on one core. It depends on the model alone, not on the machine. */
double ckl_bound_large_cores_seconds(const ckl_model *model);

/* The tables that a model's balls fall into. Those of one size are listed once. */
typedef struct {
    uint32_t count;
    uint32_t balls_per_key; /* in each */
    uint64_t buckets[CKL_MAX_CHOICES];
    uint32_t copies[CKL_MAX_CHOICES];
} ckl_table_sizes;

ckl_table_sizes ckl_table_sizes_of(const ckl_model *model);

#endif
