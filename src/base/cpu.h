/* Which vector kernels to run. All give identical results. */
#ifndef CKL_BASE_CPU_H
#define CKL_BASE_CPU_H

#include "base/status.h"

typedef enum { CKL_PORTABLE, CKL_AVX2, CKL_AVX512, CKL_KERNEL_COUNT } ckl_kernel;

/* Kernels are compiled by function attribute, so one binary runs on every x86-64. */
#if defined(__x86_64__)
#define CKL_X86 1
#define CKL_TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define CKL_TARGET_AVX512 __attribute__((target("avx512f,avx2,bmi,bmi2,popcnt")))
#else
#define CKL_X86 0
#endif

/* A kernel's word in CUCKOOLAB_KERNEL, and whether this processor can run it. */
const char *ckl_kernel_name(ckl_kernel kernel);
bool ckl_kernel_supported(ckl_kernel kernel);

/* The kernel that CUCKOOLAB_KERNEL names, or else the best that this CPU has. */
ckl_status ckl_kernel_select(ckl_kernel *kernel, ckl_error *error);

/* The word whose bytes in memory are those of `word`, lowest first. */
static inline uint64_t ckl_little_endian(uint64_t word) {
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

/* The processors that this process may run on. */
unsigned ckl_cpu_count(void);

/* Those of the process that started it, or 0 where the system does not tell. */
unsigned ckl_parent_cpu_count(void);

/* A monotonic clock. */
double ckl_seconds(void);

#endif
