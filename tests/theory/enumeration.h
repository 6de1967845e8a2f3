/* Every graph of a tiny two-choice model, taken apart with no help from the library. */
#ifndef CKL_TESTS_ENUMERATION_H
#define CKL_TESTS_ENUMERATION_H

#include "graph/layout.h"
#include "support/testing.h"

#include <math.h>

enum { TINY = 8, POWERS = 5 };

static const char *const tiny_recipes[] = {
    "model=partite buckets=1+1 keys=0", "model=partite buckets=1+1 keys=2",
    "model=partite buckets=1+1 keys=5", "model=partite buckets=3+3 keys=1",
    "model=partite buckets=4+1 keys=5", "model=partite buckets=2+2 keys=7",
    "model=partite buckets=3+3 keys=5", "model=partite buckets=2+4 keys=5",
    "model=partite buckets=4+4 keys=4", "model=directed buckets=1 keys=1",
    "model=directed buckets=1 keys=4",  "model=directed buckets=2 keys=6",
    "model=directed buckets=3 keys=2",  "model=directed buckets=4 keys=4",
    "model=distinct buckets=2 keys=3",  "model=distinct buckets=3 keys=6",
    "model=distinct buckets=5 keys=4",
};

/* The means of a quantity's powers, from the zeroth. */
typedef double powers[POWERS];

typedef struct {
    double stash[TINY + 1], all_cycles[TINY + 1];
    powers trees[TINY + 1], cycles[TINY + 1], unicyclic, cycle_vertices, unicyclic_vertices;
} enumeration;

static inline void assert_relative(double value, double expected, double tolerance) {
    assert_near(value, expected, tolerance * fabs(expected));
}

static inline void add_powers(powers sums, int value, double weight) {
    for (int p = 0; p < POWERS; p++, weight *= value)
        sums[p] += weight;
}

/* Marks the keys that are left when leaves are removed for as long as there are any. */
static inline void strip_leaves(int ends[][2], int keys, bool *left) {
    int degree[TINY] = {0};
    for (int key = 0; key < keys; key++)
        left[key] = true, degree[ends[key][0]]++, degree[ends[key][1]]++;
    for (int step = 0; step < keys * keys; step++) {
        const int *end = ends[step % keys];
        if (left[step % keys] && (degree[end[0]] == 1 || degree[end[1]] == 1))
            left[step % keys] = false, degree[end[0]]--, degree[end[1]]--;
    }
}

/* The paths that lead on from `at` back to `start`, through higher buckets and unused keys. Each
 * cycle is found once in each direction, and so is a loop. */
static inline void add_cycles(enumeration *all, int ends[][2], int keys, int start, int at,
                              unsigned used_keys, unsigned used_buckets, double weight) {
    for (int key = 0; key < keys; key++)
        for (int side = 0; side < 2; side++) {
            const int next = ends[key][1 - side];
            if (used_keys >> key & 1 || ends[key][side] != at)
                continue;
            if (next == start)
                all->all_cycles[__builtin_popcount(used_keys) + 1] += weight / 2;
            else if (next > start && !(used_buckets >> next & 1))
                add_cycles(all, ends, keys, start, next, used_keys | 1u << key,
                           used_buckets | 1u << next, weight);
        }
}

static inline void add_graph(enumeration *all, int ends[][2], int keys, int buckets,
                             double weight) {
    int label[TINY], vertices[TINY] = {0}, edges[TINY] = {0}, cycle[TINY] = {0};
    bool left[TINY];
    for (int v = 0; v < TINY; v++)
        label[v] = v;
    for (int key = 0; key < keys; key++)
        for (int v = 0, from = label[ends[key][0]], to = label[ends[key][1]]; v < buckets; v++)
            label[v] = label[v] == from ? to : label[v];
    strip_leaves(ends, keys, left);
    for (int v = 0; v < buckets; v++)
        vertices[label[v]]++;
    for (int key = 0; key < keys; key++)
        edges[label[ends[key][0]]]++, cycle[label[ends[key][0]]] += left[key];
    int trees[TINY + 1] = {0}, cycles[TINY + 1] = {0}, stash = 0, count = 0, on = 0, in = 0;
    for (int c = 0; c < buckets; c++) {
        stash += CKL_MAX(edges[c] - vertices[c], 0);
        trees[vertices[c]] += edges[c] < vertices[c];
        if (vertices[c] > 0 && edges[c] == vertices[c])
            cycles[cycle[c]]++, count++, on += cycle[c], in += vertices[c];
    }
    all->stash[stash] += weight;
    for (int v = 0; v < buckets; v++)
        add_cycles(all, ends, keys, v, v, 0, 0, weight);
    for (int size = 1; size <= TINY; size++) {
        add_powers(all->trees[size], trees[size], weight);
        add_powers(all->cycles[size], cycles[size], weight);
    }
    add_powers(all->unicyclic, count, weight);
    add_powers(all->cycle_vertices, on, weight);
    add_powers(all->unicyclic_vertices, in, weight);
}

static inline enumeration enumerate(const ckl_model *model) {
    const int buckets = (int)model->buckets, keys = (int)model->keys;
    const int split = (int)model->subtable[0];
    int pairs[TINY * TINY][2] = {{0}}, count = 0;
    for (int a = 0; a < buckets; a++)
        for (int b = 0; b < buckets; b++)
            if (split ? a < split && b >= split : a != b || model->layout == &ckl_layout_directed)
                pairs[count][0] = a, pairs[count++][1] = b;
    require(count > 0, "the model has no pair of buckets");
    enumeration all = {0};
    const int graphs = (int)lround(pow(count, keys));
    for (int graph = 0; graph < graphs; graph++) {
        int ends[TINY][2];
        for (int key = 0, digits = graph; key < keys; key++, digits /= count)
            ends[key][0] = pairs[digits % count][0], ends[key][1] = pairs[digits % count][1];
        add_graph(&all, ends, keys, buckets, 1.0 / graphs);
    }
    return all;
}

#endif
