#include "formats/text/cell_number.h"

/* A spreadsheet shows six digits of a number from 10^11 up, and a double is exact to 2^53. */
enum { SHOWN_PLACES = 5, ABBREVIATED_EXPONENT = 11, LARGEST_EXPONENT = 400 };
#define EXACT_IN_A_DOUBLE ((uint64_t)1 << 53)

/* Takes one of one or two characters. */
static bool take(ckl_span *text, const char *characters) {
    const bool found = text->at < text->end && (*text->at == characters[0] ||
                                                (characters[1] && *text->at == characters[1]));
    text->at += found;
    return found;
}

static ckl_span take_digits(ckl_span *text) {
    const char *start = text->at;
    while (text->at < text->end && ckl_is_digit(*text->at))
        text->at++;
    return (ckl_span){start, text->at};
}

static bool take_group_mark(ckl_span *text) {
    static const char *const marks[] = {"\u00A0", "\u202F", "\u2019"};
    if (take(text, ",.") || take(text, "'_") || take(text, " "))
        return true;
    for (size_t i = 0; i < CKL_COUNT(marks) && text->at < text->end && *text->at & 0x80; i++)
        if (ckl_span_starts(*text, marks[i])) {
            text->at += strlen(marks[i]);
            return true;
        }
    return false;
}

/* 1,234 or 1.234.567 or 1 234,00. */
static bool is_grouped(ckl_span text) {
    const ckl_span lead = take_digits(&text);
    if (ckl_span_length(lead) < 1 || ckl_span_length(lead) > 3 || *lead.at == '0')
        return false;
    size_t groups = 0;
    while (take_group_mark(&text) && ckl_span_length(take_digits(&text)) == 3)
        groups++;
    return groups > 0 && text.at == text.end;
}

/* The digits of `whole` and `places`, with the point moved right by `exponent`. */
static ckl_number_kind join_digits(ckl_span whole, ckl_span places, long exponent,
                                   uint64_t *value) {
    const long before = (long)ckl_span_length(whole), all = before + (long)ckl_span_length(places);
    *value = 0;
    for (long i = 0; i < CKL_MAX(all, before + exponent); i++) {
        const int digit = i < before ? whole.at[i] - '0'
                          : i < all  ? places.at[i - before] - '0'
                                     : 0;
        if (i >= before + exponent) {
            if (digit)
                return CKL_FRACTION;
        } else if (__builtin_mul_overflow(*value, 10u, value) ||
                   __builtin_add_overflow(*value, (unsigned)digit, value)) {
            return CKL_TOO_LARGE;
        }
    }
    return CKL_WHOLE;
}

static ckl_number_kind read_unsigned(ckl_span text, uint64_t *value) {
    const bool grouped = is_grouped(text);
    const ckl_span whole = take_digits(&text);
    const bool has_point = take(&text, ".,");
    const ckl_span places = take_digits(&text);
    if (whole.at == whole.end && places.at == places.end)
        return CKL_NOT_A_NUMBER;
    uint64_t size = 0;
    bool shrinks = false;
    const bool has_exponent = take(&text, "eE");
    if (has_exponent) {
        shrinks = !take(&text, "+") && take(&text, "-");
        if (!ckl_span_count(take_digits(&text), &size) || size > LARGEST_EXPONENT)
            return CKL_NOT_A_NUMBER;
    }
    if (text.at != text.end)
        return grouped ? CKL_GROUPED : CKL_NOT_A_NUMBER;
    const long exponent = shrinks ? -(long)size : (long)size;
    const ckl_number_kind kind = join_digits(whole, places, exponent, value);
    if (grouped)
        return kind == CKL_WHOLE ? CKL_WHOLE_OR_THOUSANDS : CKL_GROUPED;
    const long given = (long)ckl_span_length(places);
    const bool padded = exponent > given && (given >= SHOWN_PLACES || size >= ABBREVIATED_EXPONENT);
    if (kind == CKL_WHOLE && (has_point || has_exponent) && (padded || *value > EXACT_IN_A_DOUBLE))
        return CKL_ROUNDED;
    return kind;
}

static bool has_hex_prefix(ckl_span text) {
    return ckl_span_length(text) > 2 && text.at[0] == '0' && (text.at[1] | 0x20) == 'x';
}

ckl_number_kind ckl_cell_decimal(ckl_span text, uint64_t *value) {
    ckl_span digits = text; /* 12 and 12.0 are by far the most common */
    if (ckl_span_length(text) > 2 && ckl_span_length(text) < 16 && text.end[-2] == '.' &&
        text.end[-1] == '0')
        digits.end -= 2;
    if (ckl_span_count(digits, value))
        return CKL_WHOLE;
    if (has_hex_prefix(text))
        return ckl_cell_hex(text, value);
    /* An apostrophe is how a spreadsheet keeps long numbers from being rounded. */
    const bool negative = !take(&text, "+'") && take(&text, "-");
    const ckl_number_kind kind = read_unsigned(text, value);
    if (negative && kind == CKL_WHOLE_OR_THOUSANDS)
        return CKL_GROUPED;
    return negative && kind == CKL_WHOLE && *value ? CKL_NEGATIVE : kind;
}

ckl_number_kind ckl_cell_hex(ckl_span text, uint64_t *value) {
    text.at += has_hex_prefix(text) ? 2 : 0;
    bool overflows = false;
    *value = 0;
    for (const char *at = text.at; at < text.end; at++) {
        const int letter = (*at | 0x20) - 'a';
        if (!ckl_is_digit(*at) && (letter < 0 || letter > 5))
            return CKL_NOT_A_NUMBER;
        overflows |= *value >> 60 != 0;
        *value = *value << 4 | (unsigned)(ckl_is_digit(*at) ? *at - '0' : letter + 10);
    }
    return text.at == text.end ? CKL_NOT_A_NUMBER : overflows ? CKL_TOO_LARGE : CKL_WHOLE;
}

bool ckl_cell_is_real(ckl_span word, bool *is_zero) {
    take(&word, "+-");
    *is_zero = false;
    if (ckl_span_is_among(word, "inf infinity nan"))
        return true;
    const char *start = word.at;
    bool has_value = false;
    for (; word.at < word.end && strchr("0123456789.,", *word.at); word.at++)
        has_value |= *word.at > '0';
    const bool has_digits = word.at > start;
    while (word.at < word.end && strchr("eEdD+-0123456789", *word.at))
        word.at++;
    *is_zero = !has_value;
    return has_digits && word.at == word.end;
}

const char *ckl_number_fault(ckl_number_kind kind) {
    switch (kind) {
    case CKL_NEGATIVE:
        return "is negative";
    case CKL_FRACTION:
        return "is not a whole number";
    case CKL_WHOLE_OR_THOUSANDS:
    case CKL_GROUPED:
        return "may hold decimals or a thousands separator";
    case CKL_ROUNDED:
        return "may have been rounded when it was saved";
    case CKL_TOO_LARGE:
        return "does not fit in 64 bits";
    default:
        return "is not a number";
    }
}
