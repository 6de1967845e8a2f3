/* A growing string. A failed allocation is remembered, so a writer checks once, at the end. */
#ifndef CKL_BASE_TEXT_H
#define CKL_BASE_TEXT_H

#include "base/status.h"

/* Starts as {0}. */
typedef struct {
    char *bytes;
    size_t length, capacity;
    bool failed;
} ckl_text;

void ckl_text_append(ckl_text *text, const char *bytes, size_t length);
void ckl_text_printf(ckl_text *text, const char *format, ...) CKL_PRINTF(2, 3);

/* Appends with U+FFFD in place of each byte that is not UTF-8. */
void ckl_text_append_utf8(ckl_text *text, const char *bytes, size_t length);

/* Appends one character as UTF-8. */
void ckl_text_append_code(ckl_text *text, uint32_t code);

/* Whether a character can move the cursor, start an escape sequence or turn the text around. */
bool ckl_steers_terminal(uint32_t code);

/* Appends text for people to read: with a space for each such character, unless it is among
 * `kept`, and U+FFFD for each byte that is not UTF-8. */
void ckl_text_append_safely(ckl_text *text, const char *bytes, size_t length, const char *kept);

/* The width of prose on a terminal, or with 0 anywhere else. Longer lines are hard to read. */
static inline size_t ckl_prose_width(size_t terminal_width) {
    const size_t most = 100;
    return terminal_width && terminal_width < most ? terminal_width : most;
}

/* Appends a paragraph, broken at spaces to fit the width. `column` is where it starts, and `indent`
 * where later lines do. */
void ckl_text_wrap(ckl_text *out, const char *text, size_t column, size_t indent, size_t width);

/* The same for a shell command, which ends at a newline. It still runs when it is pasted: a line
 * that goes on ends with a backslash, and words in single quotes stay together. */
void ckl_text_wrap_command(ckl_text *out, const char *command, size_t column, size_t width);

/* The text so far, never NULL. */
const char *ckl_text_string(const ckl_text *text);
ckl_status ckl_text_status(const ckl_text *text, ckl_error *error);
void ckl_text_free(ckl_text *text);

/* Appends to the string in a fixed buffer, cutting what does not fit. */
void ckl_append(char *buffer, size_t size, const char *format, ...) CKL_PRINTF(3, 4);

/* Whether a list with commas holds this name. */
bool ckl_list_holds(const char *list, const char *name);

/* Where `byte` last occurs in the first `length` bytes, or NULL. Not every system has memrchr. */
const char *ckl_find_last(const char *bytes, char byte, size_t length);

/* The length of the well-formed UTF-8 character at `bytes`, or 0 if there is none. */
size_t ckl_utf8_length(const char *bytes, size_t available);

/* The character that these `length` bytes of well-formed UTF-8 spell. */
uint32_t ckl_utf8_code(const char *bytes, size_t length);

/* The ending of a noun that is counted. */
static inline const char *ckl_plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

#endif
