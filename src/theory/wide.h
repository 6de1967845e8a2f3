/* Numbers from 0 up, with the digits of a double and an exponent that cannot run out. Each
 * operation rounds once, by at most CKL_ROUNDING of its result, so that the error of a formula
 * without subtraction is bounded by counting its operations. */
#ifndef CKL_THEORY_WIDE_H
#define CKL_THEORY_WIDE_H

#include "base/status.h"

#include <math.h>

/* A little over half a unit in the last place, which covers the products of errors too. */
#define CKL_ROUNDING 1.12e-16

#define CKL_WIDE_BASE 0x1p256
enum { CKL_WIDE_BITS = 256, CKL_WIDE_ZERO_POWER = -(1 << 29) };

/* digits x CKL_WIDE_BASE^power, where the digits are 0 or lie in [1, CKL_WIDE_BASE). */
typedef struct {
    double digits;
    int32_t power;
} ckl_wide;

#define CKL_WIDE_ZERO ((ckl_wide){0, CKL_WIDE_ZERO_POWER})
#define CKL_WIDE_ONE ((ckl_wide){1, 0})

CKL_INLINE ckl_wide ckl_wide_make(double digits, int32_t power) {
    for (; digits < 1; power--) {
        if (digits == 0)
            return CKL_WIDE_ZERO;
        digits *= CKL_WIDE_BASE;
    }
    for (; digits >= CKL_WIDE_BASE; power++)
        digits /= CKL_WIDE_BASE;
    return (ckl_wide){digits, power};
}

/* The factor is 0, or within 2^700 of 1. */
CKL_INLINE ckl_wide ckl_wide_times(ckl_wide a, double factor) {
    return ckl_wide_make(a.digits * factor, a.power);
}

CKL_INLINE ckl_wide ckl_wide_mul(ckl_wide a, ckl_wide b) {
    return ckl_wide_make(a.digits * b.digits, a.power + b.power);
}

/* `b` is not 0. */
CKL_INLINE ckl_wide ckl_wide_div(ckl_wide a, ckl_wide b) {
    return ckl_wide_make(a.digits / b.digits, a.power - b.power);
}

CKL_INLINE ckl_wide ckl_wide_add(ckl_wide a, ckl_wide b) {
    if (a.power == b.power)
        return ckl_wide_make(a.digits + b.digits, a.power);
    const ckl_wide large = a.power > b.power ? a : b, small = a.power > b.power ? b : a;
    if (large.power > small.power + 1)
        return large;
    return ckl_wide_make(large.digits + small.digits / CKL_WIDE_BASE, large.power);
}

CKL_INLINE bool ckl_wide_is_less(ckl_wide a, ckl_wide b) {
    return a.power == b.power ? a.digits < b.digits : a.power < b.power;
}

/* 0 or infinity outside the range of a double. */
CKL_INLINE double ckl_wide_value(ckl_wide a) {
    const int32_t out_of_range = 6;
    return ldexp(a.digits, CKL_WIDE_BITS * CKL_MAX(CKL_MIN(a.power, out_of_range), -out_of_range));
}

/* Fills in 0! to last!. */
static inline void ckl_wide_factorials(ckl_wide *factorial, size_t last) {
    factorial[0] = CKL_WIDE_ONE;
    for (size_t i = 1; i <= last; i++)
        factorial[i] = ckl_wide_times(factorial[i - 1], (double)i);
}

/* C(from, chosen), out of those factorials: 2 from + 2 roundings. */
static inline ckl_wide ckl_wide_choose(const ckl_wide *factorial, size_t from, size_t chosen) {
    return ckl_wide_div(factorial[from], ckl_wide_mul(factorial[chosen], factorial[from - chosen]));
}

#endif
