/* Draw j picks choice j from the whole table. */
#include "graph/layout.h"

static void fill(const ckl_model *model, ckl_chunk *chunk) {
    for (uint32_t choice = 0; choice < model->choices.most; choice++)
        ckl_chunk_draw(chunk, (uint32_t)model->buckets, chunk->column[choice]);
}

const ckl_layout ckl_layout_directed = {
    .name = "directed",
    .summary = "independent buckets in one table; repeats occur",
    .mixes_choices = true,
    .fill = fill,
};
