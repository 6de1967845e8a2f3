#include "plan/sizing_search.h"

#include "graph/layout.h"

static uint64_t divide_up(uint64_t value, uint64_t by) {
    return (value + by - 1) / by;
}

static uint64_t step_with_buckets(const ckl_model *model, uint64_t least) {
    if (model->layout == &ckl_layout_tagged)
        return least > 1 ? 64 - (uint64_t)__builtin_clzll(least - 1) : 0;
    return model->layout == &ckl_layout_fuse ? divide_up(least, model->parameter) : least;
}

static uint64_t first_step(const ckl_model *model) {
    if (model->layout == &ckl_layout_window)
        return model->parameter;
    if (model->layout == &ckl_layout_tagged || model->layout == &ckl_layout_directed)
        return step_with_buckets(model, 1);
    return model->choices.most;
}

ckl_steps ckl_sizing_steps(const ckl_sizing *request, uint64_t most_buckets) {
    const ckl_model *model = &request->model;
    if (request->find_stash)
        return (ckl_steps){0, model->keys - CKL_MIN(model->keys, model->buckets * model->slots),
                           model->keys};
    const uint64_t to_place = model->keys - CKL_MIN(model->keys, request->stash);
    const uint64_t first = first_step(model);
    const uint64_t roomy = step_with_buckets(model, divide_up(to_place, model->slots));
    return (ckl_steps){first, CKL_MAX(first, roomy),
                       step_with_buckets(model, most_buckets + 1) - 1};
}

uint64_t ckl_step_value(const ckl_sizing *request, uint64_t step) {
    const ckl_model *model = &request->model;
    if (request->find_stash)
        return step;
    if (model->layout == &ckl_layout_tagged)
        return (uint64_t)1 << step;
    return model->layout == &ckl_layout_fuse ? step * model->parameter : step;
}

ckl_status ckl_step_table(const ckl_sizing *request, uint64_t step, ckl_model *model,
                          uint64_t *stash, ckl_error *error) {
    *model = request->model;
    *stash = request->find_stash ? step : request->stash;
    if (request->find_stash)
        return CKL_OK;
    return ckl_model_resize(model, ckl_step_value(request, step), model->keys, error);
}

/* Every step below `low` is taken to fail. `high` passes, or is past the last. */
typedef struct {
    uint64_t low, high;
} bracket;

static ckl_status narrow(const ckl_step_search *search, uint64_t step, bracket *known,
                         ckl_error *error) {
    ckl_model model;
    uint64_t stash;
    bool passes;
    CKL_TRY(ckl_check_cancelled(search->request->hooks, error));
    CKL_TRY(ckl_step_table(search->request, step, &model, &stash, error));
    CKL_TRY(search->test(search->context, &model, stash, &passes, error));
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
        } else if (search->resolution && gap <= known.high / search->resolution) {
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
