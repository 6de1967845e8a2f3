/* How likely a table is to fail: exactly for two choices and one slot, and otherwise by bounds. */
#include "commands/theory_report.h"

#include "graph/generator.h"
#include "theory/asymptotic/limits.h"
#include "theory/bounds/bounds.h"
#include "theory/exact/formulas.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { LEAST_LISTED = 16 };

/* Over such a lower bound, an upper bound of 1 needs no excuse. */
#define ALL_BUT_CERTAIN 0.99

static ckl_status put_failure(json_t *result, const char *method, const ckl_bounds *bounds,
                              ckl_error *error) {
    return cli_theory_put(result, "failure",
                          json_pack("{ss so so so so}", "method", method, "lower",
                                    cli_real(bounds->lower), "upper", cli_real(bounds->upper),
                                    "log2_lower", cli_real(bounds->log2_lower), "log2_upper",
                                    cli_real(bounds->log2_upper)),
                          error);
}

/* Enough trials for some seconds of work. */
static ckl_status suggest_run(const ckl_model *model, uint64_t stash, json_t *result,
                              ckl_error *error) {
    if (ckl_model_check_size(model, NULL) != CKL_OK) {
        cli_note(result, "The table is too large to simulate.");
        return CKL_OK;
    }
    char recipe[CKL_RECIPE_TEXT], command[2 * CKL_RECIPE_TEXT] = "cuckoolab run", *rest;
    ckl_model_recipe(model, recipe);
    for (char *word = strtok_r(recipe, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        const int name = (int)strcspn(word, "=");
        ckl_append(command, sizeof command, " --%.*s %s", name, word, word + name + 1);
    }
    const double digits = floor(8 - log10((double)CKL_MAX(model->buckets, model->keys)));
    ckl_append(command, sizeof command, " --stash %" PRIu64 " --measure stash --trials %.0f", stash,
               pow(10, fmin(fmax(digits, 2), 6)));
    cli_note(result, "The `run_command` above would measure the failure rate.");
    return cli_theory_put(result, "run_command", cli_string(command), error);
}

ckl_status cli_theory_bounds(const cli_theory_request *request, json_t *result, ckl_error *error) {
    /* Like the exact law, the bounds are the standard that a hash family is held to. */
    ckl_model ideal = request->model;
    ideal.hash = NULL;
    ckl_bounds bounds;
    CKL_TRY(ckl_failure_bounds(&ideal, request->stash, CKL_BOUNDS_THOROUGH, &bounds, error));
    const uint32_t smaller = ckl_quick_law_stash(&ideal);
    bool borrowed = false;
    if (ckl_stash_law_applies(&ideal) && request->stash > smaller &&
        bounds.log2_upper > bounds.log2_lower + 1)
        CKL_TRY(ckl_bounds_borrow_law(&ideal, smaller, &bounds, &borrowed, error));
    CKL_TRY(put_failure(result, "proved", &bounds, error));
    if (borrowed) {
        CKL_TRY(cli_theory_put(json_object_get(result, "failure"), "from_stash",
                               cli_integer(smaller), error));
        cli_note(
            result,
            "The upper bound is the exact failure with a stash of %u. Like every exact figure, "
            "it rests on an integral that is checked and not proved.",
            smaller);
    }
    if (*bounds.note && bounds.lower < ALL_BUT_CERTAIN)
        cli_note(result, "%s", bounds.note);
    if (bounds.says_nothing)
        return suggest_run(&ideal, request->stash, result, error);
    return CKL_OK;
}

static bool underflows(ckl_probability probability) {
    return probability.value == 0 && isfinite(probability.log2);
}

static ckl_status put_exact_failure(const cli_theory_request *request, ckl_probability tail,
                                    json_t *result, ckl_error *error) {
    if (request->for_people)
        return cli_theory_put(result, "failure",
                              json_pack("{ss so so}", "method", "exact", "probability",
                                        cli_real(tail.value), "log2", cli_real(tail.log2)),
                              error);
    const ckl_bounds exact = {.lower = tail.value,
                              .upper = underflows(tail) ? DBL_MIN : tail.value,
                              .log2_lower = tail.log2,
                              .log2_upper = tail.log2};
    return put_failure(result, "exact", &exact, error);
}

/* For the stash that was asked for, where it lies past the law. */
static ckl_status put_distant_failure(const cli_theory_request *request, json_t *result,
                                      ckl_error *error) {
    ckl_probability tail;
    const ckl_status status = ckl_stash_tail(&request->model, request->stash, &tail, error);
    if (status == CKL_OK)
        return put_exact_failure(request, tail, result, error);
    if (status != CKL_LIMIT)
        return status;
    cli_note(result, "`failure` holds bounds, because %s.", error->message);
    return cli_theory_bounds(request, result, error);
}

/* A first-order term is shown only while it could be a probability. */
static json_t *if_probability(double value) {
    return value > 0 && value <= 1 ? cli_real(value) : json_null();
}

static ckl_status put_law(const cli_theory_request *request, const ckl_stash_law *law,
                          const ckl_first_order *limits, json_t *result, ckl_error *error) {
    json_t *rows = json_array(), *list = json_array();
    bool built = true, underflow = false;
    for (uint32_t s = 0; s <= law->most; s++) {
        built &= json_array_append_new(list, cli_real(law->exactly[s].value)) == 0;
        underflow |= underflows(law->exactly[s]) || underflows(law->above[s]);
        if (request->for_people && isinf(law->exactly[s].log2))
            continue;
        json_t *row = json_pack(
            "{so so so so so so so}", "stash", cli_integer(s), "probability",
            cli_real(law->exactly[s].value), "log2_probability", cli_real(law->exactly[s].log2),
            "failure", cli_real(law->above[s].value), "log2_failure", cli_real(law->above[s].log2),
            "asymptotic_failure", if_probability(limits[s].failure), "asymptotic_constant",
            cli_real(limits[s].constant > 0 ? limits[s].constant : NAN));
        if (request->for_people && !underflows(law->exactly[s]))
            json_object_del(row, "log2_probability");
        built &= json_array_append_new(rows, row) == 0;
    }
    if (underflow)
        cli_note(result, "A probability below 1e-308 is printed as 0. Its log2 is still exact.");
    if (!request->for_people)
        built &= json_object_set(result, "stash_law", list) == 0;
    if (json_array_size(rows))
        built &= json_object_set(result, "stashes", rows) == 0;
    json_decref(list);
    json_decref(rows);
    if (!built)
        return ckl_no_memory(error);
    return CKL_OK;
}

static ckl_status put_fractions(const cli_theory_request *request, uint32_t most, json_t *result,
                                ckl_error *error) {
    ckl_text exactly[CKL_STASH_LAW_MOST + 1] = {{0}}, above[CKL_STASH_LAW_MOST + 1] = {{0}};
    ckl_status status;
    CKL_CHECK(ckl_stash_fractions(&request->model, most, exactly, above, error));
    CKL_CHECK(cli_theory_put(result, "fractions", json_array(), error));
    for (uint32_t s = 0; s <= most; s++) {
        const char *probability = ckl_text_string(&exactly[s]);
        if (request->for_people && strcmp(probability, "0") == 0)
            continue;
        if (json_array_append_new(json_object_get(result, "fractions"),
                                  json_pack("{so ss ss}", "stash", cli_integer(s), "probability",
                                            probability, "failure", ckl_text_string(&above[s]))))
            CKL_CHECK(ckl_no_memory(error));
    }
done:
    for (uint32_t s = 0; s <= most; s++) {
        ckl_text_free(&exactly[s]);
        ckl_text_free(&above[s]);
    }
    return status;
}

static ckl_status put_rehash(const cli_theory_request *request, double asymptotic, json_t *result,
                             ckl_error *error) {
    ckl_probability chance;
    const ckl_status status = ckl_rehash_chance(&request->model, request->stash, &chance, error);
    if (status == CKL_INVALID || status == CKL_LIMIT) {
        cli_note(result, "The chance of a rehash is left out: %s.", error->message);
        return CKL_OK;
    }
    CKL_TRY(status);
    return cli_theory_put(result, "next_key_rehash",
                          json_pack("{so so so}", "exact", cli_real(chance.value), "log2_exact",
                                    cli_real(chance.log2), "asymptotic",
                                    if_probability(asymptotic)),
                          error);
}

ckl_status cli_theory_stash(const cli_theory_request *request, json_t *result, ckl_error *error) {
    const ckl_model *model = &request->model;
    const bool listed = request->stash <= CKL_STASH_LAW_MOST;
    const uint32_t most = listed ? CKL_MAX((uint32_t)request->stash, LEAST_LISTED) : LEAST_LISTED;
    ckl_first_order limits[CKL_STASH_LAW_MOST + 1] = {{0}};
    if (ckl_limits_apply(model))
        CKL_TRY(ckl_predict_first_order(model, most, limits, error));

    ckl_stash_law law;
    const ckl_status status = ckl_stash_law_compute(model, most, &law, error);
    if (status == CKL_LIMIT)
        cli_note(result, "The stash law is left out: %s.", error->message);
    else
        CKL_TRY(status);
    if (status == CKL_OK && listed)
        CKL_TRY(put_exact_failure(request, law.above[request->stash], result, error));
    else
        CKL_TRY(put_distant_failure(request, result, error));
    if (request->rational)
        CKL_TRY(put_fractions(request, most, result, error));
    if (status == CKL_OK)
        CKL_TRY(put_law(request, &law, limits, result, error));
    return put_rehash(request, listed ? limits[request->stash].rehash : 0, result, error);
}
