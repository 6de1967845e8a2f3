#include "cli/answer_parts.h"

#include "base/number.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_DIGITS = 4, MOST_DIGITS = 9 };

/* Below this, a chance is given as a power of two as well. */
#define RARE 1e-4

/* What is nearly certain gets more digits, so that it does not look certain. */
void cli_say_number(ckl_text *out, const char *side, double value) {
    char text[CKL_REAL_TEXT];
    int digits = USUAL_DIGITS;
    do
        ckl_round_real(side, value, digits++, text);
    while (value < 1 && strtod(text, NULL) == 1 && digits <= MOST_DIGITS);
    ckl_text_printf(out, "%s", text);
}

/* The exponent is rounded up, except for a lower end, so that 2^-39.999 never passes for 2^-40. A
 * chance that is too small for a double has only its exponent. */
static void say_field(ckl_text *out, const json_t *chance, const char *field, const char *side,
                      bool adds_power) {
    char name[32] = "";
    ckl_append(name, sizeof name, "log2_%s", field);
    const double value = ckl_row_number(chance, field), exponent = ckl_row_number(chance, name);
    const bool has_power = isfinite(exponent) && (value <= DBL_MIN || (adds_power && value < RARE));
    const bool has_both = has_power && value > DBL_MIN;
    if (has_both || !has_power)
        cli_say_number(out, side, value);
    if (has_power) {
        ckl_text_printf(out, has_both ? " = 2^" : "2^");
        cli_say_number(out, *side ? side : "upper", exponent);
    }
}

static void say_interval(ckl_text *out, const json_t *chance) {
    ckl_text_printf(out, "95%% interval ");
    say_field(out, chance, "lower", "lower", false);
    ckl_text_printf(out, " to ");
    say_field(out, chance, "upper", "upper", false);
}

static void say_bounds(ckl_text *out, const json_t *chance, bool tells_lower) {
    const bool has_lower = tells_lower && isfinite(ckl_row_number(chance, "log2_lower"));
    const bool has_upper = ckl_row_number(chance, "upper") < 1;
    const double lower = ckl_row_number(chance, "lower");
    if (lower == 1 || ckl_row_number(chance, "upper") == 0) {
        ckl_text_printf(out, "%.0f (proved)", lower);
        return;
    }
    if (!has_lower && !has_upper) {
        ckl_text_printf(out, "beyond the reach of the proved bounds");
        return;
    }
    if (has_lower) {
        ckl_text_printf(out, "at least ");
        say_field(out, chance, "lower", "lower", false);
    }
    if (has_upper) {
        ckl_text_printf(out, has_lower ? " and at most " : "at most ");
        say_field(out, chance, "upper", "upper", true);
    }
    ckl_text_printf(out, has_upper ? " (proved)" : " (proved), and may be as high as 1");
}

void cli_say_chance(ckl_text *out, const json_t *chance, bool tells_lower) {
    const char *method = ckl_row_text(chance, "method");
    if (strcmp(method, "exact") == 0) {
        say_field(out, chance, "upper", "", true);
        ckl_text_printf(out, " (exact, rounded)");
    } else if (strcmp(method, "proved") == 0) {
        say_bounds(out, chance, tells_lower);
    } else if (strcmp(method, "asymptotic") == 0) {
        ckl_text_printf(out, "about ");
        say_field(out, chance, "estimate", "", true);
        ckl_text_printf(out, " (by the scaling law, which is asymptotic and no guarantee)");
    } else if (strcmp(method, "estimated") == 0) {
        ckl_text_printf(out, "about ");
        say_field(out, chance, "estimate", "", true);
        ckl_text_printf(out, " (estimated, ");
        say_interval(out, chance);
        ckl_text_printf(out, ")");
    } else if (strcmp(method, "measured") == 0) {
        ckl_text_printf(out, "at most ");
        say_field(out, chance, "upper", "upper", false);
        ckl_text_printf(out, " (measured, with 95%% confidence: %.0f of %.0f trials failed)",
                        ckl_row_number(chance, "failures"), ckl_row_number(chance, "trials"));
    } else {
        ckl_text_printf(out, "not known by this method");
    }
}

static bool starts_with(const char *text, const char *opening) {
    return strncmp(text, opening, strlen(opening)) == 0;
}

/* What holds of large tables adds nothing to an exact answer. */
static bool is_warning(const char *note, bool is_exact) {
    return starts_with(note, "Caution:") || starts_with(note, "A few trials weigh") ||
           starts_with(note, "With --hash identity") ||
           (starts_with(note, "The load is above the threshold") && !is_exact);
}

bool cli_say_warnings(ckl_text *out, const json_t *result) {
    const json_t *notes = json_object_get(result, "notes");
    const char *method = ckl_row_text(json_object_get(result, "failure"), "method");
    const size_t length = out->length;
    for (size_t i = 0; i < json_array_size(notes); i++) {
        const char *note = json_string_value(json_array_get(notes, i));
        if (is_warning(note, strcmp(method, "exact") == 0))
            ckl_text_printf(out, " %s", note);
    }
    return out->length > length;
}
