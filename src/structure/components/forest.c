/* Union-find without branches, by sliding edges.
 *
 * Each bucket keeps one edge to a lower bucket. If bucket h keeps h-p and the edge h-l arrives, it
 * keeps the lower of the two, and the other slides along it to become p-l. A slide changes no
 * component and no count of edges, and it lowers an edge's higher end. So every edge ends up kept,
 * or as a loop, and a component's loops are its independent cycles.
 *
 * A round does this for a whole list of edges: one exchange each, at addresses that are known in
 * advance, and then a vector sieve. Edges that go on sliding finish by ordinary union-find with
 * path halving, which also bounds the worst case. */
#include "structure/components/forest.h"

#include "base/memory.h"

#include <string.h>

enum {
    ROOM = CKL_FOREST_WAITING + CKL_CHUNK_KEYS + 2 * CKL_SIEVE_SLACK,
    GROUP = 8,                /* exchanges in one turn of the loop */
    FEW_EDGES = 4,            /* too few for another round */
    LAST_ROUNDS = 32,         /* before union-find takes the edges that still slide */
    CACHED_BUCKETS = 1 << 18, /* a larger forest prefetches */
    LOOK_AHEAD = 48           /* how many edges ahead it does so */
};

ckl_status ckl_forest_open(ckl_forest *forest, uint32_t buckets, ckl_kernel kernel,
                           ckl_error *error) {
    ckl_forest_release(forest);
    assert(buckets <= CKL_MAX_BUCKETS); /* a root is told by its sign */
    forest->sieve = ckl_sieve_for(kernel);
    forest->buckets = buckets;
    forest->parent = ckl_alloc_aligned((size_t)buckets + CKL_SIEVE_SLACK, sizeof(uint32_t));
    forest->displaced = ckl_alloc_aligned(3 * ROOM + LOOK_AHEAD, sizeof(uint32_t));
    if (!forest->parent || !forest->displaced) {
        ckl_forest_release(forest);
        return ckl_no_memory(error);
    }
    memset(forest->displaced, 0, (3 * ROOM + LOOK_AHEAD) * sizeof(uint32_t));
    forest->waiting.low = forest->displaced + ROOM;
    forest->waiting.high = forest->waiting.low + ROOM;
    return CKL_OK;
}

void ckl_forest_release(ckl_forest *forest) {
    free(forest->parent);
    free(forest->displaced);
    free(forest->waiting.loops);
    free(forest->descendants);
    free(forest->unicyclic);
    free(forest->stubs);
    free(forest->members);
    memset(forest, 0, sizeof *forest);
}

/* Loops take room only where keys outnumber what a forest holds. */
double ckl_forest_bytes(double buckets, double keys, bool with_census) {
    return (with_census ? 18 : 4) * buckets + 8 * CKL_MAX(keys - buckets / 2, 0);
}

/* Whole groups save a loop's unpredictable tail. The last is padded with the spare bucket. */
CKL_INLINE void exchange(const ckl_forest *forest, bool prefetch) {
    uint32_t *restrict parent = forest->parent, *restrict displaced = forest->displaced;
    uint32_t *restrict high = forest->waiting.high;
    const uint32_t *restrict low = forest->waiting.low, spare = forest->buckets;
    const size_t count = forest->waiting.count;
    for (size_t i = 0; i < GROUP; i++)
        high[count + i] = spare;
    for (size_t group = 0; group < count; group += GROUP)
#pragma GCC unroll 8
        for (size_t member = 0; member < GROUP; member++) {
            const size_t i = group + member;
            if (prefetch)
                __builtin_prefetch(&parent[high[i + LOOK_AHEAD]], 1);
            const uint32_t old = parent[high[i]];
            parent[high[i]] = CKL_MIN(old, low[i]);
            displaced[i] = old;
        }
}

static void slide(ckl_forest *forest) {
    ckl_edge_lists *waiting = &forest->waiting;
    const size_t count = waiting->count;
    assert(count + GROUP <= ROOM);
    if (forest->buckets > CACHED_BUCKETS)
        exchange(forest, true);
    else
        exchange(forest, false);
    waiting->count = 0;
    forest->sieve->edges(forest->displaced, waiting->low, count, waiting);
}

static uint32_t find_root(uint32_t *parent, uint32_t bucket) {
    for (uint32_t above; !ckl_forest_is_root(above = parent[bucket]);) {
        assert(above < bucket);
        if (ckl_forest_is_root(parent[above]))
            return above;
        bucket = parent[bucket] = parent[above];
    }
    return bucket;
}

static void unite_waiting(ckl_forest *forest) {
    ckl_edge_lists *waiting = &forest->waiting;
    for (size_t i = 0; i < waiting->count; i++) {
        const uint32_t one = find_root(forest->parent, waiting->high[i]);
        const uint32_t other = find_root(forest->parent, waiting->low[i]);
        if (one == other)
            waiting->loops[waiting->loop_count++] = one;
        else
            forest->parent[CKL_MAX(one, other)] = CKL_MIN(one, other);
    }
    waiting->count = 0;
}

/* Every cycle of a component after its first is one more of excess. */
static void count_cycles(ckl_forest *forest) {
    ckl_edge_lists *waiting = &forest->waiting;
    size_t roots = 0;
    for (size_t i = 0; i < waiting->loop_count; i++) {
        const uint32_t root = find_root(forest->parent, waiting->loops[i]);
        waiting->loops[roots] = root;
        roots += forest->parent[root]-- == CKL_NONE;
    }
    forest->excess = waiting->loop_count - roots;
    waiting->loop_count = roots;
}

ckl_status ckl_forest_grow(ckl_forest *forest, const ckl_pairs *pairs, ckl_error *error) {
    ckl_edge_lists *waiting = &forest->waiting;
    memset(forest->parent, 0xff, ((size_t)forest->buckets + 1) * sizeof *forest->parent);
    waiting->count = waiting->loop_count = 0;
    for (uint32_t first = 0; first < pairs->keys; first += CKL_CHUNK_KEYS) {
        if (waiting->loop_count + ROOM > forest->loop_capacity)
            CKL_TRY(ckl_reserve(&waiting->loops, &forest->loop_capacity, waiting->loop_count + ROOM,
                                sizeof *waiting->loops, error));
        const uint32_t count = CKL_MIN(pairs->keys - first, CKL_CHUNK_KEYS);
        pairs->read(pairs->context, first, count, forest->last_read);
        forest->sieve->edges(forest->last_read[0], forest->last_read[1], count, waiting);
        slide(forest);
        for (int round = 0; round < LAST_ROUNDS && waiting->count > CKL_FOREST_WAITING; round++)
            slide(forest);
        if (waiting->count > CKL_FOREST_WAITING)
            unite_waiting(forest);
    }
    for (int round = 0; round < LAST_ROUNDS && waiting->count > FEW_EDGES; round++)
        slide(forest);
    unite_waiting(forest);
    count_cycles(forest);
    return CKL_OK;
}
