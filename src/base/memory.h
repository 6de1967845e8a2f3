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

/* A copy of the string, or NULL. */
char *ckl_copy_text(const char *text);

/* Grows the array that `array_pointer` points to until it holds `needed` items, at least doubling
 * it. On failure the array is as it was. */
ckl_status ckl_reserve(void *array_pointer, size_t *capacity, size_t needed, size_t size,
                       ckl_error *error);

/* ckl_reserve for arrays as large as a file. They grow into huge pages, since faulting small ones
 * in can take longer than the parsing. Only the first `used` items are kept. */
ckl_status ckl_reserve_large(void *array_pointer, size_t *capacity, size_t used, size_t needed,
                             size_t size, ckl_error *error);

/* Working memory that outlives one graph, so that a run of trials seldom allocates.
 * Starts as {0}. */
typedef struct {
    void *block;
    size_t bytes;
} ckl_scratch;

/* Room for `count` items, or NULL. Unlike a reserved array, it keeps no content. */
void *ckl_scratch_get(ckl_scratch *scratch, size_t count, size_t size);
void ckl_scratch_release(ckl_scratch *scratch);

/* Bytes that this process may hope to use: the least of physical memory, its control groups'
 * limits, and its limits on address space and data. */
uint64_t ckl_memory_limit(void);

/* Generous figures for the address space of the libraries, and of a thread's stack and heap. */
enum { CKL_PROGRAM_BYTES = 256 << 20, CKL_THREAD_BYTES = 136 << 20 };

/* Whether the limit on address space lets so many threads each have a heap. Without one, a thread's
 * allocations soon fail, and FLINT and GMP then abort. */
bool ckl_threads_have_room(unsigned threads);

/* Refuses work that cannot fit before it starts, as overcommit would let it die half-way. */
ckl_status ckl_memory_check(double bytes, const char *what, ckl_error *error);

/* Allocates this much and frees it again, ahead of a library that would abort without it. */
ckl_status ckl_memory_try(double bytes, const char *what, ckl_error *error);

#endif
