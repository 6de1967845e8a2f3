/* A model as one line of name=value words, and back. */
#include "graph/model.h"

#include "base/text.h"
#include "graph/hash.h"
#include "graph/layout.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define ADD(...) ckl_append(recipe, CKL_RECIPE_TEXT, __VA_ARGS__)

static void add_hashing(const ckl_model *model, char *recipe) {
    const ckl_keys *keys = &model->key_source;
    ADD(" hash=%s", model->hash->name);
    if (model->degree)
        ADD(" degree=%u", model->degree);
    if (keys->list)
        ADD(" key-digest=%s", keys->list->digest);
    else
        ADD(" key-pattern=%s", ckl_key_pattern_name(keys->pattern));
    if (keys->stride)
        ADD(" stride=%" PRIu64, keys->stride);
}

void ckl_model_recipe(const ckl_model *model, char recipe[CKL_RECIPE_TEXT]) {
    char choices[CKL_CHOICES_TEXT];
    ckl_choices_format(&model->choices, choices);
    recipe[0] = '\0';
    ADD("model=%s buckets=", model->layout->name);
    if (model->layout == &ckl_layout_partite)
        for (uint32_t i = 0; i < model->choices.most; i++)
            ADD("%s%" PRIu64, i ? "+" : "", model->subtable[i]);
    else
        ADD("%" PRIu64, model->buckets);
    ADD(" keys=%" PRIu64 " choices=%s slots=%u", model->keys, choices, model->slots);
    if (model->parameter)
        ADD(" %s=%u", ckl_setting_name(model->layout->parameter), model->parameter);
    if (model->hash)
        add_hashing(model, recipe);
    ADD(" seed=%" PRIu64, model->seed);
}

ckl_settings ckl_settings_read(ckl_options *options, const ckl_key_list *key_list) {
    ckl_settings settings = {.key_list = key_list};
    for (int setting = 0; setting < CKL_SETTING_COUNT; setting++)
        settings.value[setting] = ckl_option_text(options, ckl_setting_name((ckl_setting)setting));
    return settings;
}

ckl_status ckl_model_from_words(ckl_options *words, const ckl_key_list *key_list, ckl_model *model,
                                ckl_error *error) {
    const char *digest = ckl_option_text(words, "key-digest");
    if (key_list && !digest)
        return ckl_fail(error, CKL_INVALID, "--key-file does not apply: this model has none");
    if (digest && (!key_list || strcmp(key_list->digest, digest) != 0))
        return ckl_fail(error, CKL_INVALID,
                        "this model hashes a key file with digest %s: give that --key-file",
                        digest);
    const ckl_settings settings = ckl_settings_read(words, key_list);
    CKL_TRY(ckl_options_refuse_unread(words, "a model's, as in buckets=1000", error));
    return ckl_model_build(&settings, model, error);
}

ckl_status ckl_model_from_recipe(const char *recipe, const ckl_key_list *key_list, ckl_model *model,
                                 ckl_error *error) {
    char copy[CKL_RECIPE_TEXT];
    ckl_options words = {0};
    if (snprintf(copy, sizeof copy, "%s", recipe) >= (int)sizeof copy)
        return ckl_fail(error, CKL_INVALID, "a recipe has fewer than %d bytes", CKL_RECIPE_TEXT);
    CKL_TRY(ckl_options_parse(copy, &words, error));
    return ckl_model_from_words(&words, key_list, model, error);
}

ckl_status ckl_model_like_recipe(const char *recipe, ckl_model *model, ckl_error *error) {
    const char *digest = strstr(recipe, "key-digest=");
    if (!digest)
        return ckl_model_from_recipe(recipe, NULL, model, error);
    char like[CKL_RECIPE_TEXT] = "";
    ckl_append(like, sizeof like, "%.*skey-pattern=consecutive%s", (int)(digest - recipe), recipe,
               digest + strcspn(digest, " "));
    return ckl_model_from_recipe(like, NULL, model, error);
}
