/* Shared by the benchmarks, which are C++ because their peers are. Rivals run in turn, several
 * times, and each keeps its best time: on a busy machine only such ratios mean anything. */
#ifndef CKL_TESTS_BENCH_H
#define CKL_TESTS_BENCH_H

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <functional>
#include <malloc.h>
#include <string>
#include <vector>

#define _Alignas alignas // NOLINT(bugprone-reserved-identifier): C's spelling, in our headers
extern "C" {
#include "graph/generator.h"
}

namespace bench {

/* Page faults would slow the peers up to five times, so freed memory is kept. */
inline void keep_memory_warm() {
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
}

inline double thread_seconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/* The best processor time of each rival, in seconds. */
inline std::vector<double> race(const std::vector<std::function<void()>> &rivals, int rounds) {
    std::vector<double> best(rivals.size(), 1e300);
    for (int round = 0; round < rounds; round++)
        for (size_t i = 0; i < rivals.size(); i++) {
            const double start = thread_seconds();
            rivals[i]();
            best[i] = std::min(best[i], thread_seconds() - start);
        }
    return best;
}

inline void at_least(const std::string &what, double value, double target) {
    std::printf("  %-58s %8.2f  (at least %g: %s)\n", what.c_str(), value, target,
                value >= target ? "met" : "MISSED");
    std::fflush(stdout);
}

inline void at_most(const std::string &what, double value, double target) {
    std::printf("  %-58s %8.2f  (at most %g: %s)\n", what.c_str(), value, target,
                value <= target ? "met" : "MISSED");
    std::fflush(stdout);
}

/* A benchmark whose sides disagree has measured nothing. */
inline void require(bool holds, const char *what) {
    if (!holds) {
        std::fprintf(stderr, "benchmark failed: %s\n", what);
        std::exit(1);
    }
}

inline ckl_model model(const std::string &recipe) {
    ckl_model made;
    ckl_error error;
    require(ckl_model_from_recipe(recipe.c_str(), nullptr, &made, &error) == CKL_OK, error.message);
    return made;
}

} // namespace bench

#endif
