/* Growing the arrays that are as large as the file. */
#ifndef CKL_FORMATS_GROW_H
#define CKL_FORMATS_GROW_H

#include "base/memory.h"

#include <string.h>

/* ckl_reserve, but into huge pages: faulting small ones in can take longer than the parsing. Only
 * the first `used` items are kept. */
static inline ckl_status ckl_grow(void *array_pointer, size_t *capacity, size_t used, size_t needed,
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

#endif
