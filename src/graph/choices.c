#include "graph/choices.h"

#include "base/number.h"
#include "base/text.h"

#include <stdio.h>
#include <string.h>

#define SHARE_UNIT (CKL_DECIMAL_ONE / CKL_SHARE_ONE)

ckl_choices ckl_choices_fixed(uint32_t count) {
    ckl_choices choices = {.least = count, .most = count};
    choices.share[count] = CKL_SHARE_ONE;
    return choices;
}

static bool add_share(ckl_choices *choices, ckl_decimal count, ckl_decimal share) {
    if (share == 0)
        return true;
    if (count % CKL_DECIMAL_ONE != 0 || count < CKL_DECIMAL_ONE ||
        count > CKL_MAX_CHOICES * CKL_DECIMAL_ONE || share % SHARE_UNIT != 0 ||
        share > CKL_DECIMAL_ONE)
        return false;
    const uint32_t size = (uint32_t)(count / CKL_DECIMAL_ONE);
    if (choices->share[size])
        return false;
    choices->share[size] = (uint32_t)(share / SHARE_UNIT);
    choices->least = choices->least ? CKL_MIN(choices->least, size) : size;
    choices->most = CKL_MAX(choices->most, size);
    return true;
}

static bool parse_mean(const char *text, ckl_choices *choices) {
    ckl_decimal mean;
    if (!ckl_decimal_parse(text, &mean))
        return false;
    const ckl_decimal fraction = mean % CKL_DECIMAL_ONE;
    return add_share(choices, mean - fraction, CKL_DECIMAL_ONE - fraction) &&
           add_share(choices, mean - fraction + CKL_DECIMAL_ONE, fraction);
}

static bool parse_law(const char *text, ckl_choices *choices) {
    char copy[CKL_CHOICES_TEXT], *rest = copy;
    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy)
        return false;
    for (char *term; (term = strsep(&rest, ","));) {
        const char *count_text = strsep(&term, ":");
        ckl_decimal count, share;
        if (!term || !ckl_decimal_parse(count_text, &count) || !ckl_decimal_parse(term, &share) ||
            !add_share(choices, count, share))
            return false;
    }
    return true;
}

ckl_status ckl_choices_parse(const char *text, ckl_choices *choices, ckl_error *error) {
    *choices = (ckl_choices){0};
    if (!(strchr(text, ':') ? parse_law(text, choices) : parse_mean(text, choices)))
        return ckl_fail(error, CKL_INVALID,
                        "--choices %.80s: give a number from 1 to %d such as 3 or 3.5, or a law "
                        "such as 3:0.9,8:0.1, to at most 9 decimals",
                        text, CKL_MAX_CHOICES);
    uint64_t total = 0;
    for (uint32_t size = 1; size <= CKL_MAX_CHOICES; size++)
        total += choices->share[size];
    if (total != CKL_SHARE_ONE)
        return ckl_fail(error, CKL_INVALID, "--choices %.80s: the shares sum to %.10g, not to 1",
                        text, (double)total / CKL_SHARE_ONE);
    return CKL_OK;
}

static ckl_decimal exact_mean(const ckl_choices *choices) {
    ckl_decimal mean = 0;
    for (uint32_t size = choices->least; size <= choices->most; size++)
        mean += SHARE_UNIT * size * choices->share[size];
    return mean;
}

void ckl_choices_format(const ckl_choices *choices, char text[CKL_CHOICES_TEXT]) {
    if (choices->most - choices->least <= 1) {
        ckl_decimal_format(exact_mean(choices), text);
        return;
    }
    text[0] = '\0';
    for (uint32_t size = choices->least; size <= choices->most; size++) {
        char share[CKL_DECIMAL_TEXT];
        ckl_decimal_format(SHARE_UNIT * choices->share[size], share);
        if (choices->share[size])
            ckl_append(text, CKL_CHOICES_TEXT, "%s%u:%s", *text ? "," : "", size, share);
    }
}

double ckl_choices_mean(const ckl_choices *choices) {
    return ckl_decimal_to_double(exact_mean(choices));
}
