#include "theory/bounds.h"

#include <math.h>

ckl_status ckl_failure_bounds(const ckl_model *model, uint64_t stash, ckl_bounds_effort effort,
                              ckl_bounds *bounds, ckl_error *error) {
    (void)effort;
    (void)error;
    if (model->keys <= stash || model->keys - stash <= model->slots)
        *bounds = (ckl_bounds){.log2_lower = -INFINITY, .log2_upper = -INFINITY};
    else if (model->keys - stash > model->buckets * model->slots)
        *bounds = (ckl_bounds){.lower = 1, .upper = 1};
    else
        *bounds = (ckl_bounds){.upper = 1,
                               .log2_lower = -INFINITY,
                               .says_nothing = true,
                               .note = "Counting keys and slots proves no bound here."};
    return CKL_OK;
}
