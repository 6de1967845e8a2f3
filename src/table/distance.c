/* A breadth-first search backwards from the buckets with room. A key is reached through any bucket
 * that it could move to, and then its own bucket is reached too. */
#include "table/distance.h"

#include "base/memory.h"

typedef struct {
    uint32_t *home;    /* for each key in a full bucket and not yet reached, that bucket */
    uint32_t *first;   /* bucket b's suitors run from first[b] to first[b + 1] */
    uint32_t *suitors; /* keys that could move to a bucket */
    uint32_t *queue;
    bool *queued;
    uint32_t queue_length;
} workspace;

static ckl_status count_keys(ckl_distances *distances, size_t distance, uint64_t keys,
                             ckl_error *error) {
    if (keys == 0)
        return CKL_OK;
    CKL_TRY(ckl_reserve(&distances->keys, &distances->capacity, distance + 1,
                        sizeof *distances->keys, error));
    while (distances->length < distance)
        distances->keys[distances->length++] = 0;
    distances->keys[distances->length++] = keys;
    distances->cut_off -= keys;
    return CKL_OK;
}

static void reach(workspace *work, uint32_t bucket) {
    if (!work->queued[bucket])
        work->queue[work->queue_length++] = bucket;
    work->queued[bucket] = true;
}

/* Queues the buckets with room, and returns how many keys they hold. */
static uint64_t find_homes(const ckl_engine *engine, workspace *work) {
    uint64_t beside_room = 0;
    for (uint32_t key = 0; key < engine->graph->keys; key++)
        work->home[key] = CKL_NONE;
    for (uint32_t bucket = 0; bucket < engine->buckets; bucket++) {
        const uint64_t *keys = ckl_engine_bucket(engine, bucket);
        const bool has_room = ckl_engine_has_room(engine, bucket);
        if (has_room)
            reach(work, bucket);
        for (uint32_t slot = 0; slot < engine->slots && keys[slot] != engine->vacant; slot++) {
            work->home[keys[slot]] = has_room ? CKL_NONE : bucket;
            beside_room += has_room;
        }
    }
    return beside_room;
}

/* A counting sort: one pass to count and one to place, each bucket's list filled from its end. */
static void list_suitors(const ckl_graph *graph, workspace *work) {
    for (int placing = 0; placing < 2; placing++) {
        for (uint32_t key = 0; key < graph->keys; key++) {
            const uint32_t *buckets = ckl_key_buckets(graph, key), home = work->home[key];
            for (uint32_t i = 0; home != CKL_NONE && i < ckl_key_size(graph, key); i++) {
                if (buckets[i] != home && placing)
                    work->suitors[--work->first[buckets[i]]] = key;
                else if (buckets[i] != home)
                    work->first[buckets[i]]++;
            }
        }
        for (uint32_t bucket = 0; !placing && bucket < graph->buckets; bucket++)
            work->first[bucket + 1] += work->first[bucket];
    }
}

/* Returns the number of keys that are reached first through this bucket. */
static uint64_t reach_suitors(workspace *work, uint32_t bucket) {
    uint64_t reached = 0;
    for (uint32_t at = work->first[bucket]; at < work->first[bucket + 1]; at++) {
        uint32_t *home = work->home + work->suitors[at];
        if (*home != CKL_NONE) {
            reach(work, *home);
            *home = CKL_NONE;
            reached++;
        }
    }
    return reached;
}

ckl_status ckl_distances_measure(const ckl_engine *engine, ckl_distances *distances,
                                 ckl_error *error) {
    const ckl_graph *graph = engine->graph;
    workspace work = {
        .home = ckl_alloc_aligned(graph->keys, sizeof *work.home),
        .first = ckl_alloc_zeroed((size_t)graph->buckets + 1, sizeof *work.first),
        .suitors = ckl_alloc_aligned(ckl_graph_ends(graph), sizeof *work.suitors),
        .queue = ckl_alloc(graph->buckets, sizeof *work.queue),
        .queued = ckl_alloc_zeroed(graph->buckets, sizeof *work.queued),
    };
    ckl_status status;
    if (!work.home || !work.first || !work.suitors || !work.queue || !work.queued)
        CKL_CHECK(ckl_no_memory(error));
    distances->length = 0;
    distances->cut_off = engine->placed;
    CKL_CHECK(count_keys(distances, 0, find_homes(engine, &work), error));
    list_suitors(graph, &work);
    for (uint32_t next = 0, distance = 1; next < work.queue_length; distance++) {
        uint64_t reached = 0;
        for (const uint32_t level_end = work.queue_length; next < level_end; next++)
            reached += reach_suitors(&work, work.queue[next]);
        CKL_CHECK(count_keys(distances, distance, reached, error));
    }
done:
    free(work.home);
    free(work.first);
    free(work.suitors);
    free(work.queue);
    free(work.queued);
    return status;
}
