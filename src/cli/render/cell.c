#include "cli/render/cell.h"

#include "base/number.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_LIST = 40 };

static const char *in_latex(char letter) {
    /* After the end of a row, [ and * would be read as its options. */
    static const char special[] = "#$%&_{}~^\\<>|[*";
    static const char *const spelt[] = {"\\#",
                                        "\\$",
                                        "\\%",
                                        "\\&",
                                        "\\_",
                                        "\\{",
                                        "\\}",
                                        "\\textasciitilde{}",
                                        "\\textasciicircum{}",
                                        "\\textbackslash{}",
                                        "\\textless{}",
                                        "\\textgreater{}",
                                        "\\textbar{}",
                                        "{[}",
                                        "{*}"};
    const char *found = strchr(special, letter);
    return found ? spelt[found - special] : NULL;
}

static void put_number(ckl_text *out, const char *text, const cli_style *style) {
    const int digits = (int)strcspn(text, "e");
    if (style->latex && text[digits])
        ckl_text_printf(out, "$%.*s \\times 10^{%ld}$", digits, text,
                        strtol(text + digits + 1, NULL, 10));
    else
        ckl_text_printf(out, style->latex && *text == '-' ? "$%s$" : "%s", text);
}

/* Cells are made safe before they are measured. */
void cli_put_string(ckl_text *out, const char *text, const cli_style *style) {
    ckl_text safe = {0};
    ckl_text_append_safely(&safe, text, strlen(text), "");
    for (const char *at = ckl_text_string(&safe); *at; at++) {
        if (style->markdown && strchr("\\|<>`*[&", *at))
            ckl_text_append(out, "\\", 1);
        if (style->latex && in_latex(*at))
            ckl_text_printf(out, "%s", in_latex(*at));
        else
            ckl_text_append(out, at, 1);
    }
    out->failed |= safe.failed;
    ckl_text_free(&safe);
}

void cli_put_value(ckl_text *out, const char *name, const json_t *value, const cli_style *style) {
    if (json_is_string(value)) {
        cli_put_string(out, json_string_value(value), style);
    } else if (json_is_number(value)) {
        char text[CKL_REAL_TEXT];
        if (json_is_real(value))
            ckl_round_real(name, json_real_value(value), style->digits, text);
        else
            snprintf(text, sizeof text, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
        put_number(out, text, style);
    } else if (json_is_boolean(value)) {
        ckl_text_printf(out, "%s", json_is_true(value) ? "yes" : "no");
    } else if (json_array_size(value) > 0) {
        const size_t size = json_array_size(value);
        for (size_t i = 0; i < CKL_MIN(size, LONGEST_LIST); i++) {
            if (i > 0)
                ckl_text_printf(out, json_is_number(json_array_get(value, i)) ? " " : ", ");
            cli_put_value(out, name, json_array_get(value, i), style);
        }
        if (size > LONGEST_LIST)
            ckl_text_printf(out, " and %zu more (--format json has all)", size - LONGEST_LIST);
    } else {
        ckl_text_printf(out, style->latex ? "--" : "-");
    }
}
