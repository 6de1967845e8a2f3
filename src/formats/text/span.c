#include "formats/text/span.h"

enum { LONGEST_WORD = 31 };

static size_t invisible_length(ckl_span span, bool at_end) {
    static const char *const invisible[] = {" ",      "\t",     "\f",     "\v",    "\u00A0",
                                            "\u200B", "\u202F", "\u3000", "\uFEFF"};
    if (span.at == span.end)
        return 0;
    const unsigned char edge = (unsigned char)(at_end ? span.end[-1] : *span.at);
    if (edge > ' ' && edge < 0x80)
        return 0;
    for (size_t i = 0; i < CKL_COUNT(invisible); i++) {
        const size_t length = strlen(invisible[i]);
        if (length <= ckl_span_length(span) &&
            memcmp(at_end ? span.end - length : span.at, invisible[i], length) == 0)
            return length;
    }
    return 0;
}

ckl_span ckl_span_trim_slowly(ckl_span span) {
    for (size_t length; (length = invisible_length(span, false));)
        span.at += length;
    for (size_t length; (length = invisible_length(span, true));)
        span.end -= length;
    return span;
}

ckl_span ckl_span_word(ckl_span *rest) {
    const char *at = rest->at;
    while (at < rest->end && ckl_is_blank(*at))
        at++;
    const char *start = at;
    while (at < rest->end && !ckl_is_blank(*at))
        at++;
    rest->at = at;
    return (ckl_span){start, at};
}

bool ckl_span_same(ckl_span one, ckl_span other) {
    return ckl_span_length(one) == ckl_span_length(other) &&
           strncasecmp(one.at, other.at, ckl_span_length(one)) == 0;
}

bool ckl_span_starts(ckl_span span, const char *start) {
    const size_t length = strlen(start);
    return length <= ckl_span_length(span) && strncasecmp(span.at, start, length) == 0;
}

bool ckl_span_is_among(ckl_span span, const char *words) {
    char word[LONGEST_WORD + 1];
    const size_t length = ckl_span_length(span);
    if (length == 0 || length > LONGEST_WORD)
        return false;
    for (size_t i = 0; i < length; i++) {
        word[i] = (char)(ckl_is_letter(span.at[i]) ? span.at[i] | 0x20 : span.at[i]);
        if (word[i] == ' ')
            return false;
    }
    word[length] = '\0';
    for (const char *at = words; (at = strstr(at, word)); at++)
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0'))
            return true;
    return false;
}

bool ckl_span_count(ckl_span span, uint64_t *value) {
    uint64_t sum = 0;
    for (const char *at = span.at; at < span.end; at++)
        if (!ckl_is_digit(*at) || __builtin_mul_overflow(sum, 10u, &sum) ||
            __builtin_add_overflow(sum, (unsigned)(*at - '0'), &sum))
            return false;
    *value = sum;
    return span.at < span.end;
}

ckl_shown ckl_span_show(ckl_span span) {
    ckl_shown shown = {""};
    size_t used = 0;
    while (span.at < span.end && used + 8 < sizeof shown.text) {
        const size_t length = ckl_utf8_length(span.at, ckl_span_length(span));
        if (length && !ckl_steers_terminal(ckl_utf8_code(span.at, length))) {
            memcpy(shown.text + used, span.at, length);
            used += length;
        } else {
            shown.text[used++] = *span.at == '\t' ? ' ' : '?';
        }
        span.at += CKL_MAX(length, 1);
    }
    if (span.at < span.end)
        memset(shown.text + used, '.', 3);
    return shown;
}

void ckl_lines_pass_blank(ckl_lines *lines) {
    for (const char *at = lines->rest.at; *at == '\n' || ckl_is_blank(*at); at++)
        if (*at == '\n') {
            lines->rest.at = at + 1;
            lines->number++;
        }
}

bool ckl_lines_next_content(ckl_lines *lines, const char *comments) {
    for (ckl_lines_pass_blank(lines); ckl_lines_next(lines); ckl_lines_pass_blank(lines)) {
        lines->line = ckl_span_trim(lines->line);
        if (lines->line.at < lines->line.end && !strchr(comments, *lines->line.at))
            return true;
    }
    return false;
}

uint32_t ckl_line_at(const char *text, const char *place) {
    uint32_t line = 1;
    while (line < UINT32_MAX && (text = memchr(text, '\n', (size_t)(place - text)))) {
        line++;
        text++;
    }
    return line;
}
