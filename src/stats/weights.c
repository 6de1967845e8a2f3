#include "stats/weights.h"

#include <gsl/gsl_cdf.h>

void ckl_weights_add(ckl_weights *weights, double weight) {
    ckl_weights_merge(weights, &(ckl_weights){1, weight > 0, weight, weight * weight, weight});
}

void ckl_weights_merge(ckl_weights *total, const ckl_weights *more) {
    total->count += more->count;
    total->positive += more->positive;
    total->sum += more->sum;
    total->squares += more->squares;
    total->largest = fmax(total->largest, more->largest);
}

static double equal_weights(const ckl_weights *weights) {
    return weights->sum * weights->sum / weights->squares;
}

static uint64_t whole_equal_weights(const ckl_weights *weights) {
    return (uint64_t)fmax(equal_weights(weights) * (1 + 1e-9), 1);
}

double ckl_weights_error(const ckl_weights *weights) {
    return sqrt(fmax(1 / equal_weights(weights) - 1 / (double)weights->count, 0));
}

ckl_interval ckl_product_factors(const ckl_weights *many, const ckl_weights *few,
                                 double confidence) {
    const double normal = gsl_cdf_ugaussian_Qinv((1 - confidence) / 2) * ckl_weights_error(many);
    const uint64_t events = whole_equal_weights(few);
    const ckl_interval rate = ckl_rate_interval(events, few->count, confidence);
    const double seen = (double)events / (double)few->count;
    /* A kind of draw that has not come yet may have a full weight, however slight the others. */
    const double unseen = ckl_rate_interval(0, few->count, confidence).upper;
    const double rise = fmax(rate.upper / seen, 1 + unseen * (double)few->count / few->sum);
    return (ckl_interval){exp(-hypot(log(rate.lower / seen), normal)),
                          exp(hypot(log(rise), normal))};
}

ckl_interval ckl_share_interval(const ckl_weights *part, const ckl_weights *whole,
                                double confidence) {
    const uint64_t draws = whole_equal_weights(whole);
    const double events = part->sum / whole->sum * (double)draws;
    return (ckl_interval){ckl_rate_interval((uint64_t)events, draws, confidence).lower,
                          ckl_rate_interval((uint64_t)ceil(events), draws, confidence).upper};
}
