#include "rare/cut_poisson.h"

#include "rare/variates.h"

#include <math.h>

/* Beside the likeliest count. Its neighbours are always kept, as there may be 2^48 bins. */
#define NEGLIGIBLE 1e-18
/* The normal law with one correction serves a sum of this variance, if it is so little skewed. */
#define NORMAL_VARIANCE 100.0
#define NORMAL_SHAPE 0.01
#define LONGEST_LOG_STEP 8.0
enum { MOST_STEPS = 200 };

static bool cut_is_idle(const ckl_cut_poisson *law, double rate) {
    return law->most == CKL_NO_CUT && rate - 10 * sqrt(rate) - 30 > (double)law->least;
}

/* Leaves in the table each count's weight beside the mode's, and returns the sum of the others. */
static double tabulate(ckl_cut_poisson *law) {
    const double rate = law->rate;
    const uint64_t mode = (uint64_t)fmin(fmax(rate, (double)law->least), (double)law->most);
    double weight = 1, others = 0;
    for (law->first = mode; law->first > law->least && weight > NEGLIGIBLE; law->first--)
        weight *= (double)law->first / rate;
    law->mode = mode - law->first;
    law->count = 0;
    for (uint64_t load = law->first; load <= law->most; load++) {
        assert(law->count < CKL_CUT_TABLE);
        weight = load == mode ? 1 : weight;
        law->chance[law->count++] = weight;
        others += load == mode ? 0 : weight;
        if (load > mode && weight <= NEGLIGIBLE)
            break;
        weight *= rate / (double)(load + 1);
    }
    law->log_mass = (double)mode * log(rate) - ckl_log_factorial((double)mode) + log1p(others);
    return others;
}

void ckl_cut_poisson_set(ckl_cut_poisson *law, double rate) {
    law->rate = law->log_mass = law->mean = law->variance = law->third = law->fourth = rate;
    law->count = 0;
    if (cut_is_idle(law, rate))
        return;
    const double scale = 1 / (1 + tabulate(law));
    double shift = 0, second = 0, third = 0, fourth = 0;
    for (size_t i = 0; i < law->count; i++) {
        law->chance[i] *= scale;
        shift += law->chance[i] * ((double)i - (double)law->mode);
    }
    for (size_t i = 0; i < law->count; i++) {
        const double away = (double)i - (double)law->mode - shift;
        const double square = law->chance[i] * away * away;
        second += square;
        third += square * away;
        fourth += square * away * away;
    }
    law->mean = (double)(law->first + law->mode) + shift;
    law->variance = second;
    law->third = third;
    law->fourth = fourth - 3 * second * second;
}

/* Newton's method, on the logarithms of the rate and of the balls above the lower cut. */
void ckl_cut_poisson_fit(ckl_cut_poisson *law, double bins, double spare, double balls) {
    const double least = (double)law->least, wanted = balls - bins * least;
    assert(wanted > 0);
    double at = log(fmin(balls, wanted * (least + 1)) / (bins + spare));
    double low = -INFINITY, high = INFINITY;
    for (int step = 0; step < MOST_STEPS; step++) {
        ckl_cut_poisson_set(law, exp(at));
        const double found = bins * (law->mean - least) + spare * law->rate;
        const double variance = bins * law->variance + spare * law->rate;
        if (fabs(found - wanted) <= 1e-6 * sqrt(variance) + 1e-14 * balls)
            return;
        if (found < wanted)
            low = at;
        else
            high = at;
        const double move = found > 0 ? log(wanted / found) * found / variance : INFINITY;
        at += fmin(fmax(move, -LONGEST_LOG_STEP), LONGEST_LOG_STEP);
        if (!(at > low && at < high))
            at = (low + high) / 2;
    }
}

/* The real part of E e^(i angle (sum of the loads - balls)). One load's factor is found as its
 * distance from 1, or a power of 2^48 would leave no digit. */
static double characteristic(const ckl_cut_poisson *law, double balls, double bins, double angle) {
    const double cosine = cos(angle), sine = sin(angle);
    double real = 0, imaginary = 0, others = 0;
    for (size_t i = law->count; i-- > 0;) {
        const double chance = i == law->mode ? 0 : law->chance[i];
        const double turned = real * cosine - imaginary * sine + chance;
        imaginary = real * sine + imaginary * cosine;
        real = turned;
        others += chance;
    }
    const double back = angle * (double)law->mode;
    const double x = real * cos(back) + imaginary * sin(back) - others;
    const double y = imaginary * cos(back) - real * sin(back);
    const double size = exp(bins / 2 * log1p(fmax(x * (2 + x) + y * y, -1)));
    const double excess = balls - bins * (double)(law->first + law->mode);
    return size < NEGLIGIBLE ? 0 : size * cos(bins * atan2(y, 1 + x) - angle * excess);
}

/* The chance that the loads sum to their mean, `balls`. The trapezoid rule with K nodes adds to it
 * the chances of the sums that are a multiple of K away. */
static double chance_of_mean(const ckl_cut_poisson *law, double balls, double bins) {
    const double variance = bins * law->variance;
    const double skew_squared = pow(bins * law->third, 2) / pow(variance, 3);
    const double kurtosis = bins * law->fourth / (variance * variance);
    if (variance > NORMAL_VARIANCE && fmax(skew_squared, fabs(kurtosis)) < NORMAL_SHAPE)
        return (1 + kurtosis / 8 - 5 * skew_squared / 24) / sqrt(2 * M_PI * variance);
    const unsigned pairs = (unsigned)(4 * sqrt(variance) + 4 * sqrt(law->variance)) + 8;
    const double nodes = 2 * pairs + 1;
    double sum = 1;
    for (unsigned node = 1; node <= pairs; node++)
        sum += 2 * characteristic(law, balls, bins, 2 * M_PI * node / nodes);
    return sum / nodes;
}

static void fix_load(ckl_cut_poisson *law, uint64_t load) {
    law->first = load;
    law->count = 1;
    law->mode = 0;
    law->chance[0] = 1;
    law->mean = (double)load;
    law->variance = 0;
}

double ckl_log_ways(ckl_cut_poisson *law, uint64_t balls, uint64_t bins) {
    const ckl_u128 fewest = (ckl_u128)bins * law->least, most = (ckl_u128)bins * law->most;
    const double thrown = (double)balls, count = (double)bins;
    if (balls < fewest || balls > most)
        return -INFINITY;
    if (bins == 0)
        return 0;
    if (balls == fewest || balls == most || bins == 1) {
        fix_load(law, balls / bins);
        return ckl_log_factorial(thrown) - count * ckl_log_factorial(law->mean);
    }
    ckl_cut_poisson_fit(law, count, 0, thrown);
    if (!law->count)
        return thrown * log(count);
    return ckl_log_factorial(thrown) + count * law->log_mass - thrown * log(law->rate) +
           log(chance_of_mean(law, thrown, count));
}

uint64_t ckl_cut_poisson_draw(const ckl_cut_poisson *law, uint64_t bins, ckl_rng *rng,
                              uint64_t bins_with[CKL_CUT_TABLE]) {
    double higher[CKL_CUT_TABLE], tail = 0;
    assert(law->count > 0);
    for (size_t i = law->count; i-- > 0; tail += law->chance[i])
        higher[i] = tail;
    uint64_t balls = 0;
    for (size_t i = 0; i < law->count; i++) {
        bins_with[i] = bins ? ckl_draw_binomial(rng, bins, law->chance[i], higher[i]) : 0;
        bins -= bins_with[i];
        balls += bins_with[i] * (law->first + i);
    }
    return balls;
}
