/* Allocation with overflow checks. Everything here is released with free(). */
#ifndef CKL_BASE_MEMORY_H
#define CKL_BASE_MEMORY_H

#include "base/status.h"

#include <stdlib.h>

/* Each returns NULL on failure only: a count of zero gets a valid block. */
void *ckl_alloc(size_t count, size_t size);
void *ckl_alloc_zeroed(size_t count, size_t size);

/* For large arrays read at random: aligned to a cache line, on huge pages where offered. */
void *ckl_alloc_aligned(size_t count, size_t size);

char *ckl_copy_text(const char *text);

/* Grows the array that `array_pointer` points to until it holds `needed` items, at least doubling
 * it. On failure the array is as it was. */
ckl_status ckl_reserve(void *array_pointer, size_t *capacity, size_t needed, size_t size,
                       ckl_error *error);

/* Bytes that this process may hope to use: the least of physical memory, its control groups'
 * limits, and its limits on address space and data. */
uint64_t ckl_memory_limit(void);

/* Refuses work that cannot fit before it starts, as overcommit would let it die half-way. */
ckl_status ckl_memory_check(double bytes, const char *what, ckl_error *error);

#endif
