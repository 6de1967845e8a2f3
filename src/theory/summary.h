/* The mean numbers that sum up a model's graphs, each by the best method that is quick. */
#ifndef CKL_THEORY_SUMMARY_H
#define CKL_THEORY_SUMMARY_H

#include "theory/asymptotic/giant.h"
#include "theory/exact/stash_law.h"

typedef struct {
    double value; /* NAN where nothing is known */
    bool is_exact;
} ckl_prediction;

static inline const char *ckl_prediction_method(ckl_prediction prediction) {
    return prediction.is_exact ? "exact" : "asymptotic";
}

typedef struct {
    double giant_appears; /* in keys per bucket, and asymptotic */
    ckl_prediction trees, unicyclic, complex, excess;
    ckl_prediction largest; /* only above that threshold */
    ckl_prediction stash;   /* where it is exact, in the critical window, or above the threshold */
    double place;           /* in the critical window, or NAN */
    double excess_law[CKL_CRITICAL_EXCESSES]; /* there */
} ckl_summary;

/* For a uniform layout. `law` is the model's stash law if that is at hand, or NULL. Cost: up to
 * some hundredths of a second. */
ckl_status ckl_predict_summary(const ckl_model *model, const ckl_stash_law *law, ckl_summary *out,
                               ckl_error *error);

#endif
