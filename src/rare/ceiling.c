#include "rare/ceiling.h"

#include "rare/variates.h"

#include <math.h>

enum { CLOSURE_STEPS = 8 };
/* Where the loads of `distinct` are left untested, they hold with at least e^-this chance. */
#define UNTESTED_LOADS 2.0
#define FEWEST_BALLS 0.25

/* A count that is linear in the sizes: its value at the centre, and its range over the box. */
typedef struct {
    double centre, low, high;
    double slope[CKL_AXES];
} linear_count;

typedef struct {
    const ckl_anatomy *table;
    ckl_cut_poisson *law;
    ckl_sizes centre;
    linear_count witness, chain, closure, inner, outer;
} box_counts;

static linear_count count_over(const ckl_size_box *box, ckl_sizes centre, int64_t base,
                               int64_t by_witness, int64_t by_chain, int64_t by_surplus) {
    const double start = (double)base;
    linear_count count = {
        start, start, start, {(double)by_witness, (double)by_chain, (double)by_surplus}};
    for (int axis = 0; axis < CKL_AXES; axis++) {
        const double slope = count.slope[axis];
        const double one = slope * (double)box->low.at[axis];
        const double other = slope * (double)box->high.at[axis];
        count.centre += slope * (double)centre.at[axis];
        count.low += fmin(one, other);
        count.high += fmax(one, other);
    }
    return count;
}

/* Adds the line that has this value at the count's centre. */
static void add_line(ckl_plane *plane, const linear_count *count, double value, double slope) {
    plane->height += value;
    for (int axis = 0; axis < CKL_AXES; axis++)
        plane->slope[axis] += slope * count->slope[axis];
}

static void add_multiple(ckl_plane *plane, const linear_count *count, double factor) {
    add_line(plane, count, factor * count->centre, factor);
}

/* Adds a line above -log(count!). */
static void divide_by_factorial(ckl_plane *plane, const linear_count *count) {
    add_line(plane, count, -ckl_log_factorial(count->centre), -log(count->centre + 0.5));
}

/* Adds a plane above x h(y), for x >= 0 and a concave h that has this value and rising slope at the
 * centre. */
static void add_product(ckl_plane *plane, const linear_count *x, const linear_count *y,
                        double value, double slope) {
    const double twist = fmax((x->high - x->centre) * (y->high - y->centre),
                              (x->low - x->centre) * (y->low - y->centre));
    add_multiple(plane, x, value);
    add_line(plane, y, slope * twist, slope * x->centre);
}

/* A sum of Poisson counts, cut or not, takes no value with a higher log chance. */
static double log_likeliest(double variance) {
    return -log1p(variance) / 2;
}

static void add_buckets_and_chain(const box_counts *counts, ckl_plane *plane) {
    const ckl_anatomy *table = counts->table;
    const double buckets = (double)table->buckets, slots = (double)table->slots;
    const double closure = counts->closure.centre;
    add_line(plane, &counts->closure, ckl_log_falling(buckets, closure),
             log(buckets - closure + 0.5));
    divide_by_factorial(plane, &counts->witness);
    divide_by_factorial(plane, &counts->chain);

    ckl_closure even;
    ckl_spread_closure(table, closure, &even);
    add_product(plane, &counts->chain, &counts->closure,
                slots * ckl_log_pinned(table, &even, 0, true) - ckl_log_factorial(slots),
                slots * (double)(table->choices - 1) / closure);
    const ckl_chain_odds odds = ckl_chain_odds_of(table, counts->centre);
    add_multiple(plane, &counts->witness, odds.by_witness);
    add_multiple(plane, &counts->chain, odds.by_chain);
}

/* The outer keys' generating function at this rate, as a logarithm. */
static double log_outer_sum(const box_counts *counts, double rate, double closure,
                            double *variance) {
    const ckl_anatomy *table = counts->table;
    const double outside = (double)table->buckets - closure;
    ckl_closure even;
    ckl_free_chances turns_free;
    ckl_spread_closure(table, closure, &even);
    *variance = rate * ckl_free_chance(table, &even, turns_free);
    if (counts->law->most == 0)
        return *variance;
    ckl_cut_poisson_set(counts->law, rate * ckl_pinned_chance(table, &even, 0));
    const double sum = *variance + outside * counts->law->log_mass;
    if (table->choices == 1)
        *variance = outside * counts->law->variance;
    return sum;
}

/* That function is neither convex nor concave in the closure. Its chord is raised to clear some
 * samples, and by a quarter of their greatest second difference if there are closures between. */
static void add_outer_keys(const box_counts *counts, ckl_plane *plane) {
    ckl_closure even;
    const double buckets = (double)counts->table->buckets, low = counts->closure.low;
    /* With next to no bucket outside, the centre's rate would be far too high for the rest. */
    const double roomy = buckets - fmax((buckets - low) / 2, 2);
    ckl_spread_closure(counts->table, fmax(fmin(counts->closure.centre, roomy), low), &even);
    const double rate = ckl_outer_rate(counts->table, &even, counts->outer.centre, counts->law);
    const double span = fmin(counts->closure.high, buckets) - low;
    const int steps = (int)fmin(span, CLOSURE_STEPS);
    double sums[CLOSURE_STEPS + 1] = {0}, least_variance = INFINITY, raise = 0, bend = 0;
    for (int i = 0; i <= steps; i++) {
        double variance;
        sums[i] = log_outer_sum(counts, rate, low + (i ? span * i / steps : 0), &variance);
        least_variance = fmin(least_variance, variance);
    }
    const double slope = steps ? (sums[steps] - sums[0]) / span : 0;
    for (int i = 1; i < steps; i++) {
        raise = fmax(raise, sums[i] - sums[0] - slope * span * i / steps);
        bend = fmax(bend, span > steps ? fabs(sums[i - 1] - 2 * sums[i] + sums[i + 1]) : 0);
    }
    add_line(plane, &counts->closure,
             sums[0] + slope * (counts->closure.centre - low) + raise + bend / 4, slope);
    add_multiple(plane, &counts->outer, -log(rate));
    plane->height += log_likeliest(least_variance);
}

static double log_orders(const ckl_anatomy *table, double inner) {
    return table->parts * ckl_log_factorial(table->choices_per_part * inner) -
           ckl_log_factorial(inner);
}

/* The inner keys by Chernoff's bound on their loads. The factorials together are convex. */
static void add_inner_keys(const box_counts *counts, ckl_plane *plane) {
    const ckl_anatomy *table = counts->table;
    const linear_count *inner = &counts->inner;
    const double choices = (double)table->choices, witness = counts->witness.centre;
    ckl_cut_for_witness(table, counts->law);
    ckl_cut_poisson_fit(
        counts->law, witness, 0,
        fmax(choices * inner->centre, witness * (double)(table->slots + 1) + FEWEST_BALLS));
    add_multiple(plane, &counts->witness, counts->law->log_mass);
    add_multiple(plane, inner, -choices * log(counts->law->rate));
    plane->height +=
        table->parts * log_likeliest(counts->witness.low / table->parts * counts->law->variance);

    const double high = fmin(inner->high, (double)table->keys),
                 first = log_orders(table, inner->low);
    const double slope =
        high > inner->low ? (log_orders(table, high) - first) / (high - inner->low) : 0;
    add_line(plane, inner, first + slope * (inner->centre - inner->low), slope);
}

/* The inner keys of `distinct` with no regard to their loads, which is closer where few lists are
 * free of repeats. */
static void add_distinct_inner_keys(const box_counts *counts, ckl_plane *plane) {
    const double witness = counts->witness.centre;
    double slope = 0;
    for (int64_t choice = 0; choice < counts->table->choices; choice++)
        slope += 1 / (witness - (double)choice);
    divide_by_factorial(plane, &counts->inner);
    add_product(plane, &counts->inner, &counts->witness,
                ckl_log_falling(witness, (double)counts->table->choices), slope);
}

ckl_plane ckl_ceiling_of(const ckl_anatomy *table, const ckl_size_box *box,
                         ckl_cut_poisson *scratch) {
    const ckl_sizes centre = ckl_box_centre(table, box);
    const int64_t filling = ckl_keys_per_bucket(table);
    const box_counts counts = {
        .table = table,
        .law = scratch,
        .centre = centre,
        .witness = count_over(box, centre, 0, 1, 0, 0),
        .chain = count_over(box, centre, 0, 0, 1, 0),
        .closure = count_over(box, centre, 0, 1, 1, 0),
        .inner = count_over(box, centre, 0, filling, 0, 1),
        .outer = count_over(box, centre, table->keys, -filling, -table->slots, -1)};
    ckl_plane plane = {centre, .height = ckl_log_factorial((double)table->keys)};
    add_multiple(&plane, &counts.inner, -table->log_tuples);
    add_buckets_and_chain(&counts, &plane);
    add_outer_keys(&counts, &plane);
    ckl_plane other = plane;
    add_inner_keys(&counts, &plane);
    if (!table->is_distinct)
        return plane;
    plane.height += UNTESTED_LOADS;
    add_distinct_inner_keys(&counts, &other);
    return ckl_plane_log_sum(&other, box) < ckl_plane_log_sum(&plane, box) ? other : plane;
}

double ckl_plane_at(const ckl_plane *plane, ckl_sizes sizes) {
    double value = plane->height;
    for (int axis = 0; axis < CKL_AXES; axis++)
        value += plane->slope[axis] * (double)(sizes.at[axis] - plane->centre.at[axis]);
    return value;
}

double ckl_plane_log_sum(const ckl_plane *plane, const ckl_size_box *box) {
    double sum = ckl_plane_at(plane, box->low);
    for (int axis = 0; axis < CKL_AXES; axis++)
        sum += ckl_log_geometric_sum(plane->slope[axis], ckl_box_side(box, axis));
    return sum;
}
