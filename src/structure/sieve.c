#include "structure/sieve.h"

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

static size_t with_bits(const uint32_t *values, size_t count, uint32_t mask, uint32_t bits,
                        uint32_t *kept) {
    size_t length = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t value = kept[length] = values[i];
        length += (value & mask) == bits;
    }
    return length;
}

static ckl_lane_counts count_lanes(const uint32_t *values, size_t count, uint32_t mask) {
    return ckl_count_lanes(values, count, mask);
}

static const ckl_sieve portable = {1, edges, above, with_bits, count_lanes};

const ckl_sieve *ckl_sieve_for(ckl_kernel kernel) {
    static const ckl_sieve *const sieves[CKL_KERNEL_COUNT] = {
        &portable,
#if CKL_X86
        &ckl_sieve_avx2,
        &ckl_sieve_avx512,
#endif
    };
    return sieves[kernel];
}

ckl_status ckl_sieve_select(const ckl_sieve **sieve, ckl_error *error) {
    if (*sieve)
        return CKL_OK;
    ckl_kernel kernel;
    CKL_TRY(ckl_kernel_select(&kernel, error));
    *sieve = ckl_sieve_for(kernel);
    return CKL_OK;
}
