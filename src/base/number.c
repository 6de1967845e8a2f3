#include "base/number.h"

#include <fenv.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PLACES = 18, LARGEST_EXPONENT = 400 };
#define DECIMAL_END (((ckl_decimal)1 << 64) * CKL_DECIMAL_ONE)

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Reads digits onto `digits`, allowing an underscore between two. Returns how many, or -1. */
static int read_digits(const char **at, ckl_u128 *digits) {
    int count = 0;
    for (; is_digit(**at) || (**at == '_' && count > 0 && is_digit((*at)[1])); ++*at) {
        if (**at == '_')
            continue;
        if (*digits >= DECIMAL_END || count > LARGEST_EXPONENT)
            return -1;
        *digits = *digits * 10 + (unsigned)(**at - '0');
        count++;
    }
    return count;
}

static bool read_exponent(const char **at, int *exponent) {
    const bool negative = **at == '-';
    *at += negative || **at == '+';
    ckl_u128 digits = 0;
    if (read_digits(at, &digits) <= 0 || digits > LARGEST_EXPONENT)
        return false;
    *exponent = negative ? -(int)digits : (int)digits;
    return true;
}

/* value x base^exponent, unless that leaves the range or would have to be rounded. */
static bool scale(ckl_u128 *value, ckl_u128 base, int exponent) {
    for (; exponent > 0; exponent--)
        if (__builtin_mul_overflow(*value, base, value))
            return false;
    for (; exponent < 0; exponent++) {
        if (base == 0 || *value % base != 0)
            return false;
        *value /= base;
    }
    return *value < DECIMAL_END;
}

bool ckl_decimal_parse(const char *text, ckl_decimal *value) {
    ckl_u128 digits = 0;
    int exponent = 0, places = 0;
    const int whole = read_digits(&text, &digits);
    if (whole > 0 && *text == '^') {
        text++;
        *value = CKL_DECIMAL_ONE;
        return read_exponent(&text, &exponent) && !*text && scale(value, digits, exponent);
    }
    if (*text == '.') {
        text++;
        places = read_digits(&text, &digits);
    }
    if (whole < 0 || places < 0 || whole + places == 0)
        return false;
    const char *const suffixes = "kKmMgGtT", *suffix = *text ? strchr(suffixes, *text) : NULL;
    if (suffix && *text != 'm') { /* m could be milli */
        exponent = 3 * (1 + (int)(suffix - suffixes) / 2);
        text++;
    } else if (*text == 'e' || *text == 'E') {
        text++;
        if (!read_exponent(&text, &exponent))
            return false;
    }
    *value = digits;
    return !*text && scale(value, 10, exponent - places + PLACES);
}

void ckl_decimal_format(ckl_decimal value, char text[CKL_DECIMAL_TEXT]) {
    int length = snprintf(text, CKL_DECIMAL_TEXT, "%" PRIu64 ".%018" PRIu64,
                          (uint64_t)(value / CKL_DECIMAL_ONE), (uint64_t)(value % CKL_DECIMAL_ONE));
    while (text[length - 1] == '0')
        length--;
    if (text[length - 1] == '.')
        length--;
    text[length] = '\0';
}

double ckl_decimal_to_double(ckl_decimal value) {
    return (double)((long double)value / (long double)CKL_DECIMAL_ONE);
}

uint64_t ckl_decimal_times(ckl_decimal value, uint64_t factor) {
    const ckl_u128 product =
        value / CKL_DECIMAL_ONE * factor + value % CKL_DECIMAL_ONE * factor / CKL_DECIMAL_ONE;
    return (uint64_t)CKL_MIN(product, UINT64_MAX);
}

ckl_status ckl_parse_count(const char *flag, const char *text, uint64_t least, uint64_t most,
                           uint64_t *value, ckl_error *error) {
    ckl_decimal number;
    if (!ckl_decimal_parse(text, &number) || number % CKL_DECIMAL_ONE != 0 ||
        number / CKL_DECIMAL_ONE < least || number / CKL_DECIMAL_ONE > most)
        return ckl_fail(error, CKL_INVALID,
                        "--%s %.60s: give a whole number from %" PRIu64 " to %" PRIu64, flag, text,
                        least, most);
    *value = (uint64_t)(number / CKL_DECIMAL_ONE);
    return CKL_OK;
}

static double read_power(const char *text, char **end) {
    const double base = strtod(text, end);
    /* An even power would hide a minus sign. */
    return base > 0 && **end == '^' && (*end)[1] ? pow(base, strtod(*end + 1, end)) : base;
}

ckl_status ckl_parse_probability(const char *flag, const char *text, double *value,
                                 ckl_error *error) {
    char *end;
    *value = read_power(text, &end);
    if (*value > 0 && *end == '/')
        *value /= read_power(end + 1, &end);
    if (end == text || *end || !(*value >= 1e-300 && *value < 1))
        return ckl_fail(error, CKL_INVALID,
                        "--%s %.60s: give a probability above 0 (1e-300 at least) and below 1, "
                        "such as 0.01, 1e-9, 1/240 or 2^-40",
                        flag, text);
    return CKL_OK;
}

ckl_spelling ckl_spell_probability(double value) {
    ckl_spelling spelling;
    int exponent;
    if (frexp(value, &exponent) == 0.5 && value < 0.125)
        snprintf(spelling.text, sizeof spelling.text, "2^%d", exponent - 1);
    else
        snprintf(spelling.text, sizeof spelling.text, "%.14g", value);
    return spelling;
}

ckl_status ckl_parse_seconds(const char *flag, const char *text, double *value, ckl_error *error) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"", 1}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}};
    char *end;
    const double amount = strtod(text, &end);
    for (size_t i = 0; i < CKL_COUNT(units); i++)
        if (strcmp(end, units[i].name) == 0 && amount > 0 && isfinite(amount)) {
            *value = amount * units[i].seconds;
            return CKL_OK;
        }
    return ckl_fail(error, CKL_INVALID, "--%s %.60s: give a time such as 90, 90s, 5m, 2h or 1d",
                    flag, text);
}

ckl_duration ckl_duration_of(double seconds) {
    if (seconds < 120)
        return (ckl_duration){seconds, "s"};
    return seconds < 7200 ? (ckl_duration){seconds / 60, "min"}
                          : (ckl_duration){seconds / 3600, "h"};
}

void ckl_format_real(double value, char text[CKL_REAL_TEXT]) {
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, CKL_REAL_TEXT, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            return;
    }
}

static void round_plainly(double value, int digits, char text[CKL_REAL_TEXT]) {
    if (fabs(value) >= pow(10, digits) && fabs(value) < 1e15)
        snprintf(text, CKL_REAL_TEXT, "%.0f", value);
    else
        snprintf(text, CKL_REAL_TEXT, "%.*g", digits, value);
}

static bool ends_with(const char *text, const char *ending) {
    const size_t length = strlen(text), tail = strlen(ending);
    return length >= tail && strcmp(text + length - tail, ending) == 0;
}

void ckl_round_real(const char *name, double value, int digits, char text[CKL_REAL_TEXT]) {
    round_plainly(value, digits, text);
    const double shown = strtod(text, NULL);
    const bool crosses =
        (shown > value && ends_with(name, "lower")) || (shown < value && ends_with(name, "upper"));
    if (!crosses)
        return;
    const int mode = fegetround();
    fesetround(shown > value ? FE_DOWNWARD : FE_UPWARD);
    round_plainly(value, digits, text);
    fesetround(mode);
}
