#include "plan/sizing.h"

#include "base/number.h"
#include "diagnose/repeated_key.h"
#include "graph/generator.h"
#include "plan/sizing_search.h"

#include <inttypes.h>
#include <string.h>

/* Keys in one run: what is measured unasked in the hope of beating a proof, and the most that is
 * measured without --trials. A search takes about ten such runs. */
#define QUICK_COST 2e7
#define MOST_COST 1e10

/* A run confirms a table only if it fails less often than about this share of the target. */
#define MEASURED_MARGIN 0.75

/* Unasked, the search for peeling stops at this many times the buckets that placement needs. */
enum { PEELING_GROWTH = 4 };

const char *const ckl_unknown_names[CKL_UNKNOWN_COUNT] = {"buckets", "stash", "keys", "slots"};

uint64_t ckl_answer_value(const ckl_sizing *request, const ckl_answer *answer) {
    const uint64_t values[CKL_UNKNOWN_COUNT] = {answer->model.buckets, answer->stash,
                                                answer->model.keys, answer->model.slots};
    return values[request->unknown];
}

/* Why the law and the bounds cannot answer, or NULL. */
static const char *lack_of_theory(const ckl_sizing *request) {
    if (request->model.hash)
        return "a hash family can only be measured";
    if (!ckl_bounds_apply(&request->model))
        return "fuse, tagged and window can only be measured";
    if (ckl_sizing_gives_up(request))
        return "a limit on moves can only be measured";
    if (request->goal == CKL_GOAL_SOLVE)
        return "--goal solve can only be measured";
    const ckl_choices *choices = &request->model.choices;
    return request->goal == CKL_GOAL_PEEL && choices->least < choices->most &&
                   request->method != CKL_BY_SCALING_LAW
               ? "peeling with mixed choices has no upper bound, and must be measured"
               : NULL;
}

bool ckl_sizing_must_measure(const ckl_sizing *request) {
    return request->method == CKL_BY_MEASUREMENT ||
           (request->method != CKL_BY_ESTIMATE && lack_of_theory(request));
}

static ckl_status check_estimate(const ckl_sizing *request, ckl_error *error) {
    if (ckl_sizing_gives_up(request) || request->goal == CKL_GOAL_SOLVE)
        return ckl_fail(error, CKL_INVALID, "%s", lack_of_theory(request));
    return ckl_estimate_check(&request->model, error);
}

static ckl_status check_method(const ckl_sizing *request, ckl_error *error) {
    const char *lack = lack_of_theory(request);
    if (request->method == CKL_BY_ESTIMATE) {
        const ckl_status status = check_estimate(request, error);
        if (status != CKL_OK)
            ckl_error_prefix(error, "--method estimated");
        return status;
    }
    if (lack && request->method < CKL_BY_ESTIMATE)
        return ckl_fail(error, CKL_INVALID, "--method %s: %s; leave the flag out",
                        ckl_method_names[request->method], lack);
    if (request->method == CKL_BY_SCALING_LAW && request->unknown != CKL_FIND_SLOTS)
        CKL_TRY(ckl_check_scaling_law(&request->model, request->goal, error));
    if (request->method == CKL_BY_EXACT_LAW && request->goal == CKL_GOAL_PLACE &&
        (!ckl_sizing_law_applies(&request->model) || request->unknown == CKL_FIND_SLOTS))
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
                        "--failure %s is out of reach: %s%sit would take runs of %.2g trials of "
                        "%" PRIu64 " keys; give %sa higher --failure, or --trials to insist",
                        ckl_spell_probability(request->target).text, lack ? lack : "",
                        lack ? ", and " : "", ckl_sizing_trials(request), request->model.keys,
                        check_estimate(request, NULL) == CKL_OK ? "--method estimated, " : "");
    return CKL_OK;
}

ckl_status ckl_sizing_check(const ckl_sizing *request, ckl_error *error) {
    const bool finds_stash = request->unknown == CKL_FIND_STASH;
    const char *goal = ckl_goal_names[request->goal];
    if (request->goal != CKL_GOAL_PLACE && (finds_stash || request->stash))
        return ckl_fail(error, CKL_INVALID,
                        "--goal %s has no stash: leave out --%s, or measure one size with "
                        "`cuckoolab run --goal %s`",
                        goal, finds_stash ? "buckets" : "stash", goal);
    if (request->goal != CKL_GOAL_PLACE && request->has_policy)
        return ckl_fail(error, CKL_INVALID, "--goal %s moves no key: leave out --max-moves", goal);
    if (request->goal == CKL_GOAL_SOLVE && request->unknown == CKL_FIND_SLOTS)
        return ckl_fail(error, CKL_INVALID,
                        "--goal solve has no slots to find: a bucket is one variable");
    CKL_TRY(ckl_goal_check_slots(request->goal, request->model.slots, error));
    /* Enough slots would hold the copies, and a placement may have room for them. */
    const bool may_bear_repeats =
        request->unknown == CKL_FIND_SLOTS || request->goal == CKL_GOAL_PLACE;
    const ckl_status repeated =
        may_bear_repeats ? CKL_OK : ckl_check_repeated_key(&request->model, request->goal, error);
    return repeated == CKL_OK ? check_method(request, error) : repeated;
}

/* `open` is the first step that is not known to miss the target. */
static void judge_minimality(const ckl_sizing *request, uint64_t step, uint64_t open,
                             ckl_plan *plan) {
    open = CKL_MIN(open, step);
    plan->minimal = open == step;
    plan->rules_out = open > ckl_all_steps(request).first;
    plan->ruled_out = plan->rules_out ? ckl_step_value(request, open - 1) : 0;
}

static ckl_status plan_by_measurement(const ckl_sizing *request, ckl_plan *plan, ckl_error *error) {
    const ckl_steps steps = ckl_all_steps(request);
    uint64_t step, open = steps.roomy;
    /* Insertions into a table that is far too small are very slow. */
    if (ckl_sizing_gives_up(request))
        CKL_TRY(ckl_first_open_step(request, steps.last + 1, &open, error));
    CKL_TRY(ckl_sizing_measure(request, open, &step, &plan->answer, error));
    CKL_TRY(ckl_first_open_step(request, step, &open, error));
    judge_minimality(request, step, open, plan);
    return CKL_OK;
}

static ckl_status plan_by_estimate(const ckl_sizing *request, ckl_plan *plan, ckl_error *error) {
    const ckl_steps steps = ckl_all_steps(request);
    ckl_answer proved = {0};
    uint64_t most, open, step;
    const ckl_status by_theory = ckl_sizing_compute(request, &most, &open, &proved, error);
    if (by_theory == CKL_LIMIT) {
        most = steps.last;
        CKL_TRY(ckl_first_open_step(request, most + 1, &open, error));
        if (open > most || steps.roomy > most)
            return ckl_refuse_target(request, most, "theory allows no", error);
    } else {
        CKL_TRY(by_theory);
    }
    CKL_TRY(ckl_sizing_estimate(request, open, most, by_theory == CKL_OK ? &proved.failure : NULL,
                                &step, &plan->answer, error));
    if (by_theory == CKL_OK)
        plan->proved = proved;
    judge_minimality(request, step, open, plan);
    return CKL_OK;
}

/* Where none can be made, the plan says why. */
static ckl_status add_estimate(const ckl_sizing *request, uint64_t open, uint64_t proved,
                               ckl_plan *plan, ckl_error *error) {
    ckl_error *why_not = &plan->no_estimate;
    ckl_sizing sized = *request;
    uint64_t step;
    sized.model = plan->answer.model;
    plan->has_gap = true;
    if (check_estimate(&sized, why_not) != CKL_OK)
        return CKL_OK;
    if (!request->adds_estimate || !ckl_estimate_is_quick(&sized.model)) {
        ckl_describe(
            why_not,
            "by default one is made only for up to 2^18 keys, in lists of up to %d options. "
            "--method estimated makes it, and may find a better answer",
            CKL_UNASKED_LIST);
        return CKL_OK;
    }
    const ckl_status status = ckl_sizing_estimate(request, open, proved, &plan->answer.failure,
                                                  &step, &plan->estimated, why_not);
    if (ckl_estimate_is_lacking(status))
        plan->estimated = (ckl_answer){0};
    else if (status != CKL_OK)
        return ckl_fail(error, status, "%s", why_not->message);
    return CKL_OK;
}

static ckl_status plan_by_scaling_law(const ckl_sizing *request, ckl_plan *plan, ckl_error *error) {
    const uint64_t last = ckl_all_steps(request).last;
    ckl_answer *answer = &plan->answer;
    ckl_bounds bounds;
    uint64_t open, step;
    CKL_TRY(ckl_first_open_step(request, last + 1, &open, error));
    CKL_TRY(ckl_first_step_by_scaling_law(request, open, &step, error));
    if (step > last)
        return ckl_refuse_target(request, last, "the scaling law allows no", error);
    CKL_TRY(ckl_step_table(request, step, &answer->model, &answer->stash, error));
    judge_minimality(request, step, open, plan);
    plan->minimal = false; /* as this one is not known to meet the target */
    return ckl_evidence_by_scaling_law(&answer->model, request->goal, answer->stash,
                                       &answer->failure, &bounds, error);
}

/* Whether a run of this table could not confirm it, by the lower bound. */
static ckl_status check_hopeless(const ckl_sizing *request, const ckl_answer *table,
                                 bool *is_hopeless, ckl_error *error) {
    if (request->goal == CKL_GOAL_PLACE)
        return ckl_failure_is_above(&table->model, table->stash, MEASURED_MARGIN * request->target,
                                    is_hopeless, error);
    ckl_bounds bounds;
    CKL_TRY(ckl_goal_bounds(&table->model, request->goal, 0, CKL_BOUNDS_QUICK, &bounds, error));
    *is_hopeless = bounds.lower > ckl_sizing_passing_rate(request);
    return CKL_OK;
}

/* Near the threshold the bounds on peeling are far apart, so it is measured at any usual cost. */
static ckl_status try_to_beat_proof(const ckl_sizing *request, uint64_t open, uint64_t proved,
                                    ckl_plan *plan, ckl_error *error) {
    uint64_t step;
    ckl_answer better = {0};
    bool is_hopeless;
    CKL_TRY(ckl_step_table(request, proved - 1, &better.model, &better.stash, error));
    if (ckl_sizing_cost(request) > (request->goal == CKL_GOAL_PEEL ? MOST_COST : QUICK_COST) ||
        ckl_model_check_size(&better.model, NULL) != CKL_OK)
        return CKL_OK;
    CKL_TRY(check_hopeless(request, &better, &is_hopeless, error));
    if (is_hopeless)
        return CKL_OK;
    const ckl_status status = ckl_sizing_measure(request, 0, &step, &better, error);
    if (status == CKL_LIMIT || (status == CKL_OK && step >= proved))
        return CKL_OK;
    CKL_TRY(status);
    plan->proved = plan->answer;
    plan->answer = better;
    judge_minimality(request, step, open, plan);
    return CKL_OK;
}

static ckl_status plan_by_theory(const ckl_sizing *request, ckl_plan *plan, ckl_error *error) {
    const bool may_measure_peeling =
        request->goal == CKL_GOAL_PEEL && request->method == CKL_BY_ANY && plan->measurable;
    uint64_t step, open;
    const ckl_status status = ckl_sizing_compute(request, &step, &open, &plan->answer, error);
    if (status == CKL_LIMIT && may_measure_peeling)
        return plan_by_measurement(request, plan, error);
    CKL_TRY(status);
    judge_minimality(request, step, open, plan);
    if (request->method != CKL_BY_ANY || plan->answer.failure.method != CKL_BY_PROOF ||
        plan->minimal)
        return CKL_OK;
    if (!may_measure_peeling)
        CKL_TRY(add_estimate(request, open, step, plan, error));
    return try_to_beat_proof(request, open, step, plan, error);
}

/* Where it cannot be found, the plan says why. */
static ckl_status add_peeling(const ckl_sizing *request, ckl_plan *plan, ckl_error *error) {
    if (request->unknown == CKL_FIND_STASH) {
        ckl_describe(&plan->no_peeling, "peeling has no stash to find");
        return CKL_OK;
    }
    ckl_sizing other = *request;
    other.goal = CKL_GOAL_PEEL;
    other.stash = 0;
    other.has_policy = other.adds_peeling = false;
    other.most_measured = PEELING_GROWTH * plan->answer.model.buckets;
    ckl_plan found;
    const ckl_status status = ckl_plan_find(&other, &found, &plan->no_peeling);
    if (status == CKL_OK)
        plan->peeling = found.answer;
    else if (status != CKL_LIMIT)
        return ckl_fail(error, status, "%s", plan->no_peeling.message);
    return CKL_OK;
}

ckl_status ckl_plan_find(const ckl_sizing *request, ckl_plan *plan, ckl_error *error) {
    CKL_TRY(ckl_sizing_check(request, error));
    *plan = (ckl_plan){.measurable = ckl_sizing_cost(request) <= MOST_COST};
    if (request->method == CKL_BY_ESTIMATE)
        return plan_by_estimate(request, plan, error);
    if (request->method == CKL_BY_SCALING_LAW)
        return plan_by_scaling_law(request, plan, error);
    if (!ckl_sizing_must_measure(request))
        return plan_by_theory(request, plan, error);
    CKL_TRY(plan_by_measurement(request, plan, error));
    return request->adds_peeling ? add_peeling(request, plan, error) : CKL_OK;
}

static bool is_better(const ckl_sizing *request, uint64_t value, uint64_t than) {
    return request->unknown == CKL_FIND_KEYS ? value > than : value < than;
}

static bool is_no_laxer(const ckl_sizing *other, const ckl_sizing *request) {
    char recipe[CKL_RECIPE_TEXT], other_recipe[CKL_RECIPE_TEXT];
    if (other->stash > request->stash || other->target > request->target ||
        other->policy.strategy != request->policy.strategy ||
        other->policy.max_moves != request->policy.max_moves)
        return false;
    ckl_model_recipe(&request->model, recipe);
    ckl_model_recipe(&other->model, other_recipe);
    return strcmp(recipe, other_recipe) == 0;
}

void ckl_plan_inherit(const ckl_sizing *request, ckl_plan *plan, bool *has_plan,
                      const ckl_sizing *other_request, const ckl_plan *other) {
    const bool has_more_stash = request->stash > other_request->stash;
    const uint64_t offered = ckl_answer_value(request, &other->answer);
    /* These methods give one number, which would be that of the other stash. */
    const bool is_pointed = request->method == CKL_BY_EXACT_LAW ||
                            request->method == CKL_BY_SCALING_LAW ||
                            request->method == CKL_BY_ESTIMATE;
    if ((*has_plan && !is_better(request, offered, ckl_answer_value(request, &plan->answer))) ||
        !is_no_laxer(other_request, request) || (has_more_stash && is_pointed))
        return;
    if (!*has_plan)
        *plan = (ckl_plan){.peeling = other->peeling, .no_peeling = other->no_peeling};
    plan->answer = other->answer;
    if (request->unknown != CKL_FIND_STASH)
        plan->answer.stash = request->stash;
    plan->rules_out &= is_better(request, plan->ruled_out, offered);
    plan->minimal = false;
    plan->is_inherited = *has_plan = true;
    ckl_evidence *failure = &plan->answer.failure;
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
