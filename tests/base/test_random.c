#include "support/testing.h"

#include <Random123/philox.h>

/* The documented mapping, spelt out again on the reference library. */
static uint32_t by_definition(const ckl_stream *stream, uint32_t draw, uint32_t item,
                              uint64_t range) {
    const philox4x32_key_t key = {{(uint32_t)stream->seed, (uint32_t)(stream->seed >> 32)}};
    for (uint32_t attempt = 0;; attempt++) {
        const philox4x32_ctr_t counter = {
            {item / 4, stream->purpose * 0x1000000u + draw * 0x10000u + attempt,
             (uint32_t)stream->trial, (uint32_t)(stream->trial >> 32)}};
        const uint64_t product = (uint64_t)philox4x32(counter, key).v[item % 4] * range;
        if (product % 0x100000000u >= 0x100000000u % range)
            return (uint32_t)(product / 0x100000000u);
    }
}

/* The all-zero known answer of Salmon et al. */
TEST(the_first_words_are_the_published_ones) {
    static const uint32_t published[] = {0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8};
    ckl_rng rng = ckl_rng_start(0, 0, CKL_FOR_BUCKETS);
    for (size_t i = 0; i < CKL_COUNT(published); i++)
        assert_int_equal(ckl_rng_word(&rng), published[i]);
}

TEST(every_kernel_follows_the_definition) {
    static const uint32_t ranges[] = {CKL_WHOLE_WORDS, 1,          2,          3,         500,
                                      1000003,         0x55555556, 0x7fffffff, 0x80000000};
    ckl_rng rng = test_rng(1);
    for (unsigned round = 0; round < test_cases(200); round++) {
        ckl_stream stream = {.purpose = (ckl_purpose)(round % 3)};
        stream.seed = ckl_rng_bits(&rng);
        stream.trial = ckl_rng_bits(&rng);
        const uint32_t range = ranges[round % CKL_COUNT(ranges)], draw = ckl_rng_below(&rng, 256);
        const uint32_t first = 4 * ckl_rng_below(&rng, 1 << 29), count = ckl_rng_below(&rng, 300);
        const uint32_t start = range == CKL_WHOLE_WORDS ? 0 : ckl_rng_below(&rng, 1u << 31);
        const uint64_t values = range == CKL_WHOLE_WORDS ? 0x100000000u : range;
        for (int kernel = 0; kernel < CKL_KERNEL_COUNT; kernel++) {
            if (!ckl_kernel_supported((ckl_kernel)kernel))
                continue;
            uint32_t column[300 + CKL_COLUMN_SLACK];
            ckl_uniform_column((ckl_kernel)kernel, &stream, draw, first, count,
                               (ckl_stretch){start, range}, column);
            for (uint32_t i = 0; i < count; i++)
                assert_int_equal(column[i],
                                 start + by_definition(&stream, draw, first + i, values));
        }
    }
}

/* Without rejection, multiples of 3 would come up half the time in this range. */
TEST(rejection_removes_the_bias_of_scaling) {
    const ckl_stream stream = {7, 0, CKL_FOR_BUCKETS};
    ckl_rng rng = test_rng(7);
    unsigned by_item = 0, in_order = 0;
    for (uint32_t item = 0; item < 30000; item++) {
        by_item += ckl_uniform(&stream, 0, item, 3u << 30) % 3 == 0;
        in_order += ckl_rng_below(&rng, 3u << 30) % 3 == 0;
    }
    assert_near(by_item, 10000, 4 * 82);
    assert_near(in_order, 10000, 4 * 82);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_words_are_the_published_ones),
        cmocka_unit_test(every_kernel_follows_the_definition),
        cmocka_unit_test(rejection_removes_the_bias_of_scaling),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
