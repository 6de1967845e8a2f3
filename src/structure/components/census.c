/* The plain census, for any hypergraph: union-find, and then leaf removal to find the cycles. */
#include "structure/components/census.h"

#include "base/memory.h"

#include <string.h>

const char *ckl_component_kind(int64_t excess) {
    return excess < 0 ? "tree" : excess == 0 ? "unicyclic" : "complex";
}

int ckl_component_compare(const void *left, const void *right) {
    const ckl_component *a = left, *b = right;
    if (a->excess != b->excess)
        return a->excess < b->excess ? -1 : 1;
    if (a->vertices != b->vertices)
        return a->vertices < b->vertices ? -1 : 1;
    return (a->cycle > b->cycle) - (a->cycle < b->cycle);
}

void ckl_census_sort(ckl_census *census) {
    if (census->other_count)
        qsort(census->others, census->other_count, sizeof *census->others, ckl_component_compare);
}

void ckl_census_clear(ckl_census *census) {
    memset(census->small_trees, 0, census->small_tree_end * sizeof *census->small_trees);
    census->small_tree_end = 0;
    census->other_count = 0;
}

ckl_status ckl_census_add(ckl_census *census, ckl_component component, ckl_error *error) {
    if (component.excess < 0 && component.vertices < CKL_SMALL_TREES) {
        census->small_trees[component.vertices]++;
        census->small_tree_end = CKL_MAX(census->small_tree_end, component.vertices + 1);
        return CKL_OK;
    }
    CKL_TRY(ckl_reserve(&census->others, &census->other_capacity, census->other_count + 1,
                        sizeof component, error));
    census->others[census->other_count++] = component;
    return CKL_OK;
}

void ckl_census_sum_up(ckl_census *census) {
    uint32_t trees = 0;
    for (uint32_t size = 0, end = (census->small_tree_end + 15) & ~15u; size < end; size++)
        trees += census->small_trees[size];
    census->trees = trees;
    census->largest = CKL_MAX(census->small_tree_end, 1) - 1;
    census->unicyclic = census->complex = census->cycle_vertices = census->unicyclic_vertices = 0;
    census->excess = 0;
    for (size_t i = 0; i < census->other_count; i++) {
        const ckl_component *other = &census->others[i];
        census->largest = CKL_MAX(census->largest, other->vertices);
        if (other->excess < 0) {
            census->trees++;
        } else if (other->excess == 0) {
            census->unicyclic++;
            census->cycle_vertices += other->cycle;
            census->unicyclic_vertices += other->vertices;
        } else {
            census->complex++;
            census->excess += (uint64_t)other->excess;
        }
    }
}

void ckl_census_release(ckl_census *census) {
    free(census->others);
    *census = (ckl_census){0};
}

double ckl_census_bytes(double buckets, double keys) {
    return 24 * buckets + 8 * keys;
}

typedef struct {
    uint32_t vertices, links, cycle; /* links: the sum of (edge size - 1) */
} totals;

static uint32_t find(uint32_t *parent, uint32_t bucket) {
    while (parent[bucket] != bucket)
        bucket = parent[bucket] = parent[parent[bucket]];
    return bucket;
}

/* The lower root always wins, so one rising pass then points every bucket at its root. */
static void find_roots(const ckl_graph *graph, uint32_t *root) {
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        root[bucket] = bucket;
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *ends = ckl_key_buckets(graph, key);
        for (uint32_t i = 1; i < ckl_key_size(graph, key); i++) {
            const uint32_t one = find(root, ends[0]), other = find(root, ends[i]);
            root[CKL_MAX(one, other)] = CKL_MIN(one, other);
        }
    }
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        root[bucket] = root[root[bucket]];
}

/* Removes the node if it is a leaf, and then each leaf that this leaves. */
static void strip_leaves(ckl_stub *stubs, uint32_t node) {
    while (stubs[node].degree == 1) {
        const uint32_t next = stubs[node].neighbours;
        stubs[node].degree = 0;
        stubs[next].degree--;
        stubs[next].neighbours ^= node;
        node = next;
    }
}

/* With keys as nodes too, a unicyclic component is an ordinary graph with one cycle. */
static ckl_status measure_cycles(const ckl_graph *graph, const uint32_t *root, totals *of_root,
                                 ckl_error *error) {
    const uint32_t nodes = graph->buckets + graph->keys;
    ckl_stub *stubs = ckl_alloc_zeroed(nodes, sizeof *stubs);
    if (!stubs)
        return ckl_no_memory(error);
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *ends = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
        if (size && of_root[root[ends[0]]].links == of_root[root[ends[0]]].vertices)
            for (uint32_t i = 0; i < size; i++)
                ckl_join_stubs(stubs, ends[i], graph->buckets + key);
    }
    for (uint32_t node = 0; node < nodes; node++)
        strip_leaves(stubs, node);
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        if (stubs[bucket].degree)
            of_root[root[bucket]].cycle++;
    free(stubs);
    return CKL_OK;
}

ckl_status ckl_census_take(const ckl_graph *graph, ckl_census *census, uint32_t *component_of,
                           ckl_error *error) {
    CKL_TRY(ckl_memory_check(ckl_census_bytes(graph->buckets, graph->keys),
                             "finding the components", error));
    uint32_t *own = component_of ? NULL : ckl_alloc(graph->buckets, sizeof *own);
    uint32_t *root = component_of ? component_of : own;
    totals *of_root = ckl_alloc_zeroed(graph->buckets, sizeof *of_root);
    ckl_status status;
    CKL_CHECK(root && of_root ? CKL_OK : ckl_no_memory(error));
    find_roots(graph, root);
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        of_root[root[bucket]].vertices++;
    for (uint32_t key = 0; key < graph->keys; key++)
        if (ckl_key_size(graph, key))
            of_root[root[ckl_key_buckets(graph, key)[0]]].links += ckl_key_size(graph, key) - 1;
    CKL_CHECK(measure_cycles(graph, root, of_root, error));
    ckl_census_clear(census);
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++) {
        const totals *sum = &of_root[bucket];
        const ckl_component found = {sum->vertices, sum->cycle, (int64_t)sum->links - sum->vertices,
                                     bucket};
        if (sum->vertices)
            CKL_CHECK(ckl_census_add(census, found, error));
    }
    ckl_census_sum_up(census);
done:
    free(own);
    free(of_root);
    return status;
}

uint32_t ckl_census_second_largest(const ckl_census *census) {
    uint32_t first = 0, second = 0;
    for (size_t i = 0; i < census->other_count; i++) {
        const uint32_t size = census->others[i].vertices;
        second = CKL_MAX(second, CKL_MIN(first, size));
        first = CKL_MAX(first, size);
    }
    for (uint32_t size = census->small_tree_end; size-- > second + 1;) {
        if (!census->small_trees[size])
            continue;
        second = census->small_trees[size] > 1 || size < first ? size : first;
        first = CKL_MAX(first, size);
    }
    return second;
}
