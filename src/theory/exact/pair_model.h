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

typedef enum { CKL_TWO_TABLES, CKL_WITH_LOOPS, CKL_LOOPLESS } ckl_pair_layout;

typedef struct {
    ckl_pair_layout layout;
    uint64_t buckets, keys;
    uint64_t small, large; /* the subtables. One table counts as 0 and `buckets` */
} ckl_pair_model;

/* CKL_INVALID unless the model is partite, directed or distinct, with two choices and one slot. */
ckl_status ckl_pair_model_of(const ckl_model *model, ckl_pair_model *pair_model, ckl_error *error);

/* The stash can be these two and anything between. */
uint64_t ckl_least_stash(const ckl_pair_model *pair_model);
uint64_t ckl_greatest_stash(const ckl_pair_model *pair_model);

/* The pairs of buckets that a key may pick, with this many buckets of each subtable set aside.
 * In one table a pair has two orders and a loop only one, so a loop counts as half a pair. */
void ckl_pair_model_pairs(fmpq_t pairs, const ckl_pair_model *pair_model, uint64_t without_small,
                          uint64_t without_large);

/* The nearest double to the ball's middle. */
double ckl_ball_middle(const arb_t ball);

/* The same, and the nearest to what is left of it. */
typedef struct {
    double high, low;
} ckl_two_doubles;
ckl_two_doubles ckl_ball_two_doubles(const arb_t ball);

#endif
