/* What every unit test shares: cmocka, seeded cases, and failing allocations. */
#ifndef CKL_TESTS_TESTING_H
#define CKL_TESTS_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

/* What cmocka 2 offers in place of assert_in_range is not in version 1. */
#define CMOCKA_DISABLE_DEPRECATION_WARNINGS
#include <cmocka.h>

#include "base/random.h"
#include "graph/generator.h"

#include <stdlib.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

/* cmocka leaves a failed test by longjmp, which analysers cannot see: hence the abort. */
#define require(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg(__VA_ARGS__);                                                                 \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

/* The call may pass `&error`, which this declares. */
#define assert_ok(call)                                                                            \
    do {                                                                                           \
        ckl_error error = {""};                                                                    \
        require((call) == CKL_OK, "%s: %s", #call, error.message);                                 \
    } while (0)

/* The call must fail with this status and with these words in its message. */
#define assert_refused(call, status, words)                                                        \
    do {                                                                                           \
        ckl_error error = {""};                                                                    \
        require((call) == (status), "%s: another status; '%s'", #call, error.message);             \
        assert_contains(error.message, words);                                                     \
    } while (0)

void assert_contains(const char *text, const char *words);
void assert_near(double value, double expected, double tolerance);

/* Ends the test as skipped. */
void test_skip(const char *reason);

/* `usual` times CUCKOOLAB_TEST_SCALE, for a longer soak of the random tests. */
unsigned test_cases(unsigned usual);

ckl_rng test_rng(uint64_t seed);

/* The model of a recipe, written as for printf. */
ckl_model test_model(const char *format, ...) CKL_PRINTF(1, 2);

/* A small graph of any uniform layout, sparse to dense, in place of the graph's contents. */
void test_random_graph(ckl_rng *rng, const char *choices, uint32_t most_buckets, ckl_graph *graph);

/* Runs `work` with its first allocation failing, then its second, and so on until it needs no
 * more. Each time it must report CKL_NO_MEMORY and leave no block behind. Allocations inside other
 * libraries are not seen. Where the linker has no --wrap, this and the calls below skip the test.
 */
void fail_each_allocation(ckl_status (*work)(void *context), void *context);

/* For finer control: the nth allocation from now fails, counting from 1. Zero turns that off. */
void fail_allocation(long nth);
bool allocation_has_failed(void);
long allocations_so_far(void);
long live_allocations(void);

#endif
