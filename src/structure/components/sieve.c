#include "structure/components/sieve.h"

static void edges(const uint32_t *one, const uint32_t *other, size_t count, ckl_edge_lists *lists) {
    uint32_t *high = lists->high, *low = lists->low;
    size_t kept = lists->count;
    for (size_t i = 0; i < count; i++) {
        const uint32_t a = one[i], b = other[i];
        if (__builtin_expect(a == b, 0)) {
            lists->loops[lists->loop_count++] = a;
            continue;
        }
        high[kept] = CKL_MAX(a, b);
        low[kept] = CKL_MIN(a, b);
        kept += a != UINT32_MAX;
    }
    lists->count = kept;
}

static size_t above(const uint32_t *values, uint32_t first, uint32_t past, int32_t bound,
                    uint32_t *indexes) {
    size_t kept = 0;
    for (uint32_t i = first; i < past; i++) {
        indexes[kept] = i;
        kept += (int32_t)values[i] > bound;
    }
    return kept;
}

const ckl_sieve ckl_sieve_portable = {edges, above};

const ckl_sieve *ckl_sieve_for(ckl_kernel kernel) {
    static const ckl_sieve *const sieves[CKL_KERNEL_COUNT] = {
        &ckl_sieve_portable,
#if CKL_X86
        &ckl_sieve_avx2,
        &ckl_sieve_avx512,
#endif
    };
    return sieves[kernel];
}
