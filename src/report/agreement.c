#include "report/agreement.h"

#include "base/text.h"
#include "report/limit_laws.h"
#include "stats/goodness.h"
#include "stats/interval.h"
#include "store/verdict.h"

#include <math.h>
#include <string.h>

/* A limit is near if it lies this close, relatively, to the measurement. */
#define NEAR 0.01

/* With an interval this wide, relatively, a measurement that near is luck. */
#define VAGUE 0.25

/* The levels lie far out in the tail, where smaller counts are not normal enough. */
enum { LEAST_EXPECTED = 100 };

/* Fewer would pass for near whatever their law. */
enum { LEAST_GRAPHS_OF_A_LAW = 1000 };

const char *const ckl_verdict_words[CKL_VERDICTS] = {[CKL_DIFFERS] = "differs",
                                                     [CKL_HASH_DIFFERS] = "hash differs",
                                                     [CKL_AGREES] = "agrees",
                                                     [CKL_TOO_FEW_TRIALS] = "too few trials",
                                                     [CKL_AWAY_FROM_LIMIT] = "away from limit",
                                                     [CKL_NEAR_LIMIT] = "near limit"};

enum { EVIDENCE_TEXT = 200 };

#define VALUE(column) ckl_row_number(row, column)
#define SAY(...) ckl_append(evidence, EVIDENCE_TEXT, __VA_ARGS__)

static ckl_verdict judge_p(double p_value, double level, char *evidence) {
    if (p_value < 1e-15)
        SAY(", p < 1e-15");
    else
        SAY(", p = %.2g", p_value);
    return p_value < level ? CKL_DIFFERS : CKL_AGREES;
}

static ckl_verdict judge_fit(const json_t *row, double level, char *evidence) {
    SAY("χ² = %.1f, %.0f d.f.", VALUE("chi_square"), VALUE("degrees_of_freedom"));
    return judge_p(VALUE("p_value"), level, evidence);
}

/* Unless theory expects a failure and a success, and insists on one of them, a pass says little. */
static ckl_verdict judge_failures(const json_t *row, double level, char *evidence) {
    const double trials = VALUE("graphs"), failures = round(VALUE("rate") * trials);
    const double low = fmax(VALUE("predicted_lower"), 0);
    const double high = fmin(VALUE("predicted_upper"), 1);
    const ckl_interval rate = ckl_rate_interval((uint64_t)failures, (uint64_t)trials, 1 - level);
    SAY("%.0f failures in %.0f trials; expected about %.5g", failures, trials, low * trials);
    if (high > low)
        SAY(" to %.5g", high * trials);
    if (rate.upper < low || rate.lower > high)
        return CKL_DIFFERS;
    const bool is_certain = high == 0 || low == 1;
    const bool is_telling = high * trials >= 1 && (1 - low) * trials >= 1 &&
                            (low * trials >= 1 || (1 - high) * trials >= 1);
    return is_certain || is_telling ? CKL_AGREES : CKL_TOO_FEW_TRIALS;
}

ckl_verdict ckl_judge_failure_rate(const json_t *row, double level) {
    char evidence[EVIDENCE_TEXT] = "";
    return judge_failures(row, level, evidence);
}

/* The worst of a run's cells, with its p-value multiplied by their number. */
static ckl_verdict judge_worst(const json_t *row, double level, char *evidence) {
    SAY("of %.0f values the worst is at %.0f buckets: z = %.2f", VALUE("cells"),
        VALUE(json_object_get(row, "length") ? "length" : "vertices"), VALUE("z"));
    return judge_p(ckl_worst_score_p_value(VALUE("z"), VALUE("cells")), level, evidence);
}

static ckl_verdict judge_limit(const json_t *row, double level, char *evidence) {
    (void)level;
    const double limit = VALUE("predicted"), measured = VALUE("measured");
    const double slack = NEAR * fmax(limit, VALUE("scale"));
    SAY("measured %.5g", measured);
    if (!isnan(VALUE("lower")))
        SAY(" (%.5g to %.5g)", VALUE("lower"), VALUE("upper"));
    SAY("; limit %.5g", limit);
    const bool is_vague = VALUE("upper") - VALUE("lower") > VAGUE * fmax(limit, VALUE("scale"));
    if (fabs(measured - limit) <= slack && !is_vague)
        return CKL_NEAR_LIMIT;
    const bool is_away = VALUE("lower") > limit + slack || VALUE("upper") < limit - slack;
    return is_away ? CKL_AWAY_FROM_LIMIT : CKL_TOO_FEW_TRIALS;
}

/* Enough trials tell any finite table from its limit, so the gap must be large as well as sure. */
static ckl_verdict judge_law(const json_t *row, double level, char *evidence) {
    SAY("%.0f graphs, total variation distance %.2g; ", VALUE("covered"), VALUE("distance"));
    if (judge_fit(row, level, evidence) == CKL_DIFFERS && VALUE("distance") > NEAR)
        return CKL_AWAY_FROM_LIMIT;
    return VALUE("covered") < LEAST_GRAPHS_OF_A_LAW ? CKL_TOO_FEW_TRIALS : CKL_NEAR_LIMIT;
}

/* Peeling has a comparison of its own, whatever the goal. */
static bool has_failure_theory(const json_t *row) {
    return *ckl_row_text(row, "method") != '\0' && strcmp(ckl_row_text(row, "goal"), "peel") != 0;
}

static bool has_many_trees(const json_t *row) {
    const double variance = VALUE("expected_variance");
    return (isnan(variance) ? VALUE("observed_variance") : variance) * VALUE("trials") >=
               LEAST_EXPECTED &&
           !isnan(VALUE("z"));
}

static bool has_many_cycles(const json_t *row) {
    return VALUE("expected") >= LEAST_EXPECTED && !isnan(VALUE("z"));
}

static ckl_status test_stash_law(ckl_store *store, const json_t *run, json_t *rows,
                                 ckl_error *error) {
    json_t *id = json_object_get(run, "id"), *test;
    CKL_TRY(ckl_stash_verdict(store, json_integer_value(id), &test, error));
    if (test && (json_array_append_new(rows, test) || json_object_set(test, "run_id", id)))
        return ckl_no_memory(error);
    return CKL_OK;
}

/* The rows to judge are those of `query` to which it `applies`, or else those that `test` appends
 * for each run. */
typedef struct {
    const char *quantity; /* NULL: the row's own */
    const char *method;   /* likewise */
    const char *query;
    bool (*applies)(const json_t *row); /* NULL: to all */
    ckl_status (*test)(ckl_store *store, const json_t *run, json_t *rows, ckl_error *error);
    ckl_verdict (*judge)(const json_t *row, double level, char *evidence);
} comparison;

static const comparison comparisons[] = {
    {"failure rate", NULL, "failure-rates", has_failure_theory, .judge = judge_failures},
    {"peel rate", NULL,
     "SELECT e.run_id, graphs, 1 - rate AS rate, low.value AS predicted_lower,"
     "       high.value AS predicted_upper, low.method "
     "FROM rates e JOIN runs ON id = e.run_id "
     "JOIN predictions low ON (low.run_id, low.quantity) = (id, 'peel_failure_lower') "
     "LEFT JOIN predictions high ON (high.run_id, high.quantity) = (id, 'peel_failure_upper') "
     "WHERE event = 'peels' ORDER BY id",
     .judge = judge_failures},
    {"stash law", "exact", .test = test_stash_law, .judge = judge_fit},
    {"tree sizes", "exact", "trees-vs-theory", has_many_trees, .judge = judge_worst},
    {"cycle lengths", "exact", "cycles-vs-theory", has_many_cycles, .judge = judge_worst},
    {NULL, "asymptotic",
     "SELECT run_id, 'buckets in the core' AS quantity, mean_vertices / buckets AS measured,"
     "       vertices_lower / buckets AS lower, vertices_upper / buckets AS upper,"
     "       value / buckets AS predicted, 1 AS scale "
     "FROM core_summary c JOIN runs USING (run_id) JOIN predictions p USING (run_id) "
     "WHERE p.quantity = 'core_vertices' AND x = slots + 1 AND k = x "
     "UNION ALL "
     "SELECT run_id, iif(m.quantity = 'core_appears', 'peeling', 'placement') || ' threshold',"
     "       mean / buckets, lower / buckets, upper / buckets, value, 0 "
     "FROM moments m JOIN runs USING (run_id) JOIN predictions p USING (run_id) "
     "WHERE m.quantity IN ('core_appears', 'placement_fails')"
     "  AND p.quantity = iif(m.quantity = 'core_appears', m.quantity, 'placeable') "
     "ORDER BY 2, 1",
     .judge = judge_limit},
    {NULL, "asymptotic", .test = ckl_test_limit_laws, .judge = judge_law},
};

static ckl_status test_fits(ckl_store *store, const comparison *kind, const json_t *runs,
                            json_t *rows, ckl_error *error) {
    for (size_t i = 0; i < json_array_size(runs); i++)
        CKL_TRY(kind->test(store, json_array_get(runs, i), rows, error));
    return CKL_OK;
}

/* A run's rows are together. Of those with a z, only the worst is kept, with their number. */
static bool keep_row(const comparison *kind, json_t *row, json_t *kept) {
    const size_t last = json_array_size(kept) - 1;
    json_t *worst = json_array_get(kept, last);
    if (kind->judge != judge_worst || ckl_row_number(worst, "run_id") != VALUE("run_id"))
        return !json_object_set_new(row, "cells", json_real(1)) && !json_array_append(kept, row);
    const double cells = ckl_row_number(worst, "cells") + 1;
    if (fabs(VALUE("z")) > fabs(ckl_row_number(worst, "z")))
        worst = row;
    return !json_object_set_new(worst, "cells", json_real(cells)) &&
           !json_array_set(kept, last, worst);
}

static ckl_status gather(ckl_store *store, const comparison *kind, json_t *kept, ckl_error *error) {
    json_t *rows, *row;
    size_t index;
    bool fits = true;
    CKL_TRY(ckl_store_query(store, kind->query, NULL, &rows, error));
    json_array_foreach(rows, index, row) {
        if (!kind->applies || kind->applies(row))
            fits &= keep_row(kind, row, kept);
    }
    json_decref(rows);
    return fits ? CKL_OK : ckl_no_memory(error);
}

/* The runs are in the order of their ids. NULL if none has this one. */
static json_t *find_run(const json_t *runs, double id) {
    size_t low = 0, high = json_array_size(runs);
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (ckl_row_number(json_array_get(runs, middle), "id") < id)
            low = middle + 1;
        else
            high = middle;
    }
    json_t *run = json_array_get(runs, low);
    return ckl_row_number(run, "id") == id ? run : NULL;
}

static bool add_check(const comparison *kind, const json_t *row, json_t *runs,
                      ckl_agreement *agreement) {
    json_t *run = find_run(runs, VALUE("run_id"));
    if (!run)
        return true; /* it began while the report was being made */
    char evidence[EVIDENCE_TEXT] = "";
    ckl_verdict verdict = kind->judge(row, agreement->level, evidence);
    if (verdict == CKL_DIFFERS && *ckl_row_text(run, "hash"))
        verdict = CKL_HASH_DIFFERS;
    agreement->count[verdict]++;
    if (!json_object_get(run, "checked"))
        agreement->unchecked_runs--;
    return !json_object_set_new(run, "checked", json_true()) &&
           !json_array_append_new(
               agreement->checks,
               json_pack("{sO ss ss ss ss sO}", "run_id", json_object_get(run, "id"), "verdict",
                         ckl_verdict_words[verdict], "quantity",
                         kind->quantity ? kind->quantity : ckl_row_text(row, "quantity"), "method",
                         kind->method ? kind->method : ckl_row_text(row, "method"), "evidence",
                         evidence, "recipe", json_object_get(run, "recipe")));
}

ckl_status ckl_agreement_find(ckl_store *store, ckl_agreement *agreement, ckl_error *error) {
    json_t *runs = NULL, *rows[CKL_COUNT(comparisons)] = {0};
    ckl_status status;
    *agreement = (ckl_agreement){.checks = json_array()};
    CKL_CHECK(ckl_store_query(
        store, "SELECT id, hash, recipe, graphs, distribution_trials FROM runs ORDER BY id", NULL,
        &runs, error));
    agreement->runs = agreement->unchecked_runs = json_array_size(runs);
    for (size_t i = 0; i < CKL_COUNT(comparisons); i++) {
        rows[i] = json_array();
        CKL_CHECK(comparisons[i].query ? gather(store, &comparisons[i], rows[i], error)
                                       : test_fits(store, &comparisons[i], runs, rows[i], error));
        const bool is_limit = comparisons[i].method && !strcmp(comparisons[i].method, "asymptotic");
        if (!is_limit)
            agreement->tests += json_array_size(rows[i]);
    }
    agreement->level = CKL_FIT_LEVEL / (double)CKL_MAX(agreement->tests, 1);
    for (size_t i = 0; i < CKL_COUNT(comparisons); i++)
        for (size_t j = 0; j < json_array_size(rows[i]); j++)
            if (!add_check(&comparisons[i], json_array_get(rows[i], j), runs, agreement))
                CKL_CHECK(ckl_no_memory(error));
done:
    for (size_t i = 0; i < CKL_COUNT(comparisons); i++)
        json_decref(rows[i]);
    json_decref(runs);
    return status;
}
