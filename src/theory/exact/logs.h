/* Logarithms of the factors of exact means. Those as large as a table cancel down to a few units,
 * hence the long doubles. */
#ifndef CKL_THEORY_EXACT_LOGS_H
#define CKL_THEORY_EXACT_LOGS_H

#include <math.h>
#include <stdint.h>

static inline long double ckl_long_log_factorial(uint64_t n) {
    int sign;
    return lgammal_r((long double)n + 1, &sign);
}

/* The logarithm of (n)_i / n^i, the chance that i draws from n all differ. Stirling's series keeps
 * its digits when n is far larger than i. */
static inline long double ckl_log_apart(uint64_t n, uint64_t i) {
    const long double all = (long double)n, taken = (long double)i, left = (long double)(n - i);
    if (left < 1e4L)
        return ckl_long_log_factorial(n) - ckl_long_log_factorial(n - i) - taken * logl(all);
    return -(left + 0.5L) * log1pl(-taken / all) - taken + (1 / all - 1 / left) / 12;
}

/* The logarithm of (1 - taken / all)^keys. */
static inline long double ckl_log_avoided(uint64_t all, uint64_t taken, uint64_t keys) {
    if (keys == 0)
        return 0;
    return taken >= all ? -INFINITY
                        : (long double)keys * log1pl(-(long double)taken / (long double)all);
}

#endif
