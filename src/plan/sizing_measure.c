/* Sizing by measurement, with an interval that the search cannot bias.
 *
 * A search that kept the smallest size whose own run looked good would keep a lucky run. So pilot
 * runs, on seeds of their own, only propose a size. The model's seed then tries that size, and
 * larger ones fixed beforehand, until one passes. */
#include "plan/sizing_search.h"

#include "base/number.h"
#include "graph/graph.h"
#include "stats/interval.h"

#include <inttypes.h>
#include <math.h>

/* Expected failures at the target. Fewer give a wider interval, and so a larger table. */
#define FEWEST_EVENTS 16.0
#define AMPLE_EVENTS 100.0
#define AMPLE_TRIALS 1000.0
#define CHEAP_KEYS 1e7
/* A pilot ends early once its rate lies on one side with this confidence. */
#define PILOT_CONFIDENCE 0.99
/* For telling of a long search: its size in whole runs, and one thread's pace. */
#define USUAL_RUNS 6.0
#define COARSE_RUNS 0.5
#define SECONDS_PER_KEY 30e-9
#define INSERTION_FACTOR 3.0
#define LONG_SECONDS 10.0

enum {
    ROUGH_SHARE = 8, /* the first pilots take this part of the trials */
    FEWEST_PILOT_TRIALS = 8,
    ROUGH_RESOLUTION = 64,
    RESOLUTION = 512,
    INSERTION_RESOLUTION = 128, /* whose trials are dearer */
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
    const uint64_t buckets = request->unknown == CKL_FIND_BUCKETS ? 0 : model->buckets;
    return (double)CKL_MAX(model->keys, buckets / 4) + 8;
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

static uint64_t resolution_of(const ckl_sizing *request) {
    return ckl_sizing_gives_up(request) ? INSERTION_RESOLUTION : RESOLUTION;
}

/* The fewest failures whose interval reaches above the target. */
static uint64_t too_many_failures(uint64_t trials, double target, uint64_t attempt) {
    uint64_t low = 0, high = trials;
    while (low < high) {
        const uint64_t failures = low + (high - low) / 2;
        if (ckl_rate_interval(failures, trials, ckl_attempt_confidence(attempt)).upper <= target)
            low = failures + 1;
        else
            high = failures;
    }
    return low;
}

double ckl_sizing_passing_rate(const ckl_sizing *request) {
    const double trials = ckl_sizing_trials(request);
    return fmax(0, (double)too_many_failures((uint64_t)trials, request->target, 1) - 1) / trials;
}

/* That show the target to be met at the first attempt, if none fails. */
static double fewest_trials(const ckl_sizing *request) {
    return ceil(log((1 - ckl_attempt_confidence(1)) / 2) / log1p(-request->target));
}

ckl_status ckl_sizing_check_trials(const ckl_sizing *request, ckl_error *error) {
    const double least = fewest_trials(request);
    if (!request->trials || (double)request->trials >= least)
        return CKL_OK;
    return ckl_fail(error, CKL_INVALID,
                    "--trials %" PRIu64 " cannot show a failure rate of %s even if none fails: "
                    "that takes %.15g or more",
                    request->trials, ckl_spell_probability(request->target).text, least);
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

static ckl_status run_pilot(void *context, uint64_t step, bool *passes, ckl_error *error) {
    const pilot *plan = context;
    const ckl_sizing *request = plan->request;
    ckl_model model;
    uint64_t stash;
    ckl_measurement sample = {0};
    CKL_TRY(ckl_step_table(request, step, &model, &stash, error));
    model.seed += plan->seed_offset;
    const double allowed = plan->rate * (double)plan->trials;
    for (uint64_t share = 256; share > 0; share /= 4) {
        const uint64_t trials = plan->trials / share;
        if (share > 1 && (double)trials < fmin(allowed + 1, FEWEST_PILOT_TRIALS))
            continue;
        CKL_TRY(request->sampler(request, &model, stash, trials, &sample, error));
        const ckl_interval rate =
            ckl_rate_interval(sample.failures, sample.trials, PILOT_CONFIDENCE);
        if (sample.trials >= plan->trials || (double)sample.failures > allowed ||
            rate.lower > plan->rate || rate.upper <= plan->rate)
            break;
    }
    *passes = (double)sample.failures <= plan->rate * (double)sample.trials;
    return CKL_OK;
}

/* Aims a standard deviation below what the first attempt may see, so that it mostly passes. */
static ckl_status propose(const ckl_sizing *request, const ckl_steps *steps, uint64_t trials,
                          uint64_t *step, ckl_error *error) {
    const double allowed = fmax(0, (double)too_many_failures(trials, request->target, 1) - 1);
    const double spread = sqrt(allowed * (1 - allowed / (double)trials));
    pilot plan = {request, 1, trials / ROUGH_SHARE + 1, (allowed - spread) / (double)trials};
    ckl_step_search search = {request,
                              run_pilot,
                              &plan,
                              steps->roomy,
                              steps->last,
                              steps->roomy,
                              ckl_step_scale(request, steps->roomy) / 8,
                              ROUGH_RESOLUTION};
    CKL_TRY(ckl_search_steps(&search, step, error));
    /* Between coarse steps the rough pilots have decided, unless a miss could not be made good. */
    if (*step > steps->last ||
        (ckl_steps_are_coarse(request) && too_many_failures(trials, request->target, 2) > 0))
        return CKL_OK;
    plan.seed_offset = 2;
    plan.trials = trials;
    search.start = *step;
    search.stride = ckl_step_scale(request, *step) / ROUGH_RESOLUTION / 2;
    search.resolution = resolution_of(request);
    return ckl_search_steps(&search, step, error);
}

/* Leaves the evidence's upper end above the target if the attempt does not pass. */
static ckl_status confirm(const ckl_sizing *request, uint64_t step, uint64_t trials,
                          uint64_t attempt, ckl_answer *answer, ckl_error *error) {
    const uint64_t too_many = too_many_failures(trials, request->target, attempt);
    if (too_many == 0)
        return ckl_fail(error, CKL_LIMIT,
                        "--trials %" PRIu64 " were too few to confirm a failure rate of %s: give "
                        "more, or leave the flag out",
                        trials, ckl_spell_probability(request->target).text);
    ckl_measurement sample = {0};
    CKL_TRY(ckl_step_table(request, step, &answer->model, &answer->stash, error));
    CKL_TRY(sample_until(request, &answer->model, answer->stash, trials, too_many, &sample, error));
    const double confidence = ckl_attempt_confidence(attempt);
    const ckl_interval rate = sample.trials < trials
                                  ? (ckl_interval){0, 1}
                                  : ckl_rate_interval(sample.failures, sample.trials, confidence);
    answer->failure = (ckl_evidence){CKL_BY_MEASUREMENT,      rate.lower,       rate.upper,
                                     log2(rate.lower),        log2(rate.upper), sample,
                                     .confidence = confidence};
    return CKL_OK;
}

static ckl_steps measurable_steps(const ckl_sizing *request) {
    const uint64_t least =
        CKL_MIN(ckl_step_value(request, ckl_all_steps(request).roomy), CKL_MAX_BUCKETS);
    const uint64_t most = request->most_measured ? request->most_measured
                                                 : CKL_MAX(least * MOST_GROWTH, SPARE_BUCKETS);
    return ckl_sizing_steps(request, CKL_MIN(most, CKL_MAX_BUCKETS), CKL_MAX_SLOTS);
}

static double runs_of_search(const ckl_sizing *request) {
    return ckl_steps_are_coarse(request) ? COARSE_RUNS : USUAL_RUNS;
}

double ckl_sizing_seconds(const ckl_sizing *request) {
    return runs_of_search(request) * ckl_sizing_cost(request) * SECONDS_PER_KEY *
           (ckl_sizing_gives_up(request) ? INSERTION_FACTOR : 1);
}

static void tell_of_cost(const ckl_sizing *request) {
    const unsigned threads = CKL_MAX(request->threads, 1);
    const double seconds = ckl_sizing_seconds(request) / threads;
    if (seconds < LONG_SECONDS)
        return;
    const ckl_duration cost = ckl_duration_of(seconds);
    ckl_notice(request->hooks,
               "this search is measured, in about %.0f trials of %" PRIu64
               " keys: at a guess, %.0f %s on %u thread%s. Stored trials are not repeated",
               runs_of_search(request) * ckl_sizing_trials(request), request->model.keys,
               cost.count, cost.unit, threads, ckl_plural(threads));
}

ckl_status ckl_sizing_measure(const ckl_sizing *request, uint64_t least, uint64_t *step,
                              ckl_answer *answer, ckl_error *error) {
    ckl_steps steps = measurable_steps(request);
    const uint64_t trials = (uint64_t)ckl_sizing_trials(request);
    if (steps.last < steps.roomy)
        return ckl_fail(error, CKL_LIMIT, "--keys %" PRIu64 " need %s that can be measured",
                        request->model.keys,
                        request->unknown == CKL_FIND_SLOTS ? "more than the 255 slots"
                                                           : "a table past the 2^31 buckets");
    steps.roomy = CKL_MAX(steps.roomy, CKL_MIN(least, steps.last));
    tell_of_cost(request);
    CKL_TRY(propose(request, &steps, trials, step, error));
    uint64_t stride = ckl_step_scale(request, *step) / resolution_of(request) + 1;
    uint64_t attempt = 1;
    /* A coarse step mostly has room to spare, which a short run can show at far less cost. A run
     * that has grown past that is one whose short attempt failed before. */
    if (ckl_steps_are_coarse(request) && !request->trials && *step <= steps.last &&
        ckl_sizing_cost(request) > 2 * CHEAP_KEYS) {
        const uint64_t few = (uint64_t)fewest_trials(request);
        CKL_TRY(confirm(request, *step, few, attempt++, answer, error));
        if (answer->failure.upper <= request->target && answer->failure.sample.trials == few)
            return CKL_OK;
    }
    for (; *step <= steps.last; attempt++) {
        CKL_TRY(confirm(request, *step, trials, attempt, answer, error));
        if (answer->failure.upper <= request->target)
            return CKL_OK;
        *step = *step == steps.last ? *step + 1 : CKL_MIN(*step + stride, steps.last);
        stride *= ckl_steps_are_coarse(request) ? 1 : 2;
    }
    return ckl_refuse_target(request, steps.last, "runs showed no", error);
}
