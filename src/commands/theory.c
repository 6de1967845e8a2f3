/* cuckoolab theory: what is known of a model at its own size, without running it. */
#include "commands/input.h"
#include "commands/theory_report.h"
#include "graph/hash.h"
#include "graph/layout.h"
#include "theory/asymptotic/threshold.h"
#include "theory/exact/components.h"
#include "theory/exact/formulas.h"

#include <inttypes.h>

enum { USUAL_SIZES = 8, SURE_DIGITS = 9 };

static const cli_flag theory_flags[] = {
    {"stash", "S", "a table fails when it needs a larger stash (default 0)", NULL, 0},
    {"rational", NULL, "add the stash law in fractions, for up to 200 keys", NULL, 0},
    {"series", "R", "the generating function E_R of complex graphs; needs no size", NULL, 0},
    {"sizes", "K", "list trees and cycles of up to K vertices (default 8, at most 64)", NULL, 0},
    {0}};

static ckl_status check_layout(const ckl_model *model, ckl_error *error) {
    if (ckl_model_has_uniform_layout(model))
        return CKL_OK;
    return ckl_fail(error, CKL_INVALID,
                    "--model %s: there is theory for partite, directed and distinct only; "
                    "`cuckoolab run` measures any model",
                    model->layout->name);
}

/* A series depends on the layout alone, so any table stands in for a missing size. */
static ckl_status read_layout(cli_call *call, ckl_model *model, ckl_error *error) {
    ckl_settings settings = {.value = {[CKL_SET_BUCKETS] = "64", [CKL_SET_KEYS] = "0"}};
    const ckl_setting read[] = {CKL_SET_MODEL, CKL_SET_CHOICES, CKL_SET_SLOTS};
    for (size_t i = 0; i < CKL_COUNT(read); i++)
        settings.value[read[i]] = cli_text(call, ckl_setting_name(read[i]));
    return ckl_model_build(&settings, model, error);
}

static ckl_status read_exact_flags(cli_call *call, cli_theory_request *request, ckl_error *error) {
    CKL_TRY(cli_count(call, "sizes", 1, CKL_MOST_TREE_SIZE, &request->sizes, error));
    request->rational = cli_switch(call, "rational");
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

static ckl_status put_series(const ckl_model *model, uint64_t excess, json_t *result,
                             ckl_error *error) {
    ckl_text numerator = {0}, denominator = {0};
    uint64_t terms;
    ckl_status status =
        ckl_series_formula(model, (uint32_t)excess, &numerator, &denominator, &terms, error);
    if (status == CKL_OK)
        status = cli_theory_put(result, "series",
                                json_pack("{ss so so ss ss}", "method", "exact", "excess",
                                          cli_integer(excess), "terms", cli_integer(terms),
                                          "numerator", ckl_text_string(&numerator), "denominator",
                                          ckl_text_string(&denominator)),
                                error);
    ckl_text_free(&numerator);
    ckl_text_free(&denominator);
    return status;
}

static ckl_status describe(const cli_theory_request *request, json_t *result, ckl_error *error) {
    const ckl_model *model = &request->model;
    char law[CKL_CHOICES_TEXT];
    ckl_choices_format(&model->choices, law);
    const bool shows_law = !request->for_people || model->choices.least != model->choices.most;
    json_t *sizes = json_pack(
        "{so so so ss* so so so}", "buckets", cli_integer(model->buckets), "keys",
        cli_integer(model->keys), "choices",
        model->choices.least == model->choices.most ? cli_integer(model->choices.most)
                                                    : cli_real(ckl_choices_mean(&model->choices)),
        "choices_law", shows_law ? law : NULL, "slots", cli_integer(model->slots), "load",
        cli_real(ckl_model_load(model)), "allowed_stash", cli_integer(request->stash));
    if (json_object_update_new(result, sizes) != 0)
        return ckl_no_memory(error);
    if (model->layout != &ckl_layout_partite)
        return CKL_OK;
    json_t *subtables = json_array();
    for (uint32_t table = 0; table < model->choices.most; table++)
        json_array_append_new(subtables, cli_integer(model->subtable[table]));
    return cli_theory_put(result, "subtables", subtables, error);
}

/* Wide bounds would leave the reader thinking that an overloaded table might work. */
static ckl_status note_threshold(const cli_theory_request *request, json_t *result,
                                 ckl_error *error) {
    const ckl_model *model = &request->model;
    ckl_thresholds thresholds;
    ckl_overload limit;
    CKL_TRY(ckl_model_thresholds(model, &thresholds, error));
    CKL_TRY(ckl_model_overload(model, &limit, error));
    const double threshold = thresholds.placeable / model->slots;
    if (limit.stash > (double)request->stash && threshold > 0 && ckl_model_load(model) > threshold)
        cli_note(result,
                 "The load is above the threshold of %.6g, where a large table is all but certain "
                 "to fail. In the limit, %.3g%% of the keys find no slot (asymptotic).",
                 threshold, 100 * limit.stash / (double)model->keys);
    else if (json_object_get(result, "run_command") && ckl_model_load(model) < threshold)
        cli_note(result,
                 "The load is below the threshold of %.6g, so a large enough table of this load "
                 "rarely fails (asymptotic).",
                 threshold);
    return CKL_OK;
}

static ckl_status predict(const cli_call *call, const cli_theory_request *request, json_t *result,
                          ckl_error *error) {
    CKL_TRY(describe(request, result, error));
    if (ckl_stash_law_applies(&request->model)) {
        CKL_TRY(cli_theory_stash(request, result, error));
        CKL_TRY(cli_theory_components(request, result, error));
        cli_note(result, "Figures are exact at this size, to 9 digits, unless they are marked "
                         "asymptotic or proved. Asymptotic ones hold as the table grows at this "
                         "load, and can be far off near the threshold. In that limit the numbers "
                         "of trees are normal, and those of cycles Poisson.");
    } else {
        CKL_TRY(cli_theory_bounds(request, result, error));
    }
    CKL_TRY(note_threshold(request, result, error));
    if (request->model.hash)
        cli_note(result,
                 "These are the numbers of truly random choices. `cuckoolab run` shows whether "
                 "--hash %s keeps to them.",
                 request->model.hash->name);
    if (cli_has(call, "seed"))
        cli_note(result, "Predictions are over all graphs, so --seed does not change them.");
    return CKL_OK;
}

static ckl_status read_request(cli_call *call, bool has_size, const ckl_key_list *key_list,
                               cli_theory_request *request, ckl_error *error) {
    if (has_size) {
        CKL_TRY(cli_read_model(call, key_list, &request->model, error));
        CKL_TRY(cli_count(call, "stash", 0, CKL_MAX_MODEL_SIZE, &request->stash, error));
    } else {
        CKL_TRY(read_layout(call, &request->model, error));
    }
    CKL_TRY(check_layout(&request->model, error));
    const char *const exact_only[] = {"rational", "series", "sizes"};
    for (size_t i = 0; i < CKL_COUNT(exact_only); i++)
        if (cli_has(call, exact_only[i]) && !ckl_stash_law_applies(&request->model))
            return ckl_fail(error, CKL_INVALID,
                            "--%s needs the exact theory, which is for --choices 2 and --slots 1",
                            exact_only[i]);
    if (has_size)
        CKL_TRY(read_exact_flags(call, request, error));
    return cli_check_flags(call, has_size ? "to this model" : "to --series without --buckets",
                           error);
}

static ckl_status theory(cli_call *call, ckl_error *error) {
    cli_theory_request request = {
        .sizes = USUAL_SIZES,
        .for_people = cli_is_for_people(call),
    };
    const bool has_series = cli_has(call, "series");
    const bool has_size = !has_series || cli_has(call, "buckets");
    uint64_t excess = 0;
    ckl_key_list *key_list = NULL;
    json_t *result = NULL;
    ckl_status status;
    CKL_CHECK(cli_count(call, "series", 0, CKL_STASH_LAW_MOST, &excess, error));
    if (has_size)
        CKL_CHECK(cli_read_key_file(call, &key_list, error));
    CKL_CHECK(read_request(call, has_size, key_list, &request, error));
    result = json_pack("{ss}", "model", request.model.layout->name);
    if (has_series)
        CKL_CHECK(put_series(&request.model, excess, result, error));
    if (has_size)
        CKL_CHECK(predict(call, &request, result, error));
    call->digits = SURE_DIGITS;
    status = cli_print(call, json_incref(result), error);
done:
    json_decref(result);
    cli_free_key_file(key_list);
    return status;
}

extern const cli_command cli_theory_command;
const cli_command cli_theory_command = {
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
    .flags = (const cli_flag *const[]){theory_flags, cli_model_flags, NULL},
    .run = theory,
};
