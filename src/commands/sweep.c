#include "commands/sweep.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_VALUES = 100000 };
#define ROUNDING 1e-14L

static ckl_status add_item(ckl_list *list, const char *name, const char *text, size_t length,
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

/* A decimal, or a probability that is too small for one. NAN if it is neither. */
static long double real_of(const char *text) {
    ckl_decimal decimal;
    double small;
    if (text && ckl_decimal_parse(text, &decimal))
        return (long double)decimal / (long double)CKL_DECIMAL_ONE;
    return text && ckl_parse_probability("", text, &small, NULL) == CKL_OK ? small : NAN;
}

/* A count is rounded to a whole number. Other values lose the rounding errors of their product. */
static void spell_product(const char *name, long double value, char text[CKL_DECIMAL_TEXT]) {
    if (!ckl_list_holds("load,choices,failure", name))
        snprintf(text, CKL_DECIMAL_TEXT, "%.0Lf", roundl(value));
    else if (strcmp(name, "failure") == 0)
        snprintf(text, CKL_DECIMAL_TEXT, "%s", ckl_spell_probability((double)value).text);
    else
        snprintf(text, CKL_DECIMAL_TEXT, "%.*Lg", strcmp(name, "choices") == 0 ? 9 : 14, value);
}

static ckl_status add_multiplying_range(ckl_list *list, const char *name, const char *text,
                                        size_t length, ckl_error *error) {
    char copy[3 * CKL_DECIMAL_TEXT], *rest = copy, item[CKL_DECIMAL_TEXT],
                                     before[CKL_DECIMAL_TEXT] = "";
    const bool fits = snprintf(copy, sizeof copy, "%.*s", (int)length, text) < (int)sizeof copy;
    const long double first = real_of(strsep(&rest, ":")), last = real_of(strsep(&rest, ":"));
    const long double factor = rest && *rest == 'x' ? real_of(rest + 1) : NAN;
    if (!fits || !(first > 0 && first <= last && factor > 1) ||
        !(logl(last / first) / logl(factor) < MOST_VALUES))
        return ckl_fail(
            error, CKL_INVALID,
            "--%s %.*s: write a range that multiplies as first:last:xfactor, rising from "
            "above 0 in at most %d steps, as in 2^8:2^20:x4",
            name, (int)CKL_MIN(length, 60), text, MOST_VALUES);
    for (int step = 0; first * powl(factor, step) <= last * (1 + ROUNDING); step++) {
        spell_product(name, first * powl(factor, step), item);
        if (strcmp(item, before) != 0)
            CKL_TRY(add_item(list, name, item, strlen(item), error));
        memcpy(before, item, sizeof before);
    }
    return CKL_OK;
}

static ckl_status add_range(ckl_list *list, const char *name, const char *text, size_t length,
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

static ckl_status parse_list(const char *name, const char *text, ckl_list *list, ckl_error *error) {
    for (const char *item = text; item;) {
        const size_t law = strcmp(name, "choices") == 0 ? law_length(item) : 0;
        const size_t length = law ? law : strcspn(item, ",");
        if (length == 0)
            return ckl_fail(error, CKL_INVALID, "--%s %.60s: a list has no empty items", name,
                            text);
        const char *last_colon = law ? NULL : ckl_find_last(item, ':', length);
        if (last_colon && last_colon[1] == 'x')
            CKL_TRY(add_multiplying_range(list, name, item, length, error));
        else if (last_colon)
            CKL_TRY(add_range(list, name, item, length, error));
        else
            CKL_TRY(add_item(list, name, item, length, error));
        item = item[length] ? item + length + 1 : NULL;
    }
    return CKL_OK;
}

ckl_status ckl_list_read(ckl_call *call, const char *name, const char *otherwise, ckl_list *list,
                         ckl_error *error) {
    return parse_list(name, ckl_call_has(call, name) ? ckl_call_text(call, name) : otherwise, list,
                      error);
}

/* Adds the text to a set that starts as NULL. */
static ckl_status add_if_new(json_t **set, const char *text, bool *is_new, ckl_error *error) {
    *is_new = !json_object_get(*set, text);
    if (!*set)
        *set = json_object();
    ckl_json_put(set, text, json_true());
    return *set ? CKL_OK : ckl_no_memory(error);
}

ckl_status ckl_read_run_ids(const char *text, uint64_t least, json_t **ids, ckl_error *error) {
    ckl_list list = {0};
    json_t *seen = NULL;
    *ids = json_array();
    ckl_status status;
    CKL_CHECK(parse_list("run", text, &list, error));
    for (size_t i = 0; i < list.count; i++) {
        uint64_t id;
        char digits[CKL_DECIMAL_TEXT];
        CKL_CHECK(ckl_parse_count("run", list.items[i], least, INT64_MAX, &id, error));
        ckl_decimal_format(id * CKL_DECIMAL_ONE, digits);
        bool is_new;
        CKL_CHECK(add_if_new(&seen, digits, &is_new, error));
        if (is_new)
            ckl_json_push(ids, ckl_json_count(id));
    }
    if (!*ids)
        status = ckl_no_memory(error);
done:
    json_decref(seen);
    ckl_list_release(&list);
    return status;
}

void ckl_list_release(ckl_list *list) {
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (ckl_list){0};
}

ckl_status ckl_sweep_add(ckl_sweep *sweep, ckl_call *call, const char *name, const char *otherwise,
                         ckl_error *error) {
    assert(sweep->list_count < CKL_COUNT(sweep->lists));
    ckl_list *list = &sweep->lists[sweep->list_count++];
    CKL_TRY(ckl_list_read(call, name, otherwise, list, error));
    sweep->size *= CKL_MAX(list->count, 1);
    if (sweep->size > sweep->most)
        return ckl_fail(error, CKL_INVALID, "--%s: the lists give more than %zu %s", name,
                        sweep->most, sweep->items);
    return CKL_OK;
}

ckl_status ckl_sweep_open(ckl_sweep *sweep, ckl_call *call, size_t most, const char *items,
                          ckl_error *error) {
    *sweep = (ckl_sweep){
        .size = 1, .most = most, .items = items, .key_list = call->key_list, .never_used = ~0u};
    for (int setting = 0; setting < CKL_SETTING_COUNT; setting++)
        CKL_TRY(ckl_sweep_add(sweep, call, ckl_setting_name((ckl_setting)setting), NULL, error));
    return CKL_OK;
}

const char *ckl_sweep_value(const ckl_sweep *sweep, size_t index, size_t list) {
    for (size_t later = list + 1; later < sweep->list_count; later++)
        index /= CKL_MAX(sweep->lists[later].count, 1);
    const ckl_list *values = &sweep->lists[list];
    return values->count ? values->items[index % values->count] : NULL;
}

ckl_status ckl_sweep_model(ckl_sweep *sweep, size_t index, const ckl_settings *stand_ins,
                           ckl_model *model, ckl_error *error) {
    ckl_settings settings = {.key_list = sweep->key_list};
    for (size_t setting = 0; setting < CKL_SETTING_COUNT; setting++)
        settings.value[setting] = stand_ins && stand_ins->value[setting]
                                      ? stand_ins->value[setting]
                                      : ckl_sweep_value(sweep, index, setting);
    unsigned unused;
    CKL_TRY(ckl_model_build_leniently(&settings, model, &unused, error));
    sweep->never_used &= unused;
    return CKL_OK;
}

ckl_status ckl_sweep_is_new(ckl_sweep *sweep, const ckl_model *model, const char *rest,
                            bool *is_new, ckl_error *error) {
    char name[2 * CKL_RECIPE_TEXT];
    ckl_model_recipe(model, name);
    ckl_append(name, sizeof name, " %s", rest);
    return add_if_new(&sweep->seen, name, is_new, error);
}

void ckl_sweep_release(ckl_sweep *sweep) {
    for (size_t list = 0; list < sweep->list_count; list++)
        ckl_list_release(&sweep->lists[list]);
    json_decref(sweep->seen);
}
