#include "structure/bundle.h"

_Static_assert((int)CKL_BUNDLE == CKL_SIEVE_SLACK, "each trial has one lane of the counts");

/* Larger graphs gain nothing. */
enum { MOST_BUCKETS = 1024, MOST_ENDS = 2048 };
_Static_assert((int)MOST_ENDS <= CKL_MOST_SIEVED_DEGREE, "no degree overflows");

bool ckl_bundle_suits(const ckl_model *model) {
    return model->slots == 1 && model->choices.least == model->choices.most &&
           model->buckets <= MOST_BUCKETS && model->keys * ckl_model_edge_size(model) <= MOST_ENDS;
}

void ckl_bundle_release(ckl_bundle *bundle) {
    ckl_graph_release(&bundle->graph);
    ckl_peeler_release(&bundle->peeler);
    ckl_matching_release(&bundle->matching);
}

static ckl_status turn_to(ckl_bundle *bundle, ckl_generator *generator, uint64_t trial,
                          ckl_error *error) {
    const uint64_t first_trial = trial - trial % CKL_BUNDLE;
    if (bundle->has_graph && bundle->first_trial == first_trial)
        return CKL_OK;
    bundle->has_graph = bundle->is_peeled = bundle->is_matched = false;
    CKL_TRY(ckl_generator_bundle(generator, first_trial, &bundle->graph, error));
    bundle->first_trial = first_trial;
    bundle->has_graph = true;
    return CKL_OK;
}

ckl_status ckl_bundle_core(ckl_bundle *bundle, ckl_generator *generator, uint64_t trial,
                           ckl_core *core, ckl_error *error) {
    CKL_TRY(turn_to(bundle, generator, trial, error));
    if (!bundle->is_peeled) {
        CKL_TRY(ckl_peeler_run(&bundle->peeler, &bundle->graph, 2, CKL_NEED_SIZES, error));
        assert(bundle->peeler.kernel->is_sieve);
        bundle->cores = ckl_peeler_count_lanes(&bundle->peeler);
        bundle->is_peeled = true;
    }
    const size_t lane = trial % CKL_BUNDLE;
    const uint32_t edges = bundle->cores.sum[lane] / bundle->graph.arity;
    *core = (ckl_core){2, bundle->cores.nonzero[lane], edges, CKL_NONE};
    return CKL_OK;
}

/* Proving that a key has no place is slow among other trials' vacancies, so it is not tried. */
static ckl_status match(ckl_bundle *bundle, ckl_error *error) {
    ckl_matching *matching = &bundle->matching;
    CKL_TRY(ckl_matching_try(matching, &bundle->graph, error));
    for (size_t lane = 0; lane < CKL_BUNDLE; lane++)
        bundle->is_placed[lane] = matching->stash == 0; /* which keys went there is not known */
    for (uint32_t i = 0; i < matching->waiting_keys; i++) {
        const uint32_t bucket = ckl_key_buckets(&bundle->graph, matching->waiting[i])[0];
        bundle->is_placed[bucket % CKL_BUNDLE] = false;
    }
    bundle->is_matched = true;
    return CKL_OK;
}

ckl_status ckl_bundle_places(ckl_bundle *bundle, ckl_generator *generator, uint64_t trial,
                             bool *is_placed, ckl_error *error) {
    *is_placed = false;
    if (!ckl_attempts_pay(&bundle->attempts))
        return CKL_OK;
    CKL_TRY(turn_to(bundle, generator, trial, error));
    if (!bundle->is_matched)
        CKL_TRY(match(bundle, error));
    *is_placed = bundle->is_placed[trial % CKL_BUNDLE];
    bundle->attempts.won += *is_placed;
    bundle->attempts.lost += !*is_placed;
    return CKL_OK;
}
