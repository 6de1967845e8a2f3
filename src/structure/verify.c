#include "structure/verify.h"

#include "base/memory.h"
#include "graph/igraph_bridge.h"

#include <inttypes.h>

/* Generous for igraph's own arrays and those of the searches below. */
enum { BYTES_PER_EDGE = 96, BYTES_PER_NODE = 64 };

/* One visit to igraph, with a graph and two vectors for answers. */
typedef struct {
    ckl_igraph_visit visit;
    igraph_t graph;
    igraph_vector_int_t first, second;
    int made; /* how many of those three exist */
} opinion;

#define IGRAPH_TRY(call) CKL_TRY(ckl_igraph_status(call, error))

/* With `copies` of 0, the graph itself, which must be pairs. Otherwise the keys, and after them
 * that many copies of each bucket. */
static ckl_status begin(opinion *asked, const ckl_graph *graph, uint32_t copies, ckl_error *error) {
    const igraph_integer_t ends = (igraph_integer_t)ckl_graph_ends(graph);
    const igraph_integer_t edges = copies ? ends * copies : graph->keys;
    const igraph_integer_t nodes =
        copies ? graph->keys + (igraph_integer_t)graph->buckets * copies : graph->buckets;
    asked->made = 0;
    ckl_igraph_enter(&asked->visit);
    CKL_TRY(ckl_memory_check(BYTES_PER_EDGE * (double)edges + BYTES_PER_NODE * (double)nodes,
                             "--verify", error));
    IGRAPH_TRY(igraph_vector_int_init(&asked->first, 2 * edges));
    asked->made++;
    IGRAPH_TRY(igraph_vector_int_init(&asked->second, 0));
    asked->made++;
    igraph_integer_t *edge = VECTOR(asked->first);
    for (uint32_t key = 0; key < graph->keys; key++)
        for (uint32_t i = 0; i < ckl_key_size(graph, key); i++) {
            const igraph_integer_t bucket = ckl_key_buckets(graph, key)[i];
            if (!copies)
                *edge++ = bucket;
            for (uint32_t copy = 0; copy < copies; copy++) {
                *edge++ = key;
                *edge++ = graph->keys + bucket * copies + copy;
            }
        }
    IGRAPH_TRY(igraph_create(&asked->graph, &asked->first, nodes, IGRAPH_UNDIRECTED));
    asked->made++;
    return CKL_OK;
}

static ckl_status end(opinion *asked, ckl_status status) {
    if (asked->made > 2)
        igraph_destroy(&asked->graph);
    if (asked->made > 1)
        igraph_vector_int_destroy(&asked->second);
    if (asked->made > 0)
        igraph_vector_int_destroy(&asked->first);
    ckl_igraph_leave(&asked->visit);
    return status;
}

static ckl_status agree(const char *what, int64_t ours, int64_t theirs, ckl_error *error) {
    if (ours != theirs)
        return ckl_fail(error, CKL_INTERNAL,
                        "verification failed, which is a bug: %s is %" PRId64 " here and %" PRId64
                        " by the check",
                        what, ours, theirs);
    return CKL_OK;
}

/* A component's incidence graph has one node for each vertex and key, so its edges minus its nodes
 * is the excess. If that is 0, its 2-core is the cycle. */
static ckl_status census_by_igraph(opinion *asked, const ckl_graph *graph, ckl_census *census,
                                   ckl_error *error) {
    igraph_integer_t count;
    IGRAPH_TRY(
        igraph_connected_components(&asked->graph, &asked->first, NULL, &count, IGRAPH_WEAK));
    IGRAPH_TRY(igraph_coreness(&asked->graph, &asked->second, IGRAPH_ALL));
    const igraph_integer_t *member_of = VECTOR(asked->first), *coreness = VECTOR(asked->second);
    ckl_component *found = ckl_alloc_zeroed((size_t)count, sizeof *found);
    if (!found)
        return ckl_no_memory(error);
    for (uint32_t key = 0; key < graph->keys; key++)
        found[member_of[key]].excess += (int64_t)ckl_key_size(graph, key) - 1;
    for (uint32_t node = graph->keys; node < graph->keys + graph->buckets; node++) {
        found[member_of[node]].vertices++;
        found[member_of[node]].excess--;
        found[member_of[node]].cycle += coreness[node] >= 2;
    }
    ckl_status status = CKL_OK;
    for (igraph_integer_t i = 0; i < count && status == CKL_OK; i++) {
        if (found[i].excess != 0)
            found[i].cycle = 0;
        if (found[i].vertices)
            status = ckl_census_add(census, found[i], error);
    }
    free(found);
    return status;
}

static ckl_status compare_sums(const ckl_census *ours, const ckl_census *theirs, ckl_error *error) {
    int64_t trees = 0, unicyclic = 0, excess = 0, on_cycles = 0, near_cycles = 0, largest = 0;
    for (int64_t size = 0; size < CKL_SMALL_TREES; size++) {
        trees += theirs->small_trees[size];
        largest = theirs->small_trees[size] ? size : largest;
    }
    const int64_t all = trees + (int64_t)theirs->other_count;
    for (size_t i = 0; i < theirs->other_count; i++) {
        const ckl_component *other = &theirs->others[i];
        trees += other->excess < 0;
        unicyclic += other->excess == 0;
        near_cycles += other->excess == 0 ? other->vertices : 0;
        on_cycles += other->cycle;
        excess += CKL_MAX(other->excess, 0);
        largest = CKL_MAX(largest, other->vertices);
    }
    CKL_TRY(agree("the number of trees", ours->trees, trees, error));
    CKL_TRY(agree("the number of unicyclic components", ours->unicyclic, unicyclic, error));
    CKL_TRY(agree("the number of complex ones", ours->complex, all - trees - unicyclic, error));
    CKL_TRY(agree("the excess", (int64_t)ours->excess, excess, error));
    CKL_TRY(agree("the vertices on cycles", ours->cycle_vertices, on_cycles, error));
    CKL_TRY(agree("the unicyclic vertices", ours->unicyclic_vertices, near_cycles, error));
    return agree("the largest component", ours->largest, largest, error);
}

static ckl_status compare_components(const ckl_census *ours, ckl_census *theirs, ckl_error *error) {
    for (size_t size = 0; size < CKL_SMALL_TREES; size++)
        CKL_TRY(agree("a count of trees of one size", ours->small_trees[size],
                      theirs->small_trees[size], error));
    CKL_TRY(agree("the number of other components", (int64_t)ours->other_count,
                  (int64_t)theirs->other_count, error));
    ckl_census_sort(theirs);
    for (size_t i = 0; i < ours->other_count; i++) {
        const ckl_component *a = &ours->others[i], *b = &theirs->others[i];
        CKL_TRY(agree("a component's excess", a->excess, b->excess, error));
        CKL_TRY(agree("a component's size", a->vertices, b->vertices, error));
        CKL_TRY(agree("a cycle's length", a->cycle, b->cycle, error));
    }
    return compare_sums(ours, theirs, error);
}

ckl_status ckl_verify_census(const ckl_graph *graph, ckl_census *census, ckl_error *error) {
    opinion asked;
    ckl_census theirs = {0};
    ckl_status status;
    ckl_census_sort(census);
    CKL_CHECK(begin(&asked, graph, 1, error));
    CKL_CHECK(census_by_igraph(&asked, graph, &theirs, error));
    status = compare_components(census, &theirs, error);
done:
    ckl_census_release(&theirs);
    return end(&asked, status);
}

static ckl_status compare_cores(const ckl_core *ours, const ckl_core *theirs, ckl_error *error) {
    CKL_TRY(agree("a core's vertices", ours->vertices, theirs->vertices, error));
    return agree("a core's edges", ours->edges, theirs->edges, error);
}

static ckl_status cores_by_igraph(opinion *asked, const ckl_graph *graph, const ckl_core *cores,
                                  size_t count, ckl_error *error) {
    IGRAPH_TRY(igraph_coreness(&asked->graph, &asked->second, IGRAPH_ALL));
    const igraph_integer_t *coreness = VECTOR(asked->second), last = cores[count - 1].k;
    ckl_core *theirs = ckl_alloc_zeroed((size_t)last + 1, sizeof *theirs);
    if (!theirs)
        return ckl_no_memory(error);
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        theirs[CKL_MIN(coreness[bucket], last)].vertices++;
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *ends = ckl_key_buckets(graph, key);
        theirs[CKL_MIN(CKL_MIN(coreness[ends[0]], coreness[ends[1]]), last)].edges++;
    }
    for (igraph_integer_t k = last; k > 0; k--) {
        theirs[k - 1].vertices += theirs[k].vertices;
        theirs[k - 1].edges += theirs[k].edges;
    }
    ckl_status status = CKL_OK;
    for (size_t i = 0; i < count && status == CKL_OK; i++)
        status = compare_cores(&cores[i], &theirs[cores[i].k], error);
    free(theirs);
    return status;
}

static ckl_status cores_by_definition(const ckl_graph *graph, const ckl_core *cores, size_t count,
                                      ckl_error *error) {
    bool *flags = ckl_alloc((size_t)graph->keys + graph->buckets, sizeof *flags);
    ckl_status status = flags ? CKL_OK : ckl_no_memory(error);
    for (size_t i = 0; i < count && status == CKL_OK; i++) {
        ckl_core theirs;
        status = ckl_core_plain(graph, cores[i].k, &theirs, flags, flags + graph->keys, error);
        if (status == CKL_OK)
            status = compare_cores(&cores[i], &theirs, error);
    }
    free(flags);
    return status;
}

ckl_status ckl_verify_cores(const ckl_graph *graph, const ckl_core *cores, size_t count,
                            ckl_error *error) {
    if (!ckl_graph_is_pairs(graph) || count == 0)
        return cores_by_definition(graph, cores, count, error);
    opinion asked;
    ckl_status status = begin(&asked, graph, 0, error);
    if (status == CKL_OK)
        status = cores_by_igraph(&asked, graph, cores, count, error);
    return end(&asked, status);
}

static ckl_status match(opinion *asked, const ckl_graph *graph, uint32_t stash, ckl_error *error) {
    igraph_vector_bool_t is_key;
    igraph_integer_t matched;
    IGRAPH_TRY(igraph_vector_bool_init(&is_key, igraph_vcount(&asked->graph)));
    for (uint32_t key = 0; key < graph->keys; key++)
        VECTOR(is_key)[key] = true;
    const igraph_error_t result =
        igraph_maximum_bipartite_matching(&asked->graph, &is_key, &matched, NULL, NULL, NULL, 0);
    igraph_vector_bool_destroy(&is_key);
    IGRAPH_TRY(result);
    return agree("the stash", stash, graph->keys - matched, error);
}

ckl_status ckl_verify_stash(const ckl_graph *graph, uint32_t slots, uint32_t stash,
                            ckl_error *error) {
    opinion asked;
    ckl_status status = begin(&asked, graph, slots, error);
    if (status == CKL_OK)
        status = match(&asked, graph, stash, error);
    return end(&asked, status);
}
