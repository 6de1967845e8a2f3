#include "structure/placement/placement.h"

#include "base/memory.h"

typedef struct {
    uint32_t held, first_key;  /* its keys are a list through `next_key` */
    uint32_t search, found_by; /* the last search that reached it, and through which key */
} plain_bucket;

typedef struct {
    const ckl_graph *graph;
    uint32_t slots;
    plain_bucket *buckets;
    uint32_t *bucket_of, *next_key, *queue;
} plain_table;

/* Breadth first from a new key to a bucket with room, or CKL_NONE. */
static uint32_t find_room(const plain_table *table, uint32_t new_key) {
    uint32_t tail = 0;
    table->queue[tail++] = new_key;
    for (uint32_t head = 0; head < tail; head++) {
        const uint32_t key = table->queue[head], *choices = ckl_key_buckets(table->graph, key);
        for (uint32_t i = 0; i < ckl_key_size(table->graph, key); i++) {
            plain_bucket *bucket = &table->buckets[choices[i]];
            if (bucket->search == new_key)
                continue;
            bucket->search = new_key;
            bucket->found_by = key;
            if (bucket->held < table->slots)
                return choices[i];
            for (uint32_t held = bucket->first_key; held != CKL_NONE; held = table->next_key[held])
                table->queue[tail++] = held;
        }
    }
    return CKL_NONE;
}

/* Returns the bucket that the key has left, or CKL_NONE if it is new. */
static uint32_t move_key(const plain_table *table, uint32_t key, uint32_t to) {
    const uint32_t from = table->bucket_of[key];
    if (from != CKL_NONE) {
        uint32_t *link = &table->buckets[from].first_key;
        while (*link != key)
            link = &table->next_key[*link];
        *link = table->next_key[key];
        table->buckets[from].held--;
    }
    table->next_key[key] = table->buckets[to].first_key;
    table->buckets[to].first_key = key;
    table->buckets[to].held++;
    table->bucket_of[key] = to;
    return from;
}

ckl_status ckl_placement_plain(const ckl_graph *graph, uint32_t slots, uint32_t *bucket_of,
                               uint32_t *stash, ckl_error *error) {
    const plain_table table = {.graph = graph,
                               .slots = slots,
                               .buckets = ckl_alloc(graph->buckets, sizeof(plain_bucket)),
                               .bucket_of = bucket_of,
                               .next_key = ckl_alloc(graph->keys, sizeof(uint32_t)),
                               .queue = ckl_alloc(graph->keys, sizeof(uint32_t))};
    ckl_status status = CKL_OK;
    if (!table.buckets || !table.next_key || !table.queue)
        CKL_CHECK(ckl_no_memory(error));
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        table.buckets[bucket] = (plain_bucket){.first_key = CKL_NONE, .search = CKL_NONE};
    *stash = 0;
    for (uint32_t key = 0; key < graph->keys; key++) {
        bucket_of[key] = CKL_NONE;
        uint32_t room = find_room(&table, key);
        *stash += room == CKL_NONE;
        while (room != CKL_NONE)
            room = move_key(&table, table.buckets[room].found_by, room);
    }
done:
    free(table.buckets);
    free(table.next_key);
    free(table.queue);
    return status;
}
