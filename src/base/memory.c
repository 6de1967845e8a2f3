#include "base/memory.h"

#include "base/cgroup.h"

#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20, ALWAYS_FITS = 16 << 20 };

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

static uint64_t soft_limit(struct rlimit limit) {
    return limit.rlim_cur == RLIM_INFINITY ? UINT64_MAX : limit.rlim_cur;
}

uint64_t ckl_memory_limit(void) {
    const long pages = sysconf(_SC_PHYS_PAGES);
    uint64_t limit = pages > 0 ? (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE) : UINT64_MAX;
    struct rlimit resource;
    if (getrlimit(RLIMIT_AS, &resource) == 0)
        limit = CKL_MIN(limit, soft_limit(resource));
    if (getrlimit(RLIMIT_DATA, &resource) == 0)
        limit = CKL_MIN(limit, soft_limit(resource));
    const uint64_t of_group = ckl_cgroup_memory_limit("/proc/self");
    return CKL_MIN(limit, of_group);
}

ckl_status ckl_memory_check(double bytes, const char *what, ckl_error *error) {
    if (bytes <= ALWAYS_FITS)
        return CKL_OK;
    const double limit = (double)ckl_memory_limit(), gibibyte = 1 << 30;
    if (bytes <= limit)
        return CKL_OK;
    return ckl_fail(error, CKL_NO_MEMORY,
                    "%s needs %.2f GiB of memory, and this process may use %.2f", what,
                    bytes / gibibyte, limit / gibibyte);
}
