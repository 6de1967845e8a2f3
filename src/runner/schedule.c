#include "runner/schedule.h"

#include "base/memory.h"

/* Fast workers can run this far ahead of a slow one. */
enum { SLOTS_PER_WORKER = 8 };

ckl_status ckl_schedule_open(ckl_schedule *schedule, const ckl_job *job, size_t workers,
                             double batch_seconds, ckl_error *error) {
    *schedule = (ckl_schedule){.undealt = job->trials,
                               .quota = job->max_failures,
                               .batch_trials = 1,
                               .batch_seconds = batch_seconds,
                               .workers = workers,
                               .folded_trials = {job->trials.first, job->trials.first}};
    schedule->slots = ckl_alloc_zeroed(SLOTS_PER_WORKER * workers, sizeof *schedule->slots);
    if (!schedule->slots)
        return ckl_no_memory(error);
    schedule->slot_count = SLOTS_PER_WORKER * workers;
    return CKL_OK;
}

void ckl_schedule_release(ckl_schedule *schedule) {
    for (size_t i = 0; i < schedule->slot_count; i++)
        ckl_tally_release(&schedule->slots[i].tally);
    free(schedule->slots);
    ckl_tally_release(&schedule->folded);
    *schedule = (ckl_schedule){0};
}

ckl_slot *ckl_schedule_deal(ckl_schedule *schedule) {
    const uint64_t left = schedule->undealt.past - schedule->undealt.first;
    if (!left || schedule->is_stopped || schedule->is_redoing ||
        schedule->dealt - schedule->retired == schedule->slot_count)
        return NULL;
    /* Smaller batches near the end let all workers finish together. */
    const uint64_t share = CKL_MAX(left / (2 * schedule->workers), schedule->batch_trials / 16 + 1);
    const uint64_t first = schedule->undealt.first;
    schedule->undealt.first += CKL_MIN(CKL_MIN(schedule->batch_trials, share), left);
    ckl_slot *slot = &schedule->slots[schedule->dealt++ % schedule->slot_count];
    slot->batch = (ckl_batch){{first, schedule->undealt.first}, schedule->quota, 0};
    slot->is_done = false;
    return slot;
}

static void adapt(ckl_schedule *schedule, const ckl_batch *batch) {
    const double trials = (double)(batch->trials.past - batch->trials.first);
    const double growth = schedule->batch_seconds / CKL_MAX(batch->seconds, 1e-9);
    schedule->batch_trials = (uint64_t)CKL_MAX(trials * CKL_MIN(growth, 8), 1);
}

static void fold(ckl_schedule *schedule, const ckl_slot *slot) {
    const bool reaches_quota = schedule->quota && slot->tally.failed_trials >= schedule->quota;
    /* Dealt before earlier failures were known, it did not know where to stop. */
    if (reaches_quota && slot->batch.quota != schedule->quota) {
        schedule->is_redoing = true;
        return;
    }
    assert(slot->batch.trials.first == schedule->folded_trials.past); /* no hole */
    ckl_tally_merge(&schedule->folded, &slot->tally);
    schedule->folded_trials.past = slot->batch.trials.past;
    if (schedule->quota)
        schedule->quota -= slot->tally.failed_trials;
    if (reaches_quota)
        schedule->is_stopped = schedule->is_redoing = true;
}

void ckl_schedule_accept(ckl_schedule *schedule, ckl_slot *slot) {
    slot->is_done = true;
    adapt(schedule, &slot->batch);
    for (; schedule->retired < schedule->dealt; schedule->retired++) {
        const ckl_slot *oldest = &schedule->slots[schedule->retired % schedule->slot_count];
        if (!oldest->is_done)
            return;
        if (!schedule->is_redoing)
            fold(schedule, oldest);
    }
    /* No batch is under way, so those that were void can be dealt again. */
    schedule->undealt.first = schedule->folded_trials.past;
    schedule->is_redoing = false;
}

bool ckl_schedule_has_undealt(const ckl_schedule *schedule) {
    return !schedule->is_stopped && schedule->undealt.first < schedule->undealt.past;
}

ckl_range ckl_schedule_harvest(ckl_schedule *schedule, ckl_tally *tally) {
    const ckl_tally folded = schedule->folded;
    const ckl_range trials = schedule->folded_trials;
    schedule->folded = *tally;
    ckl_tally_clear(&schedule->folded);
    schedule->folded_trials.first = trials.past;
    *tally = folded;
    return trials;
}
