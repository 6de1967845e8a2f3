#include "plan/sizing_search.h"

#include "base/number.h"
#include "graph/layout.h"

#include <inttypes.h>
#include <stdio.h>

static uint64_t divide_up(uint64_t value, uint64_t by) {
    assert(by > 0);
    return (value + by - 1) / by;
}

uint64_t ckl_step_unit(const ckl_sizing *request) {
    const ckl_model *model = &request->model;
    if (request->unknown != CKL_FIND_BUCKETS)
        return 1;
    if (model->layout == &ckl_layout_partite && request->equal_subtables)
        return model->choices.most;
    return model->layout == &ckl_layout_fuse ? model->parameter : 1;
}

static uint64_t step_with_buckets(const ckl_sizing *request, uint64_t least) {
    if (request->model.layout == &ckl_layout_tagged)
        return least > 1 ? 64 - (uint64_t)__builtin_clzll(least - 1) : 0;
    return divide_up(least, ckl_step_unit(request));
}

static uint64_t first_step(const ckl_sizing *request) {
    const ckl_model *model = &request->model;
    if (model->layout == &ckl_layout_window)
        return model->parameter;
    if (model->layout == &ckl_layout_tagged || model->layout == &ckl_layout_directed)
        return step_with_buckets(request, 1);
    return model->layout == &ckl_layout_fuse ? model->choices.most
                                             : step_with_buckets(request, model->choices.most);
}

/* Step 0 of the keys: one more than there is room for. */
static uint64_t too_many_keys(const ckl_sizing *request) {
    const ckl_model *model = &request->model;
    return CKL_MIN(model->buckets * model->slots + request->stash + 1, CKL_MAX_MODEL_SIZE);
}

ckl_steps ckl_sizing_steps(const ckl_sizing *request, uint64_t most_buckets, uint64_t most_slots) {
    const ckl_model *model = &request->model;
    const uint64_t to_place = model->keys - CKL_MIN(model->keys, request->stash);
    const uint64_t slots = model->buckets * model->slots;
    if (request->unknown == CKL_FIND_STASH)
        return (ckl_steps){0, model->keys - CKL_MIN(model->keys, slots), model->keys};
    if (request->unknown == CKL_FIND_KEYS)
        return (ckl_steps){0, too_many_keys(request) > slots + request->stash,
                           too_many_keys(request) - 1};
    if (request->unknown == CKL_FIND_SLOTS)
        return (ckl_steps){1, CKL_MAX(divide_up(to_place, model->buckets), 1),
                           CKL_MIN(most_slots, CKL_MAX_ALL_SLOTS / model->buckets)};
    const uint64_t first = first_step(request);
    const uint64_t roomy = step_with_buckets(request, divide_up(to_place, model->slots));
    most_buckets = CKL_MIN(most_buckets, CKL_MAX_ALL_SLOTS / model->slots);
    return (ckl_steps){first, CKL_MAX(first, roomy),
                       step_with_buckets(request, most_buckets + 1) - 1};
}

ckl_steps ckl_all_steps(const ckl_sizing *request) {
    return ckl_sizing_steps(request, CKL_MAX_MODEL_SIZE, ckl_most_slots(&request->model.choices));
}

static bool doubles(const ckl_sizing *request) {
    return request->unknown == CKL_FIND_BUCKETS && request->model.layout == &ckl_layout_tagged;
}

uint64_t ckl_step_value(const ckl_sizing *request, uint64_t step) {
    if (request->unknown == CKL_FIND_KEYS)
        return too_many_keys(request) - step;
    if (doubles(request))
        return (uint64_t)1 << step;
    return step * ckl_step_unit(request);
}

uint64_t ckl_step_scale(const ckl_sizing *request, uint64_t step) {
    if (doubles(request))
        return 1;
    return request->unknown == CKL_FIND_KEYS ? ckl_step_value(request, step) : step;
}

bool ckl_steps_are_coarse(const ckl_sizing *request) {
    return doubles(request) ||
           (request->unknown == CKL_FIND_SLOTS && request->model.choices.least > 1);
}

ckl_status ckl_step_table(const ckl_sizing *request, uint64_t step, ckl_model *model,
                          uint64_t *stash, ckl_error *error) {
    const uint64_t value = ckl_step_value(request, step);
    *model = request->model;
    *stash = request->unknown == CKL_FIND_STASH ? value : request->stash;
    if (request->unknown == CKL_FIND_SLOTS)
        model->slots = (uint32_t)value;
    return ckl_model_resize(model, request->unknown == CKL_FIND_BUCKETS ? value : model->buckets,
                            request->unknown == CKL_FIND_KEYS ? value : model->keys, error);
}

ckl_status ckl_refuse_target(const ckl_sizing *request, uint64_t step, const char *finding,
                             ckl_error *error) {
    static const char *const tried[CKL_UNKNOWN_COUNT][2] = {{"table of up to", " buckets"},
                                                            {"stash of up to", ""},
                                                            {"number of keys down to", ""},
                                                            {"bucket of up to", " slots"}};
    const uint64_t value = ckl_step_value(request, step);
    char number[24] = "2^48";
    if (value != CKL_MAX_MODEL_SIZE)
        snprintf(number, sizeof number, "%" PRIu64, value);
    return ckl_fail(
        error, CKL_LIMIT,
        "--failure %s cannot be met: %s %s %s%s to fail so rarely; allow more --choices, "
        "more room or a higher --failure",
        ckl_spell_probability(request->target).text, finding, tried[request->unknown][0], number,
        tried[request->unknown][1]);
}

double ckl_attempt_confidence(uint64_t attempt) {
    return 1 - (1 - CKL_CONFIDENCE) / (double)(attempt * (attempt + 1));
}

/* Every step below `low` is taken to fail. `high` passes, or is past the last. */
typedef struct {
    uint64_t low, high;
} bracket;

static ckl_status narrow(const ckl_step_search *search, uint64_t step, bracket *known,
                         ckl_error *error) {
    bool passes;
    CKL_TRY(ckl_check_cancelled(search->request->hooks, error));
    CKL_TRY(search->test(search->context, step, &passes, error));
    if (passes)
        known->high = step;
    else
        known->low = step + 1;
    return CKL_OK;
}

ckl_status ckl_search_steps(const ckl_step_search *search, uint64_t *found, ckl_error *error) {
    bracket known = {search->least, search->most + 1};
    if (known.low < known.high)
        CKL_TRY(narrow(search, CKL_MIN(CKL_MAX(search->start, search->least), search->most), &known,
                       error));
    for (uint64_t stride = CKL_MAX(search->stride, 1); known.low < known.high;) {
        const uint64_t gap = known.high - known.low;
        if (known.high > search->most) {
            CKL_TRY(narrow(search, known.low + CKL_MIN(stride, gap) - 1, &known, error));
        } else if (search->resolution &&
                   gap <= ckl_step_scale(search->request, known.high) / search->resolution) {
            break;
        } else {
            const uint64_t half = (gap + 1) / 2;
            const uint64_t back = known.low == search->least ? CKL_MIN(stride, half) : half;
            CKL_TRY(narrow(search, known.high - back, &known, error));
        }
        stride = CKL_MIN(2 * stride, CKL_MAX_MODEL_SIZE);
    }
    *found = known.high;
    return CKL_OK;
}
