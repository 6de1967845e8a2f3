#include "formats/json_text.h"

#include "base/number.h"

#include <string.h>

static void put_string(ckl_text *out, const char *text, size_t length) {
    static const char special[] = "\"\\\b\f\n\r\t", letters[] = "\"\\bfnrt";
    ckl_text_append(out, "\"", 1);
    for (const char *at = text, *next; at < text + length; at = next) {
        const size_t size = ckl_utf8_length(at, (size_t)(text + length - at));
        const char *known = *at ? strchr(special, *at) : NULL;
        next = at + CKL_MAX(size, 1);
        if (known)
            ckl_text_printf(out, "\\%c", letters[known - special]);
        else if (size && ckl_steers_terminal(ckl_utf8_code(at, size)))
            ckl_text_printf(out, "\\u%04X", ckl_utf8_code(at, size));
        else
            ckl_text_append(out, at, (size_t)(next - at));
    }
    ckl_text_append(out, "\"", 1);
}

static void put_scalar(ckl_text *out, const json_t *value) {
    if (json_is_real(value)) {
        char text[CKL_REAL_TEXT];
        ckl_format_real(json_real_value(value), text);
        ckl_text_printf(out, "%s%s", text, strpbrk(text, ".e") ? "" : ".0");
    } else if (json_is_integer(value)) {
        ckl_text_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else if (json_is_string(value)) {
        put_string(out, json_string_value(value), json_string_length(value));
    } else {
        ckl_text_printf(out, json_is_true(value)    ? "true"
                             : json_is_false(value) ? "false"
                                                    : "null");
    }
}

/* A negative depth keeps the value on one line, as for rows and lists of numbers. */
static void put_json(ckl_text *out, json_t *value, int depth) {
    const bool is_object = json_is_object(value);
    if (!is_object && !json_is_array(value)) {
        put_scalar(out, value);
        return;
    }
    const size_t size = is_object ? json_object_size(value) : json_array_size(value);
    const bool spread = depth >= 0 && size > 0 && !json_is_number(json_array_get(value, 0));
    void *field = json_object_iter(value);
    ckl_text_append(out, is_object ? "{" : "[", 1);
    for (size_t i = 0; i < size; i++, field = json_object_iter_next(value, field)) {
        if (spread)
            ckl_text_printf(out, "%s\n%*s", i ? "," : "", 2 * depth + 2, "");
        else if (i)
            ckl_text_append(out, ", ", 2);
        if (is_object) {
            put_string(out, json_object_iter_key(field), json_object_iter_key_len(field));
            ckl_text_append(out, ": ", 2);
        }
        put_json(out, is_object ? json_object_iter_value(field) : json_array_get(value, i),
                 spread && is_object ? depth + 1 : -1);
    }
    if (spread)
        ckl_text_printf(out, "\n%*s", 2 * depth, "");
    ckl_text_append(out, is_object ? "}" : "]", 1);
}

void ckl_json_write(ckl_text *out, json_t *value, bool on_one_line) {
    put_json(out, value, on_one_line ? -1 : 0);
}
