#include "commands/sweep.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/text.h"

#include <stdio.h>
#include <string.h>

enum { MOST_VALUES = 100000 };

static ckl_status add_item(cli_list *list, const char *name, const char *text, size_t length,
                           ckl_error *error) {
    if (list->count == MOST_VALUES)
        return ckl_fail(error, CKL_INVALID, "--%s: give at most %d values", name, MOST_VALUES);
    CKL_TRY(
        ckl_reserve(&list->items, &list->capacity, list->count + 1, sizeof *list->items, error));
    char *copy = ckl_alloc_zeroed(length + 1, 1);
    if (!copy)
        return ckl_no_memory(error);
    list->items[list->count++] = memcpy(copy, text, length);
    return CKL_OK;
}

static ckl_status add_range(cli_list *list, const char *name, const char *text, size_t length,
                            ckl_error *error) {
    char copy[3 * CKL_DECIMAL_TEXT], *rest = copy;
    bool valid = snprintf(copy, sizeof copy, "%.*s", (int)length, text) < (int)sizeof copy;
    ckl_decimal parts[3] = {0, 0, CKL_DECIMAL_ONE};
    for (size_t i = 0; i < 3 && rest; i++)
        valid &= ckl_decimal_parse(strsep(&rest, ":"), &parts[i]);
    /* Without a step, 0.40:0.48 would quietly be one value. */
    const bool stepless = memchr(text, ':', length) == ckl_find_last(text, ':', length);
    if (!valid || rest || parts[0] > parts[1] || parts[2] == 0 ||
        (stepless && (parts[0] % CKL_DECIMAL_ONE || parts[1] % CKL_DECIMAL_ONE)))
        return ckl_fail(error, CKL_INVALID,
                        "--%s %.*s: write a range as first:last:step, rising, as in 0.40:0.48:0.02",
                        name, (int)CKL_MIN(length, 60), text);
    for (ckl_decimal value = parts[0]; value <= parts[1]; value += parts[2]) {
        char item[CKL_DECIMAL_TEXT];
        ckl_decimal_format(value, item);
        CKL_TRY(add_item(list, name, item, strlen(item), error));
    }
    return CKL_OK;
}

/* The length of the law that starts at `text`: terms with one colon, until their shares reach 1.
 * Zero if the first term is not such a term. */
static size_t law_length(const char *text) {
    ckl_decimal total = 0;
    size_t length = 0;
    for (const char *term = text; total < CKL_DECIMAL_ONE && *term; term += *term == ',') {
        char copy[2 * CKL_DECIMAL_TEXT];
        const size_t size = strcspn(term, ",");
        snprintf(copy, sizeof copy, "%.*s", (int)size, term);
        const char *colon = strchr(copy, ':');
        ckl_decimal share;
        if (!colon || !ckl_decimal_parse(colon + 1, &share) || share > CKL_DECIMAL_ONE)
            break;
        total += share;
        term += size;
        length = (size_t)(term - text);
    }
    return length;
}

static ckl_status parse_list(const char *name, const char *text, cli_list *list, ckl_error *error) {
    for (const char *item = text; item;) {
        const size_t law = strcmp(name, "choices") == 0 ? law_length(item) : 0;
        const size_t length = law ? law : strcspn(item, ",");
        if (length == 0)
            return ckl_fail(error, CKL_INVALID, "--%s %.60s: a list has no empty items", name,
                            text);
        if (!law && memchr(item, ':', length))
            CKL_TRY(add_range(list, name, item, length, error));
        else
            CKL_TRY(add_item(list, name, item, length, error));
        item = item[length] ? item + length + 1 : NULL;
    }
    return CKL_OK;
}

ckl_status cli_list_read(cli_call *call, const char *name, const char *otherwise, cli_list *list,
                         ckl_error *error) {
    return parse_list(name, cli_has(call, name) ? cli_text(call, name) : otherwise, list, error);
}

ckl_status cli_read_run_ids(const char *text, uint64_t least, json_t *ids, ckl_error *error) {
    cli_list list = {0};
    json_t *seen = json_object();
    ckl_status status;
    CKL_CHECK(parse_list("run", text, &list, error));
    for (size_t i = 0; i < list.count; i++) {
        uint64_t id;
        char digits[CKL_DECIMAL_TEXT];
        CKL_CHECK(ckl_parse_count("run", list.items[i], least, INT64_MAX, &id, error));
        ckl_decimal_format(id * CKL_DECIMAL_ONE, digits);
        if (!json_object_get(seen, digits) &&
            (json_object_set(seen, digits, json_true()) ||
             json_array_append_new(ids, json_integer((json_int_t)id))))
            CKL_CHECK(ckl_no_memory(error));
    }
done:
    json_decref(seen);
    cli_list_release(&list);
    return status;
}

void cli_list_release(cli_list *list) {
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (cli_list){0};
}

/* The last setting varies fastest. */
static void pick_settings(const cli_list *lists, size_t index, ckl_settings *settings) {
    for (int setting = CKL_SETTING_COUNT - 1; setting >= 0; setting--) {
        const cli_list *list = &lists[setting];
        settings->value[setting] = list->count ? list->items[index % list->count] : NULL;
        index /= CKL_MAX(list->count, 1);
    }
}

static ckl_status build_product(const cli_list *lists, size_t product, const ckl_key_list *key_list,
                                ckl_model *models, size_t *count, ckl_error *error) {
    ckl_settings settings = {.key_list = key_list};
    json_t *seen = json_object();
    unsigned never_used = ~0u;
    ckl_status status = CKL_OK;
    for (size_t i = 0; i < product; i++) {
        char recipe[CKL_RECIPE_TEXT];
        unsigned unused;
        pick_settings(lists, i, &settings);
        CKL_CHECK(ckl_model_build_leniently(&settings, &models[*count], &unused, error));
        never_used &= unused;
        ckl_model_recipe(&models[*count], recipe);
        *count += !json_object_get(seen, recipe);
        CKL_CHECK(json_object_set(seen, recipe, json_true()) ? ckl_no_memory(error) : CKL_OK);
    }
    status = ckl_refuse_unused_settings(never_used, error);
done:
    json_decref(seen);
    return status;
}

ckl_status cli_sweep_models(cli_call *call, const ckl_key_list *key_list, ckl_model **models,
                            size_t *count, ckl_error *error) {
    cli_list lists[CKL_SETTING_COUNT] = {0};
    size_t product = 1;
    ckl_status status;
    *models = NULL;
    *count = 0;
    for (int setting = 0; setting < CKL_SETTING_COUNT; setting++) {
        const char *name = ckl_setting_name((ckl_setting)setting);
        CKL_CHECK(cli_list_read(call, name, NULL, &lists[setting], error));
        product *= CKL_MAX(lists[setting].count, 1);
        if (product > MOST_VALUES)
            CKL_CHECK(ckl_fail(error, CKL_INVALID, "--%s: the lists give more than %d models", name,
                               MOST_VALUES));
    }
    *models = ckl_alloc(product, sizeof **models);
    CKL_CHECK(*models ? CKL_OK : ckl_no_memory(error));
    status = build_product(lists, product, key_list, *models, count, error);
done:
    for (int setting = 0; setting < CKL_SETTING_COUNT; setting++)
        cli_list_release(&lists[setting]);
    if (status != CKL_OK) {
        free(*models);
        *models = NULL;
    }
    return status;
}
