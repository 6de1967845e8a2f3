#include "base/json.h"

#include "base/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

json_t *ckl_json_real(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *ckl_json_count(uint64_t value) {
    return value <= INT64_MAX ? json_integer((json_int_t)value) : json_sprintf("%" PRIu64, value);
}

json_t *ckl_json_string(const char *text) {
    ckl_text clean = {0};
    ckl_text_append_utf8(&clean, text, strlen(text));
    json_t *string = clean.failed ? NULL : json_string(ckl_text_string(&clean));
    ckl_text_free(&clean);
    return string;
}

static void release_if(bool failed, json_t **container) {
    if (failed) {
        json_decref(*container);
        *container = NULL;
    }
}

void ckl_json_put(json_t **object, const char *name, json_t *value) {
    release_if(json_object_set_new(*object, name, value), object);
}

void ckl_json_put_count(json_t **object, const char *name, uint64_t value) {
    ckl_json_put(object, name, ckl_json_count(value));
}

void ckl_json_put_all(json_t **object, json_t *fields) {
    release_if(json_object_update_new(*object, fields), object);
}

void ckl_json_push(json_t **list, json_t *item) {
    release_if(json_array_append_new(*list, item), list);
}

void ckl_json_push_all(json_t **list, json_t *items) {
    release_if(json_array_extend(*list, items), list);
    json_decref(items);
}

void ckl_json_put_item(json_t **object, const char *name, json_t *item) {
    if (!json_object_get(*object, name))
        ckl_json_put(object, name, json_array());
    release_if(json_array_append_new(json_object_get(*object, name), item), object);
}

void ckl_json_note(json_t **object, const char *format, ...) {
    char sentence[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    ckl_json_put_item(object, "notes", ckl_json_string(sentence));
}

double ckl_row_number(const json_t *row, const char *column) {
    const json_t *value = json_object_get(row, column);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *ckl_row_text(const json_t *row, const char *column) {
    const char *text = json_string_value(json_object_get(row, column));
    return text ? text : "";
}
