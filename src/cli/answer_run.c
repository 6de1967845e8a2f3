/* The answer of `run`: the figure that its measures are about, and whether theory agrees. */
#include "cli/answer.h"

#include "cli/answer_parts.h"
#include "report/agreement.h"
#include "stats/goodness.h"

#include <math.h>
#include <string.h>

/* A figure in one of the result's tables. Where a table has several quantities, one is named. */
typedef struct {
    const char *table, *quantity, *value, *lower, *upper, *name;
} headline;

/* The first that has rows is told. */
static const headline headlines[] = {
    {"failure_rates", NULL, "rate", "lower", "upper", "failure rate"},
    {"peel_rates", NULL, "rate", "lower", "upper", "share of graphs that peel"},
    {"xorsat", NULL, "satisfiable", "lower", "upper", "share of systems that have a solution"},
    {"placers", NULL, "placed_rate", "lower", "upper", "share of graphs that the heuristic places"},
    {"insert", NULL, "accesses_per_key", "lower", "upper", "mean number of accesses per key"},
    {"capacity", "placement_fails", "mean_load", "load_lower", "load_upper",
     "mean load at which placement first fails"},
    {"components", "largest", "mean", "lower", "upper", "mean size of the largest component"},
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

static void say_figure_and_run(ckl_text *out, const headline *about, const json_t *row) {
    say_figure(out, about, row);
    ckl_text_printf(out, " in run %.0f", ckl_row_number(row, "run_id"));
    if (json_object_get(row, "strategy"))
        ckl_text_printf(out, " (%s, %s)", ckl_row_text(row, "strategy"),
                        ckl_row_text(row, "phase"));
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
    if (runs > 1)
        ckl_text_printf(out, "Over %zu runs, the measured %s", runs, about->name);
    else
        ckl_text_printf(out, "The measured %s", about->name);
    if (least == most) {
        ckl_text_printf(out, " is ");
        (runs > 1 ? say_figure_and_run : say_figure)(out, about, least);
    } else {
        ckl_text_printf(out, " goes from ");
        say_figure_and_run(out, about, least);
        ckl_text_printf(out, " to ");
        say_figure_and_run(out, about, most);
    }
    ckl_text_printf(out, ".");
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
        ckl_text_printf(out, " Theory can check %zu of the rates, and agrees.", agreeing);
}

void cli_answer_run(ckl_text *out, const ckl_call *call) {
    for (size_t i = 0; i < CKL_COUNT(headlines); i++)
        if (say_headline(out, &headlines[i], call->result))
            break;
    say_agreement(out, call->result);
    const json_t *rate = json_array_get(json_object_get(call->result, "failure_rates"), 0);
    if (rate)
        define_failure(out, rate);
    cli_say_warnings(out, call->result);
}
