#include "rare/shape.h"

#include "rare/variates.h"

#include <math.h>

#define LOG_LIKELY (-2.0)
/* A logistic law of this scale, in standard deviations, fits closely over a normal one. It is never
 * made so narrow that rare counts of one or two would be missed. */
#define LOGISTIC_SCALE 0.6
#define NARROWEST_SCALE 0.2
#define LEAST_GAIN 0.5 /* in the log count, for which a climb goes on */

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

/* A spreading in progress. One that `is_given` only finds the chance of the shape's own spread. */
typedef struct {
    const ckl_anatomy *table;
    ckl_rng *rng;
    bool is_given;
    double log_chance;
} dealer;

/* Deals `total` to the parts, in about the proportions of their `claim`. Each gets from `least` to
 * its `most`. `variance` is that of a part's share if there were very many. */
static bool deal(dealer *by, int64_t total, const int64_t *claim, int64_t least,
                 const int64_t *most, double variance, int64_t *dealt) {
    const uint32_t parts = by->table->parts;
    int64_t claim_left = 0, most_left = 0;
    for (uint32_t part = 0; part < parts; part++) {
        claim_left += claim[part];
        most_left += most[part];
    }
    for (uint32_t part = 0; part < parts; part++) {
        const double share = claim[part] ? (double)claim[part] / (double)claim_left : 0;
        claim_left -= claim[part];
        most_left -= most[part];
        const int64_t low = CKL_MAX(least, total - most_left);
        const int64_t high = CKL_MIN(most[part], total - least * (parts - 1 - part));
        const ckl_logistic law = {
            fmin(fmax((double)total * share, (double)low), (double)high),
            fmax(LOGISTIC_SCALE * sqrt(variance * (1 - share)), NARROWEST_SCALE), low, high};
        if (low <= high && !by->is_given)
            dealt[part] = ckl_draw_logistic(by->rng, &law);
        if (dealt[part] < low || dealt[part] > high)
            return false;
        by->log_chance += ckl_logistic_log_chance(&law, dealt[part]);
        total -= dealt[part];
    }
    return true;
}

/* The witness is dealt evenly even where the parts differ, as the chance of its keys is a high
 * power of the product of its shares. The variances are those of dealing at random, narrowed by the
 * curvature of the shape's other factors. They only decide how many draws are wasted. */
static bool spread(ckl_scales *scales, dealer *by, ckl_shape *shape) {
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
    int64_t equal[CKL_MAX_CHOICES], room[CKL_MAX_CHOICES];
    for (uint32_t part = 0; part < table->parts; part++) {
        equal[part] = 1;
        room[part] = CKL_MIN(table->part_size[part], inner / (table->slots + 1));
    }
    if (!deal(by, witness, equal, 1, room, 1 / (1 / j + 1 / (c + outside) + by_loads),
              shape->witness))
        return false;
    for (uint32_t part = 0; part < table->parts; part++)
        room[part] = table->part_size[part] - shape->witness[part];
    return deal(by, chain, room, 0, room, 1 / (1 / c + 1 / outside + 1 / (j + c)), shape->chain);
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
            ckl_cover_of(scales, inner * table->choices_per_part, shape->witness[part]);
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

/* Where no key can be free, the buckets outside lie in one part and have all the outer keys. */
static double log_all_pinned(ckl_scales *scales, const ckl_shape *shape, int64_t outer) {
    const ckl_anatomy *table = scales->table;
    uint32_t part = 0;
    while (part + 1 < table->parts && buckets_outside(table, shape, part) == 0)
        part++;
    ckl_cut_for_outside(table, &scales->law);
    return ckl_log_ways(&scales->law, (uint64_t)outer,
                        (uint64_t)buckets_outside(table, shape, part)) +
           (double)outer * ckl_log_pinned(table, &shape->closure, part, false) -
           ckl_log_factorial((double)outer);
}

/* The chance that the outer keys fill no bucket outside with pinned keys and lie nowhere inside,
 * over the factorial of their number. With pinned keys to draw, that is the mean of this. */
static double log_outer_keys(ckl_scales *scales, ckl_rng *rng, ckl_shape *shape) {
    const ckl_anatomy *table = scales->table;
    const int64_t outer = ckl_outer_keys(table, shape->sizes);
    ckl_free_chances turns_free;
    const double free = ckl_free_chance(table, &shape->closure, turns_free);
    if (free == 0)
        return log_all_pinned(scales, shape, outer);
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

/* Of a shape that has been spread. */
static void count(ckl_scales *scales, ckl_rng *rng, ckl_shape *shape) {
    const ckl_anatomy *table = scales->table;
    /* The ways to choose the buckets and the keys. The outer keys bring their own factorial. */
    double sum = ckl_log_factorial((double)table->keys) -
                 ckl_log_factorial((double)ckl_inner_keys(table, shape->sizes)) -
                 (double)shape->sizes.at[CKL_CHAIN] * ckl_log_factorial((double)table->slots);
    for (uint32_t part = 0; part < table->parts; part++) {
        const double witness = (double)shape->witness[part], chain = (double)shape->chain[part];
        shape->closure.inside[part] = witness + chain;
        shape->closure.size[part] = (double)table->part_size[part];
        sum += ckl_log_falling(shape->closure.size[part], witness + chain) -
               ckl_log_factorial(witness) - ckl_log_factorial(chain);
    }
    sum += log_closure_keys(scales, shape);
    shape->log_count = sum + log_outer_keys(scales, rng, shape);
}

static void weigh(ckl_scales *scales, dealer by, ckl_shape *shape) {
    shape->log_count = shape->log_weight = -INFINITY;
    if (!spread(scales, &by, shape))
        return;
    count(scales, by.rng, shape);
    shape->log_weight = shape->log_count - by.log_chance;
}

void ckl_shape_draw(ckl_scales *scales, ckl_sizes sizes, ckl_rng *rng, ckl_shape *shape) {
    *shape = (ckl_shape){.sizes = sizes, .log_count = -INFINITY, .log_weight = -INFINITY};
    if (ckl_sizes_are_possible(scales->table, sizes))
        weigh(scales, (dealer){scales->table, .rng = rng}, shape);
}

/* Whether an earlier part, other than `besides`, is just like this one. */
static bool has_twin(const ckl_anatomy *table, const ckl_shape *shape, uint32_t part,
                     uint32_t besides) {
    for (uint32_t other = 0; other < part; other++)
        if (other != besides && table->part_size[other] == table->part_size[part] &&
            shape->witness[other] == shape->witness[part] &&
            shape->chain[other] == shape->chain[part])
            return true;
    return false;
}

/* Moves a bucket of the witness, or of the chain, or exchanges the two. */
static bool gains_by_move(ckl_scales *scales, ckl_shape *shape, uint32_t from, uint32_t to) {
    static const int moves[][2] = {{1, 0}, {0, 1}, {1, -1}};
    for (size_t i = 0; i < CKL_COUNT(moves); i++) {
        ckl_shape moved = *shape;
        moved.witness[from] -= moves[i][0];
        moved.witness[to] += moves[i][0];
        moved.chain[from] -= moves[i][1];
        moved.chain[to] += moves[i][1];
        weigh(scales, (dealer){scales->table, .is_given = true}, &moved);
        if (moved.log_count > shape->log_count + LEAST_GAIN) {
            *shape = moved;
            return true;
        }
    }
    return false;
}

void ckl_shape_climb(ckl_scales *scales, ckl_shape *shape) {
    const ckl_anatomy *table = scales->table;
    for (bool has_gained = true; has_gained;) {
        has_gained = false;
        for (uint32_t from = 0; from < table->parts; from++)
            for (uint32_t to = 0; to < table->parts; to++)
                if (from != to && !has_twin(table, shape, from, from) &&
                    !has_twin(table, shape, to, from))
                    has_gained |= gains_by_move(scales, shape, from, to);
    }
}
