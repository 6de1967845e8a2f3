/* An estimate near 2^-40 with a standard error of 0.3 bit, in plain trials of the same table. The
 * error is that of many seeds' estimates, and not what each says of itself. */
#include "bench/bench.h"

#include <cmath>

extern "C" {
#include "rare/estimate.h"
#include "structure/placement/placement.h"
}

namespace {

constexpr uint64_t trials = 24;

double seconds_a_plain_trial(const ckl_model &model) {
    ckl_generator *generator = nullptr;
    ckl_placer *placer = nullptr;
    ckl_graph graph{};
    bench::require(ckl_generator_new(&model, &generator, nullptr) == CKL_OK &&
                       ckl_placer_new(&placer, nullptr) == CKL_OK,
                   "out of memory");
    constexpr uint64_t plain_trials = 8;
    const auto run = [&] {
        for (uint64_t trial = 0; trial < plain_trials; trial++) {
            uint32_t stash = 1;
            bench::require(
                ckl_generator_graph(generator, trial, model.keys, &graph, nullptr) == CKL_OK &&
                    ckl_stash_find(placer, &graph, 1, &stash, nullptr) == CKL_OK && stash == 0,
                "a plain trial failed");
        }
    };
    const double seconds = bench::race({run}, 3)[0] / plain_trials;
    ckl_graph_release(&graph);
    ckl_placer_free(placer);
    ckl_generator_free(generator);
    return seconds;
}

void measure(const std::string &sizes, uint64_t seeds) {
    ckl_estimate_request request{};
    request.model = bench::model("model=partite choices=3 " + sizes);
    request.trials = trials;
    request.confidence = CKL_CONFIDENCE;
    request.threads = 1;
    double sum = 0, squares = 0;
    const double start = bench::thread_seconds();
    for (request.model.seed = 1; request.model.seed <= seeds; request.model.seed++) {
        ckl_estimate estimate;
        bench::require(ckl_estimate_failure(&request, &estimate, nullptr) == CKL_OK &&
                           std::fabs(estimate.log2_estimate + 40) < 3,
                       "an estimate is not near 2^-40");
        sum += estimate.log2_estimate;
        squares += estimate.log2_estimate * estimate.log2_estimate;
    }
    const auto count = static_cast<double>(seeds);
    const double seconds = (bench::thread_seconds() - start) / count;
    const double error = std::sqrt((squares - sum * sum / count) / (count - 1));
    std::printf("  %s: %.2f s for %.2f bit, over %.0f seeds\n", sizes.c_str(), seconds, error,
                count);
    /* A larger error is made good by more trials. A smaller one earns nothing. */
    const double shortfall = std::max(std::pow(error / 0.3, 2), 1.0);
    bench::at_most("plain trials for 0.3 bit",
                   seconds * shortfall / seconds_a_plain_trial(request.model), 200);
}

} // namespace

int main() {
    bench::keep_memory_warm();
    std::printf("Estimates near 2^-40, with three choices\n");
    measure("keys=2^16 buckets=72071", 40);
    measure("keys=2^18 buckets=286920", 20);
    measure("keys=2^20 buckets=1144997", 10);
}
