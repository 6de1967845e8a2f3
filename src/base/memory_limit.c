/* How much memory there is, asked before large work starts. */
#include "base/memory.h"

#include "base/cgroup.h"

#include <sys/resource.h>
#include <unistd.h>

enum { ALWAYS_FITS = 16 << 20 };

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

bool ckl_threads_have_room(unsigned threads) {
    struct rlimit resource;
    return getrlimit(RLIMIT_AS, &resource) != 0 ||
           soft_limit(resource) >= CKL_PROGRAM_BYTES + (uint64_t)threads * CKL_THREAD_BYTES;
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

ckl_status ckl_memory_try(double bytes, const char *what, ckl_error *error) {
    void *room = ckl_alloc((size_t)bytes, 1);
    if (!room)
        return ckl_fail(error, CKL_NO_MEMORY, "%s needs %.0f MiB of memory, which are not free",
                        what, bytes / (1 << 20));
    free(room);
    return CKL_OK;
}
