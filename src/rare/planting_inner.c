/* The inner keys: random lists of the witness's buckets, which give each more choices than it has
 * slots. A choice is a *ball*, and a bucket's load is its number of balls. */
#include "rare/planting.h"

#include <math.h>
#include <string.h>

typedef struct {
    ckl_planting *trial;
    uint32_t *balls, *load; /* of one part */
    uint32_t ball_count, bins;
} throwing;

static bool loads_suffice(const throwing *part) {
    memset(part->load, 0, part->bins * sizeof *part->load);
    for (uint32_t i = 0; i < part->ball_count; i++)
        part->load[part->balls[i]]++;
    for (uint32_t bin = 0; bin < part->bins; bin++)
        if (part->load[bin] <= part->trial->table->slots)
            return false;
    return true;
}

/* Draws loads until they add up, and lists the balls bin by bin. */
static void draw_loads(const throwing *part) {
    ckl_scales *scales = part->trial->scales;
    ckl_cut_for_witness(part->trial->table, &scales->law);
    ckl_log_ways(&scales->law, part->ball_count, part->bins);
    while (ckl_cut_poisson_draw(&scales->law, part->bins, part->trial->rng, scales->bins_with) !=
           part->ball_count)
        continue;
    uint32_t bin = 0, *ball = part->balls;
    for (size_t i = 0; i < scales->law.count; i++)
        for (uint64_t left = scales->bins_with[i]; left > 0; left--, bin++) {
            part->load[bin] = (uint32_t)(scales->law.first + i);
            for (uint32_t copy = 0; copy < part->load[bin]; copy++)
                *ball++ = bin;
        }
}

static void move_ball(uint32_t *balls, uint32_t from, uint32_t to) {
    const uint32_t moved = balls[from];
    balls[from] = balls[to];
    balls[to] = moved;
}

static void throw_freely(const throwing *part) {
    ckl_rng *rng = part->trial->rng;
    const ckl_cover cover = ckl_cover_of(part->trial->scales, part->ball_count, part->bins);
    if (ckl_cover_is_likely(&cover)) {
        do
            for (uint32_t i = 0; i < part->ball_count; i++)
                part->balls[i] = ckl_rng_below(rng, part->bins);
        while (!loads_suffice(part));
        return;
    }
    draw_loads(part);
    for (uint32_t i = 0; i + 1 < part->ball_count; i++)
        move_ball(part->balls, i + ckl_rng_below(rng, part->ball_count - i), i);
}

/* Whether the key whose next ball goes to `place` has this bin already. */
static bool key_has(const throwing *part, uint32_t place, uint32_t bin) {
    for (uint32_t earlier = place % part->trial->table->choices_per_part; earlier > 0; earlier--)
        if (part->balls[place - earlier] == bin)
            return true;
    return false;
}

static double throw_distinct_keys(const throwing *part) {
    for (uint32_t i = 0; i < part->ball_count; i++)
        do
            part->balls[i] = ckl_rng_below(part->trial->rng, part->bins);
        while (key_has(part, i, part->balls[i]));
    return loads_suffice(part) ? 0 : -INFINITY;
}

/* A shuffle that passes over the balls which would repeat a key's bucket. Returns the log chance
 * that a plain shuffle would have met none at each of these steps. */
static double shuffle_without_repeats(const throwing *part) {
    double log_chance = 0, chance = 1;
    draw_loads(part);
    for (uint32_t i = 0, barred = 0; i < part->ball_count; i++) {
        const uint32_t left = part->ball_count - i;
        if (i % part->trial->table->choices_per_part == 0)
            barred = 0;
        if (barred == left)
            return -INFINITY;
        chance *= 1 - (double)barred / left;
        if (chance < 1e-200) {
            log_chance += log(chance);
            chance = 1;
        }
        uint32_t from;
        do
            from = i + ckl_rng_below(part->trial->rng, left);
        while (key_has(part, i, part->balls[from]));
        move_ball(part->balls, from, i);
        barred += --part->load[part->balls[i]];
    }
    return log_chance + log(chance);
}

ckl_status ckl_test_inner_keys(ckl_planting *trial, ckl_error *error) {
    const ckl_anatomy *table = trial->table;
    const ckl_shape *shape = trial->shape;
    /* Such loads make the witness a core. */
    if (table->goal == CKL_GOAL_PEEL && !table->is_distinct)
        return CKL_OK;
    ckl_graph graph = {.buckets = (uint32_t)shape->sizes.at[CKL_WITNESS],
                       .keys = (uint32_t)ckl_inner_keys(table, shape->sizes),
                       .arity = (uint32_t)table->choices};
    throwing part = {trial, .ball_count = graph.keys * table->choices_per_part};
    assert(graph.arity > 0);
    graph.ends = ckl_scratch_get(&trial->planter->ends, ckl_graph_ends(&graph), sizeof(uint32_t));
    part.balls = ckl_scratch_get(&trial->planter->other, (size_t)part.ball_count + graph.buckets,
                                 sizeof(uint32_t));
    if (!graph.ends || !part.balls)
        return ckl_no_memory(error);
    part.load = part.balls + part.ball_count;
    for (uint32_t index = 0, first = 0; index < table->parts; index++, first += part.bins) {
        part.bins = (uint32_t)shape->witness[index];
        if (!table->is_distinct)
            throw_freely(&part);
        else if (shape->is_thrown)
            trial->log_value += throw_distinct_keys(&part);
        else
            trial->log_value += shuffle_without_repeats(&part) - shape->log_no_repeat;
        for (size_t i = 0; i < part.ball_count; i++)
            graph.ends[i * table->parts + index] = first + part.balls[i];
    }
    if (table->goal == CKL_GOAL_PEEL || trial->log_value == -INFINITY)
        return CKL_OK;
    ckl_placement best;
    CKL_TRY(
        ckl_placement_find(trial->planter->placer, &graph, (uint32_t)table->slots, &best, error));
    if (best.witness.bucket_count < graph.buckets)
        trial->log_value = -INFINITY;
    return CKL_OK;
}
