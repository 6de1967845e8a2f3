#include "graph/model.h"

#include "base/number.h"
#include "graph/hash.h"
#include "graph/layout.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Settings, and which of them nobody has asked for yet. */
typedef struct {
    const ckl_settings *settings;
    unsigned unused;
    ckl_error *error;
} reading;

const char *ckl_setting_name(ckl_setting setting) {
    static const char *const names[CKL_SETTING_COUNT] = {
        "model",  "choices",     "slots",  "segment", "tag-bits", "window", "hash",
        "degree", "key-pattern", "stride", "buckets", "keys",     "load",   "seed"};
    return names[setting];
}

static const char *take(reading *from, ckl_setting setting) {
    from->unused &= ~(1u << setting);
    return from->settings->value[setting];
}

/* Leaves `value` alone if the setting was not given. */
static ckl_status take_count(reading *from, ckl_setting setting, uint64_t least, uint64_t most,
                             uint64_t *value) {
    const char *text = take(from, setting);
    return text ? ckl_parse_count(ckl_setting_name(setting), text, least, most, value, from->error)
                : CKL_OK;
}

static ckl_status take_small(reading *from, ckl_setting setting, uint32_t most, uint32_t *value) {
    uint64_t wide = *value;
    CKL_TRY(take_count(from, setting, 1, most, &wide));
    *value = (uint32_t)wide;
    return CKL_OK;
}

/* The end of the first term of "600+400". The plus sign of "1e+3" ends nothing. */
static const char *end_of_term(const char *term) {
    const char *end = term + strcspn(term, "+");
    while (*end && end > term && strchr("eE", end[-1]))
        end += 1 + strcspn(end + 1, "+");
    return end;
}

static ckl_status read_buckets(reading *from, ckl_model *model, uint32_t *subtables) {
    const char *text = take(from, CKL_SET_BUCKETS);
    if (!text)
        return ckl_fail(from->error, CKL_INVALID,
                        "--buckets is missing: give the size of the whole table");
    *subtables = 0;
    for (const char *part = text, *end; part; part = *end ? end + 1 : NULL) {
        end = end_of_term(part);
        char number[64];
        if (snprintf(number, sizeof number, "%.*s", (int)(end - part), part) >= (int)sizeof number)
            return ckl_fail(from->error, CKL_INVALID,
                            "--buckets: write each size in at most %zu characters",
                            sizeof number - 1);
        if (*subtables == CKL_MAX_CHOICES)
            return ckl_fail(from->error, CKL_INVALID, "--buckets: give at most %d subtables",
                            CKL_MAX_CHOICES);
        uint64_t *size = &model->subtable[(*subtables)++];
        CKL_TRY(ckl_parse_count("buckets", number, 1, CKL_MAX_MODEL_SIZE, size, from->error));
        model->buckets += *size;
    }
    if (*subtables == 1)
        model->subtable[0] = 0;
    return CKL_OK;
}

static ckl_status read_layout(reading *from, ckl_model *model, uint32_t subtables) {
    const char *choices = take(from, CKL_SET_CHOICES), *name = take(from, CKL_SET_MODEL);
    model->choices = ckl_choices_fixed(CKL_MAX(subtables, 2));
    if (choices)
        CKL_TRY(ckl_choices_parse(choices, &model->choices, from->error));
    if (name)
        CKL_TRY(ckl_layout_find(name, &model->layout, from->error));
    else if (subtables > 1 || ckl_choices_are(&model->choices, 2))
        model->layout = &ckl_layout_partite;
    else
        model->layout = &ckl_layout_distinct;

    const ckl_layout *layout = model->layout;
    if (subtables > 1 && (layout != &ckl_layout_partite || model->choices.most != subtables))
        return ckl_fail(from->error, CKL_INVALID,
                        "--buckets gives %u subtables, which needs --model partite --choices %u",
                        subtables, subtables);
    if (!layout->largest_parameter)
        return CKL_OK;
    CKL_TRY(take_small(from, layout->parameter, layout->largest_parameter, &model->parameter));
    if (!model->parameter)
        return ckl_fail(from->error, CKL_INVALID, "--model %s needs --%s", layout->name,
                        ckl_setting_name(layout->parameter));
    return CKL_OK;
}

static ckl_status read_hashing(reading *from, ckl_model *model) {
    const char *family = take(from, CKL_SET_HASH), *pattern = take(from, CKL_SET_KEY_PATTERN);
    ckl_keys *keys = &model->key_source;
    keys->list = from->settings->key_list;
    if (keys->list && pattern)
        return ckl_fail(from->error, CKL_INVALID, "give --key-file or --key-pattern, not both");
    size_t index = CKL_KEYS_RANDOM;
    if (pattern)
        CKL_TRY(ckl_find_word("key-pattern", ckl_key_pattern_word, pattern, &index, from->error));
    keys->pattern = (ckl_key_pattern)index;
    if (keys->pattern == CKL_KEYS_STRIDED) {
        keys->stride = CKL_DEFAULT_STRIDE;
        CKL_TRY(take_count(from, CKL_SET_STRIDE, 1, UINT64_MAX, &keys->stride));
    }
    if (!family && !pattern && !keys->list)
        return CKL_OK;
    CKL_TRY(ckl_hash_family_find(family ? family : "xxh3", &model->hash, from->error));
    if (keys->list && keys->list->is_text && model->hash == &ckl_hash_identity)
        return ckl_fail(from->error, CKL_INVALID,
                        "--hash identity needs integer keys: give --key-type decimal or hex");
    if (model->hash != &ckl_hash_polynomial)
        return CKL_OK;
    model->degree = CKL_DEFAULT_DEGREE;
    return take_small(from, CKL_SET_DEGREE, CKL_MAX_DEGREE, &model->degree);
}

static ckl_status read_keys(reading *from, ckl_model *model) {
    const char *load = take(from, CKL_SET_LOAD);
    const bool counted = from->settings->value[CKL_SET_KEYS];
    const ckl_key_list *list = model->key_source.list;
    if (load && counted)
        return ckl_fail(from->error, CKL_INVALID, "give --keys or --load, not both");
    if (!load && !counted && !list)
        return ckl_fail(from->error, CKL_INVALID, "--keys or --load is missing: give one of them");
    model->keys = list ? list->count : 0;
    CKL_TRY(take_count(from, CKL_SET_KEYS, 0, CKL_MAX_MODEL_SIZE, &model->keys));
    if (!load)
        return CKL_OK;
    ckl_decimal share;
    if (!ckl_decimal_parse(load, &share) || share == 0)
        return ckl_fail(from->error, CKL_INVALID,
                        "--load %.60s: give a number above 0 such as 0.45, to at most 18 decimals",
                        load);
    model->keys = ckl_decimal_times(
        share, (uint64_t)CKL_MIN((ckl_u128)model->buckets * model->slots, UINT64_MAX));
    if (model->keys == 0)
        return ckl_fail(from->error, CKL_INVALID,
                        "--load %.60s puts no key in %" PRIu64 " buckets: raise it or give --keys",
                        load, model->buckets);
    return CKL_OK;
}

static ckl_status finish(ckl_model *model, ckl_error *error) {
    if (model->buckets < 1 || model->buckets > CKL_MAX_MODEL_SIZE ||
        model->keys > CKL_MAX_MODEL_SIZE)
        return ckl_fail(error, CKL_INVALID,
                        "--buckets, --keys and --load: a model has 1 to 2^48 buckets and at most "
                        "2^48 keys");
    if (model->buckets > CKL_MAX_ALL_SLOTS / model->slots)
        return ckl_fail(error, CKL_INVALID, "--buckets times --slots may be at most 2^56");
    if (model->hash)
        CKL_TRY(ckl_keys_check(&model->key_source, model->keys, error));
    if (!model->layout->mixes_choices && model->choices.least != model->choices.most)
        return ckl_fail(error, CKL_INVALID,
                        "--model %s needs a whole number of --choices; use distinct or directed "
                        "for a mixture",
                        model->layout->name);
    return model->layout->fit ? model->layout->fit(model, error) : CKL_OK;
}

ckl_status ckl_model_build_leniently(const ckl_settings *settings, ckl_model *model,
                                     unsigned *unused, ckl_error *error) {
    reading from = {settings, 0, error};
    for (unsigned setting = 0; setting < CKL_SETTING_COUNT; setting++)
        from.unused |= settings->value[setting] ? 1u << setting : 0;
    *model = (ckl_model){.slots = 1, .seed = CKL_DEFAULT_SEED};
    uint32_t subtables;
    CKL_TRY(read_buckets(&from, model, &subtables));
    CKL_TRY(read_layout(&from, model, subtables));
    CKL_TRY(take_small(&from, CKL_SET_SLOTS, ckl_most_slots(&model->choices), &model->slots));
    CKL_TRY(take_count(&from, CKL_SET_SEED, 0, UINT64_MAX, &model->seed));
    CKL_TRY(read_hashing(&from, model));
    CKL_TRY(read_keys(&from, model));
    *unused = from.unused;
    return finish(model, error);
}

ckl_status ckl_refuse_unused_settings(unsigned unused, ckl_error *error) {
    static const char *const needs[CKL_SETTING_COUNT] = {[CKL_SET_SEGMENT] = "--model fuse",
                                                         [CKL_SET_TAG_BITS] = "--model tagged",
                                                         [CKL_SET_WINDOW] = "--model window",
                                                         [CKL_SET_DEGREE] = "--hash polynomial",
                                                         [CKL_SET_STRIDE] =
                                                             "--key-pattern strided"};
    if (!unused)
        return CKL_OK;
    const ckl_setting first = (ckl_setting)__builtin_ctz(unused);
    return ckl_fail(error, CKL_INVALID, "--%s applies only to %s", ckl_setting_name(first),
                    needs[first]);
}

ckl_status ckl_model_build(const ckl_settings *settings, ckl_model *model, ckl_error *error) {
    unsigned unused;
    CKL_TRY(ckl_model_build_leniently(settings, model, &unused, error));
    return ckl_refuse_unused_settings(unused, error);
}

ckl_status ckl_model_resize(ckl_model *model, uint64_t buckets, uint64_t keys, ckl_error *error) {
    if (buckets != model->buckets)
        memset(model->subtable, 0, sizeof model->subtable);
    model->buckets = buckets;
    model->keys = keys;
    return finish(model, error);
}

double ckl_model_load(const ckl_model *model) {
    return (double)model->keys / (double)(model->buckets * model->slots);
}

uint32_t ckl_model_choice_width(const ckl_model *model) {
    return model->layout == &ckl_layout_window ? model->parameter : 1;
}

uint32_t ckl_model_edge_size(const ckl_model *model) {
    return model->choices.most * ckl_model_choice_width(model);
}

bool ckl_model_has_uniform_layout(const ckl_model *model) {
    return model->layout == &ckl_layout_partite || model->layout == &ckl_layout_directed ||
           model->layout == &ckl_layout_distinct;
}

bool ckl_model_is_two_choice_one_slot(const ckl_model *model) {
    return model->slots == 1 && model->choices.least == model->choices.most &&
           ckl_model_edge_size(model) == 2;
}

bool ckl_model_has_one_graph(const ckl_model *model) {
    return model->hash && model->hash->words == 0;
}

bool ckl_model_mixes_well(const ckl_model *model) {
    return !model->hash || model->hash == &ckl_hash_xxh3 ||
           (!model->key_source.list && model->key_source.pattern == CKL_KEYS_RANDOM);
}

bool ckl_model_is_lopsided(const ckl_model *model) {
    if (model->layout != &ckl_layout_partite)
        return false;
    const uint64_t even = model->buckets / model->choices.most;
    for (uint32_t i = 0; i < model->choices.most; i++)
        if (model->subtable[i] != even && model->subtable[i] != even + 1)
            return true;
    return false;
}
