#include "report/gnuplot.h"

#include <string.h>

/* gnuplot runs what stands in backquotes and expands @macros, even inside double quotes, but it
 * does both before it decodes octal escapes. One that starts with 0 has four digits. */
static void put_byte(ckl_text *out, char byte) {
    const unsigned code = (unsigned char)byte;
    if (code < ' ' || code == 0x7f || strchr("\"'`@\\#", byte))
        ckl_text_printf(out, code < 0100 ? "\\%04o" : "\\%03o", code);
    else
        ckl_text_append(out, &byte, 1);
}

void ckl_gnuplot_quote(ckl_text *out, const char *text) {
    ckl_text clean = {0};
    ckl_text_append_utf8(&clean, text, strlen(text));
    ckl_text_append(out, "\"", 1);
    for (const char *at = ckl_text_string(&clean); *at; at++) {
        const bool no_character = !strncmp(at, "\uFFFE", 3) || !strncmp(at, "\uFFFF", 3);
        if ((unsigned char)*at < ' ' || no_character)
            put_byte(out, ' ');
        else
            put_byte(out, *at);
        /* Its SVG terminal passes "&#" on as markup, so a word joiner goes between. */
        if (at[0] == '&' && at[1] == '#')
            ckl_text_printf(out, "\u2060");
        at += no_character ? 2 : 0;
    }
    ckl_text_append(out, "\"", 1);
    out->failed |= clean.failed;
    ckl_text_free(&clean);
}

/* A name that starts with | would be run as a command. */
void ckl_gnuplot_quote_file(ckl_text *out, const char *name) {
    ckl_text_printf(out, "\"./");
    while (*name)
        put_byte(out, *name++);
    ckl_text_append(out, "\"", 1);
}

void ckl_gnuplot_terminal(ckl_text *out, ckl_picture_type type, int width, int height) {
    ckl_text_printf(out, "set encoding utf8\nset terminal ");
    if (type == CKL_PNG)
        ckl_text_printf(out,
                        "pngcairo size %d,%d fontscale 1.4 linewidth 2 pointscale 3 dashlength 2",
                        2 * width, 2 * height);
    else if (type == CKL_PDF)
        ckl_text_printf(out, "pdfcairo size %gin,%gin fontscale 0.49 linewidth 1.2 pointscale 0.9",
                        width / 96.0, height / 96.0);
    else
        ckl_text_printf(out, "svg size %d,%d", width, height);
    ckl_text_printf(out, " font \"Helvetica,14\" background \"white\"\n");
}
