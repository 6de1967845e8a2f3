/* Layouts: how a key's uniform draws become its buckets. `--model` names one.
 * The order and the ranges of a layout's draws define its graphs, and can never change. */
#ifndef CKL_GRAPH_LAYOUT_H
#define CKL_GRAPH_LAYOUT_H

#include "graph/generator.h"

struct ckl_layout {
    const char *name, *alias, *summary;
    bool mixes_choices;    /* a key with d choices takes the first d buckets of `fill` */
    ckl_setting parameter; /* the setting that this layout needs, if largest_parameter is not 0 */
    uint32_t largest_parameter;
    /* Refuses sizes that do not suit, and completes the model. May be NULL. */
    ckl_status (*fit)(ckl_model *model, ckl_error *error);
    /* Writes every key's buckets into the chunk's columns. */
    void (*fill)(const ckl_model *model, ckl_chunk *chunk);
};

extern const ckl_layout ckl_layout_partite, ckl_layout_directed, ckl_layout_distinct,
    ckl_layout_fuse, ckl_layout_tagged, ckl_layout_window;

/* Ends with NULL. */
extern const ckl_layout *const ckl_layouts[];

/* The layout that --model names, by name or alias. A refusal lists them. */
ckl_status ckl_layout_find(const char *name, const ckl_layout **layout, ckl_error *error);

/* The chunk's next draw: for each of its keys, `start` plus a number below `range`. */
void ckl_chunk_draw_from(ckl_chunk *chunk, uint32_t start, uint32_t range, uint32_t *column);

static inline void ckl_chunk_draw(ckl_chunk *chunk, uint32_t range, uint32_t *column) {
    ckl_chunk_draw_from(chunk, 0, range, column);
}

/* Loops of a fixed length, which compilers vectorise, run over the slack at a column's end. */
enum { CKL_LANES = 16 };
// NOLINTBEGIN(bugprone-macro-parentheses): `key` is being declared
#define CKL_EACH_KEY(key, chunk)                                                                   \
    for (size_t block_ = 0, end_ = (chunk)->count; block_ < end_; block_ += CKL_LANES)             \
        for (size_t lane_ = 0, key = block_; lane_ < CKL_LANES; lane_++, (key)++)
// NOLINTEND(bugprone-macro-parentheses)

#endif
