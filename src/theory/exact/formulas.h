/* The two-choice theory written out exactly, for people and for computer algebra. */
#ifndef CKL_THEORY_EXACT_FORMULAS_H
#define CKL_THEORY_EXACT_FORMULAS_H

#include "base/text.h"
#include "graph/model.h"

enum { CKL_RATIONAL_MOST_KEYS = 200 };

/* Appends P(stash = s), in lowest terms, to exactly[s], and P(stash > s) to above[s], for s up to
 * `most`. CKL_LIMIT past CKL_RATIONAL_MOST_KEYS. */
ckl_status ckl_stash_fractions(const ckl_model *model, uint32_t most, ckl_text *exactly,
                               ckl_text *above, ckl_error *error);

/* E_excess of the model's layout, in the tree functions t1 and t2, or t for one table. */
ckl_status ckl_series_formula(const ckl_model *model, uint32_t excess, ckl_text *numerator,
                              ckl_text *denominator, uint64_t *terms, ckl_error *error);

#endif
