/* Whole trials on one thread, as `run` drives them. */
#ifndef CKL_TESTS_BENCH_PRODUCT_H
#define CKL_TESTS_BENCH_PRODUCT_H

#include "bench/bench.h"

extern "C" {
#include "runner/worker.h"
}

namespace bench {

inline ckl_experiment experiment(const std::string &recipe, const char *measures) {
    const ckl_model graphs = model(recipe);
    ckl_experiment made;
    ckl_error error;
    require(ckl_experiment_build(&graphs, measures, "", 0, &made, &error) == CKL_OK, error.message);
    return made;
}

class product {
  public:
    explicit product(const ckl_experiment &wanted) : what(wanted) {
        require(ckl_worker_new(&what, &worker, nullptr) == CKL_OK, "no worker");
    }
    product(const product &) = delete;
    ~product() {
        ckl_worker_free(worker);
        ckl_tally_release(&tally);
    }

    /* Runs the first trials, and sums the numbers that they give for a series. */
    uint64_t total(const std::string &series, uint64_t trials) {
        ckl_batch batch = {{0, trials}, 0, 0};
        require(ckl_worker_run(worker, &batch, &tally, nullptr) == CKL_OK, "no batch");
        uint64_t sum = 0;
        for (size_t i = 0; i < tally.count; i++)
            if (series == tally.entries[i].series)
                sum += static_cast<uint64_t>(tally.entries[i].x) * tally.entries[i].count;
        return sum;
    }

    /* The trials of the last batch that left no core. */
    uint64_t peeled() const {
        for (size_t i = 0; i < tally.count; i++)
            if (std::string(tally.entries[i].variant) == "peels" && tally.entries[i].y == 1)
                return tally.entries[i].count;
        return 0;
    }

  private:
    ckl_experiment what;
    ckl_worker *worker = nullptr;
    ckl_tally tally{};
};

} // namespace bench

#endif
