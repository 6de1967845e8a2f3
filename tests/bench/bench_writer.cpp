/* What rank 0 spends on each batch and each commit, which bounds the ranks that it can feed. The
 * network's own cost is not in it. */
#include "bench/bench.h"

#include <unistd.h>

extern "C" {
#include "store/runs.h"
}

int main() {
    const ckl_model model = bench::model("buckets=1000 load=0.45");
    ckl_experiment experiment;
    ckl_worker *worker = nullptr;
    ckl_tally answer{}, harvest{};
    ckl_batch batch = {{0, 250000}, 0, 0};
    bench::require(ckl_experiment_build(&model, "stash,components", "", 0, &experiment, nullptr) ==
                           CKL_OK &&
                       ckl_worker_new(&experiment, &worker, nullptr) == CKL_OK &&
                       ckl_worker_run(worker, &batch, &answer, nullptr) == CKL_OK,
                   "no batch");

    const int batches = 200, commits = 20;
    const ckl_job job = {&experiment, {0, UINT64_MAX}, 0, 1, nullptr, nullptr};
    ckl_schedule schedule;
    bench::require(ckl_schedule_open(&schedule, &job, 1, 1e-9, nullptr) == CKL_OK, "no schedule");
    const double folding = bench::race({[&] {
                                           for (int i = 0; i < batches; i++) {
                                               ckl_slot *slot = ckl_schedule_deal(&schedule);
                                               ckl_tally_clear(&slot->tally);
                                               ckl_tally_merge(&slot->tally, &answer);
                                               ckl_schedule_accept(&schedule, slot);
                                           }
                                           ckl_schedule_harvest(&schedule, &harvest);
                                       }},
                                       5)[0] /
                           batches;

    const char *path = "bench_writer.db";
    ckl_store *store = nullptr;
    int64_t run = 0;
    bool taken = false;
    unlink(path);
    bench::require(ckl_store_open(path, CKL_STORE_WRITE, nullptr, &store, nullptr) == CKL_OK &&
                       ckl_store_find_run(store, &experiment, &run, nullptr) == CKL_OK,
                   "no database");
    const double start = ckl_seconds();
    for (uint64_t i = 0; i < commits; i++)
        bench::require(ckl_store_commit(store, run, {i, i + 1}, &harvest, 0, &taken, nullptr) ==
                               CKL_OK &&
                           taken,
                       "no commit");
    const double committing = (ckl_seconds() - start) / commits;
    std::printf("Rank 0, for trials of 1000 buckets with stash and components\n"
                "  a batch of %.2f s: %zu counts, %.0f us to take in, %.0f times less than to run\n"
                "  a commit: %.1f ms\n  a trial on a worker: %.2f us\n",
                batch.seconds, answer.count, 1e6 * folding, batch.seconds / folding,
                1e3 * committing, 1e6 * batch.seconds / static_cast<double>(batch.trials.past));
    ckl_store_close(store);
    unlink(path);
    ckl_schedule_release(&schedule);
    ckl_worker_free(worker);
    ckl_tally_release(&answer);
    ckl_tally_release(&harvest);
}
