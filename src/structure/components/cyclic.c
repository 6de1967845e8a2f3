/* A diameter is found in the component's incidence graph, where keys are nodes too, by the fringe
 * method of Crescenzi et al. (2013): search from the buckets furthest from a centre, until no pair
 * of nearer ones could beat the best. On sparse graphs that takes a few searches. */
#include "structure/components/cyclic.h"

#include "base/memory.h"
#include "graph/igraph_bridge.h"

#include <string.h>

typedef struct {
    igraph_t graph; /* buckets first, then keys */
    igraph_vector_int_t edges, order, layers, parents, centre_order, centre_layers;
    double budget;
} searcher;

#define VECTORS(s)                                                                                 \
    { &(s).edges, &(s).order, &(s).layers, &(s).parents, &(s).centre_order, &(s).centre_layers }

/* Gives the furthest bucket and its distance in keys. Buckets fill the even layers. */
static ckl_status search(searcher *from, igraph_integer_t bucket, igraph_integer_t *furthest,
                         uint32_t *distance, ckl_error *error) {
    from->budget -= (double)igraph_ecount(&from->graph);
    CKL_TRY(ckl_igraph_status(igraph_bfs_simple(&from->graph, bucket, IGRAPH_ALL, &from->order,
                                                &from->layers, &from->parents),
                              error));
    *distance = (uint32_t)((igraph_vector_int_size(&from->layers) - 2) / 2);
    *furthest = VECTOR(from->order)[VECTOR(from->layers)[2 * (size_t)*distance]];
    return CKL_OK;
}

static ckl_status find_diameter(searcher *from, uint32_t *diameter, ckl_error *error) {
    igraph_integer_t end, centre;
    uint32_t best, radius, distance;
    CKL_TRY(search(from, 0, &end, &best, error));
    CKL_TRY(search(from, end, &centre, &best, error));
    for (uint32_t step = 0; step < best / 2 * 2; step++)
        centre = VECTOR(from->parents)[centre];
    CKL_TRY(search(from, centre, &end, &radius, error));
    igraph_vector_int_t *order = &from->centre_order, *layers = &from->centre_layers;
    CKL_TRY(ckl_igraph_status(igraph_vector_int_update(order, &from->order), error));
    CKL_TRY(ckl_igraph_status(igraph_vector_int_update(layers, &from->layers), error));
    for (size_t level = radius; best < 2 * level; level--)
        for (igraph_integer_t i = VECTOR(*layers)[2 * level];
             i < VECTOR(*layers)[2 * level + 1] && best < 2 * level; i++) {
            if (from->budget < 0)
                return CKL_OK;
            CKL_TRY(search(from, VECTOR(*order)[i], &end, &distance, error));
            best = CKL_MAX(best, distance);
        }
    *diameter = best;
    return CKL_OK;
}

/* `local` is scratch for each bucket, and CKL_NONE in those of this component. */
static ckl_status measure(searcher *from, const ckl_graph *graph, const uint32_t *keys,
                          uint32_t *local, ckl_cyclic *found, ckl_error *error) {
    const igraph_integer_t vertices = found->component.vertices;
    const igraph_integer_t ends = vertices + found->edges + found->component.excess;
    if (3 * (double)ends > from->budget)
        return CKL_OK;
    CKL_TRY(ckl_igraph_status(igraph_vector_int_resize(&from->edges, 2 * ends), error));
    igraph_integer_t *edge = VECTOR(from->edges);
    uint32_t numbered = 0;
    for (uint32_t i = 0; i < found->edges; i++)
        for (uint32_t j = 0; j < ckl_key_size(graph, keys[i]); j++) {
            uint32_t *number = &local[ckl_key_buckets(graph, keys[i])[j]];
            *edge++ = *number = *number == CKL_NONE ? numbered++ : *number;
            *edge++ = vertices + i;
        }
    CKL_TRY(ckl_igraph_status(
        igraph_create(&from->graph, &from->edges, vertices + found->edges, IGRAPH_UNDIRECTED),
        error));
    const ckl_status status = find_diameter(from, &found->diameter, error);
    igraph_destroy(&from->graph);
    return status;
}

/* `keys` holds each component's keys together, in the order of the list. */
static ckl_status measure_all(const ckl_graph *graph, const uint32_t *keys, size_t key_count,
                              uint32_t *local, double budget, ckl_cyclic *list, size_t count,
                              ckl_error *error) {
    searcher from = {.budget = budget};
    igraph_vector_int_t *const vectors[] = VECTORS(from);
    ckl_igraph_visit visit;
    size_t made = 0;
    ckl_status status = CKL_OK;
    ckl_igraph_enter(&visit, false);
    for (; made < CKL_COUNT(vectors); made++)
        CKL_CHECK(ckl_igraph_status(igraph_vector_int_init(vectors[made], 0), error));
    for (size_t i = count; i-- > 0;) {
        key_count -= list[i].edges;
        CKL_CHECK(measure(&from, graph, keys + key_count, local, &list[i], error));
    }
done:
    while (made > 0)
        igraph_vector_int_destroy(vectors[--made]);
    ckl_igraph_leave(&visit);
    return status;
}

static int compare_cyclic(const void *left, const void *right) {
    const ckl_component *a = &((const ckl_cyclic *)left)->component;
    const ckl_component *b = &((const ckl_cyclic *)right)->component;
    const int order = ckl_component_compare(b, a);
    return order ? order : (a->lowest > b->lowest) - (a->lowest < b->lowest);
}

/* A counting sort. `place` is scratch for each bucket. */
static size_t group_keys(const ckl_graph *graph, const uint32_t *component_of, uint32_t *place,
                         ckl_cyclic *list, size_t count, uint32_t *keys) {
    memset(place, 0xff, graph->buckets * sizeof *place);
    for (size_t i = 0; i < count; i++)
        place[list[i].component.lowest] = (uint32_t)i;
    for (uint32_t key = 0; key < graph->keys; key++)
        if (ckl_key_size(graph, key) &&
            place[component_of[*ckl_key_buckets(graph, key)]] != CKL_NONE)
            list[place[component_of[*ckl_key_buckets(graph, key)]]].edges++;
    uint32_t total = 0;
    for (size_t i = 0; i < count; total += list[i++].edges)
        place[list[i].component.lowest] = total;
    for (uint32_t key = 0; key < graph->keys; key++)
        if (ckl_key_size(graph, key) &&
            place[component_of[*ckl_key_buckets(graph, key)]] != CKL_NONE)
            keys[place[component_of[*ckl_key_buckets(graph, key)]]++] = key;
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
