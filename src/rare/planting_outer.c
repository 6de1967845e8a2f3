/* The outer keys, with only their choices outside the closure. Buckets are numbered as they are
 * first chosen, so a table of 2^48 buckets costs no more than its keys. */
#include "rare/planting.h"

#include "rare/variates.h"

#include <math.h>

typedef struct {
    uint64_t buckets;
    uint32_t first, chosen; /* its first number, and how many it has given out */
} outer_part;

typedef struct {
    ckl_planting *trial;
    ckl_graph graph;
    outer_part parts[CKL_MAX_CHOICES];
    /* For a free key's choice, by how many before it are outside: a random word below this puts it
     * outside too. */
    uint64_t leaves[CKL_MAX_CHOICES][CKL_MAX_CHOICES];
} outer_graph;

static void add_pinned_keys(outer_graph *self) {
    const ckl_planting *trial = self->trial;
    const ckl_scales *scales = trial->scales;
    ckl_graph *graph = &self->graph;
    ckl_rng again = trial->shape->pinning;
    for (uint32_t index = 0; index < trial->table->parts; index++) {
        outer_part *part = &self->parts[index];
        ckl_draw_pinned(trial->scales, trial->shape, index, &again);
        /* A bucket with no pinned key gets no number yet. */
        for (size_t i = scales->law.first == 0 ? 1 : 0; i < scales->law.count; i++)
            for (uint64_t left = scales->bins_with[i]; left > 0; left--, part->chosen++)
                for (uint64_t key = 0; key < scales->law.first + i; key++) {
                    graph->ends[graph->keys++] = part->first + part->chosen;
                    graph->offsets[graph->keys] = graph->keys;
                }
    }
}

static void condition_on_free(outer_graph *self) {
    const ckl_anatomy *table = self->trial->table;
    const ckl_closure *closure = &self->trial->shape->closure;
    ckl_free_chances turns_free;
    ckl_free_chance(table, closure, turns_free);
    for (int64_t choice = 0; choice < table->choices; choice++)
        for (int64_t outside = 0; outside <= choice; outside++) {
            const double free = turns_free[choice][CKL_MIN(outside, 2)];
            const double and_outside = ckl_outside_chance(table, closure, choice, outside) *
                                       turns_free[choice + 1][CKL_MIN(outside + 1, 2)];
            self->leaves[choice][outside] =
                free > 0 ? (uint64_t)round(0x1p32 * and_outside / free) : 0;
        }
}

static bool holds(const uint32_t *buckets, uint32_t count, uint32_t bucket) {
    for (uint32_t i = 0; i < count; i++)
        if (buckets[i] == bucket)
            return true;
    return false;
}

static void add_free_key(outer_graph *self) {
    const ckl_anatomy *table = self->trial->table;
    ckl_rng *rng = self->trial->rng;
    ckl_graph *graph = &self->graph;
    uint32_t *buckets = graph->ends + graph->offsets[graph->keys], count = 0;
    for (uint32_t choice = 0; choice < table->choices; choice++) {
        if (ckl_rng_word(rng) >= self->leaves[choice][count])
            continue;
        outer_part *part = &self->parts[table->parts > 1 ? choice : 0];
        do {
            const uint64_t drawn = ckl_draw_below(rng, part->buckets);
            buckets[count] = part->first + (uint32_t)CKL_MIN(drawn, part->chosen);
            part->chosen += drawn >= part->chosen;
        } while (table->is_distinct && holds(buckets, count, buckets[count]));
        count++;
    }
    assert(count >= 2);
    graph->offsets[graph->keys + 1] = graph->offsets[graph->keys] + count;
    graph->keys++;
}

ckl_status ckl_test_outer_keys(ckl_planting *trial, ckl_error *error) {
    const ckl_anatomy *table = trial->table;
    const ckl_shape *shape = trial->shape;
    const uint64_t keys = (uint64_t)ckl_outer_keys(table, shape->sizes);
    if (shape->free_keys == 0) /* and no bucket is full of pinned ones */
        return CKL_OK;
    outer_graph self = {.trial = trial};
    ckl_graph *graph = &self.graph;
    graph->ends =
        ckl_scratch_get(&trial->planter->ends, keys * (uint64_t)table->choices, sizeof(uint32_t));
    graph->offsets = ckl_scratch_get(&trial->planter->other, keys + 1, sizeof(uint32_t));
    if (!graph->ends || !graph->offsets)
        return ckl_no_memory(error);
    graph->offsets[0] = 0;
    for (uint32_t part = 0; part < table->parts; part++) {
        const uint64_t buckets =
            (uint64_t)(shape->closure.size[part] - shape->closure.inside[part]);
        self.parts[part] = (outer_part){buckets, graph->buckets, 0};
        graph->buckets += (uint32_t)CKL_MIN(buckets, keys * table->choices_per_part);
    }
    if (table->slots > 1)
        add_pinned_keys(&self);
    assert(graph->keys + (uint64_t)shape->free_keys == keys);
    condition_on_free(&self);
    while (graph->keys < keys)
        add_free_key(&self);

    uint32_t stash = 0;
    ckl_core core = {0};
    if (table->goal == CKL_GOAL_PLACE)
        CKL_TRY(
            ckl_stash_find(trial->planter->placer, graph, (uint32_t)table->slots, &stash, error));
    else
        CKL_TRY(ckl_core_sizes(trial->planter->peeler, graph, (uint32_t)table->slots + 1, &core,
                               error));
    if (stash || core.edges)
        trial->log_value = -INFINITY;
    return CKL_OK;
}
