#include "support/testing.h"

#include "config.h"
#include "theory/failure.h"

#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

/* FLINT disguises its pointers, so a leak checker would take what theory keeps for lost. */
__attribute__((constructor)) static void drop_caches_at_exit(void) {
    atexit(ckl_theory_drop_caches);
}

void assert_contains(const char *text, const char *words) {
    require(strstr(text, words), "'%s' does not hold '%s'", text, words);
}

void assert_near(double value, double expected, double tolerance) {
    require(fabs(value - expected) <= tolerance, "%.15g is not within %g of %.15g", value,
            tolerance, expected);
}

void test_skip(const char *reason) {
    print_message("# because %s\n", reason);
    skip();
}

unsigned test_cases(unsigned usual) {
    const char *scale = getenv("CUCKOOLAB_TEST_SCALE");
    const unsigned long factor = scale ? strtoul(scale, NULL, 10) : 1;
    return usual * (unsigned)CKL_MAX(factor, 1);
}

ckl_rng test_rng(uint64_t seed) {
    return ckl_rng_start(seed, 0, CKL_FOR_RESAMPLING);
}

ckl_model test_model(const char *format, ...) {
    char recipe[CKL_RECIPE_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(recipe, sizeof recipe, format, arguments);
    va_end(arguments);
    ckl_model model;
    assert_ok(ckl_model_from_recipe(recipe, NULL, &model, &error));
    return model;
}

void test_random_graph(ckl_rng *rng, const char *choices, uint32_t most_buckets, ckl_graph *graph) {
    static const char *const layouts[] = {"directed", "distinct", "partite"};
    ckl_choices law;
    assert_ok(ckl_choices_parse(choices, &law, &error));
    const char *layout = layouts[ckl_rng_below(rng, law.least == law.most ? 3 : 2)];
    const uint32_t buckets = law.most + ckl_rng_below(rng, most_buckets);
    const uint32_t keys = ckl_rng_below(rng, (buckets << ckl_rng_below(rng, 3)) + 1);
    const ckl_model model =
        test_model("model=%s choices=%s buckets=%u keys=%u", layout, choices, buckets, keys);
    assert_ok(ckl_model_graph(&model, ckl_rng_bits(rng), graph, &error));
}

static atomic_long countdown, live, made;
static atomic_bool has_failed;

static void need_wrapped_allocator(void) {
#ifndef HAVE_LINKER_WRAP
    test_skip("this linker has no --wrap, so no allocation can be made to fail");
#endif
}

void fail_allocation(long nth) {
    need_wrapped_allocator();
    countdown = nth;
    has_failed = false;
}

bool allocation_has_failed(void) {
    return has_failed;
}

long allocations_so_far(void) {
    need_wrapped_allocator();
    return made;
}

long live_allocations(void) {
    need_wrapped_allocator();
    return live;
}

void fail_each_allocation(ckl_status (*work)(void *context), void *context) {
    for (long nth = 1;; nth++) {
        const long before = live;
        fail_allocation(nth);
        const ckl_status status = work(context);
        const bool failed = has_failed;
        fail_allocation(0);
        require(live == before, "failing allocation %ld leaked %ld blocks", nth, live - before);
        require(status == (failed ? CKL_NO_MEMORY : CKL_OK), "allocation %ld gave status %d", nth,
                status);
        if (!failed) {
            require(nth > 1, "the work allocates nothing");
            return;
        }
    }
}

#ifdef HAVE_LINKER_WRAP
static bool must_fail(void) {
    made++;
    if (countdown <= 0 || --countdown != 0)
        return false;
    has_failed = true;
    errno = ENOMEM;
    return true;
}

static void *counted(void *block) {
    live += block != NULL;
    return block;
}

/* The linker's --wrap gives these their names. */
// NOLINTBEGIN(bugprone-reserved-identifier)
void *__real_malloc(size_t size), *__wrap_malloc(size_t size);
void *__real_calloc(size_t count, size_t size), *__wrap_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size), *__wrap_realloc(void *block, size_t size);
int __real_posix_memalign(void **block, size_t alignment, size_t size);
int __wrap_posix_memalign(void **block, size_t alignment, size_t size);
void __real_free(void *block), __wrap_free(void *block);

void *__wrap_malloc(size_t size) {
    return must_fail() ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
    return must_fail() ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size) {
    if (must_fail())
        return NULL;
    return block ? __real_realloc(block, size) : counted(__real_malloc(size));
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t size) {
    const int result = must_fail() ? ENOMEM : __real_posix_memalign(block, alignment, size);
    live += result == 0;
    return result;
}

void __wrap_free(void *block) {
    live -= block != NULL;
    __real_free(block);
}
// NOLINTEND(bugprone-reserved-identifier)
#endif
