#include "stats/goodness.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

#define LEAST_EXPECTED 5.0

typedef struct {
    double expected, observed;
} pool;

static double deviation(pool cells) {
    const double difference = cells.observed - cells.expected;
    return difference * difference / cells.expected;
}

bool ckl_goodness_of_fit(const ckl_fit_cell *cells, size_t count, ckl_fit *fit) {
    double trials = 0;
    for (size_t i = 0; i < count; i++)
        trials += (double)cells[i].count;

    /* The last full pool is held back, to take in what is left over at the end. */
    pool held = {0, 0}, filling = {0, 0};
    unsigned pools = 0;
    double chi_square = 0;
    for (size_t i = 0; i < count; i++) {
        filling.expected += trials * cells[i].probability;
        filling.observed += (double)cells[i].count;
        if (filling.expected < LEAST_EXPECTED)
            continue;
        if (pools++ > 0)
            chi_square += deviation(held);
        held = filling;
        filling = (pool){0, 0};
    }
    if (pools < 2)
        return false;
    chi_square +=
        deviation((pool){held.expected + filling.expected, held.observed + filling.observed});
    *fit = (ckl_fit){chi_square, gsl_cdf_chisq_Q(chi_square, pools - 1), pools - 1};
    return true;
}

const char *ckl_fit_verdict(const ckl_fit *fit) {
    return fit->p_value < CKL_FIT_LEVEL ? "differs" : "agrees";
}

double ckl_worst_score_p_value(double score, double count) {
    return fmin(count * erfc(fabs(score) / M_SQRT2), 1);
}
