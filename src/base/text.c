#include "base/text.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LINE_WIDTH = 100 };

static bool make_room(ckl_text *text, size_t length) {
    if (!text->failed &&
        ckl_reserve(&text->bytes, &text->capacity, text->length + length + 1, 1, NULL) != CKL_OK)
        text->failed = true;
    return !text->failed;
}

void ckl_text_append(ckl_text *text, const char *bytes, size_t length) {
    if (!make_room(text, length))
        return;
    memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

void ckl_text_printf(ckl_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0 || !make_room(text, (size_t)length)) {
        text->failed = true;
        return;
    }
    va_start(arguments, format);
    vsnprintf(text->bytes + text->length, (size_t)length + 1, format, arguments);
    va_end(arguments);
    text->length += (size_t)length;
}

const char *ckl_text_string(const ckl_text *text) {
    return text->bytes ? text->bytes : "";
}

ckl_status ckl_text_status(const ckl_text *text, ckl_error *error) {
    return text->failed ? ckl_no_memory(error) : CKL_OK;
}

void ckl_text_free(ckl_text *text) {
    free(text->bytes);
    *text = (ckl_text){0};
}

void ckl_append(char *buffer, size_t size, const char *format, ...) {
    const size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

const char *ckl_find_last(const char *bytes, char byte, size_t length) {
    while (length--)
        if (bytes[length] == byte)
            return bytes + length;
    return NULL;
}

size_t ckl_utf8_length(const char *bytes, size_t available) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *at = (const unsigned char *)bytes;
    if (available == 0 || at[0] < 0x80)
        return available > 0;
    const size_t length = at[0] >= 0xf0 ? 4 : at[0] >= 0xe0 ? 3 : 2;
    if (at[0] < 0xc0 || at[0] > 0xf4 || length > available)
        return 0;
    uint32_t code = at[0] & (0x7fu >> length);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (at[i] & 0x3fu);
    }
    const bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < least[length] || code > 0x10ffff || surrogate ? 0 : length;
}

void ckl_text_append_utf8(ckl_text *text, const char *bytes, size_t length) {
    for (size_t at = 0; at < length;) {
        const size_t size = ckl_utf8_length(bytes + at, length - at);
        ckl_text_append(text, size ? bytes + at : "\xef\xbf\xbd", size ? size : 3);
        at += CKL_MAX(size, 1);
    }
}

bool ckl_list_holds(const char *list, const char *name) {
    for (const char *item = list; *item; item += *item == ',') {
        const size_t length = strcspn(item, ",");
        if (length == strlen(name) && memcmp(item, name, length) == 0)
            return true;
        item += length;
    }
    return false;
}

void ckl_text_wrap(ckl_text *out, const char *text, size_t column, size_t indent) {
    for (bool fresh = true; *text; text += strspn(text, " ")) {
        const size_t length = strcspn(text, " ");
        if (!fresh && column + 1 + length > LINE_WIDTH) {
            ckl_text_printf(out, "\n%*s", (int)indent, "");
            column = indent;
            fresh = true;
        }
        ckl_text_printf(out, "%s%.*s", fresh ? "" : " ", (int)length, text);
        column += length + !fresh;
        fresh = false;
        text += length;
    }
    ckl_text_append(out, "\n", 1);
}
