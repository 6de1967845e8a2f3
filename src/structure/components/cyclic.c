/* A diameter is found in the component's incidence graph, where keys are nodes too, by the fringe
 * method of Crescenzi et al. (2013): search from the buckets furthest from a centre, until no pair
 * of nearer ones could beat the best. On sparse graphs that takes a few searches. igraph's search
 * takes fifteen times as long. */
#include "structure/components/cyclic.h"

#include "base/memory.h"

#include <string.h>

/* One component's incidence graph: buckets first, then keys. The arrays fit the largest. */
typedef struct {
    uint32_t buckets, nodes;
    size_t *first; /* node n's neighbours run from first[n] to first[n + 1] */
    uint32_t *neighbours;
    uint32_t *order, *parent; /* of the last search */
    uint32_t *fringe, *depth; /* the buckets in the order of the search from the centre */
    double budget;
} searcher;

/* Fills `order` and `parent`, and gives the last bucket reached. */
static uint32_t search(searcher *from, uint32_t bucket) {
    from->budget -= (double)from->first[from->buckets];
    memset(from->parent, 0xff, from->nodes * sizeof *from->parent);
    from->order[0] = from->parent[bucket] = bucket;
    for (uint32_t next = 0, reached = 1; next < reached; next++) {
        const uint32_t node = from->order[next];
        bucket = node < from->buckets ? node : bucket;
        for (size_t i = from->first[node]; i < from->first[node + 1]; i++) {
            const uint32_t other = from->neighbours[i];
            if (from->parent[other] == CKL_NONE) {
                from->parent[other] = node;
                from->order[reached++] = other;
            }
        }
    }
    return bucket;
}

/* In keys, from where the last search started. */
static uint32_t distance_of(const searcher *from, uint32_t bucket) {
    uint32_t steps = 0;
    for (; from->parent[bucket] != bucket; bucket = from->parent[bucket])
        steps++;
    return steps / 2;
}

static void keep_fringe(searcher *from) {
    for (uint32_t i = 0, count = 0; i < from->nodes; i++) {
        const uint32_t node = from->order[i];
        if (node >= from->buckets)
            continue;
        from->depth[node] = i ? from->depth[from->parent[from->parent[node]]] + 1 : 0;
        from->fringe[count++] = node;
    }
}

static uint32_t find_diameter(searcher *from) {
    uint32_t centre = search(from, search(from, 0)), best = distance_of(from, centre);
    for (uint32_t step = 0; step < best / 2 * 2; step++)
        centre = from->parent[centre];
    search(from, centre);
    keep_fringe(from);
    /* Each layer is searched from its start, and the furthest layer first. */
    for (uint32_t past = from->buckets, start; best < 2 * from->depth[from->fringe[past - 1]];
         past = start) {
        const uint32_t level = from->depth[from->fringe[past - 1]];
        for (start = past; from->depth[from->fringe[start - 1]] == level;)
            start--;
        for (uint32_t i = start; i < past && best < 2 * level; i++) {
            if (from->budget < 0)
                return CKL_NONE;
            const uint32_t distance = distance_of(from, search(from, from->fringe[i]));
            best = CKL_MAX(best, distance);
        }
    }
    return best;
}

/* `local` is scratch for each bucket, and CKL_NONE in those of this component. */
static void lay_out(searcher *from, const ckl_graph *graph, const uint32_t *keys, uint32_t *local) {
    const uint32_t key_count = from->nodes - from->buckets;
    size_t *first = from->first;
    memset(first, 0, ((size_t)from->nodes + 2) * sizeof *first);
    for (uint32_t i = 0, numbered = 0; i < key_count; i++) {
        first[from->buckets + i + 2] = ckl_key_size(graph, keys[i]);
        for (uint32_t j = 0; j < ckl_key_size(graph, keys[i]); j++) {
            uint32_t *number = &local[ckl_key_buckets(graph, keys[i])[j]];
            if (*number == CKL_NONE)
                *number = numbered++;
            first[*number + 2]++;
        }
    }
    /* Until it is filled, node n's list ends at first[n + 1]. */
    for (size_t node = 2; node <= from->nodes; node++)
        first[node] += first[node - 1];
    for (uint32_t i = 0, key = from->buckets; i < key_count; i++, key++)
        for (uint32_t j = 0; j < ckl_key_size(graph, keys[i]); j++) {
            const uint32_t bucket = local[ckl_key_buckets(graph, keys[i])[j]];
            from->neighbours[first[bucket + 1]++] = key;
            from->neighbours[first[key + 1]++] = bucket;
        }
}

static size_t ends_of(const ckl_cyclic *found) {
    return (size_t)((int64_t)found->component.vertices + found->edges + found->component.excess);
}

/* It takes three searches at the least. */
static bool is_affordable(const ckl_cyclic *found, double budget) {
    return 3 * (double)ends_of(found) <= budget;
}

/* `keys` holds each component's keys together, in the order of the list. */
static ckl_status measure_all(const ckl_graph *graph, const uint32_t *keys, size_t key_count,
                              uint32_t *local, double budget, ckl_cyclic *list, size_t count,
                              ckl_error *error) {
    size_t nodes = 0, ends = 0;
    for (size_t i = 0; i < count; i++)
        if (is_affordable(&list[i], budget)) {
            nodes = CKL_MAX(nodes, (size_t)list[i].component.vertices + list[i].edges);
            ends = CKL_MAX(ends, ends_of(&list[i]));
        }
    searcher from = {.budget = budget,
                     .first = ckl_alloc(nodes + 2, sizeof *from.first),
                     .neighbours = ckl_alloc(2 * ends + 4 * nodes, sizeof *from.neighbours)};
    const bool has_room = from.first && from.neighbours;
    if (has_room) {
        from.order = from.neighbours + 2 * ends;
        from.parent = from.order + nodes;
        from.fringe = from.parent + nodes;
        from.depth = from.fringe + nodes;
    }
    for (size_t i = count; has_room && i-- > 0;) {
        key_count -= list[i].edges;
        if (!is_affordable(&list[i], from.budget))
            continue;
        from.buckets = list[i].component.vertices;
        from.nodes = from.buckets + list[i].edges;
        lay_out(&from, graph, keys + key_count, local);
        list[i].diameter = find_diameter(&from);
    }
    free(from.first);
    free(from.neighbours);
    return has_room ? CKL_OK : ckl_no_memory(error);
}

static int compare_cyclic(const void *left, const void *right) {
    const ckl_component *a = &((const ckl_cyclic *)left)->component;
    const ckl_component *b = &((const ckl_cyclic *)right)->component;
    const int order = ckl_component_compare(b, a);
    return order ? order : (a->lowest > b->lowest) - (a->lowest < b->lowest);
}

/* The entry of the key's component in `place`. NULL if it has none, or one without a cycle. */
static uint32_t *place_of(const ckl_graph *graph, const uint32_t *component_of, uint32_t *place,
                          uint32_t key) {
    if (ckl_key_size(graph, key) == 0)
        return NULL;
    uint32_t *entry = &place[component_of[ckl_key_buckets(graph, key)[0]]];
    return *entry == CKL_NONE ? NULL : entry;
}

/* A counting sort. `place` is scratch for each bucket. */
static size_t group_keys(const ckl_graph *graph, const uint32_t *component_of, uint32_t *place,
                         ckl_cyclic *list, size_t count, uint32_t *keys) {
    memset(place, 0xff, graph->buckets * sizeof *place);
    for (size_t i = 0; i < count; i++)
        place[list[i].component.lowest] = (uint32_t)i;
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *index = place_of(graph, component_of, place, key);
        if (index)
            list[*index].edges++;
    }
    uint32_t total = 0;
    for (size_t i = 0; i < count; i++) {
        place[list[i].component.lowest] = total;
        total += list[i].edges;
    }
    for (uint32_t key = 0; key < graph->keys; key++) {
        uint32_t *next = place_of(graph, component_of, place, key);
        if (next)
            keys[(*next)++] = key;
    }
    memset(place, 0xff, graph->buckets * sizeof *place);
    return total;
}

ckl_status ckl_cyclic_list(const ckl_graph *graph, const ckl_census *census,
                           const uint32_t *component_of, double budget, ckl_cyclic **list,
                           size_t *count, ckl_error *error) {
    uint32_t *scratch = ckl_alloc(graph->buckets, sizeof *scratch);
    uint32_t *keys = ckl_alloc(graph->keys, sizeof *keys);
    *list = ckl_alloc(census->other_count, sizeof **list);
    *count = 0;
    ckl_status status;
    CKL_CHECK(scratch && keys && *list ? CKL_OK : ckl_no_memory(error));
    for (size_t i = 0; i < census->other_count; i++)
        if (census->others[i].excess >= 0)
            (*list)[(*count)++] = (ckl_cyclic){census->others[i], 0, CKL_NONE};
    qsort(*list, *count, sizeof **list, compare_cyclic);
    const size_t key_count = group_keys(graph, component_of, scratch, *list, *count, keys);
    status = measure_all(graph, keys, key_count, scratch, budget, *list, *count, error);
done:
    free(scratch);
    free(keys);
    if (status != CKL_OK) {
        free(*list);
        *list = NULL;
    }
    return status;
}
