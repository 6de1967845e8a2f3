/* Priorities are whole multiples of 1 / lcm(1, ..., choices), and those above the slots need no
 * order. So they are integers, and the priority queue is a list for each value with a bitmap over
 * the lists: every step takes constant time. */
#include "structure/placement/selfless.h"

#include "structure/cores/peeler.h"

#include <string.h>

/* Weights up to 22 have exact shares, as their lcm fits 28 bits. The values up to the slots are
 * spread over at most 2^16 levels, so with many choices the closest priorities count as equal. */
enum { EXACT_WEIGHTS = 22, LEVELS = 1 << 16, LEVEL_WORDS = LEVELS / 64 };

typedef struct {
    uint64_t demand; /* the sum of 1 / weight over its unplaced keys, in units */
    uint32_t held, unplaced;
    uint32_t listed;                /* its list is cut short as keys are settled */
    uint32_t level, previous, next; /* CKL_NONE: not in the queue, and the ends of a list */
} bucket_state;

struct ckl_selfless {
    ckl_graph graph; /* a copy in which no key names a bucket twice */
    ckl_incidence lists;
    bucket_state *buckets;
    uint32_t *weight, *bucket_of, *order; /* a settled key has weight 0 */
    uint32_t slots, steps, stash;
    uint64_t unit;
    uint32_t shift, overfull_level;
    uint64_t busy_words[LEVEL_WORDS / 64], busy_levels[LEVEL_WORDS];
    uint32_t first_at[LEVELS]; /* meaningful at busy levels only */

    ckl_peeler peeler;
    ckl_core_copy core;
    ckl_scratch graph_memory, bucket_memory, key_memory;
};

ckl_status ckl_selfless_new(ckl_selfless **selfless, ckl_error *error) {
    *selfless = ckl_alloc_zeroed(1, sizeof **selfless);
    return *selfless ? CKL_OK : ckl_no_memory(error);
}

void ckl_selfless_free(ckl_selfless *selfless) {
    if (!selfless)
        return;
    ckl_peeler_release(&selfless->peeler);
    ckl_scratch_release(&selfless->core.memory);
    ckl_scratch_release(&selfless->lists.memory);
    ckl_scratch_release(&selfless->graph_memory);
    ckl_scratch_release(&selfless->bucket_memory);
    ckl_scratch_release(&selfless->key_memory);
    free(selfless);
}

double ckl_selfless_bytes(double buckets, double keys, double ends) {
    return (double)sizeof(ckl_selfless) + ckl_peeler_bytes(buckets, keys, ends) +
           (double)(sizeof(bucket_state) + 4) * buckets + 20 * keys + 12 * ends;
}

static void leave_queue(ckl_selfless *self, const bucket_state *state) {
    const uint32_t level = state->level;
    if (state->next != CKL_NONE)
        self->buckets[state->next].previous = state->previous;
    if (state->previous != CKL_NONE) {
        self->buckets[state->previous].next = state->next;
    } else if ((self->first_at[level] = state->next) == CKL_NONE) {
        self->busy_levels[level / 64] &= ~(UINT64_C(1) << level % 64);
        if (!self->busy_levels[level / 64])
            self->busy_words[level / 64 / 64] &= ~(UINT64_C(1) << level / 64 % 64);
    }
}

static void join_queue(ckl_selfless *self, uint32_t bucket) {
    bucket_state *state = &self->buckets[bucket];
    const uint32_t level = state->level;
    const bool is_busy = self->busy_levels[level / 64] >> level % 64 & 1;
    state->previous = CKL_NONE;
    state->next = is_busy ? self->first_at[level] : CKL_NONE;
    if (is_busy)
        self->buckets[state->next].previous = bucket;
    self->first_at[level] = bucket;
    self->busy_levels[level / 64] |= UINT64_C(1) << level % 64;
    self->busy_words[level / 64 / 64] |= UINT64_C(1) << level / 64 % 64;
}

/* The bucket of least priority, or CKL_NONE. */
static uint32_t first_in_queue(const ckl_selfless *self) {
    for (size_t i = 0; i < CKL_COUNT(self->busy_words); i++)
        if (self->busy_words[i]) {
            const size_t word = 64 * i + (size_t)__builtin_ctzll(self->busy_words[i]);
            return self->first_at[64 * word + (size_t)__builtin_ctzll(self->busy_levels[word])];
        }
    return CKL_NONE;
}

static uint32_t level_of(const ckl_selfless *self, const bucket_state *state) {
    if (state->unplaced == 0 || state->held == self->slots)
        return CKL_NONE;
    if (state->held + state->unplaced <= self->slots)
        return 0;
    const uint64_t priority = state->held * self->unit + state->demand;
    if (priority > self->slots * self->unit)
        return self->overfull_level;
    return 1 + (uint32_t)(priority >> self->shift);
}

static void requeue(ckl_selfless *self, uint32_t bucket) {
    bucket_state *state = &self->buckets[bucket];
    const uint32_t level = level_of(self, state);
    if (level == state->level)
        return;
    if (state->level != CKL_NONE)
        leave_queue(self, state);
    state->level = level;
    if (level != CKL_NONE)
        join_queue(self, bucket);
}

static uint64_t share(const ckl_selfless *self, uint32_t weight) {
    return weight ? (uint32_t)self->unit / weight : 0;
}

/* Tells a key's buckets of its new weight. Weight 0 takes it off their books. */
static void reweigh(ckl_selfless *self, uint32_t key, uint32_t weight) {
    const uint64_t change = share(self, weight) - share(self, self->weight[key]);
    const uint32_t *choices = ckl_key_buckets(&self->graph, key);
    self->weight[key] = weight;
    for (uint32_t i = 0, size = ckl_key_size(&self->graph, key); i < size; i++) {
        self->buckets[choices[i]].demand += change;
        self->buckets[choices[i]].unplaced -= weight == 0;
        requeue(self, choices[i]);
    }
}

static void settle(ckl_selfless *self, uint32_t key, uint32_t bucket) {
    self->order[self->steps++] = key;
    self->bucket_of[key] = bucket;
    self->stash += bucket == CKL_NONE;
    reweigh(self, key, 0);
}

/* The last unplaced key on the bucket's list, or with `lightest` the last of least weight. */
static uint32_t choose_key(ckl_selfless *self, uint32_t bucket, bool lightest) {
    const uint32_t *keys = self->lists.entries + self->lists.start[bucket];
    uint32_t *listed = &self->buckets[bucket].listed;
    while (self->weight[keys[*listed - 1]] == 0)
        --*listed;
    uint32_t chosen = keys[*listed - 1];
    for (uint32_t i = lightest ? *listed - 1 : 0; i--;)
        if (self->weight[keys[i]] && self->weight[keys[i]] < self->weight[chosen])
            chosen = keys[i];
    return chosen;
}

/* A step reads the bucket's keys and then their buckets. Asking for all at once overlaps the cache
 * misses. The steps themselves cannot overlap, as each decides the next. */
CKL_INLINE void prefetch_step(const ckl_selfless *self, uint32_t bucket) {
    const uint32_t *keys = self->lists.entries + self->lists.start[bucket];
    const uint32_t count = CKL_MIN(self->buckets[bucket].listed, CKL_AHEAD);
    for (uint32_t i = 0; i < count; i++) {
        __builtin_prefetch(&self->weight[keys[i]], 1);
        __builtin_prefetch(ckl_key_buckets(&self->graph, keys[i]));
    }
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *choices = ckl_key_buckets(&self->graph, keys[i]);
        for (uint32_t j = 0, size = ckl_key_size(&self->graph, keys[i]); j < size; j++) {
            __builtin_prefetch(&self->buckets[choices[j]], 1);
            __builtin_prefetch(&self->lists.start[choices[j]]);
        }
    }
}

static void step(ckl_selfless *self, uint32_t bucket) {
    if (self->graph.buckets > CKL_CACHED_BUCKETS)
        prefetch_step(self, bucket);
    bucket_state *state = &self->buckets[bucket];
    if (state->level == self->overfull_level) {
        settle(self, choose_key(self, bucket, false), CKL_NONE);
        return;
    }
    /* At priority 0 all its keys will be placed, and their order does not matter. */
    const uint32_t chosen = choose_key(self, bucket, state->level > 0);
    state->held++;
    settle(self, chosen, bucket);
    /* No key loses its last bucket here: two keys of weight 1 would have made this one overfull. */
    const uint32_t *keys = self->lists.entries + self->lists.start[bucket];
    for (uint32_t i = 0; state->held == self->slots && i < state->listed; i++)
        if (self->weight[keys[i]])
            reweigh(self, keys[i], self->weight[keys[i]] - 1);
}

/* Also sets the weights, and returns the greatest. A bucket's `next` is its latest key here. */
static uint32_t copy_without_repeats(ckl_selfless *self, const ckl_graph *graph) {
    uint32_t end = 0, heaviest = 0;
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        self->buckets[bucket] = (bucket_state){.level = CKL_NONE, .next = CKL_NONE};
    self->graph.offsets[0] = 0;
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *choices = ckl_key_buckets(graph, key);
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
            if (self->buckets[choices[i]].next != key) {
                self->buckets[choices[i]].next = key;
                self->graph.ends[end++] = choices[i];
            }
        self->graph.offsets[key + 1] = end;
        self->weight[key] = end - self->graph.offsets[key];
        heaviest = CKL_MAX(heaviest, self->weight[key]);
    }
    if (end == ckl_graph_ends(graph))
        self->graph.arity = graph->arity;
    return heaviest;
}

static void choose_scale(ckl_selfless *self, uint32_t heaviest) {
    self->unit = 1;
    for (uint32_t weight = 2; weight <= CKL_MIN(heaviest, EXACT_WEIGHTS); weight++)
        for (const uint64_t earlier = self->unit; self->unit % weight;)
            self->unit += earlier;
    self->shift = 0;
    while ((self->slots * self->unit >> self->shift) + 2 >= LEVELS)
        self->shift++;
    self->overfull_level = (uint32_t)(self->slots * self->unit >> self->shift) + 2;
    memset(self->busy_words, 0, sizeof self->busy_words);
    memset(self->busy_levels, 0, (self->overfull_level / 64 + 1) * sizeof *self->busy_levels);
}

static ckl_status start(ckl_selfless *self, const ckl_graph *graph, ckl_error *error) {
    const size_t keys = graph->keys, ends = ckl_graph_ends(graph);
    uint32_t *rows = ckl_scratch_get(&self->graph_memory, ends + keys + 1, sizeof *rows);
    self->weight = ckl_scratch_get(&self->key_memory, 3 * keys, sizeof *self->weight);
    self->buckets = ckl_scratch_get(&self->bucket_memory, graph->buckets, sizeof *self->buckets);
    if (!rows || !self->weight || !self->buckets)
        return ckl_no_memory(error);
    self->bucket_of = self->weight + keys;
    self->order = self->bucket_of + keys;
    self->graph = (ckl_graph){
        .buckets = graph->buckets, .keys = graph->keys, .ends = rows, .offsets = rows + ends};
    self->steps = self->stash = 0;
    choose_scale(self, copy_without_repeats(self, graph));
    CKL_TRY(ckl_incidence_build(&self->lists, &self->graph, CKL_LIST_KEYS, error));
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++) {
        bucket_state *state = &self->buckets[bucket];
        const uint32_t *listed = self->lists.entries + self->lists.start[bucket];
        state->unplaced = state->listed = ckl_incidence_degree(&self->lists, bucket);
        for (uint32_t i = 0; i < state->listed; i++)
            state->demand += share(self, self->weight[listed[i]]);
        requeue(self, bucket);
    }
    for (uint32_t key = 0; key < graph->keys; key++)
        if (self->weight[key] == 0)
            settle(self, key, CKL_NONE);
    return CKL_OK;
}

ckl_status ckl_selfless_run(ckl_selfless *selfless, const ckl_graph *graph, uint32_t slots,
                            uint32_t allowed_stash, ckl_selfless_result *result, ckl_error *error) {
    selfless->slots = slots;
    CKL_TRY(start(selfless, graph, error));
    for (uint32_t bucket;
         selfless->stash <= allowed_stash && (bucket = first_in_queue(selfless)) != CKL_NONE;)
        step(selfless, bucket);
    *result = (ckl_selfless_result){selfless->stash > allowed_stash, selfless->steps,
                                    selfless->order, selfless->bucket_of};
    return CKL_OK;
}

ckl_status ckl_selfless_places(ckl_selfless *selfless, const ckl_graph *graph, uint32_t slots,
                               uint32_t allowed_stash, bool *places, ckl_error *error) {
    CKL_TRY(ckl_peeler_run(&selfless->peeler, graph, slots + 1, CKL_NEED_QUEUE, error));
    const uint32_t bucketless = graph->keys - selfless->peeler.whole_edges;
    *places = bucketless <= allowed_stash;
    if (!*places || selfless->peeler.edges == 0)
        return CKL_OK;
    ckl_selfless_result result;
    CKL_TRY(ckl_peeler_copy_core(&selfless->peeler, &selfless->core, NULL, error));
    CKL_TRY(ckl_selfless_run(selfless, &selfless->core.graph, slots, allowed_stash - bucketless,
                             &result, error));
    *places = !result.gave_up;
    return CKL_OK;
}
