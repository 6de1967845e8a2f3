#include "rare/shape.h"

#include "rare/variates.h"

#include <math.h>

#define LOG_LIKELY (-2.0)
/* A logistic law of this scale, in standard deviations, fits closely over a normal one. It is never
 * made so narrow that rare counts of one or two would be missed. */
#define LOGISTIC_SCALE 0.6
#define NARROWEST_SCALE 0.2

bool ckl_cover_is_likely(const ckl_cover *cover) {
    return cover->log_ways - (double)cover->balls * log((double)cover->bins) > LOG_LIKELY;
}

ckl_cover ckl_cover_of(ckl_scales *scales, int64_t balls, int64_t bins) {
    ckl_cover *known = &scales->covers[(balls * 61 + bins) % CKL_REMEMBERED_COVERS];
    if (known->balls == balls && known->bins == bins)
        return *known;
    ckl_cut_for_witness(scales->table, &scales->law);
    const double log_ways = ckl_log_ways(&scales->law, (uint64_t)balls, (uint64_t)bins);
    *known = (ckl_cover){balls, bins, log_ways, scales->law.mean, scales->law.variance};
    return *known;
}

/* Deals `total` to the parts, in about the proportions of their room. Each gets `least` or more,
 * and no more than its room or `most`. `variance` is that of a part's share if there were very
 * many. */
static bool deal(const ckl_anatomy *table, int64_t total, const int64_t *room, int64_t least,
                 int64_t most, double variance, ckl_rng *rng, int64_t *dealt, double *log_chance) {
    int64_t room_left = 0, most_left = 0;
    for (uint32_t part = 0; part < table->parts; part++) {
        room_left += room[part];
        most_left += CKL_MIN(room[part], most);
    }
    for (uint32_t part = 0; part < table->parts; part++) {
        const double share = room[part] ? (double)room[part] / (double)room_left : 0;
        room_left -= room[part];
        most_left -= CKL_MIN(room[part], most);
        const int64_t low = CKL_MAX(least, total - most_left);
        const int64_t high =
            CKL_MIN(CKL_MIN(room[part], most), total - least * (table->parts - 1 - part));
        if (low > high)
            return false;
        const double scale = fmax(LOGISTIC_SCALE * sqrt(variance * (1 - share)), NARROWEST_SCALE);
        dealt[part] = ckl_draw_logistic(rng, (double)total * share, scale, low, high, log_chance);
        total -= dealt[part];
    }
    return true;
}

/* The variances are those of dealing at random, narrowed by the curvature of the shape's other
 * factors. They only decide how many draws are wasted. */
static bool spread(ckl_scales *scales, ckl_rng *rng, ckl_shape *shape, double *log_chance) {
    const ckl_anatomy *table = scales->table;
    const int64_t witness = shape->sizes.at[CKL_WITNESS], chain = shape->sizes.at[CKL_CHAIN];
    if (table->parts == 1) {
        shape->witness[0] = witness;
        shape->chain[0] = chain;
        return true;
    }
    const int64_t inner = ckl_inner_keys(table, shape->sizes);
    const double parts = table->parts, j = (double)witness / parts, c = (double)chain / parts;
    const double outside = (double)(table->buckets - witness - chain) / parts;
    const ckl_cover even = ckl_cover_of(scales, table->choices * inner, witness);
    const double by_loads = even.mean * even.mean / (j * even.variance) * (1 - 1 / parts);
    if (!deal(table, witness, table->part_size, 1, inner / (table->slots + 1),
              1 / (1 / j + 1 / (c + outside) + by_loads), rng, shape->witness, log_chance))
        return false;
    int64_t room[CKL_MAX_CHOICES];
    for (uint32_t part = 0; part < table->parts; part++)
        room[part] = table->part_size[part] - shape->witness[part];
    return deal(table, chain, room, 0, chain, 1 / (1 / c + 1 / outside + 1 / (j + c)), rng,
                shape->chain, log_chance);
}

/* The lists that the inner keys may have in `distinct`. */
static double log_distinct_lists(const ckl_anatomy *table, const ckl_cover *cover,
                                 ckl_shape *shape) {
    const double choices = (double)table->choices;
    const double plain =
        (double)cover->balls / choices * ckl_log_falling((double)cover->bins, choices);
    shape->is_thrown = ckl_cover_is_likely(cover);
    if (shape->is_thrown)
        return plain;
    const double companions = cover->mean - 1 + cover->variance / cover->mean;
    shape->log_no_repeat = fmin(-(choices - 1) * companions / 2, plain - cover->log_ways);
    return cover->log_ways + shape->log_no_repeat;
}

/* The chance of the inner keys, and of the chain's keys before their order is tested. */
static double log_closure_keys(ckl_scales *scales, ckl_shape *shape) {
    const ckl_anatomy *table = scales->table;
    const int64_t inner = ckl_inner_keys(table, shape->sizes);
    double sum = -(double)inner * table->log_tuples;
    for (uint32_t part = 0; part < table->parts; part++) {
        const ckl_cover cover =
            ckl_cover_of(scales, inner * table->choices_a_part, shape->witness[part]);
        sum += table->is_distinct ? log_distinct_lists(table, &cover, shape) : cover.log_ways;
        if (shape->chain[part])
            sum += (double)(table->slots * shape->chain[part]) *
                   ckl_log_pinned(table, &shape->closure, part, true);
    }
    return sum + ckl_chain_odds_of(table, shape->sizes).log_discount;
}

static int64_t buckets_outside(const ckl_anatomy *table, const ckl_shape *shape, uint32_t part) {
    return table->part_size[part] - shape->witness[part] - shape->chain[part];
}

uint64_t ckl_draw_pinned(ckl_scales *scales, const ckl_shape *shape, uint32_t part, ckl_rng *rng) {
    const ckl_anatomy *table = scales->table;
    ckl_cut_for_outside(table, &scales->law);
    ckl_cut_poisson_set(&scales->law,
                        shape->outer_rate * ckl_pinned_chance(table, &shape->closure, part));
    return rng ? ckl_cut_poisson_draw(&scales->law, (uint64_t)buckets_outside(table, shape, part),
                                      rng, scales->bins_with)
               : 0;
}

/* The chance that the outer keys fill no bucket outside with pinned keys and lie nowhere inside,
 * over the factorial of their number. With pinned keys to draw, that is the mean of this. */
static double log_outer_keys(ckl_scales *scales, ckl_rng *rng, ckl_shape *shape) {
    const ckl_anatomy *table = scales->table;
    const int64_t outer = ckl_outer_keys(table, shape->sizes);
    if (table->choices == 1) {
        ckl_cut_for_outside(table, &scales->law);
        return ckl_log_ways(&scales->law, (uint64_t)outer,
                            (uint64_t)buckets_outside(table, shape, 0)) -
               (double)outer * table->log_tuples - ckl_log_factorial((double)outer);
    }
    ckl_free_chances turns_free;
    const double free = ckl_free_chance(table, &shape->closure, turns_free);
    double sum = 0;
    shape->free_keys = outer;
    if (table->slots > 1 && outer > 0) {
        shape->outer_rate = ckl_outer_rate(table, &shape->closure, (double)outer, &scales->law);
        if (rng)
            shape->pinning = *rng;
        int64_t pinned = 0;
        for (uint32_t part = 0; part < table->parts; part++) {
            pinned += (int64_t)ckl_draw_pinned(scales, shape, part, rng);
            sum += (double)buckets_outside(table, shape, part) * scales->law.log_mass;
        }
        shape->free_keys =
            rng ? outer - pinned : CKL_MIN((int64_t)(shape->outer_rate * free), outer);
        sum -= (double)(outer - shape->free_keys) * log(shape->outer_rate);
    }
    const double free_keys = (double)shape->free_keys;
    if (free_keys <= 0)
        return free_keys < 0 ? -INFINITY : sum;
    return sum + free_keys * log(free) - ckl_log_factorial(free_keys);
}

void ckl_shape_draw(ckl_scales *scales, ckl_sizes sizes, ckl_rng *rng, ckl_shape *shape) {
    const ckl_anatomy *table = scales->table;
    *shape = (ckl_shape){.sizes = sizes, .log_count = -INFINITY, .log_weight = -INFINITY};
    double log_chance = 0;
    if (!ckl_sizes_are_possible(table, sizes) || !spread(scales, rng, shape, &log_chance))
        return;
    /* The ways to choose the buckets and the keys. The outer keys bring their own factorial. */
    double sum = ckl_log_factorial((double)table->keys) -
                 ckl_log_factorial((double)ckl_inner_keys(table, sizes)) -
                 (double)sizes.at[CKL_CHAIN] * ckl_log_factorial((double)table->slots);
    for (uint32_t part = 0; part < table->parts; part++) {
        const double witness = (double)shape->witness[part], chain = (double)shape->chain[part];
        shape->closure.inside[part] = witness + chain;
        shape->closure.size[part] = (double)table->part_size[part];
        sum += ckl_log_falling(shape->closure.size[part], witness + chain) -
               ckl_log_factorial(witness) - ckl_log_factorial(chain);
    }
    sum += log_closure_keys(scales, shape);
    shape->log_count = sum + log_outer_keys(scales, rng, shape);
    shape->log_weight = shape->log_count - log_chance;
}
