/* Partial-key cuckoo hashing (Fan et al. 2014). Draw 0 picks bucket i and draw 1 a tag. The other
 * bucket is i xor f(tag), where f(tag) is (tag + 1) times MurmurHash2's multiplier, modulo the
 * table size: the offset that cuckoo filters use, with their tags counted from 1. */
#include "graph/layout.h"

#include <inttypes.h>

#define MULTIPLIER 0x5bd1e995u

static ckl_status fit(ckl_model *model, ckl_error *error) {
    if (!ckl_choices_are(&model->choices, 2))
        return ckl_fail(error, CKL_INVALID, "--model tagged needs --choices 2");
    if (model->buckets & (model->buckets - 1))
        return ckl_fail(error, CKL_INVALID,
                        "--buckets %" PRIu64 ": --model tagged needs a power of two, such as 2^%d",
                        model->buckets, 64 - __builtin_clzll(model->buckets));
    return CKL_OK;
}

static void fill(const ckl_model *model, ckl_chunk *chunk) {
    const uint32_t mask = (uint32_t)model->buckets - 1;
    /* A range must fit 32 bits. No table is large enough for a tag's 32nd bit to reach f. */
    ckl_chunk_draw(chunk, mask + 1, chunk->column[0]);
    ckl_chunk_draw(chunk, 1u << CKL_MIN(model->parameter, 31), chunk->spare);
    CKL_EACH_KEY (key, chunk)
        chunk->column[1][key] =
            chunk->column[0][key] ^ ((chunk->spare[key] + 1) * MULTIPLIER & mask);
}

const ckl_layout ckl_layout_tagged = {
    .name = "tagged",
    .summary = "i and i xor f(tag), for a tag of --tag-bits bits",
    .parameter = CKL_SET_TAG_BITS,
    .largest_parameter = 32,
    .fit = fit,
    .fill = fill,
};
