/* Draw j picks a bucket of subtable j. Where subtables cannot be equal, the first are larger. */
#include "graph/layout.h"

#include <inttypes.h>

static ckl_status fit(ckl_model *model, ckl_error *error) {
    const uint32_t tables = model->choices.most;
    if (model->buckets < tables)
        return ckl_fail(error, CKL_INVALID,
                        "--buckets %" PRIu64 ": %u subtables need at least %u buckets",
                        model->buckets, tables, tables);
    if (!model->subtable[0])
        for (uint32_t table = 0; table < tables; table++)
            model->subtable[table] = model->buckets / tables + (table < model->buckets % tables);
    return CKL_OK;
}

static void fill(const ckl_model *model, ckl_chunk *chunk) {
    uint32_t start = 0;
    for (uint32_t table = 0; table < model->choices.most; table++) {
        ckl_chunk_draw_from(chunk, start, (uint32_t)model->subtable[table], chunk->column[table]);
        start += (uint32_t)model->subtable[table];
    }
}

const ckl_layout ckl_layout_partite = {
    .name = "partite",
    .alias = "bipartite",
    .summary = "one bucket in each subtable",
    .fit = fit,
    .fill = fill,
};
