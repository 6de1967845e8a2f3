/* Sizing by the exact law and the proved bounds. */
#include "plan/sizing_search.h"

#include "theory/failure.h"

#include <inttypes.h>

enum { LAW_STRIDE = 8 };

bool ckl_sizing_law_applies(const ckl_model *model) {
    return ckl_stash_law_applies(model) && !model->hash;
}

/* A search for a stash asks about one table many times, and one law serves all lower stashes. */
typedef struct {
    const ckl_sizing *request;
    ckl_stash_law law;
    bool has_law;
} judge;

static ckl_status find_tail(judge *by, const ckl_model *model, uint64_t stash,
                            ckl_probability *tail, ckl_error *error) {
    if (by->request->unknown != CKL_FIND_STASH || stash > CKL_STASH_LAW_MOST)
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
    return request->method != CKL_BY_PROOF && ckl_sizing_law_applies(&request->model);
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
    if (!uses_law(by->request) || model->slots > 1 || (stash > last && last < CKL_STASH_LAW_MOST))
        return CKL_OK;
    const ckl_status status = find_tail(by, model, stash, tail, error);
    *known = status == CKL_OK;
    if (status == CKL_LIMIT)
        return CKL_OK;
    return status;
}

/* A law too close to the target to tell neither meets it nor misses it. */
static bool surely_meets(const ckl_sizing *request, ckl_probability tail) {
    return tail.value * (1 + CKL_STASH_LAW_ERROR) <= request->target;
}

static ckl_status meets_target(void *context, uint64_t step, bool *meets, ckl_error *error) {
    judge *by = context;
    const ckl_sizing *request = by->request;
    ckl_model model;
    uint64_t stash;
    ckl_probability tail;
    bool known;
    CKL_TRY(ckl_step_table(request, step, &model, &stash, error));
    CKL_TRY(try_law(by, &model, stash, &tail, &known, error));
    if (!known)
        return ckl_failure_is_at_most(&model, stash, request->target, meets, error);
    *meets = surely_meets(request, tail);
    return CKL_OK;
}

/* What cannot be placed cannot be solved or inserted either, so this serves every request. */
static ckl_status may_meet_target(void *context, uint64_t step, bool *may, ckl_error *error) {
    judge *by = context;
    const ckl_sizing *request = by->request;
    ckl_model model;
    uint64_t stash;
    ckl_probability tail;
    bool known, misses;
    CKL_TRY(ckl_step_table(request, step, &model, &stash, error));
    if (request->goal == CKL_GOAL_PEEL && ckl_bounds_apply(&model)) {
        ckl_peeling found;
        const ckl_peeling_effort quick = {.only_proofs = request->method == CKL_BY_PROOF};
        CKL_TRY(ckl_peeling_failure(&model, quick, &found, error));
        *may = found.bounds.lower <= request->target;
        return CKL_OK;
    }
    CKL_TRY(try_law(by, &model, stash, &tail, &known, error));
    if (known)
        misses = tail.value * (1 - CKL_STASH_LAW_ERROR) > request->target;
    else
        CKL_TRY(ckl_failure_is_above(&model, stash, request->target, &misses, error));
    *may = !misses;
    return CKL_OK;
}

static bool sets_load(const ckl_sizing *request) {
    return request->unknown == CKL_FIND_BUCKETS || request->unknown == CKL_FIND_KEYS;
}

static bool may_borrow_law(const ckl_sizing *request) {
    return request->method != CKL_BY_EXACT_LAW && uses_law(request) && sets_load(request) &&
           request->stash > last_law_stash(request);
}

static ckl_status compute_evidence(judge *by, const ckl_model *model, uint64_t stash,
                                   ckl_evidence *evidence, ckl_error *error) {
    const ckl_sizing *request = by->request;
    ckl_probability tail;
    ckl_bounds bounds;
    bool known, borrowed = false;
    CKL_TRY(try_law(by, model, stash, &tail, &known, error));
    if (known) {
        bounds = ckl_bounds_of_exact(tail);
        *evidence = ckl_evidence_of_bounds(CKL_BY_EXACT_LAW, &bounds);
        return CKL_OK;
    }
    if (request->method == CKL_BY_EXACT_LAW)
        return ckl_fail(error, CKL_LIMIT,
                        "--method exact: the law does not reach %" PRIu64 " buckets with a stash "
                        "of %" PRIu64 "; leave the flag out for a proved answer",
                        model->buckets, stash);
    CKL_TRY(ckl_failure_bounds(model, stash, CKL_BOUNDS_THOROUGH, &bounds, error));
    if (may_borrow_law(request) && bounds.upper > request->target)
        CKL_TRY(ckl_bounds_borrow_law(model, last_law_stash(request), &bounds, &borrowed, error));
    *evidence = ckl_evidence_of_bounds(CKL_BY_PROOF, &bounds);
    evidence->is_borrowed = borrowed;
    evidence->from_stash = last_law_stash(request);
    return CKL_OK;
}

/* The proof may fail for a stash above one that the law accepts. So a search must not step past the
 * law's last stash before it has tried that one. */
static ckl_status search_law_first(ckl_step_search search, uint64_t *step, ckl_error *error) {
    const ckl_sizing *request = search.request;
    const uint64_t reach = last_law_stash(request);
    if (request->unknown == CKL_FIND_STASH && uses_law(request) && search.least <= reach &&
        reach < search.most) {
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

static ckl_status law_meets_target(void *context, uint64_t step, bool *meets, ckl_error *error) {
    judge *by = context;
    ckl_model model;
    uint64_t stash;
    ckl_probability tail;
    bool known;
    CKL_TRY(ckl_step_table(by->request, step, &model, &stash, error));
    CKL_TRY(try_law(by, &model, last_law_stash(by->request), &tail, &known, error));
    *meets = known && surely_meets(by->request, tail);
    return CKL_OK;
}

/* The proof is looser than the law, so the table of the law's last stash may be smaller than the
 * one that is proved for a larger stash. It serves that stash too. */
static ckl_status search_smaller_stash(ckl_step_search search, uint64_t *step, ckl_error *error) {
    search.test = law_meets_target;
    search.most = *step - 1;
    if (search.request->likely_buckets && search.request->unknown == CKL_FIND_BUCKETS) {
        search.start = search.request->likely_buckets / ckl_step_unit(search.request);
        search.stride = 1;
    }
    return ckl_search_steps(&search, step, error);
}

/* Two choices begin to work at load 1/2, and their law is slow far above it. */
static uint64_t starting_step(const ckl_sizing *request, const ckl_steps *steps) {
    if (!sets_load(request) || !ckl_sizing_law_applies(&request->model))
        return steps->roomy;
    if (request->unknown == CKL_FIND_KEYS)
        return steps->last - steps->last * 4 / 9;
    return 2 * steps->roomy + steps->roomy / 4;
}

/* The first open step is mostly just below one that is known to meet the target. */
static ckl_status find_open_step(judge *by, uint64_t known, uint64_t *open, ckl_error *error) {
    const ckl_steps steps = ckl_all_steps(by->request);
    ckl_step_search search = {by->request, may_meet_target, by,         steps.roomy,
                              known - 1,   known - 1,       .stride = 1};
    if (known > steps.last) {
        search.start = starting_step(by->request, &steps);
        search.stride = ckl_step_scale(by->request, search.start) / 16;
    }
    *open = known;
    return known > steps.roomy ? ckl_search_steps(&search, open, error) : CKL_OK;
}

ckl_status ckl_first_open_step(const ckl_sizing *request, uint64_t known, uint64_t *open,
                               ckl_error *error) {
    return find_open_step(&(judge){.request = request}, known, open, error);
}

static ckl_status scaling_law_meets_target(void *context, uint64_t step, bool *meets,
                                           ckl_error *error) {
    const ckl_sizing *request = ((const judge *)context)->request;
    ckl_model model;
    uint64_t stash;
    ckl_evidence law;
    ckl_bounds bounds;
    CKL_TRY(ckl_step_table(request, step, &model, &stash, error));
    const ckl_status status =
        ckl_evidence_by_scaling_law(&model, request->goal, stash, &law, &bounds, error);
    *meets = status == CKL_OK && law.upper <= request->target;
    return status == CKL_INVALID ? CKL_OK : status;
}

ckl_status ckl_first_step_by_scaling_law(const ckl_sizing *request, uint64_t least, uint64_t *step,
                                         ckl_error *error) {
    judge by = {.request = request};
    const ckl_step_search search = {request,
                                    scaling_law_meets_target,
                                    &by,
                                    least,
                                    ckl_all_steps(request).last,
                                    least,
                                    .stride = ckl_step_scale(request, least) / 16};
    *step = search.most + 1;
    if (request->unknown != CKL_FIND_SLOTS &&
        ckl_check_scaling_law(&request->model, request->goal, NULL) == CKL_INVALID)
        return CKL_OK;
    return ckl_search_steps(&search, step, error);
}

ckl_status ckl_sizing_compute(const ckl_sizing *request, uint64_t *step, uint64_t *open,
                              ckl_answer *answer, ckl_error *error) {
    if (request->goal == CKL_GOAL_PEEL)
        return ckl_sizing_peeling(request, step, open, answer, error);
    judge by = {.request = request};
    const ckl_steps steps = ckl_all_steps(request);
    const uint64_t start = starting_step(request, &steps);
    const ckl_step_search search = {request,
                                    meets_target,
                                    &by,
                                    steps.roomy,
                                    steps.last,
                                    start,
                                    .stride = ckl_step_scale(request, start) / 16};
    CKL_TRY(search_law_first(search, step, error));
    if (may_borrow_law(request))
        CKL_TRY(search_smaller_stash(search, step, error));
    if (*step > steps.last)
        return ckl_refuse_target(request, steps.last, "theory shows no", error);
    CKL_TRY(ckl_step_table(request, *step, &answer->model, &answer->stash, error));
    CKL_TRY(compute_evidence(&by, &answer->model, answer->stash, &answer->failure, error));
    return find_open_step(&by, *step, open, error);
}
