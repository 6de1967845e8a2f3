/* Two choices at load 0.45: whole trials, generation included, against Boost and igraph. All sides
 * take their edges from the same generator, and must find the same excess. */
#include "bench/product.h"

#include <boost/pending/disjoint_sets.hpp>
#include <igraph.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

extern "C" {
#include "measure/histogram.h"
#include "runner/schedule.h"
#include "structure/components/census.h"
}

namespace {

using bench::product;

ckl_experiment experiment(uint64_t buckets, const char *measures) {
    return bench::experiment("buckets=" + std::to_string(buckets) + " load=0.45", measures);
}

class peers {
  public:
    explicit peers(uint64_t size)
        : model(experiment(size, "stash").model), buckets(static_cast<uint32_t>(size)), rank(size),
          parent(size), cycles(size) {
        bench::require(ckl_generator_new(&model, &generator, nullptr) == CKL_OK, "no generator");
    }
    peers(const peers &) = delete;
    ~peers() {
        ckl_generator_free(generator);
    }

    /* A component that has its cycle sends each further one to the stash. */
    uint64_t boost(uint64_t trial) {
        boost::disjoint_sets<uint8_t *, uint32_t *> sets(rank.data(), parent.data());
        for (uint32_t bucket = 0; bucket < buckets; bucket++)
            sets.make_set(bucket);
        std::fill(cycles.begin(), cycles.end(), 0);
        uint64_t excess = 0;
        each_edge(trial, [&](uint32_t one, uint32_t other) {
            const uint32_t a = sets.find_set(one), b = sets.find_set(other);
            const int found = cycles[a] + (a == b ? 1 : cycles[b]);
            if (a != b)
                sets.link(a, b);
            excess += found > 1;
            if (found)
                cycles[a] = cycles[b] = 1;
        });
        return excess;
    }

    uint64_t igraph(uint64_t trial) {
        igraph_vector_int_t edges, member_of, sizes;
        igraph_t graph;
        igraph_vector_int_init(&edges, 2 * static_cast<igraph_integer_t>(model.keys));
        igraph_vector_int_init(&member_of, 0);
        igraph_vector_int_init(&sizes, 0);
        igraph_integer_t *end = VECTOR(edges), count = 0;
        each_edge(trial, [&](uint32_t one, uint32_t other) { *end++ = one, *end++ = other; });
        igraph_create(&graph, &edges, buckets, IGRAPH_UNDIRECTED);
        igraph_connected_components(&graph, &member_of, &sizes, &count, IGRAPH_WEAK);
        uint64_t excess = 0;
        for (uint64_t key = 0; key < model.keys; key++)
            excess += --VECTOR(sizes)[VECTOR(member_of)[VECTOR(edges)[2 * key]]] < 0;
        igraph_destroy(&graph);
        for (igraph_vector_int_t *vector : {&edges, &member_of, &sizes})
            igraph_vector_int_destroy(vector);
        return excess;
    }

    /* The floor: generate, and touch each end once. */
    uint64_t touch(uint64_t trial) {
        uint32_t *cells = parent.data();
        each_edge(trial, [cells](uint32_t one, uint32_t other) { cells[one]++, cells[other]++; });
        return cells[0];
    }

  private:
    template <typename Visit> void each_edge(uint64_t trial, Visit visit) {
        const auto keys = static_cast<uint32_t>(model.keys);
        for (uint32_t first = 0; first < keys; first += CKL_CHUNK_KEYS) {
            const ckl_chunk *chunk = ckl_generator_chunk(generator, trial, first, keys - first);
            for (uint32_t i = 0, count = chunk->count; i < count; i++)
                visit(chunk->column[0][i], chunk->column[1][i]);
        }
    }

    ckl_model model;
    uint32_t buckets;
    ckl_generator *generator = nullptr;
    std::vector<uint8_t> rank;
    std::vector<uint32_t> parent;
    std::vector<uint8_t> cycles;
};

void race_at(uint64_t buckets) {
    const uint64_t trials = std::max<uint64_t>(4000000 / buckets, 1);
    const uint64_t few = std::max<uint64_t>(trials / 16, 1);
    product stash(experiment(buckets, "stash"));
    product components(experiment(buckets, "stash,components"));
    peers others(buckets);
    uint64_t found[5] = {};
    const auto sum = [&others](uint64_t (peers::*peer)(uint64_t), uint64_t count) {
        uint64_t total = 0;
        for (uint64_t trial = 0; trial < count; trial++)
            total += (others.*peer)(trial);
        return total;
    };
    std::vector<double> time = bench::race({[&] { found[0] = stash.total("stash", trials); },
                                            [&] { found[1] = components.total("stash", trials); },
                                            [&] { found[2] = sum(&peers::boost, trials); },
                                            [&] { found[3] = sum(&peers::igraph, few); },
                                            [&] { found[4] = sum(&peers::touch, trials); }},
                                           buckets > 1000000 ? 2 : 7);
    bench::require(found[0] == found[1] && found[0] == found[2] &&
                       found[3] == stash.total("stash", few),
                   "the sides found different stashes");
    time[3] *= static_cast<double>(trials) / static_cast<double>(few);
    const double scale = 1e9 / (0.45 * static_cast<double>(buckets * trials));
    std::printf("%.0e buckets, ns per key: stash %.2f, components %.2f, Boost %.1f, igraph %.0f, "
                "floor %.2f\n",
                static_cast<double>(buckets), scale * time[0], scale * time[1], scale * time[2],
                scale * time[3], scale * time[4]);
    bench::at_least("stash, times as fast as Boost", time[2] / time[0], 5);
    bench::at_least("stash, times as fast as igraph", time[3] / time[0], 50);
    bench::at_least("components, times as fast as Boost", time[2] / time[1], 2.5);
    bench::at_least("components, times as fast as igraph", time[3] / time[1], 30);
}

/* The histograms' work on censuses that are at hand, against whole trials that include it. */
void race_histograms(uint64_t buckets) {
    const uint64_t trials = 4000;
    const ckl_model model = experiment(buckets, "components").model;
    std::vector<ckl_census> censuses(trials);
    std::vector<ckl_bins> histograms(6);
    ckl_graph graph{};
    ckl_tally tally{};
    for (uint64_t trial = 0; trial < trials; trial++)
        bench::require(ckl_model_graph(&model, trial, &graph, nullptr) == CKL_OK &&
                           ckl_census_take(&graph, &censuses[trial], nullptr, nullptr) == CKL_OK,
                       "no census");
    const auto bin = [&] {
        for (const ckl_census &census : censuses) {
            size_t next = 0;
            for (const uint32_t value :
                 {census.largest, ckl_census_second_largest(&census), census.unicyclic,
                  census.complex, census.cycle_vertices, census.small_trees[1]})
                ckl_bins_add(&histograms[next++], value);
        }
        for (ckl_bins &histogram : histograms)
            ckl_bins_flush(&histogram, "any", &tally);
    };
    product whole(experiment(buckets, "stash,components"));
    const std::vector<double> time = bench::race({bin, [&] { whole.total("stash", trials); }}, 15);
    bench::at_most("histograms, per cent of a trial of " + std::to_string(buckets) + " buckets",
                   100 * time[0] / (time[1] - time[0]), 5);
    for (ckl_census &census : censuses)
        ckl_census_release(&census);
    ckl_graph_release(&graph);
    ckl_tally_release(&tally);
}

double run_seconds(const ckl_experiment &what, uint64_t trials, unsigned threads) {
    const ckl_job job = {
        &what,
        {0, trials},
        0,
        threads,
        [](void *, const ckl_tally *, ckl_range, bool *, ckl_error *) { return CKL_OK; },
        nullptr};
    const double start = ckl_seconds();
    bench::require(ckl_run_threads(&job, nullptr) == CKL_OK, "the run failed");
    return ckl_seconds() - start;
}

/* Two logical processors may be one core. Two runs that share nothing show what the machine allows.
 */
void race_threads() {
    const ckl_experiment what = experiment(1000, "stash,components");
    const uint64_t trials = 400000;
    double best[3] = {1e300, 1e300, 1e300};
    for (int round = 0; round < 5; round++) {
        best[0] = std::min(best[0], run_seconds(what, trials, 1));
        best[1] = std::min(best[1], run_seconds(what, trials, 2));
        const double start = ckl_seconds();
        std::thread other([&] { run_seconds(what, trials / 2, 1); });
        run_seconds(what, trials / 2, 1);
        other.join();
        best[2] = std::min(best[2], ckl_seconds() - start);
    }
    std::printf("Threads: two separate runs are %.2f times as fast as one\n", best[0] / best[2]);
    bench::at_least("two threads, times as fast as one", best[0] / best[1], 1.8);
}

double peak_bytes(uint64_t buckets, uint64_t trials) {
    std::fflush(stdout);
    const pid_t child = fork();
    if (child == 0) {
        run_seconds(experiment(buckets, "stash,components"), trials, 1);
        _exit(0);
    }
    int status = 1;
    rusage usage{};
    bench::require(wait4(child, &status, 0, &usage) == child && status == 0, "the child failed");
    return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

} // namespace

int main() {
    ckl_kernel kernel;
    ckl_error error;
    bench::require(ckl_kernel_select(&kernel, &error) == CKL_OK, error.message);
    std::printf("Two choices, load 0.45, kernel %s\nPeak memory\n", ckl_kernel_name(kernel));
    bench::at_most("bytes per bucket, one graph of 1e8 buckets", peak_bytes(100000000, 1) / 1e8,
                   24);
    bench::at_most("1e6 trials over 1e5 trials",
                   peak_bytes(1000, 1000000) / peak_bytes(1000, 100000), 1.5);
    bench::keep_memory_warm();
    for (uint64_t buckets = 1000; buckets <= 10000000; buckets *= 10)
        race_at(buckets);
    for (const uint64_t buckets : {100u, 1000u, 10000u})
        race_histograms(buckets);
    race_threads();
}
