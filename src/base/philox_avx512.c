#include "base/random.h"

#if CKL_X86
#include <immintrin.h>

typedef __m512i vector;
#define LANES 8
#define SETS 5
#define TARGET CKL_TARGET_AVX512
#define COLUMN ckl_uniform_column_avx512
/* Counters are dealt to lanes so that interleaving leaves the items in order. */
#define V_LANE_ORDER _mm512_set_epi64(7, 3, 6, 2, 5, 1, 4, 0)
#define V_SPLAT(x) _mm512_set1_epi32((int)(x))
#define V_ADD _mm512_add_epi32
#define V_MIN _mm512_min_epu32
#define V_MULTIPLY _mm512_mul_epu32
#define V_HIGH(x) _mm512_srli_epi64(x, 32)
#define V_TO_HIGH(x) _mm512_slli_epi64(x, 32)
#define V_XOR3(a, b, c) _mm512_ternarylogic_epi32(a, b, c, 0x96)
#define V_HIGH_PAIRS(a, b) _mm512_mask_blend_epi32(0xaaaa, V_HIGH(a), b)
#define V_INTERLEAVE_LOW _mm512_unpacklo_epi64
#define V_INTERLEAVE_HIGH _mm512_unpackhi_epi64
#define V_STORE(to, x) _mm512_storeu_si512(to, x)
/* Bit 2i is set if the low half of lane i is below the bound. */
#define V_LOW_BELOW(x, bound) (0x5555u & ~(unsigned)_mm512_cmpge_epu32_mask(x, V_SPLAT(bound)))

#include "base/philox_vector.h"
#endif
