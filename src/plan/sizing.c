#include "plan/sizing.h"

#include "plan/sizing_search.h"
#include "theory/bounds/bounds.h"
#include "theory/exact/stash_law.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Keys in one run: what is measured unasked in the hope of beating a proof, and the most that is
 * measured without --trials. A search takes about ten such runs. */
#define QUICK_COST 2e7
#define MOST_COST 1e10

/* A run confirms a table only if it fails less often than about this share of the target. */
#define MEASURED_MARGIN 0.75

enum { LAW_STRIDE = 8 };

const char *const ckl_goal_names[CKL_GOAL_COUNT] = {"place", "peel"};
const char *const ckl_sizing_method_names[CKL_BY_ANY] = {"exact", "proved", "measured"};

static bool law_applies(const ckl_model *model) {
    return ckl_stash_law_applies(model) && !model->hash;
}

/* A search for a stash asks about one table many times, and one law answers for all lower stashes.
 */
typedef struct {
    const ckl_sizing *request;
    ckl_stash_law law;
    bool has_law;
} judge;

static ckl_status find_tail(judge *by, const ckl_model *model, uint64_t stash,
                            ckl_probability *tail, ckl_error *error) {
    if (!by->request->find_stash || stash > CKL_STASH_LAW_MOST)
        return ckl_stash_tail(model, stash, tail, error);
    if (!by->has_law || stash > by->law.most) {
        const uint32_t most = (uint32_t)(stash + LAW_STRIDE - 1) / LAW_STRIDE * LAW_STRIDE;
        const ckl_status status = ckl_stash_law_compute(model, most, &by->law, error);
        by->has_law = status == CKL_OK;
        if (status == CKL_LIMIT)
            return ckl_stash_tail(model, stash, tail, error);
        CKL_TRY(status);
    }
    *tail = by->law.above[stash];
    return CKL_OK;
}

static bool uses_law(const ckl_sizing *request) {
    return request->method != CKL_BY_PROOF && law_applies(&request->model);
}

/* The slow part of the law is used only if it is asked for. */
static uint32_t last_law_stash(const ckl_sizing *request) {
    return request->method == CKL_BY_EXACT_LAW ? CKL_STASH_LAW_MOST
                                               : ckl_quick_law_stash(&request->model);
}

/* Where the law is slow or past its limits, the proof stands in. */
static ckl_status try_law(judge *by, const ckl_model *model, uint64_t stash, ckl_probability *tail,
                          bool *known, ckl_error *error) {
    *known = false;
    const uint32_t last = last_law_stash(by->request);
    /* Past its last stash, the law at once gives 0, 1 or a refusal. */
    if (!uses_law(by->request) || (stash > last && last < CKL_STASH_LAW_MOST))
        return CKL_OK;
    const ckl_status status = find_tail(by, model, stash, tail, error);
    *known = status == CKL_OK;
    if (status == CKL_LIMIT)
        return CKL_OK;
    return status;
}

/* A law too close to the target to tell neither meets it nor misses it. */
static ckl_status meets_target(void *context, const ckl_model *model, uint64_t stash, bool *meets,
                               ckl_error *error) {
    judge *by = context;
    const ckl_sizing *request = by->request;
    ckl_probability tail;
    bool known;
    CKL_TRY(try_law(by, model, stash, &tail, &known, error));
    if (!known)
        return ckl_failure_is_at_most(model, stash, request->target, meets, error);
    *meets = tail.value * (1 + CKL_STASH_LAW_ERROR) <= request->target;
    return CKL_OK;
}

/* What cannot be placed cannot be peeled either, so this serves both goals. */
static ckl_status may_meet_target(void *context, const ckl_model *model, uint64_t stash, bool *may,
                                  ckl_error *error) {
    judge *by = context;
    const ckl_sizing *request = by->request;
    ckl_probability tail;
    bool known, misses;
    CKL_TRY(try_law(by, model, stash, &tail, &known, error));
    if (known)
        misses = tail.value * (1 - CKL_STASH_LAW_ERROR) > request->target;
    else
        CKL_TRY(ckl_failure_is_above(model, stash, request->target, &misses, error));
    *may = !misses;
    return CKL_OK;
}

static bool may_borrow_law(const ckl_sizing *request) {
    return request->method == CKL_BY_ANY && uses_law(request) && !request->find_stash &&
           request->stash > last_law_stash(request);
}

static ckl_status compute_evidence(judge *by, uint64_t step, ckl_evidence *evidence,
                                   ckl_error *error) {
    const ckl_sizing *request = by->request;
    ckl_model model;
    uint64_t stash;
    ckl_probability tail;
    bool known;
    CKL_TRY(ckl_step_table(request, step, &model, &stash, error));
    CKL_TRY(try_law(by, &model, stash, &tail, &known, error));
    if (known) {
        const double upper = isfinite(tail.log2) ? fmax(tail.value, DBL_MIN) : 0;
        *evidence =
            (ckl_evidence){CKL_BY_EXACT_LAW, tail.value, upper, tail.log2, .log2_upper = tail.log2};
        return CKL_OK;
    }
    if (request->method == CKL_BY_EXACT_LAW)
        return ckl_fail(error, CKL_LIMIT,
                        "--method exact: the law does not reach %" PRIu64 " buckets with a stash "
                        "of %" PRIu64 "; leave the flag out for a proved answer",
                        model.buckets, stash);
    ckl_bounds bounds;
    CKL_TRY(ckl_failure_bounds(&model, stash, CKL_BOUNDS_THOROUGH, &bounds, error));
    bool borrowed = false;
    if (may_borrow_law(request) && bounds.upper > request->target)
        CKL_TRY(ckl_bounds_borrow_law(&model, last_law_stash(request), &bounds, &borrowed, error));
    *evidence = (ckl_evidence){CKL_BY_PROOF,
                               bounds.lower,
                               bounds.upper,
                               bounds.log2_lower,
                               .log2_upper = bounds.log2_upper,
                               .is_borrowed = borrowed,
                               .from_stash = last_law_stash(request)};
    return CKL_OK;
}

/* The proof may fail for a stash above one that the law accepts. So a search must not step past the
 * law's last stash before it has tried that one. */
static ckl_status search_law_first(ckl_step_search search, uint64_t *step, ckl_error *error) {
    const ckl_sizing *request = search.request;
    const uint64_t reach = last_law_stash(request);
    if (request->find_stash && uses_law(request) && search.least <= reach && reach < search.most) {
        ckl_step_search within = search;
        within.most = reach;
        CKL_TRY(ckl_search_steps(&within, step, error));
        if (*step <= reach)
            return CKL_OK;
        search.least = search.start = reach + 1;
        search.stride = reach;
    }
    return ckl_search_steps(&search, step, error);
}

static ckl_status law_meets_target(void *context, const ckl_model *model, uint64_t stash,
                                   bool *meets, ckl_error *error) {
    judge *by = context;
    ckl_probability tail;
    (void)stash;
    CKL_TRY(try_law(by, model, last_law_stash(by->request), &tail, meets, error));
    *meets = *meets && tail.value * (1 + CKL_STASH_LAW_ERROR) <= by->request->target;
    return CKL_OK;
}

/* The proof is looser than the law, so the table of the law's last stash may be smaller than the
 * one that is proved for a larger stash. It serves that stash too. */
static ckl_status search_smaller_stash(ckl_step_search search, uint64_t *step, ckl_error *error) {
    search.test = law_meets_target;
    search.most = *step - 1;
    if (search.request->likely_buckets) {
        search.start = search.request->likely_buckets;
        search.stride = 1;
    }
    return ckl_search_steps(&search, step, error);
}

static ckl_status compute(judge *by, uint64_t *step, ckl_evidence *evidence, ckl_error *error) {
    const ckl_sizing *request = by->request;
    const ckl_steps steps = ckl_sizing_steps(request, CKL_MAX_MODEL_SIZE);
    /* Two choices begin to work at load 1/2, and their law is slow far above it. */
    const bool halved = !request->find_stash && law_applies(&request->model);
    const uint64_t start = halved ? 2 * steps.roomy + steps.roomy / 4 : steps.roomy;
    const ckl_step_search search = {request, meets_target,        by, steps.roomy, steps.last,
                                    start,   .stride = start / 16};
    CKL_TRY(search_law_first(search, step, error));
    if (may_borrow_law(request))
        CKL_TRY(search_smaller_stash(search, step, error));
    if (*step <= steps.last)
        return compute_evidence(by, *step, evidence, error);
    return ckl_fail(error, CKL_LIMIT,
                    "--failure %g cannot be met: no table of up to 2^48 buckets is shown to fail "
                    "so rarely with these keys; allow a larger --stash or more --choices",
                    request->target);
}

/* Fills in all that follows from the step. */
static ckl_status conclude(judge *by, uint64_t step, ckl_plan *plan, ckl_error *error) {
    const ckl_sizing *request = by->request;
    const ckl_steps steps = ckl_sizing_steps(request, CKL_MAX_MODEL_SIZE);
    uint64_t open = step;
    if (step > steps.roomy) {
        const ckl_step_search search = {request,  may_meet_target, by,         steps.roomy,
                                        step - 1, step - 1,        .stride = 1};
        CKL_TRY(ckl_search_steps(&search, &open, error));
    }
    plan->minimal = open == step;
    plan->rules_out = open > steps.first;
    plan->ruled_out = plan->rules_out ? ckl_step_value(request, open - 1) : 0;
    return ckl_step_table(request, step, &plan->model, &plan->stash, error);
}

static ckl_status try_to_beat_proof(judge *by, uint64_t proved, ckl_plan *plan, ckl_error *error) {
    uint64_t step, stash;
    ckl_model smaller;
    bool is_hopeless;
    CKL_TRY(ckl_step_table(by->request, proved - 1, &smaller, &stash, error));
    CKL_TRY(ckl_failure_is_above(&smaller, stash, MEASURED_MARGIN * by->request->target,
                                 &is_hopeless, error));
    if (is_hopeless)
        return CKL_OK;
    ckl_evidence evidence;
    const ckl_status status = ckl_sizing_measure(by->request, &step, &evidence, error);
    if (status == CKL_LIMIT || (status == CKL_OK && step >= proved))
        return CKL_OK;
    CKL_TRY(status);
    plan->by_proof = proved;
    plan->failure = evidence;
    return conclude(by, step, plan, error);
}

/* Why only a measurement can answer, or NULL. */
static const char *lack_of_theory(const ckl_sizing *request) {
    if (request->goal == CKL_GOAL_PEEL)
        return "--goal peel can only be measured";
    if (request->model.hash)
        return "a hash family can only be measured";
    return ckl_bounds_apply(&request->model) ? NULL
                                             : "fuse, tagged and window can only be measured";
}

bool ckl_sizing_must_measure(const ckl_sizing *request) {
    return request->method == CKL_BY_MEASUREMENT || lack_of_theory(request);
}

ckl_status ckl_sizing_check(const ckl_sizing *request, ckl_error *error) {
    const char *lack = lack_of_theory(request);
    if (request->goal == CKL_GOAL_PEEL && (request->find_stash || request->stash))
        return ckl_fail(error, CKL_INVALID,
                        "--goal peel has no stash: leave out --%s, or measure one size with "
                        "`cuckoolab run --measure cores`",
                        request->find_stash ? "buckets" : "stash");
    if (lack && request->method < CKL_BY_MEASUREMENT)
        return ckl_fail(error, CKL_INVALID, "--method %s: %s; leave the flag out",
                        ckl_sizing_method_names[request->method], lack);
    if (request->method == CKL_BY_EXACT_LAW && !law_applies(&request->model))
        return ckl_fail(error, CKL_INVALID,
                        "--method exact needs 2 choices and 1 slot; use --method proved");
    if (ckl_model_has_one_graph(&request->model))
        return ckl_fail(
            error, CKL_LIMIT,
            "--hash identity gives the same graph in every trial, and one graph shows no "
            "failure rate. For keys that are random, leave out --hash and the keys' flags; "
            "`cuckoolab analyze` tells whether given keys fit a given table");
    CKL_TRY(ckl_sizing_check_trials(request, error));
    if (ckl_sizing_must_measure(request) && !request->trials &&
        ckl_sizing_cost(request) > MOST_COST)
        return ckl_fail(error, CKL_LIMIT,
                        "--failure %g is out of reach: %s%sit would take runs of %.2g trials of "
                        "%" PRIu64 " keys; give a higher --failure, or --trials to insist",
                        request->target, lack ? lack : "", lack ? ", and " : "",
                        ckl_sizing_trials(request), request->model.keys);
    return CKL_OK;
}

ckl_status ckl_plan_find(const ckl_sizing *request, ckl_plan *plan, ckl_error *error) {
    CKL_TRY(ckl_sizing_check(request, error));
    *plan = (ckl_plan){.measurable = ckl_sizing_cost(request) <= MOST_COST};
    uint64_t step;
    judge by = {.request = request};
    if (ckl_sizing_must_measure(request))
        CKL_TRY(ckl_sizing_measure(request, &step, &plan->failure, error));
    else
        CKL_TRY(compute(&by, &step, &plan->failure, error));
    CKL_TRY(conclude(&by, step, plan, error));
    if (request->method != CKL_BY_ANY || plan->failure.method != CKL_BY_PROOF || plan->minimal ||
        ckl_sizing_cost(request) > QUICK_COST)
        return CKL_OK;
    return try_to_beat_proof(&by, step, plan, error);
}

static uint64_t answer_of(const ckl_sizing *request, const ckl_plan *plan) {
    return request->find_stash ? plan->stash : plan->model.buckets;
}

static bool is_no_laxer(const ckl_sizing *other, const ckl_sizing *request) {
    char recipe[CKL_RECIPE_TEXT], other_recipe[CKL_RECIPE_TEXT];
    if (other->stash > request->stash || other->target > request->target)
        return false;
    ckl_model_recipe(&request->model, recipe);
    ckl_model_recipe(&other->model, other_recipe);
    return strcmp(recipe, other_recipe) == 0;
}

void ckl_plan_inherit(const ckl_sizing *request, ckl_plan *plan, bool *has_plan,
                      const ckl_sizing *other_request, const ckl_plan *other) {
    const bool has_more_stash = request->stash > other_request->stash;
    if ((*has_plan && answer_of(request, plan) <= answer_of(request, other)) ||
        !is_no_laxer(other_request, request) ||
        (has_more_stash && request->method == CKL_BY_EXACT_LAW))
        return;
    const ckl_plan own = *has_plan ? *plan : (ckl_plan){0};
    *plan = (ckl_plan){.model = other->model,
                       .stash = request->find_stash ? other->stash : request->stash,
                       .failure = other->failure,
                       .rules_out = own.rules_out && own.ruled_out < answer_of(request, other),
                       .ruled_out = own.ruled_out,
                       .by_proof = own.by_proof,
                       .measurable = own.measurable,
                       .is_inherited = true};
    *has_plan = true;
    ckl_evidence *failure = &plan->failure;
    if (!has_more_stash)
        return;
    if (!failure->is_borrowed)
        failure->from_stash = other_request->stash;
    failure->is_borrowed = true;
    failure->lower = 0;
    failure->log2_lower = -INFINITY;
    if (failure->method == CKL_BY_EXACT_LAW)
        failure->method = CKL_BY_PROOF;
}
