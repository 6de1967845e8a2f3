/* Unaligned windows (Lehman and Panigrahy 2009). Draw j picks where window j starts. Windows wrap
 * round the table's end, so all buckets are alike. A key lists every bucket of every window. */
#include "graph/layout.h"

#include <inttypes.h>

static ckl_status fit(ckl_model *model, ckl_error *error) {
    if (ckl_model_edge_size(model) > CKL_MAX_EDGE_SIZE)
        return ckl_fail(error, CKL_INVALID, "--choices times --window may be at most %d",
                        CKL_MAX_EDGE_SIZE);
    if (model->parameter > model->buckets)
        return ckl_fail(error, CKL_INVALID, "--window %u is wider than the %" PRIu64 " buckets",
                        model->parameter, model->buckets);
    return CKL_OK;
}

static void fill(const ckl_model *model, ckl_chunk *chunk) {
    const uint32_t buckets = (uint32_t)model->buckets;
    for (uint32_t choice = 0; choice < model->choices.most; choice++) {
        ckl_chunk_draw(chunk, buckets, chunk->spare);
        for (uint32_t step = 0; step < model->parameter; step++) {
            uint32_t *column = chunk->column[choice * model->parameter + step];
            CKL_EACH_KEY (key, chunk) {
                const uint32_t bucket = chunk->spare[key] + step;
                column[key] = bucket >= buckets ? bucket - buckets : bucket;
            }
        }
    }
}

const ckl_layout ckl_layout_window = {
    .name = "window",
    .summary = "any bucket of d unaligned windows of --window buckets",
    .mixes_choices = true,
    .parameter = CKL_SET_WINDOW,
    .largest_parameter = CKL_MAX_EDGE_SIZE,
    .fit = fit,
    .fill = fill,
};
