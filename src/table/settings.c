#include "table/settings.h"

#include "base/number.h"
#include "base/text.h"
#include "graph/graph.h"
#include "graph/model.h"

#include <inttypes.h>
#include <string.h>

enum { LONGEST_WORD = 79, LARGEST_STASH = 1 << 16, MOST_REHASHES = 1000, FIRST_BUCKETS = 4 };

typedef enum {
    BUCKETS,
    CHOICES,
    SLOTS,
    MODEL,
    STRATEGY,
    MAX_MOVES,
    STASH,
    REHASHES,
    GROW,
    MAX_LOAD,
    SEED,
    OPTION_COUNT
} option;

static const char *const names[OPTION_COUNT] = {"buckets",  "choices",   "slots", "model",
                                                "strategy", "max-moves", "stash", "rehashes",
                                                "grow",     "max-load",  "seed"};

static ckl_status read_either(option which, const char *text, const char *yes, const char *no,
                              bool *value, ckl_error *error) {
    *value = strcmp(text, yes) == 0;
    if (*value || strcmp(text, no) == 0)
        return CKL_OK;
    return ckl_fail(error, CKL_INVALID, "--%s %s: give %s or %s", names[which], text, yes, no);
}

static ckl_status read_load(const char *text, double *value, ckl_error *error) {
    ckl_decimal load;
    if (!ckl_decimal_parse(text, &load) || load == 0 || load > CKL_DECIMAL_ONE)
        return ckl_fail(error, CKL_INVALID, "--max-load %s: give a number above 0, up to 1", text);
    *value = ckl_decimal_to_double(load);
    return CKL_OK;
}

static ckl_status read_value(option which, const char *text, ckl_table_settings *settings,
                             ckl_error *error) {
    const char *name = names[which];
    switch (which) {
    case BUCKETS:
        return ckl_parse_count(name, text, 1, CKL_MAX_BUCKETS, &settings->buckets, error);
    case CHOICES:
        return ckl_parse_count(name, text, 1, CKL_MAX_CHOICES, &settings->choices, error);
    case SLOTS:
        return ckl_parse_count(name, text, 1, CKL_MAX_SLOTS, &settings->slots, error);
    case MODEL:
        return read_either(which, text, "partite", "directed", &settings->subtables, error);
    case STRATEGY:
        return ckl_strategy_find(text, &settings->policy.strategy, error);
    case MAX_MOVES:
        return ckl_parse_max_moves(text, &settings->policy.max_moves, error);
    case STASH:
        return ckl_parse_count(name, text, 0, LARGEST_STASH, &settings->stash, error);
    case REHASHES:
        return ckl_parse_count(name, text, 0, MOST_REHASHES, &settings->rehashes, error);
    case GROW:
        return read_either(which, text, "yes", "no", &settings->grows, error);
    case MAX_LOAD:
        return read_load(text, &settings->max_load, error);
    default:
        return ckl_parse_count(name, text, 0, UINT64_MAX, &settings->seed, error);
    }
}

static ckl_status read_word(const char *word, unsigned *given, ckl_table_settings *settings,
                            ckl_error *error) {
    const size_t length = strcspn(word, "=");
    char known[128] = "";
    for (option which = 0; which < OPTION_COUNT; which++) {
        ckl_append(known, sizeof known, "%s%s", which ? ", " : "", names[which]);
        if (!word[length] || strncmp(word, names[which], length) != 0 || names[which][length])
            continue;
        if (*given >> which & 1)
            return ckl_fail(error, CKL_INVALID, "the option %s is given twice", names[which]);
        *given |= 1u << which;
        ckl_error cause = {""};
        if (read_value(which, word + length + 1, settings, &cause) == CKL_OK)
            return CKL_OK;
        /* The parsers speak of flags: "--name value: advice". */
        const char *advice = strstr(cause.message, ": ");
        return ckl_fail(error, CKL_INVALID, "%s%s", word, advice ? advice : "");
    }
    return ckl_fail(error, CKL_INVALID, "'%s' is not name=value with a name among %s", word, known);
}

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

ckl_status ckl_table_settings_read(const char *options, ckl_table_settings *settings,
                                   ckl_error *error) {
    static const char blanks[] = " \t\r\n";
    *settings = (ckl_table_settings){.choices = 2,
                                     .slots = 4,
                                     .stash = 4,
                                     .rehashes = 3,
                                     .seed = CKL_DEFAULT_SEED,
                                     .subtables = true,
                                     .grows = true,
                                     .policy = {&ckl_strategy_bfs, CKL_UNLIMITED}};
    unsigned given = 0;
    for (const char *at = options ? options : ""; *(at += strspn(at, blanks));) {
        const size_t length = strcspn(at, blanks);
        if (length > LONGEST_WORD)
            return ckl_fail(error, CKL_INVALID, "the option '%.20s...' is too long", at);
        char word[LONGEST_WORD + 1] = "";
        memcpy(word, at, length);
        CKL_TRY(read_word(word, &given, settings, error));
        at += length;
    }
    if (!settings->buckets)
        settings->buckets = FIRST_BUCKETS * settings->choices;
    if (settings->max_load == 0)
        settings->max_load = usual_max_load(settings->choices, settings->slots);
    return ckl_table_check_buckets(settings, settings->buckets, error);
}
