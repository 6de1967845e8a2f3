/* `theory`: what is known of a model at its own size, without running it. */
#include "commands/input.h"
#include "commands/theory_report.h"
#include "graph/hash.h"
#include "graph/layout.h"
#include "theory/asymptotic/threshold.h"
#include "theory/exact/components.h"
#include "theory/exact/formulas.h"

#include <inttypes.h>

enum { USUAL_SIZES = 8 };

static const ckl_flag theory_flags[] = {
    {"stash", "S", "a table fails when it needs a larger stash (default 0)", NULL, 0},
    {"rational", NULL, "add the stash law in fractions, for up to 200 keys", NULL, 0},
    {"series", "R", "the generating function E_R of complex graphs; needs no size", NULL, 0},
    {"sizes", "K", "list trees and cycles of up to K vertices (default 8, at most 64)", NULL, 0},
    {0}};

/* A series depends on the layout alone, so any table stands in for a missing size. */
static ckl_status read_layout(ckl_call *call, ckl_model *model, ckl_error *error) {
    ckl_settings settings = {.value = {[CKL_SET_BUCKETS] = "64", [CKL_SET_KEYS] = "0"}};
    const ckl_setting read[] = {CKL_SET_MODEL, CKL_SET_CHOICES, CKL_SET_SLOTS};
    for (size_t i = 0; i < CKL_COUNT(read); i++)
        settings.value[read[i]] = ckl_call_text(call, ckl_setting_name(read[i]));
    return ckl_model_build(&settings, model, error);
}

static ckl_status read_exact_flags(ckl_call *call, ckl_theory_request *request, ckl_error *error) {
    CKL_TRY(ckl_call_count(call, "sizes", 1, CKL_MOST_TREE_SIZE, &request->sizes, error));
    request->rational = ckl_call_switch(call, "rational");
    if (request->rational && request->model.keys > CKL_RATIONAL_MOST_KEYS)
        return ckl_fail(error, CKL_INVALID,
                        "--rational: fractions are given for up to %d keys, not %" PRIu64
                        "; without the flag, any size gets 9 digits",
                        CKL_RATIONAL_MOST_KEYS, request->model.keys);
    if (request->rational && request->stash > CKL_STASH_LAW_MOST)
        return ckl_fail(error, CKL_INVALID, "--rational: fractions are given up to --stash %d",
                        CKL_STASH_LAW_MOST);
    return CKL_OK;
}

static ckl_status put_series(const ckl_model *model, uint64_t excess, json_t **result,
                             ckl_error *error) {
    ckl_text numerator = {0}, denominator = {0};
    uint64_t terms;
    ckl_status status =
        ckl_series_formula(model, (uint32_t)excess, &numerator, &denominator, &terms, error);
    if (status == CKL_OK)
        ckl_json_put(result, "series",
                     json_pack("{ss so so ss ss}", "method", "exact", "excess",
                               ckl_json_count(excess), "terms", ckl_json_count(terms), "numerator",
                               ckl_text_string(&numerator), "denominator",
                               ckl_text_string(&denominator)));
    ckl_text_free(&numerator);
    ckl_text_free(&denominator);
    return status;
}

static void describe(const ckl_theory_request *request, json_t **result) {
    const ckl_model *model = &request->model;
    ckl_json_put_count(result, "buckets", model->buckets);
    ckl_json_put_count(result, "keys", model->keys);
    char law[CKL_CHOICES_TEXT];
    ckl_choices_format(&model->choices, law);
    ckl_json_put(result, "choices",
                 model->choices.least == model->choices.most
                     ? ckl_json_count(model->choices.most)
                     : ckl_json_real(ckl_choices_mean(&model->choices)));
    ckl_json_put(result, "choices_law", json_string(law));
    ckl_json_put_count(result, "slots", model->slots);
    ckl_json_put(result, "load", ckl_json_real(ckl_model_load(model)));
    ckl_json_put_count(result, "allowed_stash", request->stash);
    for (uint32_t table = 0; model->layout == &ckl_layout_partite && table < model->choices.most;
         table++)
        ckl_json_put_item(result, "subtables", ckl_json_count(model->subtable[table]));
}

/* Wide bounds would leave the reader thinking that an overloaded table might work. */
static ckl_status note_threshold(const ckl_theory_request *request, json_t **result,
                                 ckl_error *error) {
    const ckl_model *model = &request->model;
    ckl_thresholds thresholds;
    ckl_overload limit;
    CKL_TRY(ckl_model_thresholds(model, &thresholds, error));
    CKL_TRY(ckl_model_overload(model, &limit, error));
    const double threshold = thresholds.placeable / model->slots;
    if (limit.stash > (double)request->stash && threshold > 0 && ckl_model_load(model) > threshold)
        ckl_json_note(
            result,
            "The load is above the threshold of %.6g, where a large table is all but certain "
            "to fail. In the limit, %.3g%% of the keys find no slot (asymptotic).",
            threshold, 100 * limit.stash / (double)model->keys);
    else if (json_object_get(*result, "run_command") && ckl_model_load(model) < threshold)
        ckl_json_note(
            result,
            "The load is below the threshold of %.6g, so a large enough table of this load "
            "rarely fails (asymptotic).",
            threshold);
    return CKL_OK;
}

static ckl_status predict(const ckl_call *call, const ckl_theory_request *request, json_t **result,
                          ckl_error *error) {
    describe(request, result);
    if (ckl_stash_law_applies(&request->model)) {
        CKL_TRY(ckl_theory_stash(request, result, error));
        CKL_TRY(ckl_theory_components(request, result, error));
        ckl_json_note(result,
                      "Figures are exact at this size, to 9 digits, unless they are marked "
                      "asymptotic or proved. Asymptotic ones hold as the table grows at this "
                      "load, and can be far off near the threshold. In that limit the numbers "
                      "of trees are normal, and those of cycles Poisson.");
    } else {
        CKL_TRY(ckl_theory_bounds(request, result, error));
    }
    CKL_TRY(note_threshold(request, result, error));
    if (request->model.hash)
        ckl_json_note(
            result,
            "These are the numbers of truly random choices. `cuckoolab run` shows whether "
            "--hash %s keeps to them.",
            request->model.hash->name);
    if (ckl_call_has(call, "seed"))
        ckl_json_note(result, "Predictions are over all graphs, so --seed does not change them.");
    return CKL_OK;
}

static ckl_status read_request(ckl_call *call, bool has_size, ckl_theory_request *request,
                               ckl_error *error) {
    if (has_size) {
        CKL_TRY(ckl_read_model(call, &request->model, error));
        CKL_TRY(ckl_call_count(call, "stash", 0, CKL_MAX_MODEL_SIZE, &request->stash, error));
    } else {
        CKL_TRY(read_layout(call, &request->model, error));
    }
    CKL_TRY(ckl_theory_check_layout(&request->model, error));
    const char *const exact_only[] = {"rational", "series", "sizes"};
    for (size_t i = 0; i < CKL_COUNT(exact_only); i++)
        if (ckl_call_has(call, exact_only[i]) && !ckl_stash_law_applies(&request->model))
            return ckl_fail(error, CKL_INVALID,
                            "--%s needs the exact theory, which is for --choices 2 and --slots 1",
                            exact_only[i]);
    if (has_size)
        CKL_TRY(read_exact_flags(call, request, error));
    return ckl_call_check_flags(call, has_size ? "to this model" : "to --series without --buckets",
                                error);
}

static ckl_status theory(ckl_call *call, ckl_error *error) {
    ckl_theory_request request = {.sizes = USUAL_SIZES};
    const bool has_series = ckl_call_has(call, "series");
    const bool has_size = !has_series || ckl_call_has(call, "buckets");
    uint64_t excess = 0;
    CKL_TRY(ckl_call_count(call, "series", 0, CKL_STASH_LAW_MOST, &excess, error));
    CKL_TRY(read_request(call, has_size, &request, error));
    call->result = json_pack("{ss}", "model", request.model.layout->name);
    if (has_series)
        CKL_TRY(put_series(&request.model, excess, &call->result, error));
    return has_size ? predict(call, &request, &call->result, error) : CKL_OK;
}

const ckl_command ckl_theory_command = {
    .name = "theory",
    .usage = "MODEL [--stash S]",
    .summary = "the chance of failure at this size: exact, or between proved bounds",
    .description =
        "For two choices and one slot it gives the exact law of the stash, the chance that the "
        "next key forces a rehash, and the mean and variance of trees and cycles, each beside its "
        "asymptotic formula. For more choices or slots it gives proved bounds on the chance of "
        "failure. The models are partite, directed and distinct, with up to 2^48 buckets.",
    .examples = "cuckoolab theory --buckets 1e6 --load 0.45 --stash 4\n"
                "cuckoolab theory --buckets 3+3 --keys 5 --rational\n"
                "cuckoolab theory --series 2\n"
                "cuckoolab theory --model directed --choices 3 --buckets 83230 --keys 65536\n",
    .flags = (const ckl_flag *const[]){theory_flags, ckl_model_flags, NULL},
    .run = theory,
};
