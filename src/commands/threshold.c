/* `threshold`: where cores appear and placement ends, for each law of choices and slots. */
#include "base/number.h"
#include "commands/sweep.h"
#include "commands/threshold_measure.h"
#include "theory/asymptotic/giant.h"
#include "theory/asymptotic/scaling.h"

#include <math.h>

enum { MOST_ROWS = 100000 };

typedef struct {
    ckl_list choices, slots, cores, windows, loads, sizes;
    size_t count; /* of the schemes */
    bool measures;
    ckl_threshold_plan plan;
} request;

/* Takes a list's place out of `index`, the last list first. An empty list gives 0. */
static ckl_status take_count(const ckl_list *list, const char *flag, uint32_t least, uint32_t most,
                             size_t *index, uint32_t *value, ckl_error *error) {
    uint64_t count = 0;
    if (list->count)
        CKL_TRY(
            ckl_parse_count(flag, list->items[*index % list->count], least, most, &count, error));
    *index /= CKL_MAX(list->count, 1);
    *value = (uint32_t)count;
    return CKL_OK;
}

static ckl_status scheme_at(const request *r, size_t index, ckl_scheme *s, ckl_error *error) {
    CKL_TRY(take_count(&r->windows, "window", 1, CKL_MAX_EDGE_SIZE, &index, &s->window, error));
    CKL_TRY(take_count(&r->cores, "core", 2, CKL_MAX_SLOTS + 1, &index, &s->core, error));
    CKL_TRY(take_count(&r->slots, "slots", 1, CKL_MAX_SLOTS, &index, &s->slots, error));
    return ckl_choices_parse(r->choices.items[index], &s->choices, error);
}

static ckl_status read_request(ckl_call *call, request *r, ckl_error *error) {
    r->measures = ckl_call_switch(call, "measure");
    CKL_TRY(ckl_list_read(call, "choices", "2", &r->choices, error));
    CKL_TRY(ckl_list_read(call, "slots", "1", &r->slots, error));
    CKL_TRY(ckl_list_read(call, "core", NULL, &r->cores, error));
    if (r->measures) {
        CKL_TRY(ckl_list_read(call, "window", NULL, &r->windows, error));
        CKL_TRY(ckl_threshold_plan_read(call, &r->plan, error));
    } else {
        CKL_TRY(ckl_call_refuse_flags(call, "trials,model,window,seed", "--measure", error));
        CKL_TRY(ckl_list_read(call, "load", NULL, &r->loads, error));
        CKL_TRY(ckl_list_read(call, "buckets", NULL, &r->sizes, error));
    }
    CKL_TRY(
        ckl_call_check_flags(call, r->measures ? "with --measure" : "without --measure", error));
    const double schemes = (double)r->choices.count * (double)r->slots.count *
                           (double)CKL_MAX(r->cores.count, 1) *
                           (double)CKL_MAX(r->windows.count, 1);
    if (schemes * (double)CKL_MAX(r->loads.count + r->sizes.count, 1) > MOST_ROWS)
        return ckl_fail(error, CKL_INVALID, "the lists give more than %d rows", MOST_ROWS);
    r->count = (size_t)schemes;
    if (r->count > 1 && r->loads.count && r->sizes.count)
        return ckl_fail(error, CKL_INVALID,
                        "with lists of --choices, --slots or --core, give --load or --buckets, not "
                        "both: the result is one table");
    for (size_t i = 0; i < r->count; i++) {
        ckl_scheme s;
        CKL_TRY(scheme_at(r, i, &s, error));
        if (r->measures)
            CKL_TRY(ckl_threshold_plan_check(&r->plan, &s, error));
    }
    return CKL_OK;
}

/* As in the view `runs`: `choices` is the mean, and `choices_law` is the flag. */
static json_t *scheme_json(const ckl_scheme *s) {
    char law[CKL_CHOICES_TEXT];
    ckl_choices_format(&s->choices, law);
    const double mean = ckl_choices_mean(&s->choices);
    json_t *object =
        json_pack("{so ss si}", "choices",
                  mean == floor(mean) ? ckl_json_count((uint64_t)mean) : ckl_json_real(mean),
                  "choices_law", law, "slots", (int)s->slots);
    if (s->core)
        ckl_json_put_count(&object, "core", s->core);
    if (s->window)
        ckl_json_put_count(&object, "window", s->window);
    return object;
}

static ckl_status add_load(const ckl_scheme *s, const char *text, json_t **result,
                           ckl_error *error) {
    ckl_decimal decimal;
    if (!ckl_decimal_parse(text, &decimal))
        return ckl_fail(error, CKL_INVALID, "--load %.60s: give a number such as 0.9", text);
    const double load = ckl_decimal_to_double(decimal), density = load * s->slots;
    ckl_core_limit core;
    double stash;
    CKL_TRY(ckl_predict_core(&s->choices, ckl_scheme_core_slots(s) + 1, density, &core, error));
    CKL_TRY(ckl_predict_stash(&s->choices, s->slots, density, &stash, error));
    ckl_json_put_item(result, "loads",
                      json_pack("{sf sf sf sf sf ss}", "load", load, "core_vertices_per_bucket",
                                core.vertices, "core_edges_per_bucket", core.edges, "core_density",
                                core.vertices > 0 ? core.edges / core.vertices : 0.0,
                                "stash_per_bucket", stash, "method", "asymptotic"));
    return CKL_OK;
}

/* A transition that has no normal law gets a row of nulls, and the reason once. */
static ckl_status add_transition(const ckl_scheme *s, ckl_transition transition, uint64_t buckets,
                                 bool tells_why, json_t **result, ckl_error *error) {
    const uint32_t slots = transition == CKL_CORE_APPEARS ? ckl_scheme_core_slots(s) : s->slots;
    const double room = (double)buckets * s->slots;
    ckl_window window;
    const ckl_status status =
        ckl_predict_window(&s->choices, slots, transition, (double)buckets, &window, error);
    if (status != CKL_INVALID)
        CKL_TRY(status);
    else
        window = (ckl_window){NAN, NAN, NAN, NAN};
    if (status == CKL_INVALID && tells_why)
        ckl_json_note(result, "%s has no width: %s.", ckl_threshold_names[transition],
                      error->message);
    const double middle = window.limit + window.shift;
    ckl_json_put_item(result, "transitions",
                      json_pack("{so ss so so so so so so ss}", "buckets", ckl_json_count(buckets),
                                "threshold", ckl_threshold_names[transition], "middle_keys",
                                ckl_json_real(middle), "shift_keys", ckl_json_real(window.shift),
                                "width_keys", ckl_json_real(window.width), "middle_load",
                                ckl_json_real(middle / room), "shift_load",
                                ckl_json_real(window.shift / room), "width_load",
                                ckl_json_real(window.width / room), "method", "asymptotic"));
    return CKL_OK;
}

static ckl_status find_thresholds(const ckl_scheme *s, ckl_thresholds *at, ckl_error *error) {
    *at = (ckl_thresholds){.core_appears = NAN, .placeable = NAN};
    if (s->window > 1)
        return CKL_OK;
    CKL_TRY(ckl_predict_thresholds(&s->choices, s->slots, at, error));
    ckl_thresholds of_core = *at;
    if (ckl_scheme_core_slots(s) != s->slots)
        CKL_TRY(ckl_predict_thresholds(&s->choices, ckl_scheme_core_slots(s), &of_core, error));
    at->core_appears = of_core.core_appears;
    return CKL_OK;
}

/* Adds to the scheme's own fields. */
static ckl_status describe(request *r, const ckl_scheme *s, json_t **result, ckl_error *error) {
    ckl_thresholds at;
    CKL_TRY(find_thresholds(s, &at, error));
    ckl_json_put(result, "core_appears", ckl_json_real(at.core_appears));
    ckl_json_put(result, "placeable", ckl_json_real(at.placeable));
    ckl_json_put(result, "core_appears_load", ckl_json_real(at.core_appears / s->slots));
    ckl_json_put(result, "placeable_load", ckl_json_real(at.placeable / s->slots));
    ckl_json_put(result, "method", ckl_json_string("asymptotic"));
    ckl_json_put(result, "giant_appears",
                 ckl_json_real(s->window > 1 ? NAN : ckl_giant_appears(&s->choices)));
    if (r->measures)
        return ckl_threshold_measure(&r->plan, s, &at, result, error);
    for (size_t i = 0; i < r->loads.count; i++)
        CKL_TRY(add_load(s, r->loads.items[i], result, error));
    for (size_t i = 0; i < r->sizes.count; i++) {
        uint64_t buckets;
        CKL_TRY(
            ckl_parse_count("buckets", r->sizes.items[i], 1, CKL_MAX_MODEL_SIZE, &buckets, error));
        CKL_TRY(add_transition(s, CKL_CORE_APPEARS, buckets, i == 0, result, error));
        CKL_TRY(add_transition(s, CKL_PLACEMENT_FAILS, buckets, i == 0, result, error));
    }
    return CKL_OK;
}

static void explain(const ckl_scheme *s, json_t **result) {
    ckl_json_note(result,
                  "core_appears, placeable and giant_appears are keys per bucket, in the limit of "
                  "large tables. The core is the %u-core.",
                  ckl_scheme_core_slots(s) + 1);
    if (s->window > 1)
        ckl_json_note(result,
                      "No formula is offered for windows, so only the estimates are given.");
    if (json_object_get(*result, "transitions"))
        ckl_json_note(result,
                      "The number of keys at which a transition comes is about normal. Its middle "
                      "lies the shift away from the threshold, and its width is one standard "
                      "deviation (asymptotic).");
    if (json_array_size(json_object_get(*result, "measured")) > 0)
        ckl_json_note(
            result, "Each estimate is measured, in keys per bucket, with its 95%% interval. It is "
                    "the limit of a fit whose first term is shift x buckets^-shift_exponent.");
    if (s->choices.least == 1)
        ckl_json_note(result, "Keys with one choice overfill some bucket at any load.");
    else if (ckl_scheme_core_slots(s) == 1 && s->choices.least == 2 && s->window <= 1)
        ckl_json_note(result, "Two-choice keys may close short cycles at any load. core_appears is "
                              "where the core starts to hold a share of the table.");
}

/* Several schemes make one flat table: a row for each, or for each of its loads, transitions or
 * estimates. */
static void add_rows(const ckl_call *call, const ckl_scheme *s, json_t *result, json_t **table) {
    json_t *measured = json_object_get(result, "measured"), *item;
    const char *listed = json_object_get(result, "loads") ? "loads" : "transitions";
    json_t *details = json_incref(measured ? measured : json_object_get(result, listed));
    json_t *giant = json_incref(json_object_get(result, "giant_appears"));
    json_t *notes = json_incref(json_object_get(result, "notes"));
    size_t index;
    if (details) {
        json_object_del(result, listed);
        json_object_del(result, "notes");
        json_object_del(result, "giant_appears");
        json_object_del(result, "method");
    } else {
        ckl_json_push(table, json_incref(result));
    }
    json_array_foreach(details, index, item) {
        json_t *row = scheme_json(s);
        if (!measured)
            ckl_json_put_all(&row, json_incref(result));
        ckl_json_put_all(&row, json_incref(item));
        if (!measured) /* last, so that the other columns keep their places */
            ckl_json_put(&row, "giant_appears", json_incref(giant));
        ckl_json_push(table, row);
    }
    json_decref(details);
    char more_flags[48] = "";
    if (s->core)
        ckl_append(more_flags, sizeof more_flags, " --core %u", s->core);
    if (s->window)
        ckl_append(more_flags, sizeof more_flags, " --window %u", s->window);
    json_array_foreach(notes, index, item) {
        ckl_notice(&call->hooks, "--choices %s --slots %u%s: %s",
                   ckl_row_text(result, "choices_law"), s->slots, more_flags,
                   json_string_value(item));
    }
    json_decref(notes);
    json_decref(giant);
}

/* A call that is cancelled gives what it has. */
static ckl_status describe_each(ckl_call *call, request *r, ckl_error *error) {
    const size_t count = r->count;
    ckl_status status = CKL_OK;
    call->result = count > 1 ? json_array() : NULL;
    for (size_t i = 0; i < count && status == CKL_OK; i++) {
        ckl_scheme s;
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
    ckl_list_release(&r.cores);
    ckl_list_release(&r.windows);
    ckl_list_release(&r.loads);
    ckl_list_release(&r.sizes);
    return status;
}

static const ckl_flag threshold_flags[] = {
    {.name = "choices",
     .value = "LIST",
     .help = "buckets per key: 3, 3.5 or 3:0.9,8:0.1 (default 2)"},
    {.name = "slots", .value = "LIST", .help = "keys that fit in one bucket (default 1)"},
    {.name = "core", .value = "LIST", .help = "which k-core, from 2 up (default slots + 1)"},
    {.name = "load", .value = "LIST", .help = "also predict the core and the stash at these loads"},
    {.name = "measure", .help = "check the thresholds by experiment, and store the runs"},
    {.name = "buckets",
     .value = "LIST",
     .help = "sizes at which to give each transition's width and shift, or to measure "
             "(default " CKL_THRESHOLD_SIZES ", less for windows)"},
    {.name = "trials",
     .value = "N",
     .help = "trials of the largest size; smaller ones get more (default 800 / slots)"},
    {.name = "model",
     .value = "NAME",
     .help = "the model to measure: partite, directed, distinct or window"},
    {.name = "window", .value = "LIST", .help = "buckets in a window, for --model window"},
    {.name = "seed", .value = "N", .help = "each size's seed is this plus its buckets (default 1)"},
    {0}};

const ckl_command ckl_threshold_command = {
    .name = "threshold",
    .usage = "--choices LIST --slots LIST [--core K] [--load LIST | --buckets LIST | --measure]",
    .summary = "where the core appears and where placement ends, in large tables",
    .description =
        "Solves the equations of Dietzfelbinger et al. (2010) for any law of choices and any "
        "slots. The thresholds are asymptotic, and are given in keys per bucket and as load. Lists "
        "give a table. --buckets adds how wide each transition is at that size, and how far it is "
        "shifted. --measure finds both points in random tables of four or more sizes, fits the "
        "finite-size shift, and sets the estimate and its 95% interval beside the theory.",
    .examples = "cuckoolab threshold --choices 3\n"
                "cuckoolab threshold --choices 2:6 --slots 1:6\n"
                "cuckoolab threshold --choices 2 --core 3 --buckets 1e4\n"
                "cuckoolab threshold --choices 3.5 --load 0.80:1:0.05\n"
                "cuckoolab threshold --choices 3 --measure --buckets 500,1k,2k,4k --trials 40\n",
    .flags = (const ckl_flag *const[]){threshold_flags, NULL},
    .run = run_threshold,
};
