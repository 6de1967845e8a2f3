#include "theory/predict.h"

#include "theory/threshold.h"

ckl_status ckl_predict(const ckl_model *model, uint32_t allowed_stash, const char *measures,
                       ckl_prediction_sink *sink, void *context, ckl_error *error) {
    (void)allowed_stash;
    (void)measures;
    ckl_thresholds thresholds;
    if (!ckl_model_is_classical(model) || ckl_model_thresholds(model, &thresholds, NULL) != CKL_OK)
        return CKL_OK;
    CKL_TRY(sink(context, "core_appears", 0, thresholds.core_appears, "asymptotic", error));
    return sink(context, "placeable", 0, thresholds.placeable, "asymptotic", error);
}
