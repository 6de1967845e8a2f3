/* A shape: the sizes of a failure's parts, how they lie in the subtables, and how many keys are
 * pinned to each bucket outside. A formula gives the expected number of times that a random graph
 * has a shape, so a shape can be weighed without building a graph. */
#ifndef CKL_RARE_SHAPE_H
#define CKL_RARE_SHAPE_H

#include "rare/anatomy.h"

typedef struct {
    ckl_sizes sizes;
    int64_t witness[CKL_MAX_CHOICES], chain[CKL_MAX_CHOICES]; /* the buckets in each part */
    ckl_closure closure;
    int64_t free_keys;
    double outer_rate;
    ckl_rng pinning; /* as it was before the pinned keys were drawn, so as to draw them again */
    /* In `distinct`: the inner keys are plain keys of the witness, whose loads remain to be tested.
     * Otherwise they are any lists with the right loads, discounted by the guess `log_no_repeat`
     * at the chance that none names a bucket twice. */
    bool is_thrown;
    double log_no_repeat;
    double log_count;  /* the expected number, with its discounts. -INFINITY if there is none */
    double log_weight; /* that, over the chance that these sizes are spread in this way */
} ckl_shape;

/* The ways to throw balls so that every bin has more than the slots. */
typedef struct {
    int64_t balls, bins;
    double log_ways, mean, variance;
} ckl_cover;

/* Whether balls that are thrown at random often do that. */
bool ckl_cover_is_likely(const ckl_cover *cover);

/* Working memory for one thread. Starts as zeros, but for the table. */
enum { CKL_REMEMBERED_COVERS = 4093 };
typedef struct {
    const ckl_anatomy *table;
    ckl_cut_poisson law;
    uint64_t bins_with[CKL_CUT_TABLE];
    ckl_cover covers[CKL_REMEMBERED_COVERS];
} ckl_scales;

ckl_cover ckl_cover_of(ckl_scales *scales, int64_t balls, int64_t bins);

/* Draws and weighs a shape of any sizes. The mean of the weight is the expected number of all their
 * shapes. A NULL `rng` gives the likeliest draw. */
void ckl_shape_draw(ckl_scales *scales, ckl_sizes sizes, ckl_rng *rng, ckl_shape *shape);

/* Moves buckets between the parts of such a draw while its count rises. With few buckets of many
 * slots, the spread next to it may count 2^30 times as much. */
void ckl_shape_climb(ckl_scales *scales, ckl_shape *shape);

/* Draws the keys that are pinned to each of a part's buckets outside, into the scales' `law` and
 * `bins_with`. Returns their total. */
uint64_t ckl_draw_pinned(ckl_scales *scales, const ckl_shape *shape, uint32_t part, ckl_rng *rng);

#endif
