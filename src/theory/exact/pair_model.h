/* A two-choice, one-slot model, reduced to what its generating functions depend on. */
#ifndef CKL_THEORY_EXACT_PAIR_MODEL_H
#define CKL_THEORY_EXACT_PAIR_MODEL_H

#include "config.h"
#include "graph/model.h"

#ifdef HAVE_FLINT_ARB_H
#include <flint/acb.h>
#else
#include <acb.h>
#endif
#include <flint/fmpq.h>
#include <flint/fmpq_vec.h>
#include <flint/fmpz.h>

typedef enum { CKL_TWO_TABLES, CKL_WITH_LOOPS, CKL_LOOPLESS } ckl_family;

typedef struct {
    ckl_family family;
    uint64_t buckets, keys;
    uint64_t small, large; /* the subtables. One table counts as 0 and `buckets` */
} ckl_shape;

/* CKL_INVALID unless the model is partite, directed or distinct, with two choices and one slot. */
ckl_status ckl_shape_of(const ckl_model *model, ckl_shape *shape, ckl_error *error);

/* The stash can be these two and anything between. */
uint64_t ckl_least_stash(const ckl_shape *shape);
uint64_t ckl_greatest_stash(const ckl_shape *shape);

/* The pairs of buckets that a key may pick, with this many buckets of each subtable set aside.
 * In one table a pair has two orders and a loop only one, so a loop counts as half a pair. */
void ckl_shape_pairs(fmpq_t pairs, const ckl_shape *shape, uint64_t without_small,
                     uint64_t without_large);

/* The nearest double to the ball's middle. */
double ckl_ball_middle(const arb_t ball);

#endif
