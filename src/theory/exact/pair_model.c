#include "theory/exact/pair_model.h"

#include "graph/layout.h"

ckl_status ckl_shape_of(const ckl_model *model, ckl_shape *shape, ckl_error *error) {
    if (!ckl_model_is_classical(model) || !ckl_model_is_standard(model))
        return ckl_fail(error, CKL_INVALID,
                        "the exact theory is for --choices 2 and --slots 1, in --model partite, "
                        "directed or distinct");
    *shape = (ckl_shape){.buckets = model->buckets, .keys = model->keys};
    if (model->layout == &ckl_layout_partite) {
        shape->family = CKL_TWO_TABLES;
        shape->small = CKL_MIN(model->subtable[0], model->subtable[1]);
    } else {
        shape->family = model->layout == &ckl_layout_directed ? CKL_WITH_LOOPS : CKL_LOOPLESS;
    }
    shape->large = shape->buckets - shape->small;
    return CKL_OK;
}

uint64_t ckl_least_stash(const ckl_shape *shape) {
    return shape->keys - CKL_MIN(shape->keys, shape->buckets);
}

uint64_t ckl_greatest_stash(const ckl_shape *shape) {
    const uint64_t always_placed = shape->family == CKL_WITH_LOOPS ? 1 : 2;
    return shape->keys - CKL_MIN(shape->keys, always_placed);
}

void ckl_shape_pairs(fmpq_t pairs, const ckl_shape *shape, uint64_t without_small,
                     uint64_t without_large) {
    const uint64_t left = shape->large - without_large;
    fmpq_set_ui(pairs, left, 1);
    if (shape->family == CKL_TWO_TABLES) {
        fmpq_mul_ui(pairs, pairs, shape->small - without_small);
        return;
    }
    fmpq_mul_si(pairs, pairs, (slong)left - (shape->family == CKL_LOOPLESS));
    fmpq_div_2exp(pairs, pairs, 1);
}

double ckl_ball_middle(const arb_t ball) {
    return arf_get_d(arb_midref(ball), ARF_RND_NEAR);
}
