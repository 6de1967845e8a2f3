#include "theory/exact/pair_model.h"

#include "graph/layout.h"

#include <float.h>

ckl_status ckl_pair_model_of(const ckl_model *model, ckl_pair_model *pair_model, ckl_error *error) {
    if (!ckl_model_has_uniform_layout(model) || !ckl_model_is_two_choice_one_slot(model))
        return ckl_fail(error, CKL_INVALID,
                        "the exact theory is for --choices 2 and --slots 1, in --model partite, "
                        "directed or distinct");
    *pair_model = (ckl_pair_model){.buckets = model->buckets, .keys = model->keys};
    if (model->layout == &ckl_layout_partite) {
        pair_model->layout = CKL_TWO_TABLES;
        pair_model->small = CKL_MIN(model->subtable[0], model->subtable[1]);
    } else {
        pair_model->layout = model->layout == &ckl_layout_directed ? CKL_WITH_LOOPS : CKL_LOOPLESS;
    }
    pair_model->large = pair_model->buckets - pair_model->small;
    return CKL_OK;
}

uint64_t ckl_least_stash(const ckl_pair_model *pair_model) {
    return pair_model->keys - CKL_MIN(pair_model->keys, pair_model->buckets);
}

uint64_t ckl_greatest_stash(const ckl_pair_model *pair_model) {
    const uint64_t always_placed = pair_model->layout == CKL_WITH_LOOPS ? 1 : 2;
    return pair_model->keys - CKL_MIN(pair_model->keys, always_placed);
}

void ckl_pair_model_pairs(fmpq_t pairs, const ckl_pair_model *pair_model, uint64_t without_small,
                          uint64_t without_large) {
    const uint64_t left = pair_model->large - without_large;
    fmpq_set_ui(pairs, left, 1);
    if (pair_model->layout == CKL_TWO_TABLES) {
        fmpq_mul_ui(pairs, pairs, pair_model->small - without_small);
        return;
    }
    fmpq_mul_si(pairs, pairs, (slong)left - (pair_model->layout == CKL_LOOPLESS));
    fmpq_div_2exp(pairs, pairs, 1);
}

double ckl_ball_middle(const arb_t ball) {
    return arf_get_d(arb_midref(ball), ARF_RND_NEAR);
}

ckl_two_doubles ckl_ball_two_doubles(const arb_t ball) {
    ckl_two_doubles rounded = {.high = ckl_ball_middle(ball)};
    arf_t rest;
    arf_init(rest);
    arf_set_d(rest, rounded.high);
    arf_sub(rest, arb_midref(ball), rest, DBL_MANT_DIG, ARF_RND_NEAR);
    rounded.low = arf_get_d(rest, ARF_RND_NEAR);
    arf_clear(rest);
    return rounded;
}
