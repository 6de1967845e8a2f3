/* The answers of `theory` and `plan`: a table, and its chance of failure. */
#include "cli/answer.h"

#include "base/number.h"
#include "cli/answer_parts.h"
#include "commands/plan_report.h"

#include <math.h>
#include <string.h>

static void say_count(ckl_text *out, double count, const char *noun) {
    ckl_text_printf(out, "%.0f %s%s", count, noun, count == 1 ? "" : "s");
}

static void say_table(ckl_text *out, const json_t *table, const char *stash_field) {
    say_count(out, ckl_row_number(table, "keys"), "key");
    ckl_text_printf(out, " in ");
    say_count(out, ckl_row_number(table, "buckets"), "bucket");
    if (ckl_row_number(table, "slots") > 1)
        ckl_text_printf(out, " of %.0f slots", ckl_row_number(table, "slots"));
    if (ckl_row_number(table, stash_field) > 0)
        ckl_text_printf(out, " and a stash of %.0f", ckl_row_number(table, stash_field));
}

static void say_failure(ckl_text *out, const json_t *table) {
    const char *goal = ckl_row_text(table, "goal");
    ckl_text_printf(out, "the chance that ");
    if (strcmp(goal, "peel") == 0)
        ckl_text_printf(out, "peeling fails");
    else if (strcmp(goal, "solve") == 0)
        ckl_text_printf(out, "the rows are dependent");
    else if (json_is_integer(json_object_get(table, "max_moves")))
        ckl_text_printf(out, "%s insertion fails within --max-moves %.0f",
                        ckl_row_text(table, "strategy"), ckl_row_number(table, "max_moves"));
    else
        ckl_text_printf(out, "no placement exists");
    ckl_text_printf(out, " is ");
}

/* The estimate or the scaling law that stands beside bounds, or NULL. */
static const json_t *guess_of(const json_t *table) {
    const json_t *estimate = json_object_get(table, "estimate");
    return estimate ? estimate : json_object_get(table, "scaling_law");
}

static void say_theory(ckl_text *out, const json_t *table) {
    ckl_text_printf(out, "For ");
    say_table(out, table, "allowed_stash");
    ckl_text_printf(out, ", with truly random choices, ");
    say_failure(out, table);
    cli_say_chance(out, json_object_get(table, "failure"), true);
    const json_t *guess = guess_of(table);
    if (guess) {
        ckl_text_printf(out, ". It is ");
        cli_say_chance(out, guess, true);
    }
    ckl_text_printf(out, ".");
}

/* The logarithm of a table's estimate, or else of its upper bound. A chance of 0 has none, and one
 * that is not known counts as 1. */
static double log2_of_figure(const json_t *table) {
    const json_t *chance = guess_of(table) ? guess_of(table) : json_object_get(table, "failure");
    if (ckl_row_number(chance, "upper") == 0)
        return -INFINITY;
    const double estimate = ckl_row_number(chance, "log2_estimate");
    return fmin(isnan(estimate) ? ckl_row_number(chance, "log2_upper") : estimate, 0);
}

void cli_answer_theory(ckl_text *out, const ckl_call *call) {
    const size_t count = json_array_size(call->result);
    size_t safest = 0;
    for (size_t i = 1; i < count; i++)
        if (log2_of_figure(json_array_get(call->result, i)) <
            log2_of_figure(json_array_get(call->result, safest)))
            safest = i;
    const json_t *table = count ? json_array_get(call->result, safest) : call->result;
    if (count > 1 && log2_of_figure(table) == 0) {
        ckl_text_printf(
            out, "None of these %zu tables has a chance of failure that is known to be below 1.",
            count);
        return;
    }
    if (count > 1)
        ckl_text_printf(out, "Of these %zu tables, row %zu has the lowest figure for failure. ",
                        count, safest + 1);
    if (json_object_get(table, "failure"))
        say_theory(out, table);
    cli_say_warnings(out, table);
}

static const char *unknown_of(const ckl_call *call) {
    const char *given = ckl_option_peek(&call->options, "find");
    return given ? given : ckl_unknown_names[ckl_plan_usual_unknown(call)];
}

static void say_unknown(ckl_text *out, const char *unknown, double value) {
    if (strcmp(unknown, "stash") == 0)
        ckl_text_printf(out, "a stash of %.0f", value);
    else if (strcmp(unknown, "slots") == 0)
        say_count(out, value, "slot");
    else
        say_count(out, value, strcmp(unknown, "keys") == 0 ? "key" : "bucket");
}

static void say_plan(ckl_text *out, const char *unknown, const char *target, const json_t *plan) {
    const double value = ckl_row_number(plan, unknown);
    const bool seeks_keys = strcmp(unknown, "keys") == 0;
    const bool is_list = strpbrk(target, ",:");
    const ckl_spelling spelt = ckl_spell_probability(ckl_row_number(plan, "target"));
    ckl_text_printf(out, "For a target of %s, the answer is ", is_list ? spelt.text : target);
    say_unknown(out, unknown, value);
    ckl_text_printf(out, ". With ");
    say_table(out, plan, "stash");
    ckl_text_printf(out, ", ");
    say_failure(out, plan);
    cli_say_chance(out, json_object_get(plan, "failure"), false);
    ckl_text_printf(out, ".");
    const double estimated = ckl_row_number(json_object_get(plan, "estimate"), unknown);
    if (!isnan(estimated) && estimated != value) {
        ckl_text_printf(out, " By an estimate, which is no proof, ");
        say_unknown(out, unknown, estimated);
        ckl_text_printf(out, seeks_keys ? " will fit." : " will do.");
    } else if (isnan(estimated) && json_is_false(json_object_get(plan, "minimal"))) {
        ckl_text_printf(out, seeks_keys ? " More keys may also meet the target."
                                        : " A smaller answer may also meet the target.");
    }
    cli_say_warnings(out, plan);
}

/* Options with other slots or targets are not better or worse, so only their range is told. */
static void say_plans(ckl_text *out, const char *unknown, const json_t *plans) {
    double least = INFINITY, most = 0;
    char methods[80] = "";
    size_t unmet = 0;
    for (size_t i = 0; i < json_array_size(plans); i++) {
        const json_t *plan = json_array_get(plans, i);
        const char *method = ckl_row_text(json_object_get(plan, "failure"), "method");
        if (strcmp(method, "none") == 0) {
            unmet++;
            continue;
        }
        least = fmin(least, ckl_row_number(plan, unknown));
        most = fmax(most, ckl_row_number(plan, unknown));
        if (!strstr(methods, method))
            ckl_append(methods, sizeof methods, "%s%s", *methods ? ", " : "", method);
    }
    ckl_text_printf(out, "Over these %zu options, the answer ", json_array_size(plans));
    ckl_text_printf(out, least < most ? "goes from " : "is ");
    say_unknown(out, unknown, least);
    if (least < most) {
        ckl_text_printf(out, " to ");
        say_unknown(out, unknown, most);
    }
    ckl_text_printf(out, ". `method` says how each one's chance of failure is known (%s).",
                    methods);
    if (unmet)
        ckl_text_printf(out, " There is no answer for %zu of them.", unmet);
    for (size_t i = 0; i < json_array_size(plans); i++) {
        if (cli_say_warnings(out, json_array_get(plans, i))) {
            ckl_text_printf(out, " That is for row %zu, and the notes below have any others.",
                            i + 1);
            break;
        }
    }
}

void cli_answer_plan(ckl_text *out, const ckl_call *call) {
    const json_t *first = json_array_get(call->result, 0);
    if (json_array_size(call->result) > 1)
        say_plans(out, unknown_of(call), call->result);
    else
        say_plan(out, unknown_of(call), ckl_option_peek(&call->options, "failure"),
                 first ? first : call->result);
}
