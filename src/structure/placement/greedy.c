#include "structure/placement/greedy.h"

/* Label 1 is never too high, and filling a heap from its back keeps the vacancies on top. */
CKL_INLINE void fill_evenly(ckl_matching *matching, uint32_t arity, uint32_t *restrict room) {
    const ckl_graph graph = *matching->graph;
    const size_t slots = matching->slots;
    ckl_matching_slot *restrict table = matching->table;
    uint32_t *restrict waiting = matching->waiting, count = 0;
    for (uint32_t key = 0; key < graph.keys; key++) {
        uint32_t size;
        const uint32_t *choices = ckl_key_row(&graph, arity, key, &size);
        /* Room above bucket, so that a maximum finds both without a branch. */
        uint64_t best = 0;
#pragma GCC unroll 4
        for (uint32_t j = 0; j < size; j++) {
            const uint64_t offer = (uint64_t)room[choices[j]] << 32 | choices[j];
            best = CKL_MAX(best, offer);
        }
        const uint32_t bucket = (uint32_t)best, vacant = (uint32_t)(best >> 32);
        if (vacant == 0) {
            waiting[count++] = key;
            continue;
        }
        room[bucket] = vacant - 1;
        table[bucket * slots + vacant - 1] = ckl_slot(1, key);
    }
    matching->vacancies -= graph.keys - count;
    matching->waiting_keys = count;
}

ckl_status ckl_fill_evenly(ckl_matching *matching, ckl_error *error) {
    const ckl_graph *graph = matching->graph;
    uint32_t *room = ckl_scratch_get(&matching->search_memory, graph->buckets, sizeof *room);
    if (!room)
        return ckl_no_memory(error);
    for (uint32_t bucket = 0, slots = matching->slots; bucket < graph->buckets; bucket++)
        room[bucket] = slots;
    CKL_FOR_ARITY(graph->arity, arity, fill_evenly(matching, arity, room));
    return CKL_OK;
}

/* Each key takes its bucket, and whichever was there is left over. So no address depends on the
 * table. Before the first choice every key waits, and there is no list. */
CKL_INLINE void offer_choice(ckl_matching *matching, uint32_t choice, bool is_first,
                             uint32_t *restrict left_over) {
    const size_t arity = matching->graph->arity;
    const uint32_t *restrict ends = matching->graph->ends + choice;
    const uint32_t *restrict waiting = matching->waiting;
    ckl_matching_slot *restrict table = matching->table;
    const uint32_t label = choice + 1 < arity ? 1 : 2; /* by the last, all others were taken */
#pragma GCC unroll 4
    for (uint32_t i = 0, count = matching->waiting_keys; i < count; i++) {
        const uint32_t key = is_first ? i : waiting[i], bucket = ends[key * arity];
        left_over[i] = (uint32_t)table[bucket];
        table[bucket] = ckl_slot(label, key);
    }
}

ckl_status ckl_fill_by_choice(ckl_matching *matching, ckl_error *error) {
    const ckl_graph *graph = matching->graph;
    const uint32_t top_bit = CKL_MAX_KEYS + 1; /* which CKL_NONE has, and no key */
    assert(graph->arity && matching->slots == 1);
    CKL_TRY(ckl_sieve_select(&matching->sieve, error));
    uint32_t *left_over = ckl_scratch_get(&matching->search_memory,
                                          (size_t)graph->keys + CKL_SIEVE_SLACK, sizeof *left_over);
    if (!left_over)
        return ckl_no_memory(error);
    for (uint32_t choice = 0; choice < graph->arity; choice++) {
        if (choice == 0)
            offer_choice(matching, choice, true, left_over);
        else
            offer_choice(matching, choice, false, left_over);
        matching->waiting_keys = (uint32_t)matching->sieve->with_bits(
            left_over, matching->waiting_keys, top_bit, 0, matching->waiting);
    }
    matching->vacancies -= graph->keys - matching->waiting_keys;
    return CKL_OK;
}
