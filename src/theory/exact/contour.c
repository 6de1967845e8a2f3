#include "theory/exact/contour.h"

#include <complex.h>
#include <math.h>

/* Terms of the size of the table cancel here down to a few units. */
typedef long double real;

enum { BISECTIONS = 80, MOST_STEPS = 4096 };

/* At the saddle, the trees and the cyclic part are expected to cover every bucket. The cyclic part
 * is taken as u^(1/2) / (1 - u)^pole. Sets the radii for this u, and tells whether the trees
 * that they call for are more than there are, which holds for every u below the saddle. */
static bool below_saddle(ckl_contour *contour, real u, real pole) {
    const real cyclic = (0.5L + pole * u / (1 - u)) / (1 - u);
    const real left1 = (real)contour->pair_model.small - cyclic;
    const real left2 = (real)contour->pair_model.large - cyclic;
    if (contour->pair_model.layout != CKL_TWO_TABLES) {
        contour->radius1 = (double)u;
        contour->radius2 = 1;
        return left2 * (1 - u / 2) > contour->trees;
    }
    if (left1 <= 0)
        return false;
    const real scale = sqrtl(left1 * left2 / u), t1 = left1 / scale, t2 = left2 / scale;
    contour->radius1 = (double)t1;
    contour->radius2 = (double)t2;
    return scale > cyclic && (scale - cyclic) * (t1 + t2 - u) > contour->trees;
}

/* Bisects log(u / (1 - u)), since u may be very close to either end. */
static void find_saddle(ckl_contour *contour, real pole) {
    real low = -90, high = 30;
    for (int step = 0; step < BISECTIONS; step++) {
        const real middle = (low + high) / 2;
        if (below_saddle(contour, 1 / (1 + expl(-middle)), pole))
            low = middle;
        else
            high = middle;
    }
    below_saddle(contour, 1 / (1 + expl(-low)), pole);
}

/* How far a sum of small terms with this variance strays, after Bernstein's inequality. */
static real reach(real variance, real depth) {
    return sqrtl(2 * fmaxl(variance, 0) * depth) + depth / 2;
}

/* Sets the shear that follows the integrand's ridge, and gives the variances along and across. */
static void measure_curvature(ckl_contour *contour, real *along, real *across) {
    const real t1 = contour->radius1, t2 = contour->radius2, k = contour->trees;
    const real m1 = (real)contour->pair_model.small, m2 = (real)contour->pair_model.large;
    if (contour->pair_model.layout != CKL_TWO_TABLES) {
        *along = m2 * t1 - 2 * k * t1 / ((2 - t1) * (2 - t1));
        *across = 0;
        return;
    }
    const real u = t1 * t2, weight = k * u / ((t1 + t2 - u) * (t1 + t2 - u));
    const real first = weight * (1 - t2) + m2 * t1, second = weight * (1 - t1) + m1 * t2;
    *across = first + second + 2 * weight;
    *along = (first * second - weight * weight) / *across;
    contour->shear = (double)((second + weight) / *across);
}

ckl_contour ckl_contour_design(const ckl_pair_model *pair_model, uint64_t least, uint64_t most,
                               double depth, double bias) {
    const double excess = (double)(least + most) / 2;
    const real pole = 3 * fmax(excess, 1) + bias, highest_pole = 3 * (real)most + 4;
    ckl_contour contour = {.pair_model = *pair_model, .depth = depth, .columns = 1};
    contour.trees = (double)pair_model->buckets - (double)pair_model->keys + excess;
    find_saddle(&contour, pole);

    real along, across;
    measure_curvature(&contour, &along, &across);
    /* The pole's coefficients have a negative binomial tail; the numerators shift it a little. */
    const real distance = -logl((real)contour.radius1 * contour.radius2);
    const real tail = (fabsl(highest_pole - pole) + sqrtl(2 * highest_pole * depth) + depth);
    const real shift = 2 * (real)most + 2;
    contour.rows = (int64_t)(hypotl(reach(along, depth), tail / distance) + shift) | 1;
    if (pair_model->layout == CKL_TWO_TABLES)
        contour.columns = (int64_t)(reach(across, depth) + shift) | 1;
    return contour;
}

/* The logarithm of the integrand's modulus, without the series, against that at the saddle. */
static real height(const ckl_contour *contour, int64_t row, int64_t column) {
    const real phi = 2 * M_PI * (real)row / (real)contour->rows;
    const real r1 = contour->radius1, r2 = contour->radius2;
    const real m1 = (real)contour->pair_model.small, m2 = (real)contour->pair_model.large;
    if (contour->pair_model.layout != CKL_TWO_TABLES) {
        const real drop = 2 * r1 * sinl(phi / 2) * sinl(phi / 2);
        return contour->trees * log1pl(4 * drop / ((2 - r1) * (2 - r1))) / 2 - m2 * drop;
    }
    const real psi = contour->shear * phi + 2 * M_PI * (real)column / (real)contour->columns;
    const long double complex t1 = r1 * cexpl(I * psi), t2 = r2 * cexpl(I * (phi - psi));
    return contour->trees * logl(cabsl(t1 + t2 - t1 * t2) / (r1 + r2 - r1 * r2)) +
           m2 * (creall(t1) - r1) + m1 * (creall(t2) - r2);
}

/* Walks from the middle of a row until the integrand is negligible and still falling. */
static int64_t walk(const ckl_contour *contour, int64_t row, int64_t direction, real *highest) {
    real before = height(contour, row, 0);
    *highest = fmaxl(*highest, before);
    int64_t steps = 0;
    for (; steps < CKL_MIN(contour->columns / 2, MOST_STEPS); steps++) {
        const real next = height(contour, row, direction * (steps + 1));
        if (next < -contour->depth && next < before)
            break;
        *highest = fmaxl(*highest, next);
        before = next;
    }
    return direction * steps;
}

bool ckl_contour_span(const ckl_contour *contour, int64_t row, int64_t *first, int64_t *last) {
    real highest = -INFINITY;
    *first = walk(contour, row, -1, &highest);
    *last = walk(contour, row, 1, &highest);
    return row <= contour->rows / 2 && highest >= -contour->depth;
}
