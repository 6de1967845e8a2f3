/* A waiting key takes the slot of least label among its buckets, and evicts the key there. The
 * slot's label becomes one more than that of the key's next best bucket.
 *
 * Invariant: a vacant slot has label 0, and a taken slot's label is at most one more than that of
 * any other bucket of its key. So labels never overstate the way to a vacancy, and no way is as
 * long as the number of buckets. A key whose labels are all that high has no augmenting path, now
 * or later, and goes to the stash. Pushes raise labels slowly, so from time to time a search from
 * the vacancies makes them exact. */
#include "structure/placement/matching.h"

#include <string.h>

/* Between searches, pushes may read each end of a key this many times on average. */
enum { PUSHES_A_SEARCH = 4 };

/* Restores a heap in which the slot at `place` may have too high a label. */
CKL_INLINE void sift_down(ckl_matching_slot *heap, size_t slots, size_t place,
                          ckl_matching_slot slot) {
    for (size_t child; (child = 2 * place + 1) < slots; place = child) {
        child += child + 1 < slots && heap[child + 1].label < heap[child].label;
        if (heap[child].label >= slot.label)
            break;
        heap[place] = heap[child];
    }
    heap[place] = slot;
}

CKL_INLINE const uint32_t *choices_of(const ckl_graph *graph, uint32_t arity, uint32_t key,
                                      uint32_t *size) {
    *size = arity ? arity : ckl_key_size(graph, key);
    return arity ? graph->ends + (size_t)key * arity : ckl_key_buckets(graph, key);
}

CKL_INLINE void prefetch_pushes(const ckl_graph *graph, uint32_t arity, size_t slots,
                                const ckl_matching_slot *table, const uint32_t *waiting) {
    uint32_t size;
    if (!arity)
        __builtin_prefetch(&graph->offsets[waiting[(size_t)2 * CKL_AHEAD]]);
    const uint32_t *choices = choices_of(graph, arity, waiting[3 * CKL_AHEAD / 2], &size);
    __builtin_prefetch(choices);
    __builtin_prefetch(choices + size - 1);
    choices = choices_of(graph, arity, waiting[CKL_AHEAD / 2], &size);
#pragma GCC unroll 4
    for (uint32_t i = 0; i < size; i++)
        __builtin_prefetch(&table[choices[i] * slots], 1);
}

/* Pushes each waiting key once. Those evicted are the next to wait. Returns the ends read. */
CKL_INLINE size_t push_all(ckl_matching *matching, uint32_t arity, size_t slots) {
    const ckl_graph graph = *matching->graph;
    const uint32_t count = matching->waiting_keys, hopeless = graph.buckets;
    ckl_matching_slot *table = matching->table;
    uint32_t *waiting = matching->waiting, evicted = 0, stashed = 0;
    size_t work = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (i + 2 * CKL_AHEAD < count)
            prefetch_pushes(&graph, arity, slots, table, waiting + i);
        uint32_t size;
        const uint32_t key = waiting[i], *choices = choices_of(&graph, arity, key, &size);
        /* Label above bucket, so that a minimum finds both without a branch. */
        uint64_t best = (uint64_t)hopeless << 32, second = best;
#pragma GCC unroll 4
        for (uint32_t j = 0; j < size; j++) {
            const uint64_t offer = (uint64_t)table[choices[j] * slots].label << 32 | choices[j];
            const uint64_t loser = CKL_MAX(best, offer);
            second = CKL_MIN(second, loser);
            best = CKL_MIN(best, offer);
        }
        assert(size > 0);
        work += size;
        if (best >> 32 == hopeless) {
            stashed++;
            continue;
        }
        ckl_matching_slot *heap = &table[(uint32_t)best * slots];
        const uint32_t label = (uint32_t)(second >> 32) + 1, old_key = heap->key;
        assert(old_key != CKL_NONE || heap->label == 0);
        sift_down(heap, slots, 0, (ckl_matching_slot){CKL_MIN(label, hopeless), key});
        waiting[evicted] = old_key;
        evicted += old_key != CKL_NONE;
    }
    matching->vacancies -= count - evicted - stashed;
    matching->stash += stashed;
    matching->waiting_keys = evicted;
    return work;
}

/* The common sizes get code of their own. */
static size_t push_waiting_keys(ckl_matching *matching) {
    const uint32_t arity = matching->graph->arity;
    if (matching->slots > 1)
        return arity == 2 ? push_all(matching, 2, matching->slots)
                          : push_all(matching, arity, matching->slots);
    return arity == 3 ? push_all(matching, 3, 1) : push_all(matching, arity, 1);
}

static void locate_keys(const ckl_matching *matching, uint32_t *bucket_of) {
    const uint32_t buckets = matching->graph->buckets, keys = matching->graph->keys;
    const ckl_matching_slot *slot = matching->table;
    for (uint32_t key = 0; key < keys; key++)
        bucket_of[key] = buckets;
    for (uint32_t bucket = 0; bucket < buckets; bucket++)
        for (uint32_t i = 0, slots = matching->slots; i < slots; i++, slot++)
            if (slot->key != CKL_NONE)
                bucket_of[slot->key] = bucket;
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
        table[bucket * slots].label = buckets;
        if (table[bucket * slots].key == CKL_NONE) {
            seen[bucket / 32] |= 1u << bucket % 32;
            queue[length++] = bucket;
        }
    }
    ckl_entry_batch batch;
    for (uint32_t first = 0, distance = 0; first < length; distance++) {
        ckl_entry_batch_start(&batch, queue + first, length - first);
        for (; first < length; first++)
            table[queue[first] * slots].label = distance;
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
            ckl_matching_slot slot = {0, heap[place].key};
            if (slot.key != CKL_NONE) {
                const uint32_t *choices = ckl_key_buckets(graph, slot.key);
                slot.label = graph->buckets;
                for (uint32_t i = 0; i < ckl_key_size(graph, slot.key); i++) {
                    const uint32_t label = matching->table[choices[i] * slots].label + 1;
                    slot.label = choices[i] == bucket ? slot.label : CKL_MIN(slot.label, label);
                }
            }
            sift_down(heap, slots, place, slot);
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
        ckl_scratch_get(&matching->table_memory, matching->vacancies, sizeof *matching->table);
    matching->waiting =
        ckl_scratch_get(&matching->waiting_memory, graph->keys, sizeof *matching->waiting);
    if (!matching->table || !matching->waiting)
        return ckl_no_memory(error);
    for (size_t i = 0; i < matching->vacancies; i++)
        matching->table[i] = (ckl_matching_slot){0, CKL_NONE};
    for (uint32_t key = 0, keys = graph->keys; key < keys; key++)
        matching->waiting[key] = key;
    return CKL_OK;
}

ckl_status ckl_matching_find(ckl_matching *matching, const ckl_graph *graph, uint32_t slots,
                             ckl_error *error) {
    CKL_TRY(start(matching, graph, slots, error));
    const size_t budget = matching->always_searches ? 0 : PUSHES_A_SEARCH * ckl_graph_ends(graph);
    for (size_t work = 0; matching->waiting_keys && matching->vacancies;) {
        if (work > budget) {
            CKL_TRY(make_labels_exact(matching, error));
            work = 0;
        }
        work += push_waiting_keys(matching);
    }
    matching->stash += matching->waiting_keys;
    assert(graph->keys - matching->stash + matching->vacancies == (size_t)graph->buckets * slots);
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
