#include "rare/variates.h"

#include <gsl/gsl_randist.h>
#include <math.h>

enum {
    STIRLING_FROM = 32, /* the series below is good to 1e-14 from here */
    FEW_SUCCESSES = 10, /* fewer are quicker to count one by one */
};

/* A slope that changes nothing over any range that can be drawn from. */
#define FLAT 1e-30

/* log(n!) minus Stirling's formula. */
static double stirling_rest(double n) {
    const double square = n * n;
    return (1.0 / 12 - (1.0 / 360 - 1.0 / 1260 / square) / square) / n;
}

double ckl_log_factorial(double n) {
    int sign;
    if (n < STIRLING_FROM)
        return lgamma_r(n + 1, &sign);
    return (n + 0.5) * log(n) - n + 0.5 * log(2 * M_PI) + stirling_rest(n);
}

double ckl_log_falling(double n, double count) {
    const double rest = n - count;
    if (rest < fmax(count, STIRLING_FROM))
        return ckl_log_factorial(n) - ckl_log_factorial(rest);
    return count * (log(n) - 1) - (rest + 0.5) * log1p(-count / n) + stirling_rest(n) -
           stirling_rest(rest);
}

double ckl_log_add(double a, double b) {
    return fmin(a, b) == -INFINITY ? fmax(a, b) : fmax(a, b) + log1p(exp(-fabs(a - b)));
}

double ckl_draw_real(ckl_rng *rng) {
    return ((double)(ckl_rng_bits(rng) >> 12) + 0.5) * 0x1p-52;
}

uint64_t ckl_draw_below(ckl_rng *rng, uint64_t range) {
    if (range <= UINT32_MAX)
        return ckl_rng_below(rng, (uint32_t)range);
    for (;;) {
        const ckl_u128 product = (ckl_u128)ckl_rng_bits(rng) * range;
        if ((uint64_t)product >= (0 - range) % range)
            return (uint64_t)(product >> 64);
    }
}

static unsigned long word_for_gsl(void *rng) {
    return ckl_rng_word(rng);
}

static double real_for_gsl(void *rng) {
    return ckl_draw_real(rng);
}

uint64_t ckl_draw_binomial(ckl_rng *rng, uint64_t trials, double success, double failure) {
    static const gsl_rng_type our_stream = {
        .name = "philox", .max = UINT32_MAX, .get = word_for_gsl, .get_double = real_for_gsl};
    if (success > failure)
        return trials - ckl_draw_binomial(rng, trials, failure, success);
    if (success == 0)
        return 0;
    const double chance = success / (success + failure);
    if (trials <= INT32_MAX && (double)trials * chance >= FEW_SUCCESSES)
        return gsl_ran_binomial(&(gsl_rng){&our_stream, rng}, chance, (unsigned)trials);
    /* The gaps between successes are geometric. */
    const double log_miss = log1p(-chance);
    double left = (double)trials;
    for (uint64_t successes = 0;; successes++) {
        left -= floor(log(ckl_draw_real(rng)) / log_miss) + 1;
        if (left < 0)
            return successes;
    }
}

int64_t ckl_draw_geometric(ckl_rng *rng, double slope, int64_t count) {
    if (count == 1)
        return 0;
    const double fall = -fmax(fabs(slope), FLAT);
    const double steps = log1p(ckl_draw_real(rng) * expm1(fall * (double)count)) / fall;
    const int64_t from_top = CKL_MIN((int64_t)steps, count - 1);
    return slope > 0 ? count - 1 - from_top : from_top;
}

double ckl_log_geometric_sum(double slope, int64_t count) {
    const double fall = -fmax(fabs(slope), FLAT);
    return fmax(slope, 0) * (double)(count - 1) + log(expm1(fall * (double)count) / expm1(fall));
}

static double logistic(double x) {
    return 1 / (1 + exp(-x));
}

static double chance_below(const ckl_logistic *law) {
    return logistic(((double)law->least - 0.5 - law->centre) / law->scale);
}

static double chance_above(const ckl_logistic *law) {
    return logistic((law->centre - (double)law->most - 0.5) / law->scale);
}

int64_t ckl_draw_logistic(ckl_rng *rng, const ckl_logistic *law) {
    double offset = 0;
    if (rng && law->least < law->most) {
        const double below = chance_below(law), above = chance_above(law);
        const double within = 1 - below - above, share = ckl_draw_real(rng);
        offset = law->scale * log((below + within * share) / (above + within * (1 - share)));
    }
    return (int64_t)fmin(fmax(round(law->centre + offset), (double)law->least), (double)law->most);
}

double ckl_logistic_log_chance(const ckl_logistic *law, int64_t value) {
    if (law->least == law->most)
        return 0;
    const double away = fabs((double)value - law->centre);
    return log((logistic((0.5 - away) / law->scale) - logistic((-0.5 - away) / law->scale)) /
               (1 - chance_below(law) - chance_above(law)));
}
