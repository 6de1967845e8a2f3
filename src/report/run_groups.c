#include "report/run_groups.h"

#include "base/memory.h"
#include "base/number.h"
#include "graph/layout.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

const char *ckl_group_digits(uint64_t count, char text[CKL_GROUPED_TEXT]) {
    if (count < 1000) {
        snprintf(text, CKL_GROUPED_TEXT, "%" PRIu64, count);
    } else {
        ckl_group_digits(count / 1000, text);
        ckl_append(text, CKL_GROUPED_TEXT, ",%03" PRIu64, count % 1000);
    }
    return text;
}

ckl_status ckl_run_model(const json_t *run, ckl_model *model, ckl_error *error) {
    char recipe[CKL_RECIPE_TEXT];
    snprintf(recipe, sizeof recipe, "%s", ckl_row_text(run, "recipe"));
    char *hashing = strstr(recipe, " hash=");
    if (hashing)
        *hashing = '\0';
    if (ckl_model_from_recipe(recipe, NULL, model, error) == CKL_OK)
        return CKL_OK;
    ckl_error_prefix(error, "the recipe of run %.0f is damaged", ckl_row_number(run, "id"));
    return CKL_IO;
}

/* Keys are whole, so --load 0.45 gives 57 of 128 and 460 of 1024. A run's nominal load is a decimal
 * that gives its keys: of each run's shortest, the one that suits the most runs. */
typedef struct {
    ckl_decimal load;
    ckl_decimal least, past; /* the loads that give its keys */
    size_t suited;
} nominal;

static bool suits(ckl_decimal load, const nominal *run) {
    return load >= run->least && load < run->past;
}

static void find_nominal_loads(const json_t *runs, nominal *loads) {
    const size_t count = json_array_size(runs);
    for (size_t i = 0; i < count; i++) {
        const json_t *run = json_array_get(runs, i);
        nominal *own = &loads[i];
        const uint64_t keys = (uint64_t)ckl_row_number(run, "keys");
        const uint64_t room =
            (uint64_t)(ckl_row_number(run, "buckets") * ckl_row_number(run, "slots"));
        own->least = (keys * CKL_DECIMAL_ONE + room - 1) / room;
        own->past = ((keys + 1) * CKL_DECIMAL_ONE + room - 1) / room;
        for (ckl_decimal step = CKL_DECIMAL_ONE; step && !suits(own->load, own); step /= 10)
            own->load = (own->least + step - 1) / step * step;
    }
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            loads[i].suited += suits(loads[i].load, &loads[j]);
}

static ckl_decimal nominal_load(const nominal *loads, size_t count, size_t own) {
    size_t best = own;
    for (size_t i = 0; i < count; i++)
        if (loads[i].suited > loads[best].suited && suits(loads[i].load, &loads[own]))
            best = i;
    return loads[best].load;
}

static void put_count(json_t **traits, const char *noun, uint64_t count) {
    char digits[CKL_GROUPED_TEXT];
    ckl_json_put(traits, noun,
                 json_sprintf("%s %s%s", ckl_group_digits(count, digits), noun, ckl_plural(count)));
}

/* The subtables and the law of choices have phrases of their own. */
static const char *other_details(const json_t *run) {
    const char *details = ckl_row_text(run, "details");
    while (!strncmp(details, "buckets=", strlen("buckets=")) ||
           !strncmp(details, "choices=", strlen("choices="))) {
        details += strcspn(details, " ");
        details += *details == ' ';
    }
    return details;
}

static void put_table(json_t **traits, const ckl_plot *plot, const json_t *run,
                      const ckl_model *model) {
    char shares[16 * CKL_MAX_CHOICES] = "";
    for (uint32_t i = 0; ckl_model_is_lopsided(model) && i < model->choices.most; i++)
        ckl_append(shares, sizeof shares, "%s%.9g%%", i ? " + " : " ",
                   100.0 * (double)model->subtable[i] / (double)model->buckets);
    const char *law = ckl_row_text(run, "choices_law");
    const bool law_is_x = plot->axis == CKL_ALONG_CHOICES && !strchr(law, ':');
    ckl_json_put(traits, "model", json_sprintf("%s%s", model->layout->name, shares));
    ckl_json_put(traits, "choices", law_is_x ? json_string("") : json_sprintf("%s choices", law));
    put_count(traits, "slot", model->slots);
    ckl_json_put(traits, "details", json_string(other_details(run)));
}

/* A measured threshold does not depend on the run's keys. */
static void put_size(json_t **traits, const ckl_plot *plot, const ckl_model *model,
                     ckl_decimal load, bool holds_keys) {
    char digits[CKL_DECIMAL_TEXT];
    ckl_decimal_format(load, digits);
    if (holds_keys)
        put_count(traits, "key", model->keys);
    if (!holds_keys && plot->axis != CKL_ALONG_SIZE)
        put_count(traits, "bucket", model->buckets);
    if (!holds_keys && plot->axis != CKL_ALONG_LOAD && plot->axis != CKL_ALONG_CHOICES)
        ckl_json_put(traits, "load", json_sprintf("load %s", digits));
}

static void put_experiment(json_t **traits, const ckl_plot *plot, const json_t *run) {
    const char *options = ckl_row_text(run, "options");
    const json_t *seed = json_object_get(run, "seed");
    char shown[512] = "", copy[sizeof shown];
    ckl_options words = {0};
    snprintf(copy, sizeof copy, "%s", plot->uses_options ? options : "");
    ckl_options_parse(copy, &words, NULL); /* words that were edited by hand may be left out */
    for (const ckl_option *word = words.list; word < words.list + words.count; word++)
        if (word->value && !ckl_list_holds("goal,strategy", word->name) &&
            (strcmp(word->name, "churn") != 0 || strcmp(word->value, "0") != 0))
            ckl_append(shown, sizeof shown, "%s%s=%s", *shown ? ", " : "", word->name, word->value);
    /* The allowed stash changes no distribution, so there it is told only with the measures. */
    char stash[48] = "";
    ckl_append(stash, sizeof stash, "stash %.0f", ckl_row_number(run, "allowed_stash"));
    const char *goal = ckl_row_text(run, "goal");
    ckl_json_put(traits, "goal", plot->uses_goal ? json_sprintf("goal %s", goal) : json_string(""));
    ckl_json_put(traits, "options", json_string(shown));
    ckl_json_put(
        traits, "stash",
        json_string(plot->stored || (plot->uses_goal && strcmp(goal, "place") != 0) ? "" : stash));
    ckl_json_put(traits, "seed",
                 json_is_string(seed)
                     ? json_sprintf("seed %s", json_string_value(seed))
                     : json_sprintf("seed %" JSON_INTEGER_FORMAT, json_integer_value(seed)));
    ckl_json_put(traits, "measures",
                 json_sprintf("measuring %s%s%s%s%s", ckl_row_text(run, "measures"),
                              *options ? " " : "", options, plot->stored ? " with " : "",
                              plot->stored ? stash : ""));
}

/* Takes over `traits`. `known` finds a group by its phrases. Within a run each is its own group,
 * even if two were to read alike. */
static bool join_group(const ckl_plot *plot, json_t *groups, json_t *known, json_t *traits,
                       json_t *run) {
    ckl_text phrases = {.failed = !traits};
    const char *name;
    json_t *phrase;
    json_object_foreach(traits, name, phrase) {
        ckl_text_printf(&phrases, "%s\n", json_string_value(phrase));
    }
    json_t *group = json_object_get(known, ckl_text_string(&phrases));
    bool fits = !phrases.failed;
    if (fits && (!group || plot->axis == CKL_WITHIN_RUN)) {
        group = json_pack("{sO s[]}", "traits", traits, "runs");
        fits = !json_array_append_new(groups, group) &&
               !json_object_set(known, ckl_text_string(&phrases), group);
    }
    json_decref(traits);
    ckl_text_free(&phrases);
    return fits && !json_array_append(json_object_get(group, "runs"), run);
}

static ckl_status sort_runs(const ckl_plot *plot, const json_t *runs, const nominal *loads,
                            bool holds_keys, json_t *groups, ckl_error *error) {
    json_t *known = json_object();
    ckl_status status = CKL_OK;
    for (size_t i = 0; i < json_array_size(runs); i++) {
        json_t *run = json_array_get(runs, i);
        ckl_model model;
        CKL_CHECK(ckl_run_model(run, &model, error));
        json_t *traits = json_object();
        put_table(&traits, plot, run, &model);
        put_size(&traits, plot, &model, nominal_load(loads, json_array_size(runs), i), holds_keys);
        put_experiment(&traits, plot, run);
        if (!join_group(plot, groups, known, traits, run))
            CKL_CHECK(ckl_no_memory(error));
    }
done:
    json_decref(known);
    return status;
}

ckl_status ckl_run_groups_find(const ckl_plot *plot, const json_t *runs, json_t **groups,
                               ckl_error *error) {
    nominal *loads = ckl_alloc_zeroed(json_array_size(runs), sizeof *loads);
    json_t *usual = json_array(), *by_keys = json_array();
    ckl_status status;
    *groups = NULL;
    if (!loads || !usual || !by_keys)
        CKL_CHECK(ckl_no_memory(error));
    find_nominal_loads(runs, loads);
    CKL_CHECK(sort_runs(plot, runs, loads, false, usual, error));
    const bool has_second_reading = plot->axis == CKL_ALONG_LOAD || plot->axis == CKL_ALONG_SIZE;
    if (has_second_reading)
        CKL_CHECK(sort_runs(plot, runs, loads, true, by_keys, error));
    *groups = json_incref(
        has_second_reading && json_array_size(by_keys) < json_array_size(usual) ? by_keys : usual);
done:
    json_decref(usual);
    json_decref(by_keys);
    free(loads);
    return status;
}

static const json_t *trait(const json_t *group, const char *name) {
    return json_object_get(json_object_get(group, "traits"), name);
}

static bool is_shared(const json_t *groups, const json_t *one, const char *name) {
    for (size_t i = 0; i < json_array_size(groups); i++)
        if (!json_equal(trait(json_array_get(groups, i), name), trait(one, name)))
            return false;
    return true;
}

bool ckl_run_groups_differ_only_in(const json_t *one, const json_t *other, const char *exception) {
    const char *name;
    json_t *phrase;
    bool alike = other != one;
    json_object_foreach(json_object_get(one, "traits"), name, phrase) {
        alike &= strcmp(name, exception) == 0 || json_equal(phrase, trait(other, name));
    }
    return alike;
}

static bool has_twin(const json_t *groups, const json_t *one) {
    for (size_t i = 0; i < json_array_size(groups); i++)
        if (ckl_run_groups_differ_only_in(one, json_array_get(groups, i), "measures"))
            return true;
    return false;
}

void ckl_run_group_describe(const json_t *one, const json_t *groups, bool shared, ckl_text *out) {
    const char *name;
    json_t *value;
    json_object_foreach(json_object_get(one, "traits"), name, value) {
        const char *phrase = json_string_value(value);
        const bool goes_unsaid = !*phrase ||
                                 (shared && ckl_list_holds("stash 0,seed 1,goal place", phrase)) ||
                                 (!strcmp(name, "measures") && (shared || !has_twin(groups, one)));
        if (!goes_unsaid && is_shared(groups, one, name) == shared)
            ckl_text_printf(out, "%s%s", out->length ? ", " : "", phrase);
    }
}
