/* `threshold`: where cores appear and placement ends, for each law of choices and slots. */
#include "base/number.h"
#include "commands/sweep.h"
#include "commands/threshold_measure.h"

#include <math.h>

enum { MOST_ROWS = 100000 };

typedef struct {
    ckl_list choices, slots, loads;
    bool measures;
    ckl_threshold_plan plan;
} request;

typedef struct {
    ckl_choices choices;
    uint32_t slots;
} scheme;

static ckl_status scheme_at(const request *r, size_t index, scheme *s, ckl_error *error) {
    uint64_t slots;
    CKL_TRY(ckl_choices_parse(r->choices.items[index / r->slots.count], &s->choices, error));
    CKL_TRY(ckl_parse_count("slots", r->slots.items[index % r->slots.count], 1, CKL_MAX_SLOTS,
                            &slots, error));
    s->slots = (uint32_t)slots;
    return CKL_OK;
}

static ckl_status read_request(ckl_call *call, request *r, ckl_error *error) {
    r->measures = ckl_call_switch(call, "measure");
    CKL_TRY(ckl_list_read(call, "choices", "2", &r->choices, error));
    CKL_TRY(ckl_list_read(call, "slots", "1", &r->slots, error));
    if (r->measures)
        CKL_TRY(ckl_threshold_plan_read(call, &r->plan, error));
    else
        CKL_TRY(ckl_list_read(call, "load", NULL, &r->loads, error));
    CKL_TRY(
        ckl_call_check_flags(call, r->measures ? "with --measure" : "without --measure", error));
    if (r->choices.count * r->slots.count * CKL_MAX(r->loads.count, 1) > MOST_ROWS)
        return ckl_fail(error, CKL_INVALID, "--choices, --slots and --load give more than %d rows",
                        MOST_ROWS);
    for (size_t i = 0; i < r->choices.count * r->slots.count; i++) {
        scheme s;
        CKL_TRY(scheme_at(r, i, &s, error));
        if (r->measures)
            CKL_TRY(ckl_threshold_plan_check(&r->plan, &s.choices, s.slots, error));
    }
    return CKL_OK;
}

/* As in the view `runs`: `choices` is the mean, and `choices_law` is the flag. */
static json_t *scheme_json(const scheme *s) {
    char law[CKL_CHOICES_TEXT];
    ckl_choices_format(&s->choices, law);
    const double mean = ckl_choices_mean(&s->choices);
    return json_pack("{so ss si}", "choices",
                     mean == floor(mean) ? ckl_json_count((uint64_t)mean) : ckl_json_real(mean),
                     "choices_law", law, "slots", (int)s->slots);
}

static ckl_status add_load(const scheme *s, const char *text, json_t **result, ckl_error *error) {
    ckl_decimal decimal;
    if (!ckl_decimal_parse(text, &decimal))
        return ckl_fail(error, CKL_INVALID, "--load %.60s: give a number such as 0.9", text);
    const double load = ckl_decimal_to_double(decimal), density = load * s->slots;
    ckl_core_limit core;
    double stash;
    CKL_TRY(ckl_predict_core(&s->choices, s->slots + 1, density, &core, error));
    CKL_TRY(ckl_predict_stash(&s->choices, s->slots, density, &stash, error));
    ckl_json_put_item(result, "loads",
                      json_pack("{sf sf sf sf sf ss}", "load", load, "core_vertices_per_bucket",
                                core.vertices, "core_edges_per_bucket", core.edges, "core_density",
                                core.vertices > 0 ? core.edges / core.vertices : 0.0,
                                "stash_per_bucket", stash, "method", "asymptotic"));
    return CKL_OK;
}

/* Adds to the scheme's own fields. */
static ckl_status describe(request *r, const scheme *s, json_t **result, ckl_error *error) {
    ckl_thresholds at;
    CKL_TRY(ckl_predict_thresholds(&s->choices, s->slots, &at, error));
    ckl_json_put(result, "core_appears", ckl_json_real(at.core_appears));
    ckl_json_put(result, "placeable", ckl_json_real(at.placeable));
    ckl_json_put(result, "core_appears_load", ckl_json_real(at.core_appears / s->slots));
    ckl_json_put(result, "placeable_load", ckl_json_real(at.placeable / s->slots));
    ckl_json_put(result, "method", ckl_json_string("asymptotic"));
    if (r->measures)
        return ckl_threshold_measure(&r->plan, &s->choices, s->slots, &at, result, error);
    for (size_t i = 0; i < r->loads.count; i++)
        CKL_TRY(add_load(s, r->loads.items[i], result, error));
    return CKL_OK;
}

static void explain(const scheme *s, json_t **result) {
    ckl_json_note(
        result,
        "core_appears and placeable are keys a bucket, in the limit of large tables. The core "
        "is the %u-core.",
        s->slots + 1);
    if (json_array_size(json_object_get(*result, "measured")) > 0)
        ckl_json_note(result,
                      "Each estimate is measured, in keys a bucket, with its 95%% interval. It is "
                      "the limit of a fit whose first term is shift x buckets^-shift_exponent.");
    if (s->choices.least == 1)
        ckl_json_note(result, "Keys with one choice overfill some bucket at any load.");
    else if (s->slots == 1 && s->choices.least == 2)
        ckl_json_note(result, "Two-choice keys may close short cycles at any load. core_appears is "
                              "where the core starts to hold a share of the table.");
}

/* Several schemes make one flat table: a row for each, or for each of its loads or estimates. */
static void add_rows(const ckl_call *call, const scheme *s, json_t *result, json_t **table) {
    json_t *measured = json_object_get(result, "measured"), *item;
    json_t *details = json_incref(measured ? measured : json_object_get(result, "loads"));
    size_t index;
    if (details) {
        json_object_del(result, "loads");
        json_object_del(result, "method");
    } else {
        ckl_json_push(table, json_incref(result));
    }
    json_array_foreach(details, index, item) {
        json_t *row = scheme_json(s);
        if (!measured)
            ckl_json_put_all(&row, json_incref(result));
        ckl_json_put_all(&row, json_incref(item));
        ckl_json_push(table, row);
    }
    json_decref(details);
    json_array_foreach(json_object_get(result, "notes"), index, item) {
        ckl_notice(&call->hooks, "--choices %s --slots %u: %s", ckl_row_text(result, "choices_law"),
                   s->slots, json_string_value(item));
    }
}

/* A call that is cancelled gives what it has. */
static ckl_status describe_each(ckl_call *call, request *r, ckl_error *error) {
    const size_t count = r->choices.count * r->slots.count;
    ckl_status status = CKL_OK;
    call->result = count > 1 ? json_array() : NULL;
    for (size_t i = 0; i < count && status == CKL_OK; i++) {
        scheme s;
        if (i > 0)
            CKL_TRY(ckl_check_cancelled(&call->hooks, error));
        CKL_TRY(scheme_at(r, i, &s, error));
        json_t *result = scheme_json(&s);
        status = describe(r, &s, &result, error);
        if (count == 1) {
            explain(&s, &result);
            call->result = result;
        } else {
            add_rows(call, &s, result, &call->result);
            json_decref(result);
        }
    }
    if (status == CKL_CANCELLED)
        ckl_describe(error,
                     "interrupted before the fit: the same command goes on from the stored trials");
    return status;
}

static ckl_status run_threshold(ckl_call *call, ckl_error *error) {
    request r = {0};
    ckl_status status = read_request(call, &r, error);
    if (status == CKL_OK)
        status = describe_each(call, &r, error);
    ckl_store_close(r.plan.store);
    ckl_list_release(&r.choices);
    ckl_list_release(&r.slots);
    ckl_list_release(&r.loads);
    return status;
}

static const ckl_flag threshold_flags[] = {
    {.name = "choices",
     .value = "LIST",
     .help = "buckets a key: 3, 3.5 or 3:0.9,8:0.1 (default 2)"},
    {.name = "slots", .value = "LIST", .help = "keys a bucket holds (default 1)"},
    {.name = "load", .value = "LIST", .help = "also predict the core and the stash at these loads"},
    {.name = "measure", .help = "check the thresholds by experiment, and store the runs"},
    {.name = "buckets",
     .value = "LIST",
     .help = "sizes to measure (default " CKL_THRESHOLD_SIZES ")"},
    {.name = "trials",
     .value = "N",
     .help = "trials of the largest size; smaller ones get more (default 800 / slots)"},
    {.name = "model",
     .value = "NAME",
     .help = "the model to measure: partite, directed or distinct"},
    {.name = "seed", .value = "N", .help = "each size's seed is this plus its buckets (default 1)"},
    {0}};

const ckl_command ckl_threshold_command = {
    .name = "threshold",
    .usage = "--choices LIST --slots LIST [--load LIST | --measure]",
    .summary = "where the core appears and where placement ends, in large tables",
    .description =
        "Solves the equations of Dietzfelbinger et al. (2010) for any law of choices and any "
        "slots. "
        "The thresholds are asymptotic, and are given in keys a bucket and as load. Lists give a "
        "table. --measure finds both points in random tables of several sizes, fits the "
        "finite-size shift, and sets the estimate and its 95% interval beside the theory.",
    .examples = "cuckoolab threshold --choices 3\n"
                "cuckoolab threshold --choices 2:6 --slots 1:6\n"
                "cuckoolab threshold --choices 3.5 --load 0.80:1:0.05\n"
                "cuckoolab threshold --choices 3 --measure --buckets 500,1k,2k,4k --trials 40\n",
    .flags = (const ckl_flag *const[]){threshold_flags, NULL},
    .run = run_threshold,
};
