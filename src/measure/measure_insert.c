/* Inserts each trial's keys with every strategy asked for, and then churns the table.
 * The views of store/schema read the series. Their variant is the strategy. */
#include "measure/measure.h"

#include "base/memory.h"
#include "base/text.h"
#include "table/fill.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { MOST_STRATEGIES = 8 };
typedef enum { FILL, CHURN, PHASES } phase;

/* The y of the series "insert-load". */
enum { BAND_KEYS, BAND_EVICTIONS, BAND_LEFT_OUT };

typedef struct {
    const ckl_strategy *strategies[MOST_STRATEGIES];
    size_t strategy_count;
    uint64_t max_moves, churn;
} settings;

/* One strategy's counts since the last flush. The moments are of sums over a trial. */
typedef struct {
    struct {
        ckl_costs costs;
        ckl_moments accesses, evictions, successful, retries;
    } phase[PHASES];
    ckl_cost_sum bands[CKL_LOAD_BANDS];
    ckl_moments band_accesses[CKL_LOAD_BANDS];
} ledger;

typedef struct {
    const ckl_experiment *experiment;
    settings settings;
    ckl_engine engine;
    ckl_graph churn_graph; /* the trial's keys and those that follow */
    uint32_t *live;
    ledger *ledgers;
} state;

/* The strategies come out in the order of their table, whatever the order typed. */
static ckl_status read_strategies(const char *list, settings *read, ckl_error *error) {
    for (size_t i = 0; ckl_strategies[i] && i < MOST_STRATEGIES; i++)
        if (ckl_list_holds(list, ckl_strategies[i]->name))
            read->strategies[read->strategy_count++] = ckl_strategies[i];
    const ckl_strategy *known;
    char names[CKL_OPTIONS_TEXT], *rest = names;
    snprintf(names, sizeof names, "%s", list);
    while (rest)
        CKL_TRY(ckl_strategy_find(strsep(&rest, ","), &known, error));
    return CKL_OK;
}

static ckl_status read_settings(const ckl_experiment *experiment, settings *read,
                                ckl_error *error) {
    char words[CKL_OPTIONS_TEXT];
    ckl_options options = {0};
    *read = (settings){.max_moves = CKL_UNLIMITED};
    CKL_TRY(ckl_options_parse(memcpy(words, experiment->options, sizeof words), &options, error));
    const char *strategies = ckl_option_text(&options, "strategy");
    const char *limit = ckl_option_text(&options, "max-moves");
    if (strategies)
        CKL_TRY(read_strategies(strategies, read, error));
    else
        read->strategies[read->strategy_count++] =
            ckl_strategy_usual(ckl_model_is_two_choice_one_slot(&experiment->model));
    if (limit)
        CKL_TRY(ckl_parse_max_moves(limit, &read->max_moves, error));
    return ckl_option_count(&options, "churn", 0, CKL_MAX_KEYS, &read->churn, error);
}

static ckl_model with_churn(const ckl_experiment *experiment, const settings *read) {
    ckl_model model = experiment->model;
    model.keys += read->churn;
    return model;
}

static ckl_status settle(const ckl_experiment *given, char options[CKL_OPTIONS_TEXT],
                         ckl_error *error) {
    settings read;
    CKL_TRY(read_settings(given, &read, error));
    if (given->model.keys == 0)
        return ckl_fail(error, CKL_INVALID, "--measure insert needs --keys of 1 or more");
    const ckl_model longer = with_churn(given, &read);
    if (ckl_model_check_size(&longer, error) != CKL_OK) {
        ckl_error_prefix(error, "--churn %" PRIu64 " needs as many more keys", read.churn);
        return CKL_INVALID;
    }
    char value[CKL_OPTIONS_TEXT] = "";
    for (size_t i = 0; i < read.strategy_count; i++)
        ckl_append(value, sizeof value, "%s%s", i ? "," : "", read.strategies[i]->name);
    ckl_measure_option_add(options, "strategy", value);
    snprintf(value, sizeof value, "%" PRIu64, read.max_moves);
    ckl_measure_option_add(options, "max-moves",
                           read.max_moves == CKL_UNLIMITED ? "unlimited" : value);
    snprintf(value, sizeof value, "%" PRIu64, read.churn);
    ckl_measure_option_add(options, "churn", value);
    return CKL_OK;
}

static double bytes(const ckl_experiment *experiment) {
    const ckl_model *model = &experiment->model;
    settings read;
    double total = ckl_fill_bytes((double)model->buckets, model->slots, (double)model->keys);
    if (read_settings(experiment, &read, NULL) == CKL_OK && read.churn) {
        const ckl_model longer = with_churn(experiment, &read);
        total += ckl_model_graph_bytes(&longer) + 4.0 * (double)model->keys;
    }
    return total;
}

static ckl_status open_state(const ckl_experiment *experiment, void **opened, ckl_error *error) {
    state *self = *opened = ckl_alloc_zeroed(1, sizeof *self);
    if (!self)
        return ckl_no_memory(error);
    self->experiment = experiment;
    CKL_TRY(read_settings(experiment, &self->settings, error));
    self->ledgers = ckl_alloc_zeroed(self->settings.strategy_count, sizeof *self->ledgers);
    self->live = ckl_alloc(self->settings.churn ? experiment->model.keys : 0, sizeof *self->live);
    if (!self->ledgers || !self->live)
        return ckl_no_memory(error);
    return CKL_OK;
}

/* ckl_moments_add for a whole trial's sum, which may pass 32 bits. The squares fit until a run has
 * made 2^83 / sum accesses: months of processor time, even at 2^32 a trial. */
static void add_sum(ckl_moments *moments, uint64_t sum) {
    const ckl_u128 square = (ckl_u128)sum * sum;
    moments->samples++;
    moments->sum += sum;
    moments->squares_low += (uint64_t)square & ((1u << CKL_SQUARE_SPLIT) - 1);
    moments->squares_high += (uint64_t)(square >> CKL_SQUARE_SPLIT);
}

static const char *qualified(const ckl_strategy *strategy, const char *what,
                             char name[CKL_VARIANT_TEXT]) {
    snprintf(name, CKL_VARIANT_TEXT, "%s:%s", strategy->name, what);
    return name;
}

static void record_phase(const state *self, size_t index, phase which, ckl_tally *tally) {
    const ckl_strategy *strategy = self->settings.strategies[index];
    ledger *book = self->ledgers + index;
    const ckl_costs *costs = &book->phase[which].costs;
    const bool overflows = costs->peak_stash > self->experiment->stash;
    char name[CKL_VARIANT_TEXT];
    add_sum(&book->phase[which].accesses, costs->total.accesses);
    add_sum(&book->phase[which].evictions, costs->total.evictions);
    add_sum(&book->phase[which].retries, costs->retry_accesses);
    if (!overflows)
        add_sum(&book->phase[which].successful, costs->total.accesses);
    ckl_tally_event(tally, qualified(strategy, "overflow", name), which, overflows, 1);
    if (costs->total.left_out)
        ckl_tally_add(tally, "insert-first", strategy->name, (int64_t)costs->first_left_out,
                      2 * which + costs->first_gave_up, 1);
    for (size_t band = 0; which == FILL && band < CKL_LOAD_BANDS; band++)
        if (costs->by_load[band].keys) {
            ckl_cost_sum_add(book->bands + band, costs->by_load + band);
            add_sum(book->band_accesses + band, costs->by_load[band].accesses);
        }
}

static ckl_status observe_strategy(state *self, size_t index, const ckl_graph *graph,
                                   ckl_trial *trial, ckl_tally *tally, ckl_error *error) {
    const ckl_model *model = &self->experiment->model;
    const ckl_policy policy = {self->settings.strategies[index], self->settings.max_moves};
    const uint32_t keys = (uint32_t)model->keys;
    const uint64_t number = ckl_trial_number(trial);
    ckl_engine *engine = &self->engine;
    ledger *book = self->ledgers + index;
    CKL_TRY(ckl_fill_begin(engine, graph, model->slots, policy, model->seed, number, error));
    CKL_TRY(ckl_fill(engine, keys, &book->phase[FILL].costs, error));
    record_phase(self, index, FILL, tally);

    uint32_t optimal = 0;
    char name[CKL_VARIANT_TEXT];
    if (engine->stashed)
        CKL_TRY(ckl_trial_stash(trial, &optimal, error));
    ckl_tally_add(tally, "insert-stash", policy.strategy->name, (int64_t)engine->stashed, optimal,
                  1);
    ckl_tally_event(tally, qualified(policy.strategy, "gave-up", name), FILL,
                    engine->stashed > optimal, 1);
    if (self->settings.churn) {
        ckl_rng rng = ckl_rng_start(model->seed, number, CKL_FOR_CHURN);
        CKL_TRY(ckl_churn(engine, keys, (uint32_t)self->settings.churn, &rng, self->live,
                          &book->phase[CHURN].costs, error));
        record_phase(self, index, CHURN, tally);
    }
    return CKL_OK;
}

static ckl_status observe(void *opened, ckl_trial *trial, ckl_tally *tally, ckl_error *error) {
    state *self = opened;
    const ckl_graph *graph = &self->churn_graph;
    if (self->settings.churn)
        CKL_TRY(ckl_generator_graph(ckl_trial_generator(trial), ckl_trial_number(trial),
                                    self->experiment->model.keys + self->settings.churn,
                                    &self->churn_graph, error));
    else
        CKL_TRY(ckl_trial_graph(trial, &graph, error));
    for (size_t i = 0; i < self->settings.strategy_count; i++)
        CKL_TRY(observe_strategy(self, i, graph, trial, tally, error));
    return CKL_OK;
}

static void flush_histogram(ckl_histogram *histogram, const char *series,
                            const ckl_strategy *strategy, phase which, ckl_tally *tally) {
    for (int64_t cost = 0; cost < CKL_SMALL_COSTS; cost++)
        if (histogram->small[cost])
            ckl_tally_add(tally, series, strategy->name, cost, which, histogram->small[cost]);
    for (size_t i = 0; i < histogram->large_count; i++)
        ckl_tally_add(tally, series, strategy->name, (int64_t)histogram->large[i], which, 1);
    ckl_histogram_clear(histogram);
}

static void flush_moments(ckl_moments *moments, const ckl_strategy *strategy, const char *what,
                          int64_t x, ckl_tally *tally) {
    char name[CKL_VARIANT_TEXT];
    if (moments->samples)
        ckl_tally_moments(tally, qualified(strategy, what, name), x, moments);
}

static void flush_ledger(ledger *book, const ckl_strategy *strategy, ckl_tally *tally) {
    for (phase which = FILL; which < PHASES; which++) {
        ckl_costs *costs = &book->phase[which].costs;
        flush_histogram(&costs->accesses, "insert-accesses", strategy, which, tally);
        flush_histogram(&costs->evictions, "insert-evictions", strategy, which, tally);
        flush_moments(&book->phase[which].accesses, strategy, "accesses", which, tally);
        flush_moments(&book->phase[which].evictions, strategy, "evictions", which, tally);
        flush_moments(&book->phase[which].successful, strategy, "successful", which, tally);
        flush_moments(&book->phase[which].retries, strategy, "retries", which, tally);
    }
    for (int64_t band = 0; band < CKL_LOAD_BANDS; band++) {
        const ckl_cost_sum *sum = book->bands + band;
        ckl_tally_add(tally, "insert-load", strategy->name, band, BAND_KEYS, sum->keys);
        ckl_tally_add(tally, "insert-load", strategy->name, band, BAND_EVICTIONS, sum->evictions);
        ckl_tally_add(tally, "insert-load", strategy->name, band, BAND_LEFT_OUT, sum->left_out);
        flush_moments(book->band_accesses + band, strategy, "band", band, tally);
    }
    memset(book->bands, 0, sizeof book->bands);
}

static void flush(void *opened, ckl_tally *tally) {
    state *self = opened;
    for (size_t i = 0; i < self->settings.strategy_count; i++)
        flush_ledger(self->ledgers + i, self->settings.strategies[i], tally);
}

static void close_state(void *opened) {
    state *self = opened;
    for (size_t i = 0; self->ledgers && i < self->settings.strategy_count; i++)
        for (phase which = FILL; which < PHASES; which++)
            ckl_costs_release(&self->ledgers[i].phase[which].costs);
    ckl_engine_release(&self->engine);
    ckl_graph_release(&self->churn_graph);
    free(self->ledgers);
    free(self->live);
    free(self);
}

/* The dearest insertion of one strategy and phase, in the histogram of that series. */
static double dearest_insertion(const ckl_tally *tally, const char *series, const char *strategy,
                                int64_t which) {
    int64_t dearest = 0;
    for (size_t i = 0; i < tally->count; i++) {
        const ckl_count *cell = &tally->entries[i];
        if (cell->x > dearest && cell->y == which && strcmp(cell->series, series) == 0 &&
            strcmp(cell->variant, strategy) == 0)
            dearest = cell->x;
    }
    return (double)dearest;
}

/* The moves of a key that walks until it is stopped. A forced walk ends within its component, which
 * at the threshold is some buckets^(1/3) deep. */
static double longest_walk(const ckl_model *model, const settings *read) {
    if (read->max_moves != CKL_UNLIMITED)
        return (double)read->max_moves;
    const double moves = ckl_model_is_two_choice_one_slot(model) ? 8 * cbrt((double)model->buckets)
                                                                 : CKL_CHECK_AFTER_MOVES;
    return fmin(moves, 2 * (double)model->keys + 2);
}

/* How many such keys a bad trial has, given a key's mean evictions. Close to the threshold they
 * come in numbers. Away from it the chance falls fast, until one comes in about as many trials as
 * there are buckets. */
static double futile_keys(const ckl_quantity *quantity, double evictions) {
    const double by_chance = quantity->sample.samples / (double)quantity->experiment->model.buckets;
    return fmax(fmin(pow(evictions, 3) + by_chance, 1), evictions / 2);
}

/* Of the keys that arrived in the bands from `first` to `last`, where they evicted most. A few keys
 * may show no eviction by luck, so three are added, as in the rule of three. */
static double evictions_per_key(const ckl_tally *tally, const char *strategy, int64_t first,
                                int64_t last) {
    double most = 0;
    for (int64_t band = first; band <= last; band++) {
        const uint64_t keys = ckl_tally_get(tally, "insert-load", strategy, band, BAND_KEYS);
        const uint64_t evictions =
            ckl_tally_get(tally, "insert-load", strategy, band, BAND_EVICTIONS);
        most = fmax(most, keys ? (double)(evictions + 3) / (double)keys : 0);
    }
    return most;
}

/* Retries have no reach: one key that stays in the stash is retried at every erasure. */
static bool find_reach(const ckl_quantity *quantity, ckl_reach *reach) {
    const ckl_tally *tally = quantity->tally;
    const ckl_model *model = &quantity->experiment->model;
    const int64_t x = quantity->x;
    char strategy[CKL_VARIANT_TEXT], *what = strategy;
    snprintf(strategy, sizeof strategy, "%s", quantity->name);
    strsep(&what, ":");
    settings read;
    if (!what || !ckl_list_holds("accesses,evictions,successful,band", what) ||
        read_settings(quantity->experiment, &read, NULL) != CKL_OK)
        return false;
    const bool counts_evictions = strcmp(what, "evictions") == 0;
    double keys, evictions, dearest = 0;
    if (strcmp(what, "band") == 0) {
        keys = (double)ckl_tally_get(tally, "insert-load", strategy, x, BAND_KEYS) /
               quantity->sample.samples;
        evictions = evictions_per_key(tally, strategy, x, x);
    } else {
        keys = (double)(x == FILL ? model->keys : read.churn);
        evictions = evictions_per_key(tally, strategy, 0, CKL_LOAD_BANDS - 1);
        dearest = dearest_insertion(
            tally, counts_evictions ? "insert-evictions" : "insert-accesses", strategy, x);
    }
    const double per_move = counts_evictions ? 1 : fmax(ckl_model_edge_size(model) - 1, 1);
    const double walks =
        fmax(longest_walk(model, &read) * futile_keys(quantity, evictions), 1) * per_move;
    *reach = (ckl_reach){.least = counts_evictions ? 0 : keys, /* every key reads a bucket */
                         .most = INFINITY,
                         .down = fmax(walks, dearest),
                         .up = fmax(walks, dearest)};
    return true;
}

extern const ckl_measure ckl_measure_insert;
const ckl_measure ckl_measure_insert = {
    .name = "insert",
    .summary = "what insertion costs, for each --strategy",
    .draws_more = true,
    .options = "strategy,max-moves,churn",
    .settle = settle,
    .bytes = bytes,
    .open = open_state,
    .observe = observe,
    .flush = flush,
    .close = close_state,
    .reach = find_reach,
};
