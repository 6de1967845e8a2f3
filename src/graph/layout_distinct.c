/* Draw j is a rank among the buckets that the first j choices left, so no key is ever redrawn.
 * Ranks become buckets as a Lehmer code is decoded: from the last choice back to the first, each
 * pushes up the later ones that are not below it. */
#include "graph/layout.h"

#include <inttypes.h>

static ckl_status fit(ckl_model *model, ckl_error *error) {
    if (model->choices.most > model->buckets)
        return ckl_fail(error, CKL_INVALID,
                        "--choices %u: %" PRIu64 " buckets cannot give a key that many distinct "
                        "ones; raise --buckets or use --model directed",
                        model->choices.most, model->buckets);
    return CKL_OK;
}

static void step_over(const ckl_chunk *chunk, const uint32_t *restrict taken,
                      uint32_t *restrict later) {
    CKL_EACH_KEY (key, chunk)
        later[key] += later[key] >= taken[key];
}

static void fill(const ckl_model *model, ckl_chunk *chunk) {
    const uint32_t choices = model->choices.most;
    for (uint32_t choice = 0; choice < choices; choice++)
        ckl_chunk_draw(chunk, (uint32_t)model->buckets - choice, chunk->column[choice]);
    for (uint32_t taken = choices - 1; taken-- > 0;)
        for (uint32_t later = taken + 1; later < choices; later++)
            step_over(chunk, chunk->column[taken], chunk->column[later]);
}

const ckl_layout ckl_layout_distinct = {
    .name = "distinct",
    .summary = "different buckets in one table",
    .mixes_choices = true,
    .fit = fit,
    .fill = fill,
};
