/* The bounds must answer for 2^24 keys in a few seconds, and quickly enough for every run of a
 * sweep. Their cost peaks at the load where the proof ends, so that is among the cases. */
#include "bench/bench.h"

extern "C" {
#include "theory/bounds/bounds.h"
}

namespace {

double seconds_to_bound(const ckl_model &model, ckl_bounds_effort effort) {
    const auto bound = [&] {
        ckl_bounds bounds;
        bench::require(ckl_failure_bounds(&model, 0, effort, &bounds, nullptr) == CKL_OK &&
                           !bounds.says_nothing,
                       "the upper bound says nothing");
    };
    return bench::race({bound}, 3)[0];
}

} // namespace

int main() {
    std::printf("Proved bounds for 2^24 keys, in seconds\n");
    for (const std::string table :
         {"directed choices=3 buckets=21307064", "partite choices=3 buckets=21307064",
          "distinct choices=2 slots=4 buckets=4415057"}) {
        const ckl_model model = bench::model("keys=2^24 model=" + table);
        bench::at_most(table, seconds_to_bound(model, CKL_BOUNDS_THOROUGH), 3);
        bench::at_most(table + ", quick", seconds_to_bound(model, CKL_BOUNDS_QUICK), 0.5);
    }
    const ckl_model last = bench::model("keys=2^24 model=directed choices=3 buckets=20028042");
    bench::at_most("where the proof ends", seconds_to_bound(last, CKL_BOUNDS_THOROUGH), 3);
}
