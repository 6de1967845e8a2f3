/* Peeling to the 2-core for graphs that fit the cache, with one 32-bit cell per bucket.
 *
 * Each end of a key adds the same term to its bucket's cell: the key's number above, and 1 in the
 * low bits, which so count the degree. A cell of degree 1 is that one term. The queue holds such
 * terms in place of buckets, so deleting a key reads no cell to learn where to go next. It writes
 * down each cell that it changes, and a vector sieve picks the new leaves out of those. No address
 * depends on a cell, so the processor overlaps many deletions. */
#include "structure/cores/peeler.h"

#include <string.h>

enum { DEGREE_BITS = 12, DEGREE_MASK = (1 << DEGREE_BITS) - 1 };
_Static_assert((int)CKL_MOST_SIEVED_DEGREE == DEGREE_MASK, "the header gives the field's limit");

/* Larger graphs leave the cache, where kernels that prefetch are faster. */
enum { MOST_KEYS = 1 << 18, MOST_BUCKETS = 1 << 19, BLOCK_ENDS = 1024 };
_Static_assert(MOST_KEYS <= 1 << (32 - DEGREE_BITS), "a term holds any key's number");

bool ckl_suits_sieve(const ckl_graph *graph) {
    return graph->arity && graph->arity <= BLOCK_ENDS && graph->keys <= MOST_KEYS &&
           graph->buckets <= MOST_BUCKETS;
}

CKL_INLINE void add_keys(const ckl_graph *graph, size_t arity, uint32_t *restrict cells) {
    const uint32_t *restrict ends = graph->ends, *past = ends + ckl_graph_ends(graph);
    for (uint32_t term = 1; ends < past; ends += arity, term += 1 << DEGREE_BITS)
#pragma GCC unroll 4
        for (size_t end = 0; end < arity; end++)
            cells[ends[end]] += term;
}

ckl_lane_counts ckl_peeler_count_lanes(const ckl_peeler *peeler) {
    return peeler->sieve->count(peeler->cells, peeler->graph->buckets, DEGREE_MASK);
}

static ckl_status load(ckl_peeler *peeler, ckl_error *error) {
    const ckl_graph *graph = peeler->graph;
    assert(ckl_suits_sieve(graph));
    const size_t room = (size_t)graph->buckets + CKL_SIEVE_SLACK;
    uint32_t *cells = peeler->cells = ckl_scratch_get(&peeler->bucket_memory, room, sizeof *cells);
    peeler->gone = ckl_scratch_get(&peeler->key_memory, (size_t)graph->keys + CKL_SIEVE_SLACK,
                                   sizeof *peeler->gone);
    if (!cells || !peeler->gone)
        return ckl_no_memory(error);
    memset(cells, 0, room * sizeof *cells);
    memset(peeler->gone, 0, graph->keys * sizeof *peeler->gone);
    CKL_FOR_ARITY(graph->arity, arity, add_keys(graph, arity, cells));
    /* A degree that passed its field is missing from their sum. */
    const size_t ends = ckl_graph_ends(graph);
    peeler->overflowed =
        ends > DEGREE_MASK && ckl_sum_lanes(ckl_peeler_count_lanes(peeler).sum) != ends;
    return CKL_OK;
}

/* Bare buckets have no term, and their places at the head of the queue are left unwritten. */
static void seed(ckl_peeler *peeler) {
    assert(peeler->k <= 2 && !peeler->overflowed);
    peeler->bare = peeler->graph->buckets - ckl_sum_lanes(ckl_peeler_count_lanes(peeler).nonzero);
    peeler->deleted = peeler->k > 0 ? peeler->bare : 0;
    if (peeler->k == 2)
        peeler->deleted += (uint32_t)peeler->sieve->with_bits(
            peeler->cells, peeler->graph->buckets, DEGREE_MASK, 1, peeler->queue + peeler->bare);
}

/* Two leaves may name one key. No branch can predict that, so the second goes through the same
 * steps, subtracts nothing and writes down no leaf. */
CKL_INLINE void delete_keys(ckl_peeler *peeler, size_t arity, const uint32_t *terms, size_t count,
                            uint32_t *restrict changed, bool writes_down) {
    uint32_t *restrict cells = peeler->cells, twins = 0;
    uint32_t *restrict gone = peeler->gone;
    const uint32_t *restrict all_ends = peeler->graph->ends;
    for (size_t i = 0; i < count; i++) {
        const size_t key = terms[i] >> DEGREE_BITS;
        const uint32_t was_gone = gone[key], term = terms[i] & ~was_gone;
        const uint32_t *ends = all_ends + key * arity;
        gone[key] = UINT32_MAX;
        twins -= was_gone;
#pragma GCC unroll 4
        for (size_t end = 0; end < arity; end++) {
            const uint32_t cell = cells[ends[end]] -= term;
            if (writes_down)
                changed[i * arity + end] = cell | was_gone;
        }
    }
    peeler->edges -= (uint32_t)count - twins;
}

CKL_INLINE void round_of_arity(ckl_peeler *peeler, size_t arity, size_t first, size_t past) {
    _Alignas(64) uint32_t changed[BLOCK_ENDS + CKL_SIEVE_SLACK];
    for (size_t count; first < past; first += count) {
        count = CKL_MIN(past - first, BLOCK_ENDS / arity);
        delete_keys(peeler, arity, peeler->queue + first, count, changed, true);
        peeler->deleted += (uint32_t)peeler->sieve->with_bits(changed, count * arity, DEGREE_MASK,
                                                              1, peeler->queue + peeler->deleted);
    }
}

static void peel_round(ckl_peeler *peeler, uint32_t first, uint32_t past) {
    CKL_FOR_ARITY(peeler->graph->arity, arity,
                  round_of_arity(peeler, arity, CKL_MAX(first, peeler->bare), past));
}

const ckl_peeling_kernel ckl_peel_by_sieve = {
    .load = load, .seed = seed, .round = peel_round, .is_sieve = true};

/* While leaves are many, it is cheaper to sieve the cells themselves. Taking one subtable's worth
 * at a time lets each part see the last one's deletions, and seldom names a key twice. */
static void sweep_and_seed(ckl_peeler *peeler) {
    const uint32_t buckets = peeler->graph->buckets, size = peeler->graph->arity;
    const uint32_t part = (buckets + size - 1) / size;
    /* One step of a sweep costs about what it saves on four ends of deleted keys. */
    const uint32_t few_keys = 4 * buckets / (size * peeler->sieve->lanes);
    for (uint32_t before = CKL_NONE; before - peeler->edges > few_keys && peeler->edges;) {
        before = peeler->edges;
        for (uint32_t first = 0; first < buckets; first += part) {
            const size_t count =
                peeler->sieve->with_bits(peeler->cells + first, CKL_MIN(part, buckets - first),
                                         DEGREE_MASK, 1, peeler->queue);
            CKL_FOR_ARITY(size, arity,
                          delete_keys(peeler, arity, peeler->queue, count, NULL, false));
        }
    }
    seed(peeler);
}

const ckl_peeling_kernel ckl_peel_by_sweeps = {
    .load = load, .seed = sweep_and_seed, .round = peel_round, .is_sieve = true};

uint32_t ckl_peeler_list_core(const ckl_peeler *peeler, uint32_t *keys) {
    return (uint32_t)peeler->sieve->above(peeler->gone, 0, peeler->graph->keys, -1, keys);
}
