/* The usual peel: a degree and the XOR of its keys' numbers for each bucket, and a stack of the
 * leaves. It keeps its memory between graphs, and is compiled for each number of choices. */
#ifndef CKL_TESTS_BENCH_TEXTBOOK_H
#define CKL_TESTS_BENCH_TEXTBOOK_H

#include "bench/bench.h"

namespace bench {

class textbook_peel {
  public:
    template <size_t CHOICES> uint32_t core_edges(const ckl_graph &graph) {
        degree.assign(graph.buckets, 0);
        keys.assign(graph.buckets, 0);
        for (uint32_t key = 0; key < graph.keys; key++)
            for (size_t end = CHOICES * key; end < CHOICES * key + CHOICES; end++) {
                degree[graph.ends[end]]++;
                keys[graph.ends[end]] ^= key;
            }
        for (uint32_t bucket = 0; bucket < graph.buckets; bucket++)
            if (degree[bucket] == 1)
                stack.push_back(bucket);
        uint32_t edges = graph.keys;
        while (!stack.empty()) {
            const uint32_t leaf = stack.back(), key = keys[leaf];
            stack.pop_back();
            if (degree[leaf] == 0)
                continue;
            edges--;
            for (size_t end = CHOICES * key; end < CHOICES * key + CHOICES; end++) {
                keys[graph.ends[end]] ^= key;
                if (--degree[graph.ends[end]] == 1)
                    stack.push_back(graph.ends[end]);
            }
        }
        return edges;
    }

  private:
    std::vector<uint32_t> degree, keys, stack;
};

} // namespace bench

#endif
