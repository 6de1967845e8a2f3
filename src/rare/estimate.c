/* A pilot scales the weights so that few exceed 1. Then two independent stages follow.
 *
 * The first finds the mean of min(1, weight). The second keeps draws with that chance, and plants
 * each kept one; its value is multiplied by max(1, weight). The product of the two means, times
 * the tiling's mass, is therefore unbiased whatever the weights are.
 *
 * Each block of draws and each trial has a random stream of its own, and results are summed in
 * order, so the number of threads changes nothing. */
#include "rare/estimate.h"

#include "base/parallel.h"
#include "rare/planting.h"
#include "rare/tiling.h"
#include "rare/variates.h"
#include "stats/weights.h"

#include <inttypes.h>
#include <math.h>

enum {
    BLOCK_DRAWS = 128,
    PILOT_BLOCKS = 16,
    FEWEST_KEPT = 1024, /* the first stage draws until about so many would be kept, */
    KEPT_PER_TRIAL = 8, /* and so many more for each trial of the second */
    ROUND_ITEMS = 4096,
    USUAL_TRIALS = 32,
    GIANT_PART = 10
};
#define LEAST_KEPT_SHARE 1e-3
#define EXCESS_SHARE 0.01 /* of the weight, that the pilot leaves above 1 */
#define UNASKED_EFFORT 250.0
#define NEWS_SECONDS 0.1

typedef struct {
    ckl_scales scales;
    ckl_planter planter;
} workbench;

/* Of one block of draws, or one trial. */
typedef struct {
    ckl_weights all, giant;
} outcome;

typedef struct estimation estimation;
typedef ckl_status stage_item(estimation *job, workbench *bench, uint64_t item, outcome *found,
                              ckl_error *error);

struct estimation {
    const ckl_estimate_request *request;
    ckl_anatomy table;
    ckl_tiling tiling;
    double scale, kept_share;
    workbench *benches;
    unsigned threads;

    stage_item *stage;
    uint64_t round_start; /* the stage's item that is first in `outcomes` */
    outcome outcomes[ROUND_ITEMS];
    double pilot[PILOT_BLOCKS * BLOCK_DRAWS];
    double started, stage_started, last_news; /* on the clock of ckl_seconds */
};

ckl_status ckl_estimate_check(const ckl_model *model, ckl_error *error) {
    if (!ckl_model_has_uniform_layout(model))
        return ckl_fail(error, CKL_INVALID, "estimates cover partite, directed and distinct only");
    if (model->hash)
        return ckl_fail(error, CKL_INVALID,
                        "estimates need truly random choices, not a hash family");
    if (model->choices.least != model->choices.most)
        return ckl_fail(error, CKL_INVALID, "estimates need a whole number of choices");
    if (ckl_model_is_lopsided(model))
        return ckl_fail(error, CKL_INVALID,
                        "estimates need subtables that differ by at most one bucket");
    if (model->slots >= CKL_HIGHEST_CUT)
        return ckl_fail(error, CKL_LIMIT, "estimates cover at most %d slots per bucket",
                        CKL_HIGHEST_CUT - 1);
    if (model->keys > CKL_MAX_KEYS / model->choices.most)
        return ckl_fail(error, CKL_LIMIT, "estimates with %u choices reach %u keys",
                        model->choices.most, CKL_MAX_KEYS / model->choices.most);
    return CKL_OK;
}

uint64_t ckl_estimate_trials(const ckl_model *model, double work, uint64_t most) {
    const double trial_work = (double)model->keys * (model->choices.most > 1);
    return (uint64_t)fmax(fmin(work / trial_work, (double)most), USUAL_TRIALS);
}

static ckl_status draw(estimation *job, workbench *bench, ckl_rng *rng, ckl_shape *shape,
                       double *weight, ckl_error *error) {
    CKL_TRY(ckl_tiling_draw(&job->tiling, &bench->scales, rng, shape, weight, error));
    *weight /= job->scale;
    return CKL_OK;
}

static ckl_status draw_pilot(estimation *job, workbench *bench, uint64_t block, outcome *found,
                             ckl_error *error) {
    ckl_rng rng = ckl_rng_start(job->request->model.seed, block, CKL_FOR_SHAPES);
    ckl_shape shape;
    (void)found;
    for (size_t i = 0; i < BLOCK_DRAWS; i++)
        CKL_TRY(draw(job, bench, &rng, &shape, &job->pilot[block * BLOCK_DRAWS + i], error));
    return CKL_OK;
}

static ckl_status weigh_block(estimation *job, workbench *bench, uint64_t block, outcome *found,
                              ckl_error *error) {
    ckl_rng rng = ckl_rng_start(job->request->model.seed, PILOT_BLOCKS + block, CKL_FOR_SHAPES);
    for (size_t i = 0; i < BLOCK_DRAWS; i++) {
        ckl_shape shape;
        double weight;
        CKL_TRY(draw(job, bench, &rng, &shape, &weight, error));
        ckl_weights_add(&found->all, fmin(weight, 1));
    }
    return CKL_OK;
}

static ckl_status run_trial(estimation *job, workbench *bench, uint64_t trial, outcome *found,
                            ckl_error *error) {
    ckl_rng rng = ckl_rng_start(job->request->model.seed, trial, CKL_FOR_PLANTING);
    ckl_shape shape;
    double weight, value;
    do
        CKL_TRY(draw(job, bench, &rng, &shape, &weight, error));
    while (ckl_draw_real(&rng) >= weight);
    CKL_TRY(ckl_plant(&bench->planter, &bench->scales, &shape, &rng, &value, error));
    value *= fmax(weight, 1);
    ckl_weights_add(&found->all, value);
    ckl_weights_add(&found->giant,
                    GIANT_PART * shape.sizes.at[CKL_WITNESS] >= job->table.buckets ? value : 0);
    return CKL_OK;
}

static ckl_status tell_progress(estimation *job, uint64_t item, ckl_error *error) {
    const double now = ckl_seconds();
    if (now - job->last_news < NEWS_SECONDS)
        return CKL_OK;
    job->last_news = now;
    const uint64_t done = job->stage == run_trial ? item : 0, left = job->request->trials - done;
    const ckl_news news = {
        .kind = CKL_NEWS_ESTIMATING,
        .trials = done,
        .failures = UINT64_MAX,
        .trials_done = done,
        .trials_left = left,
        .seconds = now - job->started,
        .seconds_left = done ? (now - job->stage_started) * (double)left / (double)done : NAN};
    return ckl_tell(job->request->hooks, news) ? ckl_cancelled(error) : CKL_OK;
}

static ckl_status do_item(void *context, unsigned worker, size_t index, ckl_error *error) {
    estimation *job = context;
    outcome found = {0};
    if (worker == 0)
        CKL_TRY(tell_progress(job, job->round_start + index, error));
    CKL_TRY(job->stage(job, &job->benches[worker], job->round_start + index, &found, error));
    job->outcomes[index] = found;
    return CKL_OK;
}

static ckl_status run_stage(estimation *job, stage_item *stage, uint64_t items, outcome *total,
                            ckl_error *error) {
    *total = (outcome){0};
    job->stage = stage;
    job->stage_started = ckl_seconds();
    for (job->round_start = 0; job->round_start < items; job->round_start += ROUND_ITEMS) {
        const size_t count = CKL_MIN(items - job->round_start, ROUND_ITEMS);
        CKL_TRY(ckl_parallel_for(count, job->threads, do_item, job, error));
        for (size_t i = 0; i < count; i++) {
            ckl_weights_merge(&total->all, &job->outcomes[i].all);
            ckl_weights_merge(&total->giant, &job->outcomes[i].giant);
        }
    }
    return CKL_OK;
}

static ckl_status run_pilot(estimation *job, ckl_error *error) {
    const size_t draws = CKL_COUNT(job->pilot);
    outcome unused;
    job->scale = 1;
    CKL_TRY(run_stage(job, draw_pilot, PILOT_BLOCKS, &unused, error));
    for (;; job->scale *= M_SQRT2) {
        double kept = 0, excess = 0;
        for (size_t i = 0; i < draws; i++) {
            kept += fmin(job->pilot[i], job->scale);
            excess += fmax(job->pilot[i] - job->scale, 0);
        }
        job->kept_share = kept / job->scale / (double)draws;
        if (excess <= EXCESS_SHARE * kept)
            return CKL_OK;
    }
}

/* The log2 of a chance that counting decides, and NAN otherwise. */
static double decided_chance(const ckl_anatomy *table) {
    const int64_t stash = table->goal == CKL_GOAL_PLACE ? table->stash : 0;
    ckl_size_box sizes = ckl_all_sizes(table);
    if (table->keys - stash > table->buckets * table->slots)
        return 0;
    return ckl_box_trim(table, &sizes) ? NAN : -INFINITY;
}

static ckl_status open_benches(estimation *job, ckl_error *error) {
    const double bytes = ckl_planter_bytes(&job->table) + sizeof *job->benches;
    CKL_TRY(ckl_memory_check(bytes, "an estimate with these --keys", error));
    const double fitting = (double)ckl_memory_limit() / bytes;
    const unsigned threads = (unsigned)fmax(fmin(job->request->threads, fitting), 1);
    if (!(job->benches = ckl_alloc_zeroed(threads, sizeof *job->benches)))
        return ckl_no_memory(error);
    for (job->threads = 0; job->threads < threads; job->threads++)
        job->benches[job->threads].scales.table = &job->table;
    return CKL_OK;
}

/* The time that it takes to keep one draw, in units of about a quarter of a microsecond. */
static double effort_of(const estimation *job) {
    return (job->table.parts + 2) * (1 + sqrt((double)job->table.slots) / 3) / job->kept_share;
}

static ckl_status count_shapes(estimation *job, ckl_weights *kept, ckl_estimate *estimate,
                               ckl_error *error) {
    CKL_TRY(open_benches(job, error));
    CKL_TRY(ckl_tiling_build(&job->benches->scales, &job->tiling, error));
    CKL_TRY(run_pilot(job, error));
    if (job->request->is_unasked && job->kept_share >= LEAST_KEPT_SHARE &&
        effort_of(job) > UNASKED_EFFORT)
        return ckl_fail(error, CKL_LIMIT,
                        "it would be slow for this table, so ask for it with --method estimated");
    const double draws = (FEWEST_KEPT + KEPT_PER_TRIAL * (double)job->request->trials) /
                         fmax(job->kept_share, LEAST_KEPT_SHARE);
    outcome total = {0};
    if (job->kept_share >= LEAST_KEPT_SHARE)
        CKL_TRY(run_stage(job, weigh_block, (uint64_t)ceil(draws / BLOCK_DRAWS), &total, error));
    *kept = total.all;
    if (!(kept->sum >= 1))
        return ckl_fail(error, CKL_LIMIT,
                        "the estimator cannot sample the likely failures of this table: use the "
                        "proved bounds or `cuckoolab run`");
    estimate->log2_shapes =
        job->tiling.log_mass / M_LN2 + log2(job->scale * kept->sum / (double)kept->count);
    return CKL_OK;
}

/* Chance could put an interval a little outside the bounds, and never its own width and a bit. */
static ckl_status check_bounds(const ckl_estimate *estimate, const ckl_bounds *bounds,
                               ckl_error *error) {
    const double slack = 1 + estimate->log2_upper - estimate->log2_lower;
    if (!bounds || (estimate->log2_lower <= bounds->log2_upper + slack &&
                    estimate->log2_upper >= bounds->log2_lower - slack))
        return CKL_OK;
    return ckl_fail(error, CKL_INTERNAL,
                    "an estimate of 2^%.2f lies far outside the proved bounds, 2^%.2f to 2^%.2f",
                    estimate->log2_estimate, bounds->log2_lower, bounds->log2_upper);
}

static ckl_status plant_shapes(estimation *job, const ckl_weights *kept, ckl_estimate *estimate,
                               ckl_error *error) {
    const ckl_estimate_request *request = job->request;
    outcome total;
    CKL_TRY(run_stage(job, run_trial, request->trials, &total, error));
    const ckl_weights *values = &total.all;
    if (!values->positive)
        return ckl_fail(error, CKL_LIMIT,
                        "none of the estimate's %" PRIu64 " trials passed, and more --trials may "
                        "help%s",
                        request->trials,
                        request->goal == CKL_GOAL_PEEL
                            ? ". Close to the threshold of peeling, only runs can tell"
                            : "");
    const double log2_mean = estimate->log2_shapes + log2(values->sum / (double)values->count);
    const ckl_interval factors = ckl_product_factors(kept, values, request->confidence);
    estimate->log2_estimate = fmin(log2_mean, 0);
    estimate->log2_lower = estimate->log2_estimate + log2(factors.lower);
    estimate->log2_upper = fmin(log2_mean + log2(factors.upper), 0);
    estimate->error_bits = hypot(ckl_weights_error(kept), ckl_weights_error(values)) / M_LN2;
    estimate->trials = values->count;
    estimate->passes = values->positive;
    estimate->largest_value = values->largest * (double)values->positive / values->sum;
    estimate->giant_share = total.giant.sum / values->sum;
    estimate->giant_interval = ckl_share_interval(&total.giant, values, request->confidence);
    return check_bounds(estimate, request->bounds, error);
}

static ckl_status run_stages(const ckl_estimate_request *request, bool plants,
                             ckl_estimate *estimate, ckl_error *error) {
    CKL_TRY(ckl_estimate_check(&request->model, error));
    const ckl_anatomy table = ckl_anatomy_of(&request->model, request->stash, request->goal);
    const double decided = decided_chance(&table);
    *estimate = (ckl_estimate){!isnan(decided), decided, decided, decided, .log2_shapes = decided};
    if (estimate->is_exact)
        return CKL_OK;
    estimation *job = ckl_alloc_zeroed(1, sizeof *job);
    if (!job)
        return ckl_no_memory(error);
    job->request = request;
    job->table = table;
    job->started = job->last_news = ckl_seconds();
    ckl_weights kept;
    ckl_status status = count_shapes(job, &kept, estimate, error);
    if (status == CKL_OK && plants)
        status = plant_shapes(job, &kept, estimate, error);
    for (unsigned i = 0; i < job->threads; i++)
        ckl_planter_release(&job->benches[i].planter);
    if (job->last_news > job->started)
        ckl_tell(request->hooks, (ckl_news){.kind = CKL_NEWS_ESTIMATE_ENDS});
    ckl_tiling_release(&job->tiling);
    free(job->benches);
    free(job);
    return status;
}

ckl_status ckl_estimate_failure(const ckl_estimate_request *request, ckl_estimate *estimate,
                                ckl_error *error) {
    return run_stages(request, true, estimate, error);
}

ckl_status ckl_estimate_shapes(const ckl_estimate_request *request, double *log2_shapes,
                               ckl_error *error) {
    ckl_estimate estimate;
    CKL_TRY(run_stages(request, false, &estimate, error));
    *log2_shapes = estimate.log2_shapes;
    return CKL_OK;
}
