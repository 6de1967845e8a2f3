/* A block of working memory that outlives one graph, so that a run of trials seldom allocates. */
#ifndef CKL_STRUCTURE_SCRATCH_H
#define CKL_STRUCTURE_SCRATCH_H

#include "base/memory.h"

/* Starts as {0}. */
typedef struct {
    void *block;
    size_t bytes;
} ckl_scratch;

static inline void ckl_scratch_release(ckl_scratch *scratch) {
    free(scratch->block);
    *scratch = (ckl_scratch){0};
}

/* Room for `count` items, of undefined content, or NULL. Sizes differ a little from trial to
 * trial, so a new block has some to spare. */
static inline void *ckl_scratch_get(ckl_scratch *scratch, size_t count, size_t size) {
    if (!scratch->block || count * size > scratch->bytes) {
        ckl_scratch_release(scratch);
        count += count / 64;
        scratch->block = ckl_alloc_aligned(count, size);
        scratch->bytes = scratch->block ? count * size : 0;
    }
    return scratch->block;
}

#endif
