#include "theory/bounds/bounds_sets.h"

#include "base/memory.h"
#include "graph/layout.h"

uint32_t ckl_least_set(const ckl_model *model) {
    const bool may_repeat = model->layout != &ckl_layout_partite &&
                            model->layout != &ckl_layout_distinct &&
                            model->layout != &ckl_layout_fuse;
    return may_repeat ? 1 : model->choices.least;
}

/* In `partite`, the product of j_i / m_i is at most (j / d)^d over the product of the m_i. */
static void weigh(ckl_sets *sets) {
    ckl_formula *f = &sets->formula;
    const ckl_model *model = sets->model;
    ckl_term tuples = ckl_f_count(f, 1), allowed = tuples;
    for (uint32_t d = 1; d <= model->choices.most; d++) {
        const uint64_t range =
            sets->partite ? model->subtable[d - 1] * model->choices.most : model->buckets;
        const ckl_term share = ckl_f_ratio(f, model->choices.share[d], CKL_SHARE_ONE);
        tuples = ckl_f_times(f, range, tuples);
        allowed = sets->distinct ? ckl_f_times(f, range - (d - 1), allowed) : tuples;
        sets->inside_weight[d] = ckl_f_div(f, share, tuples);
        sets->cover_weight[d] = ckl_f_div(f, share, allowed);
    }
}

/* FLINT aborts when it runs out of memory. At any size, a proof keeps less than this there. */
enum { BYTES_IN_FLINT = 4 << 20 };

ckl_status ckl_sets_new(const ckl_model *model, uint64_t stash, ckl_sets **sets, ckl_error *error) {
    *sets = NULL;
    CKL_TRY(ckl_memory_try(BYTES_IN_FLINT, "proving bounds", error));
    ckl_sets *made = *sets = ckl_alloc(1, sizeof *made);
    if (!made)
        return ckl_no_memory(error);
    ckl_formula_init(&made->formula);
    made->model = model;
    made->stash = stash;
    made->partite = model->layout == &ckl_layout_partite;
    made->distinct = model->layout == &ckl_layout_distinct;
    made->log_buckets_factorial = ckl_f_log_factorial(&made->formula, model->buckets);
    made->log_keys_factorial = ckl_f_log_factorial(&made->formula, model->keys);
    weigh(made);
    return CKL_OK;
}

void ckl_sets_free(ckl_sets *sets) {
    if (sets)
        ckl_formula_clear(&sets->formula);
    free(sets);
}

/* The sum of weight[d] x at (at - step) ... (at - (d - 1) step), by Horner's rule. It works in
 * place, or a law with many sizes would empty the pool. */
static ckl_term horner(ckl_sets *sets, const ckl_term *weight, ckl_term at, uint32_t step) {
    arb_t sum, factor;
    arb_init(sum);
    arb_init(factor);
    for (uint32_t d = sets->model->choices.most; d > 0; d--) {
        arb_add(sum, sum, weight[d], CKL_FORMULA_BITS);
        arb_sub_ui(factor, at, (ulong)step * (d - 1), CKL_FORMULA_BITS);
        arb_mul(sum, sum, factor, CKL_FORMULA_BITS);
    }
    const ckl_term result = ckl_f_copy(&sets->formula, sum);
    arb_clear(sum);
    arb_clear(factor);
    return result;
}

ckl_term ckl_sets_polynomial(ckl_sets *sets, const ckl_term *weight, ckl_term at) {
    return horner(sets, weight, at, 0);
}

ckl_term ckl_sets_inside(ckl_sets *sets, uint64_t size) {
    return horner(sets, sets->cover_weight, ckl_f_count(&sets->formula, size), sets->distinct);
}
