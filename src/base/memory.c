#include "base/memory.h"

#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

static bool total_bytes(size_t count, size_t size, size_t *bytes) {
    if (__builtin_mul_overflow(count, size, bytes) || *bytes > PTRDIFF_MAX)
        return false;
    *bytes = CKL_MAX(*bytes, 1);
    return true;
}

void *ckl_alloc(size_t count, size_t size) {
    size_t bytes;
    return total_bytes(count, size, &bytes) ? malloc(bytes) : NULL;
}

void *ckl_alloc_zeroed(size_t count, size_t size) {
    size_t bytes;
    return total_bytes(count, size, &bytes) ? calloc(bytes, 1) : NULL;
}

void *ckl_alloc_aligned(size_t count, size_t size) {
    size_t bytes;
    void *block;
    if (!total_bytes(count, size, &bytes) ||
        posix_memalign(&block, bytes >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, bytes) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (bytes >= HUGE_PAGE)
        madvise(block, bytes - bytes % HUGE_PAGE, MADV_HUGEPAGE);
#endif
    return block;
}

char *ckl_copy_text(const char *text) {
    const size_t bytes = strlen(text) + 1;
    char *copy = malloc(bytes);
    return copy ? memcpy(copy, text, bytes) : NULL;
}

ckl_status ckl_reserve(void *array_pointer, size_t *capacity, size_t needed, size_t size,
                       ckl_error *error) {
    if (needed <= *capacity)
        return CKL_OK;
    const size_t count = CKL_MAX(needed, 2 * *capacity);
    size_t bytes;
    void *array;
    memcpy(&array, array_pointer, sizeof array);
    if (!total_bytes(count, size, &bytes))
        return ckl_no_memory(error);
    void *grown = realloc(array, bytes);
    if (!grown)
        return ckl_no_memory(error);
    memcpy(array_pointer, &grown, sizeof grown);
    *capacity = count;
    return CKL_OK;
}

ckl_status ckl_reserve_large(void *array_pointer, size_t *capacity, size_t used, size_t needed,
                             size_t size, ckl_error *error) {
    if (needed <= *capacity)
        return CKL_OK;
    const size_t count = CKL_MAX(needed, 2 * *capacity);
    void *old, *grown = ckl_alloc_aligned(count, size);
    if (!grown)
        return ckl_no_memory(error);
    memcpy(&old, array_pointer, sizeof old);
    if (old)
        memcpy(grown, old, used * size);
    free(old);
    memcpy(array_pointer, &grown, sizeof grown);
    *capacity = count;
    return CKL_OK;
}

void ckl_scratch_release(ckl_scratch *scratch) {
    free(scratch->block);
    *scratch = (ckl_scratch){0};
}

/* Sizes differ a little from trial to trial, so a new block has some to spare. */
void *ckl_scratch_get(ckl_scratch *scratch, size_t count, size_t size) {
    if (!scratch->block || count * size > scratch->bytes) {
        ckl_scratch_release(scratch);
        count += count / 64;
        scratch->block = ckl_alloc_aligned(count, size);
        scratch->bytes = scratch->block ? count * size : 0;
    }
    return scratch->block;
}
