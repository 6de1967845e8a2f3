/* The answer of `run`: the figure that its measures are about, and whether theory agrees. */
#include "cli/answer.h"

#include "cli/answer_parts.h"
#include "cli/render/cell.h"
#include "report/agreement.h"
#include "stats/goodness.h"

#include <math.h>
#include <string.h>

enum { SETTING_DIGITS = 6 };

/* A figure in one of the result's tables. Where a table has several quantities, one is named. */
typedef struct {
    const char *table, *quantity, *value, *lower, *upper, *name;
    bool depends_on_stash;
} headline;

/* The first that has rows is told. */
static const headline headlines[] = {
    {"failure_rates", NULL, "rate", "lower", "upper", "failure rate", false},
    {"peel_rates", NULL, "rate", "lower", "upper", "share of graphs that peel", false},
    {"xorsat", NULL, "satisfiable", "lower", "upper", "share of systems that have a solution",
     false},
    {"placers", NULL, "placed_rate", "lower", "upper", "share of graphs that the heuristic places",
     true},
    {"insert", NULL, "accesses_per_key", "lower", "upper", "mean number of accesses per key",
     false},
    {"capacity", "placement_fails", "mean_load", "load_lower", "load_upper",
     "mean load at which placement first fails", true},
    {"components", "largest", "mean", "lower", "upper", "mean size of the largest component",
     false},
};

static void define_failure(ckl_text *out, const json_t *row) {
    const char *goal = ckl_row_text(row, "goal");
    ckl_text_printf(out, " A graph fails if ");
    if (strcmp(goal, "peel") == 0)
        ckl_text_printf(out, "it does not peel.");
    else if (strcmp(goal, "solve") == 0)
        ckl_text_printf(out, "its rows are dependent.");
    else if (ckl_row_number(row, "allowed_stash") > 0)
        ckl_text_printf(out, "it needs a stash of more than %.0f.",
                        ckl_row_number(row, "allowed_stash"));
    else
        ckl_text_printf(out, "no placement holds every key.");
}

static void say_figure(ckl_text *out, const headline *about, const json_t *row) {
    cli_say_number(out, "", ckl_row_number(row, about->value));
    if (isnan(ckl_row_number(row, about->upper))) {
        ckl_text_printf(out, " (too few trials for an interval)");
        return;
    }
    ckl_text_printf(out, " (95%% interval ");
    cli_say_number(out, "lower", ckl_row_number(row, about->lower));
    ckl_text_printf(out, " to ");
    cli_say_number(out, "upper", ckl_row_number(row, about->upper));
    ckl_text_printf(out, ")");
}

/* A row's run, with those of its settings in which the other row differs. */
static void say_run(ckl_text *out, const json_t *row, const json_t *other) {
    static const char *const settings[] = {"model", "buckets",  "load",      "choices",
                                           "slots", "strategy", "max_moves", "phase"};
    const cli_style style = {.digits = SETTING_DIGITS};
    size_t told = 0;
    ckl_text_printf(out, " in run %.0f", ckl_row_number(row, "run_id"));
    for (size_t i = 0; i < CKL_COUNT(settings); i++) {
        const json_t *value = json_object_get(row, settings[i]);
        if (!value || json_equal(value, json_object_get(other, settings[i])))
            continue;
        ckl_text_printf(out, "%s%s ", told++ ? ", " : " (", settings[i]);
        if (json_is_null(value))
            ckl_text_printf(out, "unlimited");
        else
            cli_put_value(out, settings[i], value, &style);
    }
    if (told)
        ckl_text_printf(out, ")");
}

/* With a limit on moves, what matters first is how often insertion fails. False without one. */
static bool say_overflows(ckl_text *out, const json_t *result) {
    const json_t *rows = json_object_get(result, "insert"), *worst = NULL, *best = NULL;
    double most = -1, least = 2;
    bool has_limit = false;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const double share = ckl_row_number(row, "overflows") / ckl_row_number(row, "trials");
        has_limit |= json_is_integer(json_object_get(row, "max_moves"));
        if (share > most) {
            most = share;
            worst = row;
        }
        if (share < least) {
            least = share;
            best = row;
        }
    }
    if (!has_limit || !worst)
        return false;
    ckl_text_printf(out,
                    "Insertion left out more keys than the stash allows in %.0f of %.0f trials",
                    ckl_row_number(worst, "overflows"), ckl_row_number(worst, "trials"));
    if (least < most) {
        ckl_text_printf(out, " at worst,");
        say_run(out, worst, best);
        ckl_text_printf(out, ", and in %.0f of %.0f at best,", ckl_row_number(best, "overflows"),
                        ckl_row_number(best, "trials"));
        say_run(out, best, worst);
    } else if (json_array_size(rows) > 1) {
        ckl_text_printf(out, ", and as often in every other row of `insert`");
    }
    ckl_text_printf(out, ".");
    return true;
}

/* False if the result has no such figure. */
static bool say_headline(ckl_text *out, const headline *about, const json_t *result) {
    const json_t *rows = json_object_get(result, about->table), *least = NULL, *most = NULL;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const double value = ckl_row_number(row, about->value);
        if (isnan(value) ||
            (about->quantity && strcmp(ckl_row_text(row, "quantity"), about->quantity) != 0))
            continue;
        if (!least || value < ckl_row_number(least, about->value))
            least = row;
        if (!most || value >= ckl_row_number(most, about->value))
            most = row;
    }
    if (!least)
        return false;
    const size_t runs = json_array_size(json_object_get(result, "runs"));
    const double stash = ckl_row_number(least, "allowed_stash");
    ckl_text_append(out, " ", out->length > 0);
    if (runs > 1)
        ckl_text_printf(out, "Over %zu runs, the measured %s", runs, about->name);
    else
        ckl_text_printf(out, "The measured %s", about->name);
    if (about->depends_on_stash && stash > 0)
        ckl_text_printf(out, ", with a stash of %.0f,", stash);
    const bool varies = ckl_row_number(least, about->value) < ckl_row_number(most, about->value);
    ckl_text_printf(out, varies ? " goes from " : " is ");
    say_figure(out, about, least);
    if (runs > 1 || varies)
        say_run(out, least, most);
    if (varies) {
        ckl_text_printf(out, " to ");
        say_figure(out, about, most);
        say_run(out, most, least);
    }
    ckl_text_printf(out, !varies && least != most ? ", and the same in the rest." : ".");
    return true;
}

/* The runs that a verdict was given to. */
typedef struct {
    size_t count;
    double first;
} judged_runs;

static void count_run(judged_runs *runs, const json_t *row) {
    if (runs->count++ == 0)
        runs->first = ckl_row_number(row, "run_id");
}

static void say_difference(ckl_text *out, const char *what, judged_runs runs) {
    ckl_text_printf(out, " The %s differs from the theory of truly random choices in run %.0f",
                    what, runs.first);
    if (runs.count > 1)
        ckl_text_printf(out, " and %zu more", runs.count - 1);
    ckl_text_printf(out, ".");
}

/* The level is shared out among the runs, as in a report, so a long sweep raises no false alarm. */
static void say_agreement(ckl_text *out, const json_t *result) {
    const json_t *rates = json_object_get(result, "failure_rates");
    const json_t *fits = json_object_get(result, "verdicts");
    const size_t runs = json_array_size(rates);
    const double level = CKL_FIT_LEVEL / (double)CKL_MAX(runs, 1);
    judged_runs by_rate[CKL_VERDICTS] = {{0}}, misfits = {0};
    for (size_t i = 0; i < runs; i++) {
        const json_t *row = json_array_get(rates, i);
        if (ckl_list_holds("exact,proved", ckl_row_text(row, "method")))
            count_run(&by_rate[ckl_judge_failure_rate(row, level)], row);
    }
    for (size_t i = 0; i < json_array_size(fits); i++)
        if (ckl_row_number(json_array_get(fits, i), "p_value") < level)
            count_run(&misfits, json_array_get(fits, i));
    const size_t agreeing = by_rate[CKL_AGREES].count;
    if (by_rate[CKL_DIFFERS].count)
        say_difference(out, "rate", by_rate[CKL_DIFFERS]);
    else if (misfits.count)
        say_difference(out, "distribution of the stash", misfits);
    else if (agreeing && agreeing == runs)
        ckl_text_printf(out,
                        runs > 1 ? " Every rate agrees with theory." : " It agrees with theory.");
    else if (agreeing)
        ckl_text_printf(
            out,
            " Theory agrees with %zu of the rates, and cannot judge the rest from these trials.",
            agreeing);
}

void cli_answer_run(ckl_text *out, const ckl_call *call) {
    const json_t *result = call->result;
    const json_t *rate = json_array_get(json_object_get(result, "failure_rates"), 0);
    const json_t *peeled = json_array_get(json_object_get(result, "peel_rates"), 0);
    /* An insertion that gives up is cheap, so its cost would mislead. */
    const bool tells_overflows = say_overflows(out, result);
    for (size_t i = 0; i < CKL_COUNT(headlines); i++) {
        const bool is_cost = strcmp(headlines[i].table, "insert") == 0;
        if (!(is_cost && tells_overflows) && say_headline(out, &headlines[i], result))
            break;
    }
    say_agreement(out, result);
    if (rate)
        define_failure(out, rate);
    else if (peeled)
        ckl_text_printf(out, " A graph peels if its (slots + 1)-core is empty.");
    cli_say_warnings(out, result);
}
