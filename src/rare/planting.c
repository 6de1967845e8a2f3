#include "rare/planting.h"

#include <math.h>

void ckl_planter_release(ckl_planter *planter) {
    ckl_placer_free(planter->placer);
    ckl_peeler_free(planter->peeler);
    ckl_scratch_release(&planter->ends);
    ckl_scratch_release(&planter->other);
}

double ckl_planter_bytes(const ckl_anatomy *table) {
    const double keys = (double)table->keys, ends = keys * (double)table->choices;
    const double buckets = fmin((double)table->buckets, ends);
    if (table->choices == 1)
        return 0;
    return sizeof(uint32_t) * (2 * ends + 3 * buckets) + ckl_placer_bytes(buckets, keys, ends);
}

ckl_status ckl_plant(ckl_planter *planter, ckl_scales *scales, const ckl_shape *shape, ckl_rng *rng,
                     double *value, ckl_error *error) {
    const ckl_anatomy *table = scales->table;
    *value = 1;
    if (table->choices == 1) /* the loads decide everything, and the shape has them right */
        return CKL_OK;
    if (!planter->placer)
        CKL_TRY(ckl_placer_new(&planter->placer, error));
    if (!planter->peeler)
        CKL_TRY(ckl_peeler_new(&planter->peeler, error));
    ckl_planting trial = {table, shape, planter, scales, rng, .log_value = 0};
    const bool inner_is_cheaper =
        ckl_inner_keys(table, shape->sizes) < ckl_outer_keys(table, shape->sizes);
    CKL_TRY(ckl_test_chain(&trial, error));
    if (trial.log_value > -INFINITY)
        CKL_TRY((inner_is_cheaper ? ckl_test_inner_keys : ckl_test_outer_keys)(&trial, error));
    if (trial.log_value > -INFINITY)
        CKL_TRY((inner_is_cheaper ? ckl_test_outer_keys : ckl_test_inner_keys)(&trial, error));
    *value = exp(trial.log_value);
    return CKL_OK;
}
