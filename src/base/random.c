#include "base/random.h"

#include <Random123/philox.h>
#include <string.h>

enum { LAST_ATTEMPT = 0xffff };

static inline philox4x32_ctr_t block(const ckl_stream *stream, uint32_t index, uint32_t tag) {
    const philox4x32_ctr_t counter = {
        {index, tag, (uint32_t)stream->trial, (uint32_t)(stream->trial >> 32)}};
    const philox4x32_key_t key = {{(uint32_t)stream->seed, (uint32_t)(stream->seed >> 32)}};
    return philox4x32_R(10, counter, key);
}

uint32_t ckl_uniform(const ckl_stream *stream, uint32_t draw, uint32_t item, uint32_t range) {
    const uint32_t tag = ckl_counter_tag(stream, draw);
    /* An attempt fails less than half the time, so the last is never reached. */
    for (uint32_t attempt = 0;; attempt++) {
        const philox4x32_ctr_t words = block(stream, item / 4, tag | attempt);
        const uint64_t product = (uint64_t)words.v[item % 4] * range;
        if ((uint32_t)product >= ckl_rejected_below(range) || attempt == LAST_ATTEMPT)
            return (uint32_t)(product >> 32);
    }
}

static void column_portable(const ckl_stream *stream, uint32_t draw, uint32_t first, uint32_t count,
                            ckl_stretch stretch, uint32_t *out) {
    const ckl_stream local = *stream;
    const uint32_t range = stretch.range;
    const uint32_t tag = ckl_counter_tag(stream, draw), least = ckl_rejected_below(range);
    const uint64_t factor = range == CKL_WHOLE_WORDS ? (uint64_t)1 << 32 : range;
    for (uint32_t at = 0; at < count; at += 4) {
        const philox4x32_ctr_t words = block(&local, (first + at) / 4, tag);
#pragma GCC unroll 4
        for (uint32_t lane = 0; lane < 4; lane++) {
            const uint64_t product = words.v[lane] * factor;
            const uint32_t value = (uint32_t)product >= least
                                       ? (uint32_t)(product >> 32)
                                       : ckl_uniform(stream, draw, first + at + lane, range);
            out[at + lane] = stretch.start + value;
        }
    }
}

void ckl_uniform_column(ckl_kernel kernel, const ckl_stream *stream, uint32_t draw, uint32_t first,
                        uint32_t count, ckl_stretch stretch, uint32_t *out) {
    static ckl_column_kernel *const kernels[CKL_KERNEL_COUNT] = {
        column_portable,
#if CKL_X86
        ckl_uniform_column_avx2,
        ckl_uniform_column_avx512,
#endif
    };
    kernels[kernel](stream, draw, first, count, stretch, out);
}

uint64_t ckl_random_bits(const ckl_stream *stream, uint32_t draw, uint32_t item) {
    const philox4x32_ctr_t low = block(stream, item / 4, ckl_counter_tag(stream, draw));
    const philox4x32_ctr_t high = block(stream, item / 4, ckl_counter_tag(stream, draw + 1));
    return (uint64_t)high.v[item % 4] << 32 | low.v[item % 4];
}

ckl_rng ckl_rng_start(uint64_t seed, uint64_t trial, ckl_purpose purpose) {
    return (ckl_rng){.stream = {seed, trial, purpose}};
}

uint32_t ckl_rng_word(ckl_rng *rng) {
    if (rng->used % 4 == 0) {
        const uint64_t index = rng->used / 4;
        const philox4x32_ctr_t next =
            block(&rng->stream, (uint32_t)index,
                  ckl_counter_tag(&rng->stream, 0) | (uint32_t)(index >> 32));
        memcpy(rng->words, next.v, sizeof rng->words);
    }
    return rng->words[rng->used++ % 4];
}

uint64_t ckl_rng_bits(ckl_rng *rng) {
    const uint64_t low = ckl_rng_word(rng);
    return (uint64_t)ckl_rng_word(rng) << 32 | low;
}

uint32_t ckl_rng_below(ckl_rng *rng, uint32_t range) {
    for (;;) {
        const uint64_t product = (uint64_t)ckl_rng_word(rng) * range;
        if ((uint32_t)product >= range || (uint32_t)product >= ckl_rejected_below(range))
            return (uint32_t)(product >> 32);
    }
}
