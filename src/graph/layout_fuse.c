/* Fuse graphs (Dietzfelbinger and Walzer 2019). Draw 0 picks the first of d consecutive segments,
 * and draw j + 1 the place within segment j. */
#include "graph/layout.h"

#include <inttypes.h>

static ckl_status fit(ckl_model *model, ckl_error *error) {
    const uint64_t segment = model->parameter, least = segment * model->choices.most;
    const uint64_t next = CKL_MAX((model->buckets + segment - 1) / segment * segment, least);
    if (model->buckets != next)
        return ckl_fail(error, CKL_INVALID,
                        "--buckets %" PRIu64 ": --model fuse needs %u or more whole segments of "
                        "%u; the next such size is %" PRIu64,
                        model->buckets, model->choices.most, model->parameter, next);
    return CKL_OK;
}

static void add_starts(const ckl_chunk *chunk, const uint32_t *restrict first_start,
                       uint32_t *restrict column) {
    CKL_EACH_KEY (key, chunk)
        column[key] += first_start[key];
}

static void fill(const ckl_model *model, ckl_chunk *chunk) {
    const uint32_t segment = model->parameter, choices = model->choices.most;
    ckl_chunk_draw(chunk, (uint32_t)model->buckets / segment - choices + 1, chunk->spare);
    CKL_EACH_KEY (key, chunk)
        chunk->spare[key] *= segment;
    for (uint32_t choice = 0; choice < choices; choice++) {
        ckl_chunk_draw_from(chunk, choice * segment, segment, chunk->column[choice]);
        add_starts(chunk, chunk->spare, chunk->column[choice]);
    }
}

const ckl_layout ckl_layout_fuse = {
    .name = "fuse",
    .summary = "one bucket in each of d consecutive segments of --segment buckets",
    .parameter = CKL_SET_SEGMENT,
    .largest_parameter = CKL_MAX_BUCKETS,
    .fit = fit,
    .fill = fill,
};
