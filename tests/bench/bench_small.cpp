/* Small tables with more choices: whole trials on one thread, against a textbook peel. Both sides
 * take their graphs from our generator, and its time counts on both. */
#include "bench/product.h"
#include "bench/textbook.h"

#include <cmath>

namespace {

class peers {
  public:
    explicit peers(const std::string &recipe) : model(bench::model(recipe)) {
        bench::require(ckl_generator_new(&model, &generator, nullptr) == CKL_OK, "no generator");
    }
    peers(const peers &) = delete;
    ~peers() {
        ckl_generator_free(generator);
        ckl_graph_release(&graph);
    }

    template <size_t CHOICES> uint64_t peeled(uint64_t trials) {
        uint64_t count = 0;
        for (uint64_t trial = 0; trial < trials; trial++)
            count += textbook.core_edges<CHOICES>(generate(trial)) == 0;
        return count;
    }

    /* The floor for peeling: generate, and touch each end twice, to add its key and to take it
     * away. */
    void touch(uint64_t trials) {
        cells.resize(model.buckets);
        for (uint64_t trial = 0; trial < trials; trial++) {
            const uint32_t *ends = generate(trial).ends;
            const size_t count = ckl_graph_ends(&graph);
            for (const uint32_t term : {1u, ~0u})
#pragma GCC unroll 4
                for (size_t end = 0; end < count; end++)
                    cells[ends[end]] += term;
        }
    }

    const ckl_model model;

  private:
    const ckl_graph &generate(uint64_t trial) {
        bench::require(!ckl_generator_graph(generator, trial, model.keys, &graph, nullptr),
                       "no graph");
        return graph;
    }

    ckl_generator *generator = nullptr;
    ckl_graph graph{};
    bench::textbook_peel textbook;
    std::vector<uint32_t> cells;
};

template <size_t CHOICES> void race(const std::string &table, double target) {
    const std::string recipe = table + " choices=" + std::to_string(CHOICES);
    bench::product peel(bench::experiment(recipe, "peel"));
    bench::product place(bench::experiment(recipe, "stash"));
    peers others(recipe);
    const uint64_t trials = 1000000 / others.model.keys;
    uint64_t peeled = 0;
    const std::vector<double> time = bench::race(
        {[&] { peel.total("", trials); }, [&] { place.total("", trials); },
         [&] { peeled = others.peeled<CHOICES>(trials); }, [&] { others.touch(trials); }},
        9);
    bench::require(peel.peeled() == peeled, "the sides peeled different graphs");
    const double scale = 1e9 / static_cast<double>(trials * others.model.keys);
    std::printf("%s, of which %.0f%% peel\n  ns per key: peel %.2f, place %.2f, textbook %.1f, "
                "peeling's floor %.2f\n",
                recipe.c_str(), 100.0 * static_cast<double>(peeled) / static_cast<double>(trials),
                scale * time[0], scale * time[1], scale * time[2], scale * time[3]);
    bench::at_least("peel, times as fast as the textbook peel", time[2] / time[0], target);
    bench::at_least("place, times as fast as the textbook peel", time[2] / time[1], target);
}

std::string table(const std::string &layout, int keys, double buckets_per_key) {
    return "model=" + layout + " keys=" + std::to_string(keys) +
           " buckets=" + std::to_string(std::lround(keys * buckets_per_key));
}

} // namespace

int main() {
    bench::keep_memory_warm();
    for (const std::string layout : {"partite", "distinct", "directed"})
        for (const int keys : {100, 1024, 16384}) {
            const double target = layout == "partite" ? 4 : 3;
            race<3>(table(layout, keys, 1.27), target);
            race<4>(table(layout, keys, 1.44), target);
            if (layout != "partite")
                continue;
            race<3>(table(layout, keys, 1.44), target);
            race<4>(table(layout, keys, 1.27), target);
        }
    race<3>("model=fuse segment=1024 keys=11521 buckets=14336", 3);
}
