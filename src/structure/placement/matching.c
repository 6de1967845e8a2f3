/* A waiting key takes the slot of least label among its buckets, and evicts the key there. The
 * slot's label becomes one more than that of the key's next best bucket.
 *
 * Invariant: a vacant slot has label 0, and a taken slot's label is at most one more than that of
 * any other bucket of its key. So labels never overstate the way to a vacancy, and no way is as
 * long as the number of buckets. A key whose labels are all that high has no augmenting path, now
 * or later, and goes to the stash. Pushes raise labels slowly, so from time to time a search from
 * the vacancies makes them exact. */
#include "structure/placement/matching.h"

#include "structure/placement/greedy.h"

#include <string.h>

/* Between searches, pushes may read each end of a key this many times on average. */
enum { PUSHES_PER_SEARCH = 4 };

/* An attempt may make this many pushes per key. A round costs as much as ROUND_PUSHES more. */
enum { TRIED_PUSHES = 2, ROUND_PUSHES = 8 };

/* A heap of so few slots is kept sorted, as that needs no branch on a label. */
enum { FEW_SLOTS = 8 };

CKL_INLINE uint32_t label_of(ckl_matching_slot slot) {
    return (uint32_t)(slot >> 32);
}

CKL_INLINE uint32_t key_of(ckl_matching_slot slot) {
    return (uint32_t)slot;
}

CKL_INLINE void set_label(ckl_matching_slot *slot, uint32_t label) {
    *slot = ckl_slot(label, key_of(*slot));
}

/* Restores a heap in which the slot at `place` may have too high a label. */
CKL_INLINE void sift_down(ckl_matching_slot *heap, size_t slots, size_t place,
                          ckl_matching_slot slot) {
    if (slots <= FEW_SLOTS) {
        for (; place + 1 < slots; place++) {
            const ckl_matching_slot next = heap[place + 1];
            heap[place] = CKL_MIN(slot, next);
            slot = CKL_MAX(slot, next);
        }
    } else {
        for (size_t child; (child = 2 * place + 1) < slots; place = child) {
            child += child + 1 < slots && heap[child + 1] < heap[child];
            if (label_of(heap[child]) >= label_of(slot))
                break;
            heap[place] = heap[child];
        }
    }
    heap[place] = slot;
}

CKL_INLINE void prefetch_pushes(const ckl_graph *graph, uint32_t arity, size_t slots,
                                const ckl_matching_slot *table, const uint32_t *waiting) {
    uint32_t size;
    if (!arity)
        __builtin_prefetch(&graph->offsets[waiting[(size_t)2 * CKL_AHEAD]]);
    const uint32_t *choices = ckl_key_row(graph, arity, waiting[3 * CKL_AHEAD / 2], &size);
    __builtin_prefetch(choices);
    __builtin_prefetch(choices + size - 1);
    choices = ckl_key_row(graph, arity, waiting[CKL_AHEAD / 2], &size);
#pragma GCC unroll 4
    for (uint32_t i = 0; i < size; i++)
        __builtin_prefetch(&table[choices[i] * slots], 1);
}

/* Pushes each waiting key once. Those evicted are the next to wait. Returns the ends read. */
CKL_INLINE size_t push_all(ckl_matching *matching, uint32_t arity, size_t slots, bool prefetches) {
    const ckl_graph graph = *matching->graph;
    const uint32_t count = matching->waiting_keys, hopeless = graph.buckets;
    ckl_matching_slot *table = matching->table;
    uint32_t *waiting = matching->waiting, evicted = 0, stashed = 0;
    size_t work = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (prefetches && i + 2 * CKL_AHEAD < count)
            prefetch_pushes(&graph, arity, slots, table, waiting + i);
        uint32_t size;
        const uint32_t key = waiting[i], *choices = ckl_key_row(&graph, arity, key, &size);
        assert(size > 0);
        /* Label above bucket, so that a minimum finds both without a branch. */
        uint64_t best = ckl_slot(label_of(table[choices[0] * slots]), choices[0]);
        uint64_t second = ckl_slot(hopeless, 0);
#pragma GCC unroll 4
        for (uint32_t j = 1; j < size; j++) {
            const uint64_t offer = ckl_slot(label_of(table[choices[j] * slots]), choices[j]);
            const uint64_t loser = CKL_MAX(best, offer);
            second = CKL_MIN(second, loser);
            best = CKL_MIN(best, offer);
        }
        work += arity ? 0 : size;
        if (label_of(best) >= hopeless) {
            stashed++;
            continue;
        }
        ckl_matching_slot *heap = &table[(uint32_t)best * slots];
        const uint32_t label = label_of(second) + 1, old_key = key_of(*heap);
        assert(old_key != CKL_NONE || label_of(*heap) == 0);
        sift_down(heap, slots, 0, ckl_slot(CKL_MIN(label, hopeless), key));
        waiting[evicted] = old_key;
        evicted += old_key != CKL_NONE;
    }
    matching->vacancies -= count - evicted - stashed;
    matching->stash += stashed;
    matching->waiting_keys = evicted;
    return arity ? (size_t)count * arity : work;
}

CKL_INLINE size_t push_of_arity(ckl_matching *matching, uint32_t arity) {
    const size_t slots = matching->slots;
    if (matching->graph->buckets * slots > CKL_CACHED_BUCKETS)
        return slots == 1 ? push_all(matching, arity, 1, true)
                          : push_all(matching, arity, slots, true);
    return slots == 1 ? push_all(matching, arity, 1, false)
                      : push_all(matching, arity, slots, false);
}

static size_t push_waiting_keys(ckl_matching *matching) {
    size_t work;
    CKL_FOR_ARITY(matching->graph->arity, arity, work = push_of_arity(matching, arity));
    return work;
}

static void locate_keys(const ckl_matching *matching, uint32_t *bucket_of) {
    const uint32_t buckets = matching->graph->buckets, keys = matching->graph->keys;
    const ckl_matching_slot *slot = matching->table;
    for (uint32_t key = 0; key < keys; key++)
        bucket_of[key] = buckets;
    for (uint32_t bucket = 0; bucket < buckets; bucket++)
        for (uint32_t i = 0, slots = matching->slots; i < slots; i++, slot++)
            if (key_of(*slot) != CKL_NONE)
                bucket_of[key_of(*slot)] = bucket;
}

/* Breadth first from the vacancies, from a bucket to the buckets of the keys that could move in.
 * Sets each bucket's first label. `seen` has a bit for each, and one for the unplaced keys. */
static void label_buckets(ckl_matching *matching, const uint32_t *bucket_of, uint32_t *queue,
                          uint32_t *seen) {
    const uint32_t buckets = matching->graph->buckets;
    const size_t slots = matching->slots;
    ckl_matching_slot *table = matching->table;
    uint32_t length = 0;
    memset(seen, 0, (buckets / 32 + 1) * sizeof *seen);
    seen[buckets / 32] = 1u << buckets % 32;
    for (uint32_t bucket = 0; bucket < buckets; bucket++) {
        set_label(&table[bucket * slots], buckets);
        if (key_of(table[bucket * slots]) == CKL_NONE) {
            seen[bucket / 32] |= 1u << bucket % 32;
            queue[length++] = bucket;
        }
    }
    ckl_entry_batch batch;
    for (uint32_t first = 0, distance = 0; first < length; distance++) {
        ckl_entry_batch_start(&batch, queue + first, length - first);
        for (; first < length; first++)
            set_label(&table[queue[first] * slots], distance);
        while (ckl_entry_batch_next(&batch, &matching->lists)) {
            for (uint32_t i = 0; i < batch.count; i++)
                batch.entries[i] = bucket_of[batch.entries[i]];
            for (uint32_t i = 0; i < batch.count; i++) {
                const uint32_t bucket = batch.entries[i], word = seen[bucket / 32];
                seen[bucket / 32] = word | 1u << bucket % 32;
                queue[length] = bucket;
                length += ~word >> bucket % 32 & 1;
            }
        }
    }
}

/* Gives every slot its exact label. A bucket's least is the one it has, so others may read it. */
static void label_slots(ckl_matching *matching) {
    const ckl_graph *graph = matching->graph;
    const size_t slots = matching->slots;
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++) {
        ckl_matching_slot *heap = &matching->table[bucket * slots];
        for (size_t place = slots; place--;) {
            const uint32_t key = key_of(heap[place]);
            uint32_t label = 0;
            if (key != CKL_NONE) {
                const uint32_t *choices = ckl_key_buckets(graph, key);
                label = graph->buckets;
                for (uint32_t i = 0; i < ckl_key_size(graph, key); i++) {
                    const uint32_t onward = label_of(matching->table[choices[i] * slots]) + 1;
                    label = choices[i] == bucket ? label : CKL_MIN(label, onward);
                }
            }
            sift_down(heap, slots, place, ckl_slot(label, key));
        }
    }
}

static ckl_status make_labels_exact(ckl_matching *matching, ckl_error *error) {
    const ckl_graph *graph = matching->graph;
    if (!matching->has_lists)
        CKL_TRY(ckl_incidence_build(&matching->lists, graph, CKL_LIST_KEYS, error));
    matching->has_lists = true;
    const size_t queue_room = (size_t)graph->buckets + 1, seen_words = graph->buckets / 32 + 1;
    uint32_t *bucket_of = ckl_scratch_get(&matching->search_memory,
                                          graph->keys + queue_room + seen_words, sizeof *bucket_of);
    if (!bucket_of)
        return ckl_no_memory(error);
    locate_keys(matching, bucket_of);
    uint32_t *queue = bucket_of + graph->keys;
    label_buckets(matching, bucket_of, queue, queue + queue_room);
    if (matching->slots > 1)
        label_slots(matching);
    return CKL_OK;
}

static ckl_status start(ckl_matching *matching, const ckl_graph *graph, uint32_t slots,
                        ckl_error *error) {
    matching->graph = graph;
    matching->slots = slots;
    matching->stash = 0;
    matching->has_lists = false;
    matching->vacancies = (size_t)graph->buckets * slots;
    matching->waiting_keys = graph->keys;
    matching->table =
        ckl_scratch_get(&matching->table_memory, matching->vacancies + 1, sizeof *matching->table);
    matching->waiting =
        ckl_scratch_get(&matching->waiting_memory, (size_t)graph->keys + CKL_SIEVE_SLACK,
                        sizeof *matching->waiting);
    if (!matching->table || !matching->waiting)
        return ckl_no_memory(error);
    ckl_matching_slot *table = matching->table;
    table[0] = ckl_slot(0, CKL_NONE);
    for (size_t made = 1, count = matching->vacancies; made < count; made *= 2)
        memcpy(table + made, table, CKL_MIN(made, count - made) * sizeof *table);
    return CKL_OK;
}

static ckl_status match(ckl_matching *matching, ckl_error *error) {
    const ckl_graph *graph = matching->graph;
    const size_t budget = matching->always_searches ? 0 : PUSHES_PER_SEARCH * ckl_graph_ends(graph);
    for (size_t work = 0; matching->waiting_keys && matching->vacancies;) {
        if (work > budget) {
            CKL_TRY(make_labels_exact(matching, error));
            work = 0;
        }
        work += push_waiting_keys(matching);
    }
    matching->stash += matching->waiting_keys;
    return CKL_OK;
}

ckl_status ckl_matching_find(ckl_matching *matching, const ckl_graph *graph, uint32_t slots,
                             ckl_error *error) {
    CKL_TRY(start(matching, graph, slots, error));
    if (slots > 1) {
        CKL_TRY(ckl_fill_evenly(matching, error));
    } else {
        for (uint32_t key = 0, keys = graph->keys; key < keys; key++)
            matching->waiting[key] = key;
    }
    CKL_TRY(match(matching, error));
    assert(graph->keys - matching->stash + matching->vacancies == (size_t)graph->buckets * slots);
    return CKL_OK;
}

ckl_status ckl_matching_of_core(ckl_matching *matching, const ckl_peeler *peeler,
                                ckl_error *error) {
    CKL_TRY(start(matching, peeler->graph, 1, error));
    matching->waiting_keys = ckl_peeler_list_core(peeler, matching->waiting);
    matching->vacancies = ckl_peeler_core(peeler).vertices;
    return match(matching, error);
}

ckl_status ckl_matching_try(ckl_matching *matching, const ckl_graph *graph, ckl_error *error) {
    CKL_TRY(start(matching, graph, 1, error));
    CKL_TRY(ckl_fill_by_choice(matching, error));
    const size_t budget = (size_t)TRIED_PUSHES * graph->keys;
    for (size_t pushes = 0; matching->waiting_keys && pushes < budget;) {
        pushes += matching->waiting_keys + ROUND_PUSHES;
        push_waiting_keys(matching);
    }
    return CKL_OK;
}

const uint32_t *ckl_matching_buckets(ckl_matching *matching) {
    locate_keys(matching, matching->waiting);
    return matching->waiting;
}

void ckl_matching_release(ckl_matching *matching) {
    ckl_scratch_release(&matching->lists.memory);
    ckl_scratch_release(&matching->table_memory);
    ckl_scratch_release(&matching->waiting_memory);
    ckl_scratch_release(&matching->search_memory);
}
