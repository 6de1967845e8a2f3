/* Sizing by estimates. As with runs, pilots on seeds of their own only propose a step, and the
 * model's seed then tries that one and later ones that were fixed beforehand.
 *
 * An estimate is a count of shapes, which is cheap and changes fast from step to step, times a rate
 * of passing, which is dear and changes slowly. So the search bisects on the count, and a pilot or
 * two supply the rate. */
#include "plan/sizing_search.h"

#define WORK_KEYS 0x1p25
/* A proposal keeps this many half-intervals below the target, so that it mostly passes. */
#define CAUTION 1.3
#define BOLDNESS 2.0
/* Over so many bits of the count, the rate hardly changes. */
#define NEARBY_BITS 4.0
enum { MOST_TRIALS = 4096, PILOT_SHARE = 4, COUNT_SHARE = 8, MOST_PILOTS = 4, MOST_ATTEMPTS = 16 };
enum { REMEMBERED_COUNTS = 64 };

typedef struct {
    const ckl_sizing *request;
    uint64_t least, most, trials;
    double log2_allowed; /* the highest count that passes */
    size_t counted;
    struct {
        uint64_t step;
        double log2_count;
    } counts[REMEMBERED_COUNTS]; /* the latest, as the search comes back to the same steps */
} estimating;

static ckl_status ask_about(const estimating *search, uint64_t step, ckl_estimate_request *asked,
                            ckl_error *error) {
    const ckl_sizing *request = search->request;
    *asked = (ckl_estimate_request){.goal = request->goal,
                                    .trials = search->trials,
                                    .confidence = ckl_attempt_confidence(1),
                                    .threads = request->threads,
                                    .hooks = request->hooks,
                                    .is_unasked = request->method == CKL_BY_ANY};
    return ckl_step_table(request, step, &asked->model, &asked->stash, error);
}

/* A count that cannot be made is taken to be too high, or ends a search that was not asked for. */
static ckl_status count_shapes(estimating *search, uint64_t step, double *log2_count,
                               ckl_error *error) {
    for (size_t i = 0; i < CKL_MIN(search->counted, REMEMBERED_COUNTS); i++)
        if (search->counts[i].step == step) {
            *log2_count = search->counts[i].log2_count;
            return CKL_OK;
        }
    ckl_estimate_request asked;
    CKL_TRY(ask_about(search, step, &asked, error));
    asked.model.seed += 1;
    asked.trials /= COUNT_SHARE;
    *log2_count = INFINITY;
    const ckl_status status = ckl_estimate_shapes(&asked, log2_count, error);
    const size_t place = search->counted++ % REMEMBERED_COUNTS;
    search->counts[place].step = step;
    search->counts[place].log2_count = *log2_count;
    return status == CKL_LIMIT && !asked.is_unasked ? CKL_OK : status;
}

static ckl_status has_few_shapes(void *context, uint64_t step, bool *passes, ckl_error *error) {
    estimating *search = context;
    double log2_count;
    CKL_TRY(count_shapes(search, step, &log2_count, error));
    *passes = log2_count <= search->log2_allowed;
    return CKL_OK;
}

/* Moves the step to the first whose count is so low, or to the last. */
static ckl_status move_to_count(estimating *search, double log2_allowed, uint64_t stride,
                                uint64_t *step, ckl_error *error) {
    search->log2_allowed = log2_allowed;
    const ckl_step_search steps = {search->request, has_few_shapes, search,          search->least,
                                   search->most,    *step,          .stride = stride};
    CKL_TRY(ckl_search_steps(&steps, step, error));
    *step = CKL_MIN(*step, search->most);
    return CKL_OK;
}

/* `stride` gets the steps that the error of the full estimate is worth. */
static ckl_status propose(estimating *search, uint64_t *step, uint64_t *stride, ckl_error *error) {
    const double target = log2(search->request->target);
    const uint64_t first_stride = ckl_step_scale(search->request, search->least) / 16;
    double allowed = target, margin = 0, log2_count;
    *step = search->least;
    CKL_TRY(move_to_count(search, target, first_stride, step, error));
    for (int round = 0; round < MOST_PILOTS; round++) {
        ckl_estimate_request asked;
        ckl_estimate pilot;
        CKL_TRY(ask_about(search, *step, &asked, error));
        asked.model.seed += 2;
        asked.trials = CKL_MAX(search->trials / PILOT_SHARE, CKL_FEWEST_PLANTINGS);
        const ckl_status status = ckl_estimate_failure(&asked, &pilot, error);
        if (status == CKL_LIMIT || (status == CKL_OK && pilot.is_exact))
            break;
        CKL_TRY(status);
        CKL_TRY(count_shapes(search, *step, &log2_count, error));
        margin = (pilot.log2_upper - pilot.log2_lower) / 2 *
                 sqrt((double)asked.trials / (double)search->trials);
        allowed = log2_count + target - CAUTION * margin - pilot.log2_estimate;
        const uint64_t piloted = *step;
        CKL_TRY(move_to_count(search, allowed, 1, step, error));
        if (*step == piloted || fabs(allowed - log2_count) < NEARBY_BITS)
            break;
    }
    uint64_t further = *step;
    CKL_TRY(count_shapes(search, *step, &log2_count, error));
    CKL_TRY(move_to_count(search, log2_count - (margin > 0 ? margin : 1), 1, &further, error));
    *stride = further > *step ? further - *step : 1;
    /* Where the estimate can tell steps apart, a near one is worth an attempt that may fail. */
    return *stride == 1 ? move_to_count(search, allowed + BOLDNESS * margin, 1, step, error)
                        : CKL_OK;
}

static ckl_status confirm(const estimating *search, uint64_t step, uint64_t attempt,
                          ckl_answer *answer, ckl_error *error) {
    ckl_estimate_request asked;
    ckl_bounds bounds;
    CKL_TRY(ask_about(search, step, &asked, error));
    CKL_TRY(
        ckl_goal_bounds(&asked.model, asked.goal, asked.stash, CKL_BOUNDS_QUICK, &bounds, error));
    asked.bounds = &bounds;
    asked.confidence = ckl_attempt_confidence(attempt);
    answer->model = asked.model;
    answer->stash = asked.stash;
    return ckl_evidence_by_estimate(&asked, &answer->failure, error);
}

static void cut_at_proof(ckl_evidence *failure, const ckl_evidence *proved) {
    failure->lower = fmin(failure->lower, proved->lower);
    failure->log2_lower = fmin(failure->log2_lower, proved->log2_lower);
    failure->upper = proved->upper;
    failure->log2_upper = proved->log2_upper;
    failure->estimate.log2_estimate = fmin(failure->estimate.log2_estimate, proved->log2_upper);
}

ckl_status ckl_sizing_estimate(const ckl_sizing *request, uint64_t least, uint64_t most,
                               const ckl_evidence *at_most, uint64_t *step, ckl_answer *answer,
                               ckl_error *error) {
    estimating search = {request, least, most, .trials = request->trials};
    uint64_t stride = 1;
    if (!search.trials)
        search.trials = ckl_estimate_trials(&request->model, WORK_KEYS, MOST_TRIALS);
    *step = least;
    if (least < most)
        CKL_TRY(propose(&search, step, &stride, error));
    const uint64_t resolution = stride * ckl_step_unit(request);
    for (uint64_t attempt = 1;; attempt++, stride *= 2) {
        const ckl_status status = confirm(&search, *step, attempt, answer, error);
        if (status != CKL_OK && (status != CKL_LIMIT || *step == most || attempt == MOST_ATTEMPTS))
            return status;
        const bool is_proved = at_most && *step == most;
        answer->resolution = resolution;
        answer->is_cut = is_proved && answer->failure.upper > request->target;
        if (answer->is_cut)
            cut_at_proof(&answer->failure, at_most);
        if (status == CKL_OK && answer->failure.upper <= request->target)
            return CKL_OK;
        if (*step == most || attempt == MOST_ATTEMPTS)
            return ckl_refuse_target(request, *step, "estimates confirmed no", error);
        *step = at_most && attempt + 1 == MOST_ATTEMPTS ? most : CKL_MIN(*step + stride, most);
    }
}
