#include "base/random.h"

#if CKL_X86
#include <immintrin.h>

typedef __m256i vector;
#define LANES 4
#define SETS 3
#define TARGET CKL_TARGET_AVX2
#define COLUMN ckl_uniform_column_avx2
/* Counters are dealt to lanes so that interleaving leaves the items in order. */
#define V_LANE_ORDER _mm256_set_epi64x(3, 1, 2, 0)
#define V_SPLAT(x) _mm256_set1_epi32((int)(x))
#define V_ADD _mm256_add_epi32
#define V_MIN _mm256_min_epu32
#define V_MULTIPLY _mm256_mul_epu32
#define V_HIGH(x) _mm256_srli_epi64(x, 32)
#define V_TO_HIGH(x) _mm256_slli_epi64(x, 32)
#define V_XOR3(a, b, c) _mm256_xor_si256(a, _mm256_xor_si256(b, c))
#define V_HIGH_PAIRS(a, b) _mm256_blend_epi32(V_HIGH(a), b, 0xaa)
#define V_INTERLEAVE_LOW _mm256_unpacklo_epi64
#define V_INTERLEAVE_HIGH _mm256_unpackhi_epi64
#define V_STORE(to, x) _mm256_storeu_si256((vector *)(to), x)
/* Bit 2i is set if the low half of lane i is below the bound. */
#define V_LOW_BELOW(x, bound)                                                                      \
    (0x55u & ~(unsigned)_mm256_movemask_ps(                                                        \
                 _mm256_castsi256_ps(_mm256_cmpeq_epi32(_mm256_max_epu32(x, V_SPLAT(bound)), x))))

#include "base/philox_vector.h"
#endif
