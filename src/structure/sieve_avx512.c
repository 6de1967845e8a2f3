#include "structure/sieve.h"

#if CKL_X86
#include <immintrin.h>

typedef __m512i vector;
#define LANES 16
#define TARGET CKL_TARGET_AVX512
#define SIEVE ckl_sieve_avx512
#define V_LANE_NUMBERS _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)
#define V_SPLAT _mm512_set1_epi32
#define V_LOAD _mm512_loadu_si512
#define V_STORE _mm512_storeu_si512
#define V_ADD _mm512_add_epi32
#define V_AND _mm512_and_si512
#define V_MIN _mm512_min_epu32
#define V_MAX _mm512_max_epu32
#define V_EQUAL (unsigned)_mm512_cmpeq_epi32_mask
#define V_ABOVE (unsigned)_mm512_cmpgt_epi32_mask
/* Merging into x itself: the zeroing form waits for its destination on some processors. */
#define V_KEEP(x, lanes) _mm512_mask_compress_epi32(x, (__mmask16)(lanes), x)

#include "structure/sieve_vector.h"
#endif
