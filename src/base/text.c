#include "base/text.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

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

uint32_t ckl_utf8_code(const char *bytes, size_t length) {
    uint32_t code = (unsigned char)bytes[0] & (length > 1 ? 0x7fu >> length : 0x7fu);
    for (size_t i = 1; i < length; i++)
        code = code << 6 | ((unsigned char)bytes[i] & 0x3fu);
    return code;
}

size_t ckl_utf8_length(const char *bytes, size_t available) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *at = (const unsigned char *)bytes;
    if (available == 0 || at[0] < 0x80)
        return available > 0;
    const size_t length = at[0] >= 0xf0 ? 4 : at[0] >= 0xe0 ? 3 : 2;
    if (at[0] < 0xc0 || at[0] > 0xf4 || length > available)
        return 0;
    for (size_t i = 1; i < length; i++)
        if ((at[i] & 0xc0) != 0x80)
            return 0;
    const uint32_t code = ckl_utf8_code(bytes, length);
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

void ckl_text_append_code(ckl_text *text, uint32_t code) {
    static const unsigned char first_marks[] = {0, 0, 0xc0, 0xe0, 0xf0};
    const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    char bytes[4];
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        bytes[i] = (char)(0x80 | (code & 0x3f));
    bytes[0] = (char)(first_marks[length] | code);
    ckl_text_append(text, bytes, length);
}

/* Unicode's controls, its separators of lines and paragraphs, and its Bidi_Control property. */
bool ckl_steers_terminal(uint32_t code) {
    return code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x61c || code == 0x200e ||
           code == 0x200f || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

void ckl_text_append_safely(ckl_text *text, const char *bytes, size_t length, const char *kept) {
    size_t copied = 0;
    for (size_t at = 0, size; at < length; at += CKL_MAX(size, 1)) {
        size = ckl_utf8_length(bytes + at, length - at);
        if (size && (!ckl_steers_terminal(ckl_utf8_code(bytes + at, size)) ||
                     (bytes[at] && strchr(kept, bytes[at]))))
            continue;
        ckl_text_append(text, bytes + copied, at - copied);
        ckl_text_append_code(text, size ? ' ' : 0xfffd);
        copied = at + CKL_MAX(size, 1);
    }
    ckl_text_append(text, bytes + copied, length - copied);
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

void ckl_text_wrap(ckl_text *out, const char *text, size_t column, size_t indent, size_t width) {
    for (bool fresh = true; *text; text += strspn(text, " ")) {
        const size_t length = strcspn(text, " ");
        if (!fresh && column + 1 + length > width) {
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

/* The length of a word of the shell. A flag takes its value along. */
static size_t shell_word_length(const char *word) {
    size_t length = 0;
    for (bool is_quoted = false; !strchr(is_quoted ? "\n" : " \n", word[length]); length++)
        is_quoted ^= word[length] == '\'';
    const bool has_value = *word == '-' && word[length] == ' ' && word[length + 1] != '-';
    return has_value ? length + 1 + shell_word_length(word + length + 1) : length;
}

void ckl_text_wrap_command(ckl_text *out, const char *command, size_t column, size_t width) {
    const size_t indent = column + 2;
    for (const char *word = command; *word && *word != '\n'; word += strspn(word, " ")) {
        const size_t length = shell_word_length(word);
        const size_t kept_free = word[length] == ' ' ? strlen(" \\") : 0;
        if (word > command && column + 1 + length + kept_free > width) {
            ckl_text_printf(out, " \\\n%*s", (int)indent, "");
            column = indent;
        } else if (word > command) {
            ckl_text_append(out, " ", 1);
            column++;
        }
        ckl_text_append(out, word, length);
        column += length;
        word += length;
    }
    ckl_text_append(out, "\n", 1);
}
