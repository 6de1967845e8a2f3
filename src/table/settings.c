#include "table/settings.h"

#include "base/hooks.h"
#include "base/number.h"
#include "graph/graph.h"
#include "graph/model.h"

#include <inttypes.h>
#include <string.h>

enum { LARGEST_STASH = 1 << 16, MOST_REHASHES = 1000, FIRST_BUCKETS = 4 };

/* Some way below the load at which a placement ceases to exist, where chains grow long. */
static double usual_max_load(uint64_t choices, uint64_t slots) {
    if (choices == 1)
        return 0.25;
    if (choices == 2 && slots == 1)
        return 0.45;
    return (choices == 2 && slots == 2) || (choices == 3 && slots == 1) ? 0.85 : 0.9;
}

ckl_status ckl_table_check_buckets(const ckl_table_settings *settings, uint64_t buckets,
                                   ckl_error *error) {
    if (buckets > CKL_MAX_BUCKETS)
        return ckl_fail(error, CKL_LIMIT, "a table has at most %u buckets", CKL_MAX_BUCKETS);
    if (settings->subtables && buckets < settings->choices)
        return ckl_fail(error, CKL_INVALID, "%" PRIu64 " buckets cannot make %" PRIu64 " subtables",
                        buckets, settings->choices);
    return CKL_OK;
}

static ckl_status read_either(ckl_options *options, const char *name, const char *yes,
                              const char *no, bool *value, ckl_error *error) {
    const char *text = ckl_option_text(options, name);
    *value = !text || strcmp(text, yes) == 0;
    if (*value || strcmp(text, no) == 0)
        return CKL_OK;
    return ckl_fail(error, CKL_INVALID, "--%s %.60s: give %s or %s", name, text, yes, no);
}

static ckl_status read_load(ckl_options *options, ckl_table_settings *settings, ckl_error *error) {
    const char *text = ckl_option_text(options, "max-load");
    ckl_decimal load = 0;
    if (text && (!ckl_decimal_parse(text, &load) || load == 0 || load > CKL_DECIMAL_ONE))
        return ckl_fail(error, CKL_INVALID, "--max-load %.60s: give a number above 0, up to 1",
                        text);
    settings->max_load =
        text ? ckl_decimal_to_double(load) : usual_max_load(settings->choices, settings->slots);
    return CKL_OK;
}

static ckl_status read_settings(ckl_options *options, void *context, ckl_error *error) {
    ckl_table_settings *settings = context;
    const char *strategy = ckl_option_text(options, "strategy");
    const char *limit = ckl_option_text(options, "max-moves");
    CKL_TRY(ckl_option_count(options, "choices", 1, CKL_MAX_CHOICES, &settings->choices, error));
    CKL_TRY(ckl_option_count(options, "slots", 1, CKL_MAX_SLOTS, &settings->slots, error));
    settings->buckets = FIRST_BUCKETS * settings->choices;
    CKL_TRY(ckl_option_count(options, "buckets", 1, CKL_MAX_BUCKETS, &settings->buckets, error));
    CKL_TRY(ckl_option_count(options, "stash", 0, LARGEST_STASH, &settings->stash, error));
    CKL_TRY(ckl_option_count(options, "rehashes", 0, MOST_REHASHES, &settings->rehashes, error));
    CKL_TRY(ckl_option_count(options, "seed", 0, UINT64_MAX, &settings->seed, error));
    CKL_TRY(read_either(options, "model", "partite", "directed", &settings->subtables, error));
    CKL_TRY(read_either(options, "grow", "yes", "no", &settings->grows, error));
    CKL_TRY(read_load(options, settings, error));
    if (strategy)
        CKL_TRY(ckl_strategy_find(strategy, &settings->policy.strategy, error));
    if (limit)
        CKL_TRY(ckl_parse_max_moves(limit, &settings->policy.max_moves, error));
    CKL_TRY(ckl_options_refuse_unread(options,
                                      "buckets, choices, slots, model, strategy, max-moves, stash, "
                                      "rehashes, grow, max-load, seed",
                                      error));
    return ckl_table_check_buckets(settings, settings->buckets, error);
}

ckl_status ckl_table_settings_read(const char *options, ckl_table_settings *settings,
                                   ckl_error *error) {
    *settings = (ckl_table_settings){.choices = 2,
                                     .slots = 4,
                                     .stash = 4,
                                     .rehashes = 3,
                                     .seed = CKL_DEFAULT_SEED,
                                     .policy = {&ckl_strategy_bfs, CKL_UNLIMITED}};
    return ckl_run_on_words(options, read_settings, settings, error);
}
