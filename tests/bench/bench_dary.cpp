/* Cores and exact placement against a textbook peel, CMPH and igraph, on one thread. Every side
 * starts from a finished graph in its own form, so igraph's own building is not counted. */
#include "bench/bench.h"
#include "bench/textbook.h"

#include <cmph.h>
#include <igraph.h>
#include <numeric>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

extern "C" {
#include "base/memory.h"
#include "structure/cores/cores.h"
#include "structure/igraph_peers.h"
#include "structure/placement/placement.h"
}

namespace {

struct Graph : ckl_graph {
    explicit Graph(const std::string &recipe) : ckl_graph{} {
        const ckl_model model = bench::model(recipe);
        bench::require(ckl_model_graph(&model, 0, this, nullptr) == CKL_OK, "no graph");
    }
    Graph(const Graph &) = delete;
    Graph &operator=(const Graph &) = delete;
    ~Graph() {
        ckl_graph_release(this);
    }
    double nanoseconds_a_key(double seconds) const {
        return 1e9 * seconds / keys;
    }
};

void build_with_bdz(std::vector<uint64_t> &keys) {
    cmph_io_adapter_t *source = cmph_io_struct_vector_adapter(
        keys.data(), sizeof(uint64_t), 0, sizeof(uint64_t), static_cast<cmph_uint32>(keys.size()));
    cmph_config_t *config = cmph_config_new(source);
    cmph_config_set_algo(config, CMPH_BDZ);
    cmph_t *function = cmph_new(config);
    bench::require(function != nullptr, "CMPH built no function");
    cmph_destroy(function);
    cmph_config_destroy(config);
    cmph_io_struct_vector_adapter_destroy(source);
}

void two_core(ckl_peeler *peeler) {
    const Graph graph("choices=3 buckets=1e6 load=0.81");
    std::vector<uint64_t> keys(graph.keys);
    std::iota(keys.begin(), keys.end(), 0);
    ckl_core core{};
    uint32_t edges = CKL_NONE;
    bench::textbook_peel textbook;
    const auto seconds = bench::race(
        {[&] { bench::require(!ckl_core_find(peeler, &graph, 2, &core, nullptr), "no core"); },
         [&] { edges = textbook.core_edges<3>(graph); }, [&] { build_with_bdz(keys); }},
        7);
    bench::require(core.edges == edges, "the 2-cores differ");
    std::printf("2-core, 3 choices, load 0.81, ns per key: ours %.1f, textbook %.0f, "
                "CMPH's BDZ build (which also hashes and assigns) %.0f\n",
                graph.nanoseconds_a_key(seconds[0]), graph.nanoseconds_a_key(seconds[1]),
                graph.nanoseconds_a_key(seconds[2]));
    bench::at_least("times as fast as the textbook stack peel", seconds[1] / seconds[0], 8);
}

void all_cores(ckl_peeler *peeler) {
    const Graph graph("model=distinct choices=2 buckets=1e6 keys=2e6");
    igraph_t peer;
    igraph_vector_int_t coreness;
    peer_graph(&graph, &peer);
    igraph_vector_int_init(&coreness, 0);
    const ckl_core *cores = nullptr;
    size_t count = 0;
    const auto seconds = bench::race(
        {[&] { bench::require(!ckl_cores_find(peeler, &graph, &cores, &count, nullptr), "cores"); },
         [&] { igraph_coreness(&peer, &coreness, IGRAPH_ALL); }},
        5);
    for (size_t i = 0; i < count; i++)
        bench::require(cores[i].vertices ==
                           std::count_if(VECTOR(coreness), VECTOR(coreness) + graph.buckets,
                                         [&](igraph_integer_t k) { return k >= cores[i].k; }),
                       "the cores differ");
    std::printf("All cores with their rounds, mean degree 4, ns per key: ours %.1f, igraph %.0f\n",
                graph.nanoseconds_a_key(seconds[0]), graph.nanoseconds_a_key(seconds[1]));
    bench::at_least("times as fast as igraph_coreness", seconds[1] / seconds[0], 5);
    igraph_vector_int_destroy(&coreness);
    igraph_destroy(&peer);
}

void exact_stash(ckl_placer *placer, const std::string &load) {
    const Graph graph("choices=3 buckets=1e6 load=" + load);
    peer_matching peer;
    peer_matching_init(&peer, &graph, 1);
    uint32_t ours = 0, theirs = CKL_NONE;
    const auto seconds = bench::race(
        {[&] { bench::require(!ckl_stash_find(placer, &graph, 1, &ours, nullptr), "no stash"); },
         [&] { theirs = peer_stash(&peer); }},
        2);
    bench::require(ours == theirs, "the stashes differ");
    std::printf("Exact stash (%u), 3 choices, load %s, ns per key: ours %.0f, igraph %.0f\n", ours,
                load.c_str(), graph.nanoseconds_a_key(seconds[0]),
                graph.nanoseconds_a_key(seconds[1]));
    bench::at_least("times as fast as igraph's matching", seconds[1] / seconds[0], 10);
    peer_matching_destroy(&peer);
}

/* Past the threshold, so that the matching needs its searches and there is a witness. */
void peak_memory() {
    const Graph graph("choices=3 buckets=1e8 load=0.95");
    ckl_placer *placer = nullptr;
    ckl_placement placement{};
    const double start = bench::thread_seconds();
    bench::require(!ckl_placer_new(&placer, nullptr) &&
                       !ckl_placement_find(placer, &graph, 1, &placement, nullptr),
                   "no placement");
    const ckl_witness &witness = placement.witness;
    bench::require(witness.key_count - witness.bucket_count == placement.stash, "no proof");
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    std::printf("1e8 buckets at load 0.95: peeled, placed and witnessed in %.0f s\n",
                bench::thread_seconds() - start);
    bench::at_most("peak bytes per key, graph included",
                   1024.0 * static_cast<double>(usage.ru_maxrss) / graph.keys, 64);
    ckl_placer_free(placer);
}

void speeds() {
    bench::keep_memory_warm();
    ckl_peeler *peeler = nullptr;
    ckl_placer *placer = nullptr;
    bench::require(!ckl_peeler_new(&peeler, nullptr) && !ckl_placer_new(&placer, nullptr),
                   "out of memory");
    two_core(peeler);
    all_cores(peeler);
    for (const char *load : {"0.90", "0.918", "0.95"})
        exact_stash(placer, load);
    ckl_peeler_free(peeler);
    ckl_placer_free(placer);
}

} // namespace

/* With the argument `speed`, the last step is left out. */
int main(int argc, char **argv) {
    /* The races keep freed memory, which would spoil the peak, so they get a process of their own.
     */
    const pid_t child = fork();
    if (child == 0) {
        speeds();
        return 0;
    }
    int status = 1;
    if (child < 0 || waitpid(child, &status, 0) != child || status != 0)
        return 1;
    if (argc > 1 && std::string(argv[1]) == "speed")
        return 0;
    ckl_error error;
    if (ckl_memory_check(64 * 1e8, "the check of 1e8 buckets", &error) == CKL_OK)
        peak_memory();
    else
        std::printf("Skipped: %s\n", error.message);
    return 0;
}
