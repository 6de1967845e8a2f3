#include "structure/sieve.h"

#if CKL_X86
#include <immintrin.h>

/* AVX2 cannot pack chosen lanes, so a table gives each choice's lane numbers, four bits each. */
#define PUSH(lanes, lane, rest) ((lanes) >> (lane)&1 ? (rest)*16 + (lane) : (rest))
#define HALF(m, at) PUSH(m, at, PUSH(m, (at) + 1, PUSH(m, (at) + 2, PUSH(m, (at) + 3, 0u))))
#define LOW_COUNT(m) (((m)&1) + ((m) >> 1 & 1) + ((m) >> 2 & 1) + ((m) >> 3 & 1))
#define ORDER(m) (HALF(m, 0) | HALF(m, 4) << 4 * LOW_COUNT(m))
#define ORDERS_4(m) ORDER(m), ORDER((m) + 1), ORDER((m) + 2), ORDER((m) + 3)
#define ORDERS_16(m) ORDERS_4(m), ORDERS_4((m) + 4), ORDERS_4((m) + 8), ORDERS_4((m) + 12)
#define ORDERS_64(m) ORDERS_16(m), ORDERS_16((m) + 16), ORDERS_16((m) + 32), ORDERS_16((m) + 48)
static const uint32_t orders[256] = {ORDERS_64(0), ORDERS_64(64), ORDERS_64(128), ORDERS_64(192)};

typedef __m256i vector;
#define LANES 8
#define TARGET CKL_TARGET_AVX2
#define SIEVE ckl_sieve_avx2
#define V_LANE_NUMBERS _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7)
#define V_SPLAT _mm256_set1_epi32
#define V_LOAD(from) _mm256_loadu_si256((const vector *)(from))
#define V_STORE(to, x) _mm256_storeu_si256((vector *)(to), x)
#define V_ADD _mm256_add_epi32
#define V_AND _mm256_and_si256
#define V_MIN _mm256_min_epu32
#define V_MAX _mm256_max_epu32
#define V_BITS(x) (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(x))
#define V_EQUAL(a, b) V_BITS(_mm256_cmpeq_epi32(a, b))
#define V_ABOVE(a, b) V_BITS(_mm256_cmpgt_epi32(a, b))
#define V_KEEP(x, lanes)                                                                           \
    _mm256_permutevar8x32_epi32(                                                                   \
        x, _mm256_srlv_epi32(V_SPLAT((int)orders[lanes]), _mm256_slli_epi32(V_LANE_NUMBERS, 2)))

#include "structure/sieve_vector.h"
#endif
