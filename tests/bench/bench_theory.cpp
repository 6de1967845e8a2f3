/* The exact theory must answer while the user waits, whatever the size and the load. */
#include "bench/bench.h"

extern "C" {
#include "theory/exact/stash_law.h"
#include "theory/peeling.h"
#include "theory/predict.h"
}

namespace {

const char *const recipes[] = {
    "model=partite buckets=200 load=0.45",      "model=partite buckets=614 keys=256",
    "model=partite buckets=1e4 load=0.45",      "model=partite buckets=1000 load=0.6",
    "model=partite buckets=1e6 load=0.49",      "model=partite buckets=1e9 load=0.4",
    "model=partite buckets=1e9 load=0.498",     "model=partite buckets=1e9 load=0.5",
    "model=partite buckets=1e3+1e6 keys=30000", "model=directed buckets=1e9 load=0.5",
};

/* The slowest table's best time. */
double slowest(const std::function<void(const ckl_model &)> &work) {
    std::vector<std::function<void()>> rivals;
    for (const char *recipe : recipes)
        rivals.emplace_back([&work, model = bench::model(recipe)] { work(model); });
    const std::vector<double> seconds = bench::race(rivals, 2);
    return *std::max_element(seconds.begin(), seconds.end());
}

double slowest_law(uint32_t most) {
    return slowest([most](const ckl_model &model) {
        ckl_stash_law law;
        bench::require(ckl_stash_law_compute(&model, most, &law, nullptr) == CKL_OK, "no law");
    });
}

ckl_status discard(void *, const char *, int64_t, double, const char *, ckl_error *) {
    return CKL_OK;
}

void predict(const ckl_model &model) {
    bench::require(ckl_predict(&model, CKL_GOAL_PLACE, 0, "components,stash", discard, nullptr,
                               nullptr) == CKL_OK,
                   "no predictions");
}

double exact_peeling(const char *recipe) {
    const ckl_model model = bench::model(recipe);
    const auto work = [&model] {
        const ckl_peeling_effort effort = {INFINITY, true, true, false, nullptr};
        ckl_peeling found;
        bench::require(ckl_peeling_failure(&model, effort, &found, nullptr) == CKL_OK &&
                           found.is_exact && found.mean_core > 0,
                       "no law of peeling");
    };
    return bench::race({work}, 2)[0];
}

} // namespace

int main() {
    std::printf("Exact theory, the slowest of %zu tables, in seconds\n", std::size(recipes));
    bench::at_most("the stash law up to 8", slowest_law(8), 1);
    bench::at_most("the stash law up to 16", slowest_law(16), 1);
    bench::at_most("all predictions of a run", slowest(predict), 1);
    std::printf("Exact peeling with its mean core, 3 choices at the threshold, in seconds\n");
    bench::at_most("distinct, 1e3 keys",
                   exact_peeling("model=distinct choices=3 keys=1e3 buckets=1260"), 0.2);
    bench::at_most("directed, 1e4 keys",
                   exact_peeling("model=directed choices=3 keys=1e4 buckets=12332"), 5);
    bench::at_most("distinct, 1e4 keys",
                   exact_peeling("model=distinct choices=3 keys=1e4 buckets=12332"), 5);
}
