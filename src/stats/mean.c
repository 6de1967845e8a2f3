/* A score interval, like Wilson's for a rate. If the true mean lies `gap` away because of jumps of
 * length `jump`, those add jump x gap to the variance. The interval holds each mean with
 *
 *     samples x gap^2  <=  t^2 variance + z^2 jump gap,
 *
 * for Student's quantile t and the normal one z. With no jump this is Student's interval, and with
 * no variance it is z^2 jump / samples: the rule of three, at 95% on both sides. */
#include "stats/mean.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* Tilting a law moves its variance by skewness x deviation for each unit of mean, just as a jump of
 * that length does. This much skewness, an exponential law's, is always allowed for. */
#define SKEWNESS 2.0

/* Student's quantile is the normal one to six digits here, and GSL's is not needed past it. */
#define MOST_FREEDOM 1e6

/* With d = value - floor(mean), the sum of squares about the mean is the sum of d (d - 1), a whole
 * number, plus rest (samples - rest) / samples. Neither is negative, so nothing cancels. */
ckl_mean ckl_mean_of(const ckl_moments *moments) {
    assert(moments->samples > 0);
    const uint64_t whole = moments->sum / moments->samples, rest = moments->sum % moments->samples;
    const ckl_u128 squares =
        ((ckl_u128)moments->squares_high << CKL_SQUARE_SPLIT) + moments->squares_low;
    const ckl_u128 products = squares - (ckl_u128)whole * ((ckl_u128)moments->sum + rest) - rest;
    const double samples = (double)moments->samples;
    const double about_mean =
        (double)products + (double)rest * (double)(moments->samples - rest) / samples;
    return (ckl_mean){samples, (double)moments->sum / samples,
                      moments->samples > 1 ? about_mean / (samples - 1) : NAN};
}

/* The positive root of the inequality above. No jump or gap passes the end of the range. */
static double gap_to_end(ckl_mean sample, double student, double jump, double room) {
    const double z = gsl_cdf_ugaussian_Qinv((1 - CKL_CONFIDENCE) / 2);
    const double longest = fmin(fmax(jump, SKEWNESS * sqrt(sample.variance)), room);
    const double half = z * z * longest / (2 * sample.samples);
    /* Two or three whole numbers often tie by chance. This is rounding's 1/12 for two of them. */
    const double variance = sample.variance + 1 / (3 * sample.samples * sample.samples);
    const double gap = half + hypot(half, student * sqrt(variance / sample.samples));
    return fmin(gap, room);
}

ckl_interval ckl_mean_interval(ckl_mean sample, ckl_reach reach) {
    if (sample.samples < 2)
        return CKL_NO_INTERVAL;
    const double student =
        gsl_cdf_tdist_Qinv((1 - CKL_CONFIDENCE) / 2, fmin(sample.samples - 1, MOST_FREEDOM));
    const double below = gap_to_end(sample, student, reach.down, sample.mean - reach.least);
    const double above = gap_to_end(sample, student, reach.up, reach.most - sample.mean);
    if (!isfinite(above))
        return CKL_NO_INTERVAL;
    return (ckl_interval){fmax(sample.mean - below, reach.least), sample.mean + above};
}
