/* Sizing by measurement, with an interval that the search cannot bias.
 *
 * A search that kept the smallest size whose own run looked good would keep a lucky run. So pilot
 * runs, on seeds of their own, only propose a size. The model's seed then tries that size, and
 * larger ones fixed beforehand, until one passes. Attempt i may be wrong with chance
 * 0.05 / (i (i + 1)). Those sum to 0.05, so whichever interval is reported is a 95% interval. */
#include "plan/sizing_search.h"

#include "graph/graph.h"
#include "stats/interval.h"

#include <inttypes.h>
#include <math.h>

/* Expected failures at the target. Fewer give a wider interval, and so a larger table. */
#define FEWEST_EVENTS 16.0
#define AMPLE_EVENTS 100.0
#define AMPLE_TRIALS 1000.0
#define CHEAP_KEYS 1e7

enum {
    ROUGH_SHARE = 8, /* the first pilots take this part of the trials */
    ROUGH_RESOLUTION = 64,
    RESOLUTION = 512,
    MOST_GROWTH = 64,     /* a search gives up at this many times the slots that the keys fill */
    SPARE_BUCKETS = 65536 /* or at this many buckets, if that is more */
};

typedef struct {
    const ckl_sizing *request;
    uint64_t seed_offset, trials;
    double rate; /* the highest that passes */
} pilot;

static double trial_cost(const ckl_sizing *request) {
    const ckl_model *model = &request->model;
    return (double)CKL_MAX(model->keys, request->find_stash ? model->buckets / 4 : 0) + 8;
}

double ckl_sizing_trials(const ckl_sizing *request) {
    if (request->trials)
        return (double)request->trials;
    const double ample = fmax(AMPLE_EVENTS / request->target, AMPLE_TRIALS);
    return ceil(
        fmax(FEWEST_EVENTS / request->target, fmin(ample, CHEAP_KEYS / trial_cost(request))));
}

double ckl_sizing_cost(const ckl_sizing *request) {
    return ckl_sizing_trials(request) * trial_cost(request);
}

static double confidence_of(uint64_t attempt) {
    return 1 - (1 - CKL_CONFIDENCE) / (double)(attempt * (attempt + 1));
}

/* The fewest failures whose interval reaches above the target. */
static uint64_t too_many_failures(uint64_t trials, double target, uint64_t attempt) {
    uint64_t low = 0, high = trials;
    while (low < high) {
        const uint64_t failures = low + (high - low) / 2;
        if (ckl_rate_interval(failures, trials, confidence_of(attempt)).upper <= target)
            low = failures + 1;
        else
            high = failures;
    }
    return low;
}

ckl_status ckl_sizing_check_trials(const ckl_sizing *request, ckl_error *error) {
    const double least = ceil(log((1 - confidence_of(1)) / 2) / log1p(-request->target));
    if (!request->trials || (double)request->trials >= least)
        return CKL_OK;
    return ckl_fail(error, CKL_INVALID,
                    "--trials %" PRIu64 " cannot show a failure rate of %g even if none fails: "
                    "that takes %.15g or more",
                    request->trials, request->target, least);
}

/* Takes the trials in stages, as a table that is far too small shows that in the first few. */
static ckl_status sample_until(const ckl_sizing *request, const ckl_model *model, uint64_t stash,
                               uint64_t trials, uint64_t too_many, ckl_measurement *sample,
                               ckl_error *error) {
    for (uint64_t share = 256; share > 0; share /= 4) {
        if (share > 1 && trials / share < too_many)
            continue;
        CKL_TRY(request->sampler(request, model, stash, trials / share, sample, error));
        if (sample->trials >= trials || sample->failures >= too_many)
            break;
    }
    return CKL_OK;
}

static ckl_status run_pilot(void *context, const ckl_model *model, uint64_t stash, bool *passes,
                            ckl_error *error) {
    const pilot *plan = context;
    ckl_model reseeded = *model;
    reseeded.seed += plan->seed_offset;
    const uint64_t too_many = (uint64_t)(plan->rate * (double)plan->trials) + 1;
    ckl_measurement sample = {0};
    CKL_TRY(sample_until(plan->request, &reseeded, stash, plan->trials, too_many, &sample, error));
    *passes = sample.trials >= plan->trials &&
              (double)sample.failures <= plan->rate * (double)sample.trials;
    return CKL_OK;
}

/* Aims a standard deviation below what the first attempt may see, so that it mostly passes. */
static ckl_status propose(const ckl_sizing *request, const ckl_steps *steps, uint64_t trials,
                          uint64_t *step, ckl_error *error) {
    const double allowed = fmax(0, (double)too_many_failures(trials, request->target, 1) - 1);
    const double spread = sqrt(allowed * (1 - allowed / (double)trials));
    pilot plan = {request, 1, trials / ROUGH_SHARE + 1, (allowed - spread) / (double)trials};
    ckl_step_search search = {request,          run_pilot,       &plan,
                              steps->roomy,     steps->last,     steps->roomy,
                              steps->roomy / 8, ROUGH_RESOLUTION};
    CKL_TRY(ckl_search_steps(&search, step, error));
    if (*step > steps->last)
        return CKL_OK;
    plan.seed_offset = 2;
    plan.trials = trials;
    search.start = *step;
    search.stride = *step / ROUGH_RESOLUTION / 2;
    search.resolution = RESOLUTION;
    return ckl_search_steps(&search, step, error);
}

/* Leaves the evidence's upper end above the target if the attempt does not pass. */
static ckl_status confirm(const ckl_sizing *request, uint64_t step, uint64_t trials,
                          uint64_t attempt, ckl_evidence *evidence, ckl_error *error) {
    const uint64_t too_many = too_many_failures(trials, request->target, attempt);
    if (too_many == 0)
        return ckl_fail(error, CKL_LIMIT,
                        "--trials %" PRIu64 " were too few to confirm a failure rate of %g: give "
                        "more, or leave the flag out",
                        trials, request->target);
    ckl_model model;
    uint64_t stash;
    ckl_measurement sample = {0};
    CKL_TRY(ckl_step_table(request, step, &model, &stash, error));
    CKL_TRY(sample_until(request, &model, stash, trials, too_many, &sample, error));
    const double confidence = confidence_of(attempt);
    const ckl_interval rate = sample.trials < trials
                                  ? (ckl_interval){0, 1}
                                  : ckl_rate_interval(sample.failures, sample.trials, confidence);
    *evidence = (ckl_evidence){CKL_BY_MEASUREMENT,      rate.lower,       rate.upper,
                               log2(rate.lower),        log2(rate.upper), sample,
                               .confidence = confidence};
    return CKL_OK;
}

static ckl_steps measurable_steps(const ckl_sizing *request) {
    const ckl_steps all = ckl_sizing_steps(request, CKL_MAX_MODEL_SIZE);
    const uint64_t least = CKL_MIN(ckl_step_value(request, all.roomy), CKL_MAX_BUCKETS);
    return ckl_sizing_steps(request,
                            CKL_MIN(CKL_MAX(least * MOST_GROWTH, SPARE_BUCKETS), CKL_MAX_BUCKETS));
}

ckl_status ckl_sizing_measure(const ckl_sizing *request, uint64_t *step, ckl_evidence *evidence,
                              ckl_error *error) {
    const ckl_steps steps = measurable_steps(request);
    const uint64_t trials = (uint64_t)ckl_sizing_trials(request);
    if (steps.last < steps.roomy)
        return ckl_fail(error, CKL_LIMIT,
                        "--keys %" PRIu64
                        " need a table past the 2^31 buckets that can be measured",
                        request->model.keys);
    CKL_TRY(propose(request, &steps, trials, step, error));
    uint64_t stride = *step / RESOLUTION + 1;
    for (uint64_t attempt = 1; *step <= steps.last; attempt++) {
        CKL_TRY(confirm(request, *step, trials, attempt, evidence, error));
        if (evidence->upper <= request->target)
            return CKL_OK;
        *step = *step == steps.last ? *step + 1 : CKL_MIN(*step + stride, steps.last);
        stride *= 2;
    }
    return ckl_fail(error, CKL_LIMIT,
                    "--failure %g cannot be met: runs failed more often in every table tried, up "
                    "to %" PRIu64 " buckets; allow more choices or slots, or a higher --failure",
                    request->target, ckl_step_value(request, steps.last));
}
