/* The XOR solver against M4RI on the 2-core, and its refusal of a dense part that cannot fit. */
#include "bench/bench.h"

#include <cstring>
#include <m4ri/m4ri.h>
#include <memory>
#include <sys/resource.h>

extern "C" {
#include "graph/parities.h"
#include "structure/cores/cores.h"
#include "structure/xor/xor.h"
}

namespace {

struct System {
    ckl_graph graph{};
    std::vector<uint8_t> parities;
    ckl_xor_result result{};
    ckl_error error{};

    explicit System(const std::string &recipe) {
        const ckl_model model = bench::model(recipe);
        bench::require(ckl_model_graph(&model, 0, &graph, &error) == CKL_OK, error.message);
        parities.resize(graph.keys);
        ckl_model_parities(model.seed, 0, graph.keys, parities.data());
    }
    ~System() {
        ckl_xor_release(&result);
        ckl_graph_release(&graph);
    }
    ckl_status solve() {
        return ckl_xor_solve(&graph, parities.data(), true, &result, &error);
    }
    double best_seconds(int rounds) {
        const double seconds =
            bench::race({[this] { bench::require(solve() == CKL_OK, error.message); }}, rounds)[0];
        bench::require(ckl_xor_check(&graph, parities.data(), &result, &error) == CKL_OK,
                       error.message);
        return seconds;
    }
};

/* The peer is timed on its elimination alone, and finds the rank but no solution. */
double m4ri_seconds(System &system) {
    const ckl_graph &graph = system.graph;
    const auto key_in_core = std::make_unique<bool[]>(graph.keys);
    const auto bucket_in_core = std::make_unique<bool[]>(graph.buckets);
    ckl_core core;
    bench::require(ckl_core_plain(&graph, 2, &core, key_in_core.get(), bucket_in_core.get(),
                                  &system.error) == CKL_OK,
                   system.error.message);
    std::vector<rci_t> column(graph.buckets);
    rci_t columns = 0, rows = 0, rank = 0;
    for (uint32_t bucket = 0; bucket < graph.buckets; bucket++)
        if (bucket_in_core[bucket])
            column[bucket] = columns++;
    mzd_t *matrix = mzd_init(static_cast<rci_t>(core.edges), columns);
    for (uint32_t key = 0; key < graph.keys; key++) {
        for (uint32_t i = 0; key_in_core[key] && i < graph.arity; i++)
            mzd_write_bit(matrix, rows, column[ckl_key_buckets(&graph, key)[i]], 1);
        rows += key_in_core[key];
    }
    const double seconds = bench::race({[&] { rank = mzd_echelonize(matrix, 0); }}, 1)[0];
    mzd_free(matrix);
    bench::require(graph.keys - core.edges + rank == system.result.rank, "the ranks differ");
    return seconds;
}

void refuse_a_large_dense_part() {
    System system("choices=16 buckets=400000 load=1");
    rlimit space{};
    getrlimit(RLIMIT_AS, &space);
    space.rlim_cur = std::min<rlim_t>(space.rlim_max, rlim_t{4} << 30);
    setrlimit(RLIMIT_AS, &space);
    bench::require(system.solve() == CKL_NO_MEMORY && std::strstr(system.error.message, "dense"),
                   "a dense part past the memory limit was not refused");
    std::printf("  refused under a limit: %s\n", system.error.message);
}

} // namespace

int main() {
    bench::keep_memory_warm();
    std::printf("XOR systems, 3 choices\n");
    for (const char *size : {"buckets=1e6 load=0.81", "buckets=3e5 load=0.917"}) {
        System system(std::string("choices=3 ") + size);
        const double seconds = system.best_seconds(3);
        std::printf("  %s: %.3f s, %u dense variables\n", size, seconds,
                    system.result.dense_variables);
    }
    System system("choices=3 buckets=1e5 load=0.917");
    const double before = system.best_seconds(5), peer = m4ri_seconds(system);
    const double ours = std::min(before, system.best_seconds(5));
    std::printf("  buckets=1e5 load=0.917: %.3f s, %u dense variables; M4RI %.1f s\n", ours,
                system.result.dense_variables, peer);
    bench::at_least("1e5 variables at load 0.917, times M4RI on the 2-core", peer / ours, 200);
    refuse_a_large_dense_part();
}
