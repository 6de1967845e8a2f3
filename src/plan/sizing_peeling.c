/* Sizing for peeling by the exact laws and the proved bounds. Those may take seconds for one table,
 * so the search starts where the scaling law points, and tries quick bounds first. */
#include "plan/sizing_search.h"

#include "graph/layout.h"

/* What one table may cost: when a method is named, by default, and for a first look. */
#define ASKED_SECONDS 60.0
#define USUAL_SECONDS 5.0
#define GLANCE_SECONDS 0.03
/* Bounds on large cores often lose to a measurement. By default they may cost about as much as it
 * would, over a search of so many tables, or else this little. */
#define TABLES_OF_SEARCH 10.0
#define LEAST_SECONDS 0.25
#define LEAST_EXACT_SECONDS 1.0 /* an exact answer is worth a little more */
#define TOLD_SECONDS 2.0
/* Bounds this close tell neighbouring tables apart. */
#define SHARP_BITS 1e-3

enum { REMEMBERED = 8, FIRST_STRIDE_SHARE = 64, RESOLUTION = 1024 };

typedef struct {
    const ckl_sizing *request;
    ckl_peeling_effort effort;
    size_t count;
    struct {
        uint64_t step;
        ckl_peeling found;
    } worked_out[REMEMBERED];
} judge;

static ckl_status look_at(const judge *by, uint64_t step, double seconds, ckl_peeling *found,
                          ckl_error *error) {
    ckl_model model;
    uint64_t stash;
    ckl_peeling_effort effort = by->effort;
    effort.seconds = seconds;
    CKL_TRY(ckl_step_table(by->request, step, &model, &stash, error));
    return ckl_peeling_failure(&model, effort, found, error);
}

static ckl_status work_out(judge *by, uint64_t step, ckl_peeling *found, ckl_error *error) {
    for (size_t i = 0; i < CKL_MIN(by->count, REMEMBERED); i++)
        if (by->worked_out[i].step == step) {
            *found = by->worked_out[i].found;
            return CKL_OK;
        }
    CKL_TRY(look_at(by, step, by->effort.seconds, found, error));
    by->worked_out[by->count % REMEMBERED].step = step;
    by->worked_out[by->count++ % REMEMBERED].found = *found;
    return CKL_OK;
}

/* Bounds that lie on one side of the target, if any do. */
static ckl_status decide(judge *by, uint64_t step, ckl_bounds *bounds, ckl_error *error) {
    const double target = by->request->target;
    ckl_peeling found;
    CKL_TRY(look_at(by, step, GLANCE_SECONDS, &found, error));
    if (found.bounds.lower <= target && found.bounds.upper > target &&
        isfinite(found.further_seconds))
        CKL_TRY(work_out(by, step, &found, error));
    *bounds = found.bounds;
    return CKL_OK;
}

static ckl_status meets_target(void *context, uint64_t step, bool *meets, ckl_error *error) {
    judge *by = context;
    ckl_bounds bounds;
    CKL_TRY(decide(by, step, &bounds, error));
    *meets = bounds.upper <= by->request->target;
    return CKL_OK;
}

static ckl_status may_meet_target(void *context, uint64_t step, bool *may, ckl_error *error) {
    judge *by = context;
    ckl_bounds bounds;
    CKL_TRY(decide(by, step, &bounds, error));
    *may = bounds.lower <= by->request->target;
    return CKL_OK;
}

static double seconds_for_table(const ckl_sizing *request) {
    if (request->method < CKL_BY_SCALING_LAW)
        return ASKED_SECONDS;
    const ckl_model *model = &request->model;
    if (model->layout != &ckl_layout_partite)
        return USUAL_SECONDS;
    const double least =
        model->keys <= CKL_PEEL_SUBTABLES_MOST_KEYS ? LEAST_EXACT_SECONDS : LEAST_SECONDS;
    return fmin(fmax(ckl_sizing_seconds(request) / TABLES_OF_SEARCH, least), USUAL_SECONDS);
}

static bool is_sharp(const ckl_peeling *found) {
    return found->is_exact || found->bounds.log2_upper <= found->bounds.log2_lower + SHARP_BITS;
}

static ckl_status refuse_exact(const ckl_peeling *found, ckl_error *error) {
    return ckl_fail(error, CKL_LIMIT, "--method exact: %s; leave the flag out",
                    ckl_peeling_why_inexact(found));
}

/* The scaling law's step, and what is known there. If that is sharp, it tells by what factor the
 * law is off, and the law is asked again with that allowed for. */
static ckl_status find_start(judge *by, uint64_t open, uint64_t *start, ckl_peeling *found,
                             ckl_error *error) {
    ckl_sizing corrected = *by->request;
    const uint64_t last = ckl_all_steps(&corrected).last;
    CKL_TRY(ckl_first_step_by_scaling_law(&corrected, open, start, error));
    *start = *start > last ? open : *start;
    CKL_TRY(look_at(by, *start, 0, found, error));
    if (found->further_seconds >= TOLD_SECONDS && found->further_seconds <= by->effort.seconds)
        ckl_notice(corrected.hooks, "this search works out several tables: at a guess, %.0f s each",
                   found->further_seconds);
    CKL_TRY(work_out(by, *start, found, error));
    if (!is_sharp(found) || *start == open || found->bounds.lower == 0)
        return CKL_OK;
    uint64_t step;
    corrected.target *= corrected.target / found->bounds.upper;
    CKL_TRY(ckl_first_step_by_scaling_law(&corrected, open, &step, error));
    *start = step > last || corrected.target >= 1 ? *start : step;
    return CKL_OK;
}

ckl_status ckl_sizing_peeling(const ckl_sizing *request, uint64_t *step, uint64_t *open,
                              ckl_answer *answer, ckl_error *error) {
    const bool only_exact = request->method == CKL_BY_EXACT_LAW;
    judge by = {request, .effort = {seconds_for_table(request), .only_exact = only_exact,
                                    .only_proofs = request->method == CKL_BY_PROOF,
                                    .hooks = request->hooks}};
    const uint64_t last = ckl_all_steps(request).last;
    uint64_t start;
    ckl_peeling found;
    CKL_TRY(ckl_first_open_step(request, last + 1, open, error));
    if (*open > last)
        return ckl_refuse_target(request, last, "theory allows no", error);
    CKL_TRY(find_start(&by, *open, &start, &found, error));
    if (only_exact && !is_sharp(&found))
        return refuse_exact(&found, error);
    const bool is_near = is_sharp(&found) || found.bounds.upper < 2 * request->target;
    ckl_step_search search = {request,
                              meets_target,
                              &by,
                              *open,
                              last,
                              start,
                              is_near ? 1 : ckl_step_scale(request, start) / FIRST_STRIDE_SHARE,
                              is_near || !found.is_worked_out ? 0 : RESOLUTION};
    CKL_TRY(ckl_search_steps(&search, step, error));
    if (*step > last)
        return ckl_refuse_target(request, last, "theory shows no", error);
    CKL_TRY(work_out(&by, *step, &found, error));
    if (only_exact && !found.is_exact)
        return refuse_exact(&found, error);
    CKL_TRY(ckl_step_table(request, *step, &answer->model, &answer->stash, error));
    answer->failure = ckl_evidence_of_peeling(&found, request->method);
    answer->is_hurried = !found.is_exact && found.further_seconds <= ASKED_SECONDS;
    if (*step == *open || !is_sharp(&found))
        return CKL_OK;
    search =
        (ckl_step_search){request, may_meet_target, &by, *open, *step - 1, *step - 1, .stride = 1};
    return ckl_search_steps(&search, open, error);
}
