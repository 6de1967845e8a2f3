/* Overfull sets of buckets: what the parts of the proof share. Letters are those of
 * docs/bounds.md: N buckets of b slots, n keys, and a set of j buckets that holds k = b j + r keys.
 *
 * All of it assumes a model that ckl_bounds_apply accepts, and that failure is possible but not
 * certain. So n - s <= b N, and a set that is overfull by more than s has j < N. */
#ifndef CKL_THEORY_BOUNDS_BOUNDS_SETS_H
#define CKL_THEORY_BOUNDS_BOUNDS_SETS_H

#include "graph/model.h"
#include "theory/asymptotic/threshold.h"
#include "theory/bounds/bounds_formula.h"

/* Sets of up to this many buckets are counted one size at a time. */
enum { CKL_SMALL_SET = 48 };

typedef struct {
    ckl_formula formula;
    const ckl_model *model;
    uint64_t stash;
    bool partite, distinct;
    /* The coefficients of j^d in the polynomials u and v. They differ in `distinct` alone. */
    ckl_term inside_weight[CKL_MAX_CHOICES + 1], cover_weight[CKL_MAX_CHOICES + 1];
    ckl_term log_buckets_factorial, log_keys_factorial;
} ckl_sets;

/* The sets with j in [size[0], size[1]] and r in [surplus[0], surplus[1]]. */
typedef struct {
    uint64_t size[2], surplus[2];
} ckl_set_box;

/* The fewest buckets that can hold all the choices of one key. */
uint32_t ckl_least_set(const ckl_model *model);

/* The model must outlive the result. */
ckl_status ckl_sets_new(const ckl_model *model, uint64_t stash, ckl_sets **sets, ckl_error *error);
void ckl_sets_free(ckl_sets *sets);

/* u(at) or v(at), by their weights. */
ckl_term ckl_sets_polynomial(ckl_sets *sets, const ckl_term *weight, ckl_term at);

/* p(j): the chance that a key lies inside a given set of j buckets. In `partite`, where that
 * depends on how the set is spread over the subtables, an upper bound on it. */
ckl_term ckl_sets_inside(ckl_sets *sets, uint64_t size);

/* The logarithm of a lower bound on the failure probability. */
double ckl_sets_log_lower(ckl_sets *sets);

/* The logarithm of an upper bound on the chance of success, at most 0, for a model above its
 * threshold. */
double ckl_sets_log_success(ckl_sets *sets, const ckl_overload *limit);

/* The logarithm of an upper bound on the sum of T(j, r) over a box, whose least and greatest k are
 * at most n where the other coordinate is least. */
ckl_term ckl_sets_log_box(ckl_sets *sets, const ckl_set_box *box);

/* W(m, j): the ways to throw m labelled balls into j bins so that each gets more than b. */
typedef struct ckl_covers ckl_covers;
ckl_status ckl_covers_new(const ckl_sets *sets, ckl_covers **covers, ckl_error *error);
void ckl_covers_free(ckl_covers *covers);

/* The logarithm of an upper bound on one T(j, r), from exact counts: -INFINITY if it is 0, and
 * INFINITY if the set is past the table of covers. */
double ckl_sets_log_small(ckl_sets *sets, const ckl_covers *covers, uint64_t size,
                          uint64_t surplus);

/* An upper bound on the failure probability, after at most `splits` refinements. It stops early
 * once the bound is at most `enough`, or one of its terms is above `hopeless`. */
typedef struct {
    size_t splits;
    double enough, hopeless;
} ckl_refinement;

/* Sets `upper`, which the caller has set up, to a ball whose upper end is that bound. */
ckl_status ckl_sets_upper(ckl_sets *sets, const ckl_refinement *refinement, arb_t upper,
                          ckl_error *error);

/* For one choice, these stand in for ckl_sets_log_lower and ckl_sets_upper. Cost: about the square
 * root of the slots. */
double ckl_bins_log_lower(ckl_sets *sets);
void ckl_bins_upper(ckl_sets *sets, arb_t upper);

#endif
