/* The census of a grown forest. A parent is lower than its child, so a falling pass sums the sizes
 * and a rising pass hands marks down. Sliding has lost the cycles' lengths: for those, the few
 * edges of the unicyclic components are picked out of a second reading. */
#include "structure/components/forest.h"

#include "base/memory.h"
#include "structure/incidence.h"

enum { BLOCK = CKL_FOREST_WAITING };
#define CHILD_BIT 0x80000000u

static ckl_status open_census(ckl_forest *forest, ckl_error *error) {
    const size_t buckets = forest->buckets;
    if (!forest->descendants)
        forest->descendants = ckl_alloc_aligned(buckets + CKL_SIEVE_SLACK, sizeof(uint32_t));
    if (!forest->unicyclic)
        forest->unicyclic = ckl_alloc_zeroed(buckets, 1);
    if (!forest->stubs)
        forest->stubs = ckl_alloc(buckets, sizeof(ckl_stub));
    return forest->descendants && forest->unicyclic && forest->stubs ? CKL_OK
                                                                     : ckl_no_memory(error);
}

/* Lists the block's buckets that have a parent. */
static size_t list_children(const ckl_forest *forest, uint32_t first, uint32_t *children) {
    return forest->sieve->above(forest->parent, first, CKL_MIN(first + BLOCK, forest->buckets), -1,
                                children);
}

static void start_counts(const uint32_t *restrict parent, size_t buckets,
                         uint32_t *restrict descendants) {
    for (size_t block = 0; block < buckets; block += CKL_SIEVE_SLACK)
#pragma GCC unroll 4
        for (size_t lane = 0; lane < CKL_SIEVE_SLACK; lane++)
            descendants[block + lane] = ~parent[block + lane] & CHILD_BIT;
}

/* Returns the number of roots. Only their counts are left without CHILD_BIT, and so positive. */
static uint32_t count_descendants(ckl_forest *forest) {
    uint32_t *restrict descendants = forest->descendants, *restrict children = forest->displaced;
    const uint32_t *restrict parent = forest->parent;
    uint32_t roots = forest->buckets;
    start_counts(parent, forest->buckets, descendants);
    for (uint32_t block = (forest->buckets + BLOCK - 1) / BLOCK; block-- > 0;) {
        const size_t count = list_children(forest, block * BLOCK, children);
        roots -= (uint32_t)count;
#pragma GCC unroll 4
        for (size_t i = count; i > 0; i--) {
            const uint32_t child = children[i - 1];
            descendants[parent[child]] += descendants[child] - CHILD_BIT + 1;
        }
    }
    return roots;
}

/* The roots of components with cycles must have had their counts taken away. Most trees have one
 * or two buckets. They are not listed: the totals of trees and of their buckets give both. */
static ckl_status count_trees(ckl_forest *forest, uint32_t trees, uint32_t buckets,
                              ckl_census *census, ckl_error *error) {
    uint32_t *roots = forest->waiting.low, largest = 0;
    census->small_tree_end = CKL_SMALL_TREES; /* so that all is cleared if this fails */
    for (uint32_t first = 0; first < forest->buckets; first += BLOCK) {
        const size_t count = forest->sieve->above(
            forest->descendants, first, CKL_MIN(first + BLOCK, forest->buckets), 1, roots);
        trees -= (uint32_t)count;
        for (size_t i = 0; i < count; i++) {
            const uint32_t size = forest->descendants[roots[i]] + 1;
            buckets -= size;
            if (__builtin_expect(size >= CKL_SMALL_TREES, 0)) {
                CKL_TRY(ckl_census_add(census, (ckl_component){size, 0, -1, roots[i]}, error));
                continue;
            }
            census->small_trees[size]++;
            largest = CKL_MAX(largest, size);
        }
    }
    const uint32_t pairs = census->small_trees[2] = buckets - trees;
    census->small_trees[1] = trees - pairs;
    if (!largest)
        largest = pairs ? 2 : trees > 0;
    census->small_tree_end = largest ? largest + 1 : 0;
    return CKL_OK;
}

/* Lists the roots and then, rising, the other members. A member's entry in `descendants` becomes
 * its component's place in the census. */
static void find_members(ckl_forest *forest, const ckl_census *census, size_t wanted) {
    uint32_t first = forest->buckets, *restrict children = forest->displaced;
    uint32_t *restrict members = forest->members;
    const uint32_t *restrict parent = forest->parent;
    uint8_t *restrict marks = forest->unicyclic;
    size_t found = 0;
    for (size_t i = 0; i < census->other_count; i++)
        if (census->others[i].excess == 0) {
            const uint32_t root = members[found++] = census->others[i].lowest;
            marks[root] = 1;
            forest->descendants[root] = (uint32_t)i;
            forest->stubs[root] = (ckl_stub){0};
            first = CKL_MIN(first, root);
        }
    const size_t roots = found;
    for (; found < wanted; first += BLOCK) {
        assert(first < forest->buckets);
        /* A table of one block still has its list from the falling pass. */
        const size_t count =
            forest->buckets <= BLOCK ? forest->children : list_children(forest, first, children);
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            /* Every child is written, and the next overwrites it unless it is a member. */
            const uint32_t child = children[i];
            const uint8_t is_member = marks[parent[child]];
            marks[child] = is_member;
            members[found] = child;
            found += is_member;
        }
    }
    for (size_t i = roots; i < found; i++) {
        forest->descendants[members[i]] = forest->descendants[parent[members[i]]];
        forest->stubs[members[i]] = (ckl_stub){0};
    }
}

/* A unicyclic component has as many edges as members. */
static void join_members(ckl_forest *forest, const ckl_pairs *pairs, size_t missing) {
    uint32_t *picked = forest->displaced;
    const uint8_t *marks = forest->unicyclic;
    for (uint32_t first = 0; missing > 0; first += CKL_CHUNK_KEYS) {
        assert(first < pairs->keys);
        const uint32_t count = CKL_MIN(pairs->keys - first, CKL_CHUNK_KEYS);
        if (pairs->keys > CKL_CHUNK_KEYS)
            pairs->read(pairs->context, first, count, forest->last_read);
        const uint32_t *one = forest->last_read[0], *other = forest->last_read[1];
        size_t found = 0;
#pragma GCC unroll 4
        for (uint32_t i = 0; i < count; i++) {
            picked[found] = i;
            found += marks[one[i]];
        }
        for (size_t i = 0; i < found; i++)
            ckl_join_stubs(forest->stubs, one[picked[i]], other[picked[i]]);
        missing -= found;
    }
}

/* Leaves only the cycles. No leaf's neighbour is a leaf, as each component has one. */
static void strip_members(ckl_forest *forest, size_t count) {
    const uint32_t *members = forest->members;
    uint32_t *leaves = forest->members + count, length = 0;
    ckl_stub *stubs = forest->stubs;
    for (size_t i = 0; i < count; i++)
        length = ckl_enqueue_if(stubs[members[i]].degree == 1, leaves, length, members[i]);
    for (uint32_t i = 0; i < length; i++) {
        const uint32_t leaf = leaves[i], next = stubs[leaf].neighbours;
        stubs[next].neighbours ^= leaf;
        length = ckl_enqueue_if(--stubs[next].degree == 1, leaves, length, next);
    }
}

static ckl_status measure_cycles(ckl_forest *forest, const ckl_pairs *pairs, size_t members,
                                 ckl_census *census, ckl_error *error) {
    CKL_TRY(ckl_reserve(&forest->members, &forest->member_capacity, 2 * members + 1,
                        sizeof *forest->members, error));
    find_members(forest, census, members);
    join_members(forest, pairs, members);
    strip_members(forest, members);
    for (size_t i = 0; i < members; i++) {
        const uint32_t member = forest->members[i];
        census->others[forest->descendants[member]].cycle += forest->stubs[member].degree > 1;
        forest->unicyclic[member] = 0;
    }
    return CKL_OK;
}

ckl_status ckl_forest_census(ckl_forest *forest, const ckl_pairs *pairs, ckl_census *census,
                             ckl_error *error) {
    CKL_TRY(open_census(forest, error));
    CKL_TRY(ckl_forest_grow(forest, pairs, error));
    ckl_census_clear(census);
    const uint32_t roots = count_descendants(forest);
    forest->children = forest->buckets - roots;
    size_t members = 0;
    uint32_t in_trees = forest->buckets;
    for (size_t i = 0; i < forest->waiting.loop_count; i++) {
        const uint32_t root = forest->waiting.loops[i], cycles = CKL_NONE - forest->parent[root];
        const ckl_component found = {forest->descendants[root] + 1, 0, (int64_t)cycles - 1, root};
        CKL_TRY(ckl_census_add(census, found, error));
        members += cycles == 1 ? found.vertices : 0;
        in_trees -= found.vertices;
        forest->descendants[root] = 0;
    }
    CKL_TRY(
        count_trees(forest, roots - (uint32_t)forest->waiting.loop_count, in_trees, census, error));
    if (members)
        CKL_TRY(measure_cycles(forest, pairs, members, census, error));
    ckl_census_sum_up(census);
    return CKL_OK;
}
