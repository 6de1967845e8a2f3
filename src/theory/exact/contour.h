/* Where Cauchy's integral for the stash law is sampled: a circle, or a torus for two tables.
 *
 * Any radius inside the pole gives the same integral, so nothing here needs to be exact. The radii
 * go through the saddle point, where little cancels. The trapezoid rule with M points adds the
 * coefficients that lie a multiple of M away, so M is a bound on how far their weight spreads.
 * Points where the integrand is negligible are left out, which makes the cost the same at any size.
 *
 * Row i has u at the angle phi = 2 pi i / rows. Its point j has t1 at the angle
 * shear phi + 2 pi j / columns. One table has only j = 0, and t = u. */
#ifndef CKL_THEORY_EXACT_CONTOUR_H
#define CKL_THEORY_EXACT_CONTOUR_H

#include "theory/exact/pair_model.h"

typedef struct {
    ckl_pair_model pair_model;
    double trees;            /* the power of T at the saddle */
    double radius1, radius2; /* of t1 and t2. One table has t1 = t and t2 = 1 */
    double shear;
    double depth;          /* the natural logarithm of the accuracy */
    int64_t rows, columns; /* around the whole torus; both are odd */
} ckl_contour;

/* One contour for all excesses from `least` to `most`. `bias` moves it away from the pole. */
ckl_contour ckl_contour_design(const ckl_pair_model *pair_model, uint64_t least, uint64_t most,
                               double depth, double bias);

/* The points of a row that matter. False if none does. */
bool ckl_contour_span(const ckl_contour *contour, int64_t row, int64_t *first, int64_t *last);

#endif
