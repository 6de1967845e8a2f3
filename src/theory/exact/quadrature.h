/* What the two ways of summing over a contour share: chances_integral.c in balls of any precision,
 * which is the definition, and chances_doubled.c in pairs of doubles. */
#ifndef CKL_THEORY_EXACT_QUADRATURE_H
#define CKL_THEORY_EXACT_QUADRATURE_H

#include "theory/exact/contour.h"
#include "theory/exact/series.h"

typedef struct {
    ckl_contour contour;
    const ckl_series *series;
    size_t count;
    ulong trees; /* at the lowest excess */
    slong precision, moment_count, power_count;
    arb_t log_scale;
    /* The rest is working memory for the sum in balls. */
    acb_ptr turn;            /* along a row. As an acb_t it draws a false warning from GCC */
    acb_ptr moments, powers; /* of T over the row, and of u */
} ckl_quadrature;

/* Whether the rows so far and this one, of `points`, still take no more than several seconds in
 * balls. `products` starts as 0. */
static inline bool ckl_quadrature_affords(const ckl_quadrature *rule, int64_t points,
                                          double *products) {
    const double overhead = 20, most_products = 4e7;
    *products += ((double)points - 1 + overhead) * ((double)rule->moment_count + overhead);
    return *products <= most_products;
}

/* steps / around of a full turn. */
static inline void ckl_set_angle(arb_t angle, int64_t steps, int64_t around, slong precision) {
    arb_const_pi(angle, precision);
    arb_mul_si(angle, angle, 2 * steps, precision);
    arb_div_si(angle, angle, around, precision);
}

static inline void ckl_set_polar(acb_t point, double radius, const arb_t angle, slong precision) {
    arb_t modulus;
    arb_init(modulus);
    arb_set_d(modulus, radius);
    arb_sin_cos(acb_imagref(point), acb_realref(point), angle, precision);
    acb_mul_arb(point, point, modulus, precision);
    arb_clear(modulus);
}

/* Sets each series' sum over the contour, with its rounding as the radius. False, with the sums
 * untouched, where that rounding would be far above 2^-bits of the terms, or they leave a double's
 * range. */
bool ckl_quadrature_sum_doubled(arb_ptr sums, const ckl_quadrature *rule, slong bits);

#endif
