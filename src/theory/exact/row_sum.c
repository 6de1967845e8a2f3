#include "theory/exact/row_sum.h"

#if CKL_X86
#include <immintrin.h>

enum { LANES = 4, MOST_VECTORS = 4 };

/* Several vectors at once share the work of reading a term, and hide the time of an addition. */
CKL_TARGET_AVX2 CKL_INLINE void sum_vectors(const ckl_row_term *terms, size_t count, size_t at,
                                            size_t vectors, double *sum) {
    __m256d total[MOST_VECTORS] = {{0}};
    for (const ckl_row_term *term = terms; term < terms + count; term++) {
        const __m256d factor = _mm256_set1_pd(term->factor);
#pragma GCC unroll 4
        for (size_t v = 0; v < vectors; v++) {
            __m256d value = factor * _mm256_loadu_pd(&term->row[at + v * LANES]);
            if (term->weights)
                value *= _mm256_loadu_pd(&term->weights[at + v * LANES]);
            total[v] += value;
        }
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < vectors; v++)
        _mm256_storeu_pd(&sum[at + v * LANES], total[v]);
}

/* Returns how many cells it has done. */
CKL_TARGET_AVX2 static size_t sum_avx2(const ckl_row_term *terms, size_t count, size_t length,
                                       double *sum) {
    const size_t stride = (size_t)MOST_VECTORS * LANES;
    size_t at = 0;
    for (; at + stride <= length; at += stride)
        sum_vectors(terms, count, at, MOST_VECTORS, sum);
    for (; at + LANES <= length; at += LANES)
        sum_vectors(terms, count, at, 1, sum);
    return at;
}
#endif

void ckl_row_sum(ckl_kernel kernel, const ckl_row_term *terms, size_t count, size_t length,
                 double *sum) {
    size_t at = 0;
#if CKL_X86
    if (kernel != CKL_PORTABLE)
        at = sum_avx2(terms, count, length, sum);
#else
    (void)kernel;
#endif
    for (; at < length; at++) {
        double total = 0;
        for (const ckl_row_term *term = terms; term < terms + count; term++)
            total += term->factor * term->row[at] * (term->weights ? term->weights[at] : 1);
        sum[at] = total;
    }
}
