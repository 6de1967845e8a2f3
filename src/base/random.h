/* Counter-based random numbers: Philox4x32-10 (Salmon et al. 2011), keyed by the seed.
 *
 * THIS MAPPING DEFINES EVERY GRAPH AND CAN NEVER CHANGE. The word of item i (usually a key) is
 * output i mod 4 of the counter
 *
 *     (i / 4,  purpose << 24 | draw << 16 | attempt,  trial's low half,  trial's high half).
 *
 * A word w gives floor(w x range / 2^32) unless (w x range) mod 2^32 < 2^32 mod range (Lemire
 * 2019). Then the next attempt is read, so a redraw disturbs no other item, draw or trial. */
#ifndef CKL_BASE_RANDOM_H
#define CKL_BASE_RANDOM_H

#include "base/cpu.h"

/* Streams of different purposes are independent. New ones go at the end. */
typedef enum {
    CKL_FOR_BUCKETS = 0,
    CKL_FOR_EDGE_SIZES = 1,
    CKL_FOR_PARITIES = 2,
    CKL_FOR_HASH_FUNCTIONS = 3,
    CKL_FOR_KEYS = 4,
    CKL_FOR_WALKS = 5,
    CKL_FOR_CHURN = 6,
    CKL_FOR_RESAMPLING = 7,
    CKL_FOR_SHAPES = 8,
    CKL_FOR_PLANTING = 9
} ckl_purpose;

typedef struct {
    uint64_t seed, trial;
    ckl_purpose purpose;
} ckl_stream;

/* Exactly uniform on [0, range), for range >= 1 and draw < 256. */
uint32_t ckl_uniform(const ckl_stream *stream, uint32_t draw, uint32_t item, uint32_t range);

/* The `range` numbers from `start`. */
typedef struct {
    uint32_t start, range;
} ckl_stretch;

/* The stretch's start plus ckl_uniform, for `count` items from `first`, a multiple of 4. Kernels
 * work in whole steps, so `out` needs room for CKL_COLUMN_SLACK more. The range CKL_WHOLE_WORDS
 * stands for 2^32. */
enum { CKL_COLUMN_SLACK = 160, CKL_WHOLE_WORDS = 0 };
void ckl_uniform_column(ckl_kernel kernel, const ckl_stream *stream, uint32_t draw, uint32_t first,
                        uint32_t count, ckl_stretch stretch, uint32_t *out);

/* 64 bits for an item: the words of draws `draw` (low half) and `draw` + 1, first attempt. */
uint64_t ckl_random_bits(const ckl_stream *stream, uint32_t draw, uint32_t item);

/* A stream read in order, for work whose need of numbers is not known beforehand. It counts
 * through the counter's item, attempt and draw fields: 2^58 words. */
typedef struct {
    ckl_stream stream;
    uint64_t used;
    uint32_t words[4];
} ckl_rng;

/* Starts a stream, and draws 32 bits, 64 bits, or an exactly uniform number below `range`. */
ckl_rng ckl_rng_start(uint64_t seed, uint64_t trial, ckl_purpose purpose);
uint32_t ckl_rng_word(ckl_rng *rng);
uint64_t ckl_rng_bits(ckl_rng *rng);
uint32_t ckl_rng_below(ckl_rng *rng, uint32_t range);

/* The counter's second word, at the first attempt. */
static inline uint32_t ckl_counter_tag(const ckl_stream *stream, uint32_t draw) {
    return (uint32_t)stream->purpose << 24 | draw << 16;
}

/* A word times the range is rejected if its low half is below this. */
static inline uint32_t ckl_rejected_below(uint32_t range) {
    return range == CKL_WHOLE_WORDS ? 0 : (0u - range) % range;
}

/* The vector kernels behind ckl_uniform_column. */
typedef void ckl_column_kernel(const ckl_stream *stream, uint32_t draw, uint32_t first,
                               uint32_t count, ckl_stretch stretch, uint32_t *out);
ckl_column_kernel ckl_uniform_column_avx2, ckl_uniform_column_avx512;

#endif
