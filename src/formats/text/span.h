/* Stretches of a source's text: lines and words. Nothing is copied, and none ends with a NUL. */
#ifndef CKL_FORMATS_TEXT_SPAN_H
#define CKL_FORMATS_TEXT_SPAN_H

#include "base/text.h"

#include <string.h>
#include <strings.h>

typedef struct {
    const char *at, *end;
} ckl_span;

static inline size_t ckl_span_length(ckl_span span) {
    return (size_t)(span.end - span.at);
}

static inline ckl_span ckl_span_of(const char *text) {
    return (ckl_span){text, text + strlen(text)};
}

static inline bool ckl_is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool ckl_is_letter(char c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static inline bool ckl_is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

/* Drops blanks at both ends, and also no-break and zero-width spaces and stray byte-order marks. */
ckl_span ckl_span_trim_slowly(ckl_span span);
static inline ckl_span ckl_span_trim(ckl_span span) {
    const bool is_trim =
        span.at < span.end && (signed char)*span.at > ' ' && (signed char)span.end[-1] > ' ';
    return is_trim ? span : ckl_span_trim_slowly(span);
}

/* Takes the next run of other than blanks from `rest`. It is empty if there is none. */
ckl_span ckl_span_word(ckl_span *rest);

/* These compare byte for byte. */
static inline bool ckl_span_equal(ckl_span one, ckl_span other) {
    return ckl_span_length(one) == ckl_span_length(other) &&
           memcmp(one.at, other.at, ckl_span_length(one)) == 0;
}

static inline bool ckl_span_is(ckl_span span, const char *text) {
    return ckl_span_equal(span, ckl_span_of(text));
}

/* These ignore the case of ASCII letters. `words` are short, in lower case, and set apart by
 * spaces. */
bool ckl_span_same(ckl_span one, ckl_span other);
bool ckl_span_starts(ckl_span span, const char *start);
bool ckl_span_is_among(ckl_span span, const char *words);

/* Whether the span holds this byte. */
static inline bool ckl_span_has(ckl_span span, char byte) {
    return memchr(span.at, byte, ckl_span_length(span)) != NULL;
}

/* Decimal digits and nothing else, below 2^64. */
bool ckl_span_count(ckl_span span, uint64_t *value);

/* The start of a span, fit for a one-line message: "'%s'", ckl_span_show(span).text. */
typedef struct {
    char text[48];
} ckl_shown;
ckl_shown ckl_span_show(ckl_span span);

/* A place in a text whose every line ends with a line feed. A copy looks ahead. */
typedef struct {
    ckl_span line;   /* the present one, without its end */
    uint32_t number; /* of the present line, from 1 */
    ckl_span rest;
} ckl_lines;

static inline ckl_lines ckl_lines_start(const ckl_text *text) {
    const char *bytes = ckl_text_string(text);
    return (ckl_lines){{bytes, bytes}, 0, {bytes, bytes + text->length}};
}

/* Moves to the next line, and returns false at the end. */
static inline bool ckl_lines_next(ckl_lines *lines) {
    const char *end = (const char *)memchr(lines->rest.at, '\n', ckl_span_length(lines->rest));
    if (!end)
        return false;
    lines->line = (ckl_span){lines->rest.at, end};
    lines->rest.at = end + 1;
    lines->number++;
    return true;
}

/* Passes the blank lines ahead, however many, at the speed of a scan. */
void ckl_lines_pass_blank(ckl_lines *lines);

/* Moves to the next line that is not blank and starts with none of `comments`, and trims it. */
bool ckl_lines_next_content(ckl_lines *lines, const char *comments);

/* The number of the line that `place` is on, at most UINT32_MAX. */
uint32_t ckl_line_at(const char *text, const char *place);

#endif
