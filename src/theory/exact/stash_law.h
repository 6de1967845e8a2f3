/* The law of the stash for two choices and one slot, at the model's own size.
 *
 * Every value is within CKL_STASH_LAW_ERROR of the truth, relatively, however small it is. Small
 * tables are summed in fractions. Larger ones are integrated on two contours, which must agree.
 * What cannot reach that accuracy is refused with CKL_LIMIT.
 * The cost hardly depends on the size: some milliseconds for a small stash. */
#ifndef CKL_THEORY_EXACT_STASH_LAW_H
#define CKL_THEORY_EXACT_STASH_LAW_H

#include "graph/model.h"

#include <math.h>

enum { CKL_STASH_LAW_MOST = 64 };
#define CKL_STASH_LAW_ERROR 1e-10

typedef struct {
    double value; /* 0 below the range of a double */
    double log2;  /* -INFINITY only for what cannot happen */
} ckl_probability;

/* Whether the chance is positive, but too small for a double. */
static inline bool ckl_underflows(ckl_probability chance) {
    return chance.value == 0 && isfinite(chance.log2);
}

typedef struct {
    uint32_t most;                                   /* both lists run from 0 to here */
    ckl_probability exactly[CKL_STASH_LAW_MOST + 1]; /* P(stash = s) */
    ckl_probability above[CKL_STASH_LAW_MOST + 1];   /* P(stash > s) */
} ckl_stash_law;

/* Two choices and one slot, in partite, directed or distinct. Other models get CKL_INVALID from the
 * functions below. A hash family is disregarded: the law is that of truly random choices. */
bool ckl_stash_law_applies(const ckl_model *model);

/* The greatest stash whose law takes no more than seconds. With two subtables it is less than the
 * greatest that can be asked for. */
uint32_t ckl_quick_law_stash(const ckl_model *model);

/* One call gives every stash up to `most` for about the price of the last. */
ckl_status ckl_stash_law_compute(const ckl_model *model, uint32_t most, ckl_stash_law *law,
                                 ckl_error *error);

/* Frees what those calls have kept for this thread. */
void ckl_stash_law_drop_caches(void);

/* P(stash > `stash`). Past CKL_STASH_LAW_MOST it answers only where that is 0 or 1. */
ckl_status ckl_stash_tail(const ckl_model *model, uint64_t stash, ckl_probability *tail,
                          ckl_error *error);

/* The chance that the graph has a cycle, and so does not peel. Loops and double edges count. */
ckl_status ckl_cycle_chance(const ckl_model *model, ckl_probability *chance, ckl_error *error);

/* The chance that one more key overflows the stash, given that the model's keys did not.
 * CKL_INVALID if they always do. */
ckl_status ckl_rehash_chance(const ckl_model *model, uint64_t stash, ckl_probability *chance,
                             ckl_error *error);

#endif
