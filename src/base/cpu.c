#include "base/cpu.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

const char *ckl_kernel_name(ckl_kernel kernel) {
    static const char *const names[CKL_KERNEL_COUNT] = {"portable", "avx2", "avx512"};
    return names[kernel];
}

bool ckl_kernel_supported(ckl_kernel kernel) {
#if CKL_X86
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    if (kernel == CKL_AVX2)
        return avx2;
    if (kernel == CKL_AVX512)
        return avx2 && __builtin_cpu_supports("avx512f");
#endif
    return kernel == CKL_PORTABLE;
}

ckl_status ckl_kernel_select(ckl_kernel *kernel, ckl_error *error) {
    const char *forced = getenv("CUCKOOLAB_KERNEL");
    const bool any = !forced || !*forced;
    for (int level = CKL_KERNEL_COUNT - 1; level >= 0; level--) {
        *kernel = (ckl_kernel)level;
        if (!any && strcmp(forced, ckl_kernel_name(*kernel)) != 0)
            continue;
        if (ckl_kernel_supported(*kernel))
            return CKL_OK;
        if (!any)
            return ckl_fail(error, CKL_LIMIT,
                            "CUCKOOLAB_KERNEL=%s: this processor lacks those instructions", forced);
    }
    return ckl_fail(error, CKL_INVALID, "CUCKOOLAB_KERNEL=%s: use portable, avx2 or avx512",
                    any ? "" : forced);
}

/* 0 where the system does not tell. */
static unsigned allowed_cpus(pid_t process __attribute__((unused))) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(process, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    return 0;
}

unsigned ckl_cpu_count(void) {
    const unsigned allowed = allowed_cpus(0);
    if (allowed)
        return allowed;
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

unsigned ckl_parent_cpu_count(void) {
    return allowed_cpus(getppid());
}

double ckl_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
