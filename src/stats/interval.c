/* GSL's inverse beta function hangs or gives NaN from 10^4 trials up, and its forward function can
 * call the error handler. So the binomial tail is summed here, from its largest term, and its
 * rate is found by bisection. */
#include "stats/interval.h"

#include <math.h>

/* ln(n!) minus Stirling's formula. */
static double stirling_error(double n) {
    if (n < 30)
        return log(tgamma(n + 1)) - (n + 0.5) * log(n) + n - 0.5 * log(2 * M_PI);
    const double square = n * n;
    return (1.0 / 12 - (1.0 / 360 - 1.0 / 1260 / square) / square) / n;
}

/* k ln(k / mean) + mean - k, without its cancellation. */
static double deviance(double k, double mean) {
    const double gap = (mean - k) / k;
    if (fabs(gap) > 1e-3)
        return mean - k - k * log(mean / k);
    return k * gap * gap * (0.5 - gap * (1.0 / 3 - gap * (0.25 - gap / 5)));
}

/* P(X = k), in the saddle-point form of Loader (2000), which stays accurate for any n. */
static double binomial_term(double k, double n, double p) {
    if (k == 0)
        return exp(n * log1p(-p));
    if (k == n)
        return pow(p, n);
    return exp(stirling_error(n) - stirling_error(k) - stirling_error(n - k) - deviance(k, n * p) -
               deviance(n - k, n * (1 - p))) *
           sqrt(n / (2 * M_PI * k * (n - k)));
}

/* P(X >= k) or P(X <= k), whichever lies away from the mean, so that the terms fall. */
static double binomial_tail(double k, double n, double p, bool upwards) {
    const double odds = p / (1 - p);
    double term = binomial_term(k, n, p), sum = term;
    while (term > 1e-15 * sum) {
        term *= upwards ? (n - k) / (k + 1) * odds : k / (n - k + 1) / odds;
        k += upwards ? 1 : -1;
        sum += term;
    }
    return sum;
}

/* Past this many events the sum is long, and the beta law's Cornish-Fisher series is as exact. */
enum { MOST_SUMMED = 1000000 };

static double beta_quantile(double a, double b, double tail, double sign) {
    double z = 0;
    for (int step = 0; step < 60; step++) {
        const double trial = z + ldexp(32, -step);
        z = erfc(trial / M_SQRT2) / 2 > tail ? trial : z;
    }
    z *= sign;
    const double sum = a + b, deviation = sqrt(a * b / (sum + 1)) / sum;
    const double skew = 2 * (b - a) * sqrt(sum + 1) / ((sum + 2) * sqrt(a * b));
    const double kurtosis =
        6 * ((a - b) * (a - b) * (sum + 1) - a * b * (sum + 2)) / (a * b * (sum + 2) * (sum + 3));
    return a / sum + deviation * (z + skew * (z * z - 1) / 6 + kurtosis * z * (z * z - 3) / 24 -
                                  skew * skew * z * (2 * z * z - 5) / 36);
}

/* The rate at which the tail beyond k events has this probability. Returns the outer end. */
static double limit(double k, double n, double tail, bool is_lower) {
    if (k > MOST_SUMMED)
        return is_lower ? beta_quantile(k, n - k + 1, tail, -1)
                        : beta_quantile(k + 1, n - k, tail, 1);
    /* By Chernoff's bound the limit is within this reach, for any tail above 10^-15. */
    const double reach = (10 * sqrt(k) + 80) / n;
    double inner = k / n, outer = is_lower ? fmax(inner - reach, 0) : fmin(inner + reach, 1);
    for (int step = 0; step < 128 && fabs(inner - outer) > 1e-13 * inner; step++) {
        const double middle = (inner + outer) / 2;
        if (binomial_tail(k, n, middle, is_lower) > tail)
            inner = middle;
        else
            outer = middle;
    }
    return outer;
}

ckl_interval ckl_rate_interval(uint64_t events, uint64_t trials, double confidence) {
    if (trials == 0)
        return (ckl_interval){0, 1};
    if (events > trials - events) {
        const ckl_interval rest = ckl_rate_interval(trials - events, trials, confidence);
        return (ckl_interval){1 - rest.upper, 1 - rest.lower};
    }
    const double tail = (1 - confidence) / 2, k = (double)events, n = (double)trials;
    return (ckl_interval){events ? limit(k, n, tail, true) : 0, limit(k, n, tail, false)};
}
