/* The share of a model's graphs that a series counts. With N buckets, n keys and excess r there are
 * k = N - n + r trees, and Lagrange inversion turns the count of Kutzelnigg 2010, section 7, into
 *
 *   m1! m2! n! / (k! pairs^n)  [t1^m1 t2^m2]  T^k exp(m2 t1 + m1 t2) (1 - u)^(1/2) series
 *   N! n! / (k! pairs^n)       [t^N]          T^k exp(N t) (1 - t)^(1/2) series
 *
 * In one table T = t - t^2/2, and N - 1/2 stands in the exponent where there are no loops.
 * Forests have 1 - u in place of its square root, and N in the exponent with or without loops.
 * For E_r the share is P(stash = r). The series come in order of excess, each a possible stash. */
#ifndef CKL_THEORY_EXACT_CHANCES_H
#define CKL_THEORY_EXACT_CHANCES_H

#include "theory/exact/series.h"

/* Twice the factor of t in the exponent, for one table. */
static inline ulong ckl_twice_rate(const ckl_pair_model *pair_model, const ckl_series *series) {
    return 2 * pair_model->buckets - (pair_model->layout == CKL_LOOPLESS && !series->is_forest);
}

/* Exactly, in time and space that grow as a power of the keys. */
void ckl_chances_rational(fmpq *chances, const ckl_pair_model *pair_model, const ckl_series *series,
                          size_t count);

/* Whether the integral at so many bits is likely to be summed in pairs of doubles, which is some
 * thirty times as fast as in balls. */
static inline bool ckl_integral_is_quick(const ckl_pair_model *pair_model, double bits) {
    const double most_bits = 89, with_size = 103;
    const uint64_t most_lopsided = 64; /* past this, a few buckets make the terms cancel */
    if (pair_model->layout == CKL_TWO_TABLES &&
        pair_model->large / most_lopsided > pair_model->small)
        return false;
    return bits <= most_bits && bits + (double)FLINT_BIT_COUNT(pair_model->buckets) <= with_size;
}

/* By Cauchy's integral, aiming at `bits` correct bits. The radii cover all rounding, and the
 * difference between two contours, which estimates the error of the quadrature. */
ckl_status ckl_chances_integral(arb_ptr chances, const ckl_pair_model *pair_model,
                                const ckl_series *series, size_t count, slong bits,
                                ckl_error *error);

#endif
