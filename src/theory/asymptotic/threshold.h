/* Where cores appear and placement ends, as tables grow at a fixed number of keys per bucket
 * (Dietzfelbinger, Goerdt, Mitzenmacher, Montanari, Pagh and Rink 2010). All of it is asymptotic,
 * and holds for the uniform layouts alike. A call takes about a millisecond. */
#ifndef CKL_THEORY_ASYMPTOTIC_THRESHOLD_H
#define CKL_THEORY_ASYMPTOTIC_THRESHOLD_H

#include "graph/model.h"

/* In keys per bucket. Both are 0 if some keys have one choice. */
typedef struct {
    double core_appears; /* above it, the (slots + 1)-core holds a positive share of the buckets */
    double placeable;    /* above it, the stash is a positive share of the keys */
    /* The fixed point of peeling at each, as in ckl_overload. It is 0 where the core grows from
     * nothing. */
    double core_beta, placement_beta;
} ckl_thresholds;

typedef struct {
    double vertices, edges;
} ckl_core_limit;

/* Both thresholds of a law of choices, in one table or equal subtables. */
ckl_status ckl_predict_thresholds(const ckl_choices *choices, uint32_t slots,
                                  ckl_thresholds *thresholds, ckl_error *error);

/* The k-core, for any k, at `density` keys per bucket. Both sizes are divided by the buckets. */
ckl_status ckl_predict_core(const ckl_choices *choices, uint32_t k, double density,
                            ckl_core_limit *core, ckl_error *error);

/* The stash at `density` keys per bucket, divided by the buckets. */
ckl_status ckl_predict_stash(const ckl_choices *choices, uint32_t slots, double density,
                             double *stash, ckl_error *error);

/* For a uniform layout; any other is CKL_INVALID. These allow for subtables of unequal size,
 * which move the thresholds, and give the core in absolute numbers. */
ckl_status ckl_model_thresholds(const ckl_model *model, ckl_thresholds *thresholds,
                                ckl_error *error);
ckl_status ckl_model_core(const ckl_model *model, uint32_t k, ckl_core_limit *core,
                          ckl_error *error);

/* What the limit says of a uniform layout above its threshold. Below it, all is 0. */
typedef struct {
    double stash; /* in keys */
    /* The fixed point of peeling that has this stash: in each subtable, the mean number of a
     * bucket's keys that have no other place to go. One table has only the first. */
    double beta[CKL_MAX_CHOICES];
} ckl_overload;

/* The limit of a model's stash, and the fixed point that gives it. */
ckl_status ckl_model_overload(const ckl_model *model, ckl_overload *overload, ckl_error *error);

/* P(Poisson(mean) >= least). A small tail keeps its digits. */
double ckl_poisson_tail(double mean, uint32_t least);

#endif
