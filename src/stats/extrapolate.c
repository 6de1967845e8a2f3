#include "stats/extrapolate.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_multifit.h>
#include <math.h>

/* Trials that all agree may still hide rare ones that differ by a key: the rule of three. */
double ckl_standard_error(const ckl_size_sample *sample) {
    return sqrt(fmax(sample->variance, 3 / sample->trials) / sample->trials) / sample->buckets;
}

static ckl_status check_samples(const ckl_size_sample *samples, size_t count, ckl_error *error) {
    if (count < CKL_FEWEST_SIZES || count > CKL_MOST_SIZES)
        return ckl_fail(error, CKL_INVALID, "a fit needs from %d to %d sizes", CKL_FEWEST_SIZES,
                        CKL_MOST_SIZES);
    for (size_t i = 0; i < count; i++)
        if (samples[i].trials < CKL_FEWEST_TRIALS)
            return ckl_fail(error, CKL_INVALID, "a fit needs %d trials of each size",
                            CKL_FEWEST_TRIALS);
    return CKL_OK;
}

static ckl_status fit_terms(const ckl_size_sample *samples, size_t count, size_t terms,
                            const double *exponent, ckl_extrapolation *fit, ckl_error *error) {
    enum { MOST = 1 + CKL_MOST_SHIFT_TERMS };
    const size_t unknowns = 1 + terms;
    double design[CKL_MOST_SIZES * MOST], weights[CKL_MOST_SIZES], means[CKL_MOST_SIZES];
    double solution[MOST] = {0}, covariance[MOST * MOST], chi_square, fewest_trials = INFINITY;
    for (size_t i = 0; i < count; i++) {
        design[i * unknowns] = 1;
        for (size_t term = 0; term < terms; term++)
            design[i * unknowns + 1 + term] = pow(samples[i].buckets, -exponent[term]);
        weights[i] = pow(ckl_standard_error(&samples[i]), -2);
        means[i] = samples[i].mean / samples[i].buckets;
        fewest_trials = fmin(fewest_trials, samples[i].trials);
    }
    gsl_multifit_linear_workspace *work = gsl_multifit_linear_alloc(count, unknowns);
    if (!work)
        return ckl_no_memory(error);
    const gsl_matrix_view x = gsl_matrix_view_array(design, count, unknowns);
    const gsl_vector_view w = gsl_vector_view_array(weights, count);
    const gsl_vector_view y = gsl_vector_view_array(means, count);
    gsl_vector_view c = gsl_vector_view_array(solution, unknowns);
    gsl_matrix_view cov = gsl_matrix_view_array(covariance, unknowns, unknowns);
    gsl_multifit_wlinear(&x.matrix, &w.vector, &y.vector, &c.vector, &cov.matrix, &chi_square,
                         work);
    gsl_multifit_linear_free(work);

    /* The variances are themselves estimates, hence Student's law. Scatter beyond what they
     * explain is counted as noise too. */
    const double freedom = (double)(count - unknowns);
    const double quantile =
        gsl_cdf_tdist_Qinv((1 - CKL_CONFIDENCE) / 2, fmin(fewest_trials - 1, 1e4));
    const double margin = quantile * sqrt(covariance[0] * fmax(1, chi_square / freedom));
    *fit = (ckl_extrapolation){.estimate = solution[0],
                               .interval = {solution[0] - margin, solution[0] + margin},
                               .shift = solution[1],
                               .fit_p_value = gsl_cdf_chisq_Q(fmin(chi_square, 1e3), freedom)};
    return CKL_OK;
}

ckl_status ckl_extrapolate(const ckl_size_sample *samples, size_t count, ckl_shift_law law,
                           ckl_extrapolation *fit, ckl_error *error) {
    CKL_TRY(check_samples(samples, count, error));
    CKL_TRY(fit_terms(samples, count, law.terms, law.exponent, fit, error));
    if (law.rival[0] > 0) {
        ckl_extrapolation rival;
        CKL_TRY(fit_terms(samples, count, law.terms, law.rival, &rival, error));
        fit->interval.lower = fmin(fit->interval.lower, rival.interval.lower);
        fit->interval.upper = fmax(fit->interval.upper, rival.interval.upper);
    }
    return CKL_OK;
}
