/* Aligned text, Markdown and LaTeX: for people, so numbers are rounded and long lists are cut. */
#include "cli/render.h"

#include "base/memory.h"
#include "base/number.h"
#include "cli/rows.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BAR_WIDTH = 24, LONGEST_LIST = 40, WIDEST_PADDED = 72 };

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
static void put_string(ckl_text *out, const char *given, const cli_style *style) {
    ckl_text safe = {0};
    ckl_text_append_safely(&safe, given, strlen(given), "");
    for (const char *text = ckl_text_string(&safe); *text; text++) {
        if (style->markdown && strchr("\\|<>`*[&", *text))
            ckl_text_append(out, "\\", 1);
        if (style->latex && in_latex(*text))
            ckl_text_printf(out, "%s", in_latex(*text));
        else
            ckl_text_append(out, text, 1);
    }
    out->failed |= safe.failed;
    ckl_text_free(&safe);
}

static void put_value(ckl_text *out, const char *name, const json_t *value,
                      const cli_style *style) {
    if (json_is_string(value)) {
        put_string(out, json_string_value(value), style);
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
            ckl_text_printf(out, "%s",
                            !i                                         ? ""
                            : json_is_number(json_array_get(value, i)) ? " "
                                                                       : ", ");
            put_value(out, name, json_array_get(value, i), style);
        }
        if (size > LONGEST_LIST)
            ckl_text_printf(out, " and %zu more (--format json has all)", size - LONGEST_LIST);
    } else {
        ckl_text_printf(out, style->latex ? "--" : "-");
    }
}

typedef struct {
    const char *name;
    size_t width;
    bool is_text;
} column;

static size_t characters(const ckl_text *text) {
    size_t count = 0;
    for (size_t i = 0; i < text->length; i++)
        count += (text->bytes[i] & 0xc0) != 0x80;
    return count;
}

/* Leaves the cell's text in `cell`. A NULL row stands for the heading. */
static void make_cell(ckl_text *cell, const column *at, const json_t *row, const cli_style *style) {
    cell->length = 0;
    ckl_text_append(cell, "", 0);
    if (row)
        put_value(cell, at->name, json_object_get(row, at->name), style);
    else
        put_string(cell, at->name, style);
}

static const char *start_of_row(const cli_style *style) {
    return style->markdown ? "| " : "";
}

static const char *between_cells(const cli_style *style) {
    return style->markdown ? " | " : style->latex ? " & " : "  ";
}

static const char *end_of_row(const cli_style *style) {
    return style->markdown ? " |" : style->latex ? " \\\\" : "";
}

static void end_table(ckl_text *out, const cli_style *style) {
    if (style->latex)
        ckl_text_printf(out, "\\bottomrule\n\\end{tabular}\n");
}

static void put_line(ckl_text *out, const column *columns, size_t count, const json_t *row,
                     const cli_style *style) {
    ckl_text cell = {0};
    for (size_t i = 0; i < count; i++) {
        make_cell(&cell, &columns[i], row, style);
        const int padding = (int)(columns[i].width - CKL_MIN(characters(&cell), columns[i].width));
        const bool last = i + 1 == count && !style->markdown;
        ckl_text_printf(out, "%s%*s%.*s%*s", i ? between_cells(style) : start_of_row(style),
                        columns[i].is_text ? 0 : padding, "", (int)cell.length,
                        ckl_text_string(&cell), columns[i].is_text && !last ? padding : 0, "");
    }
    ckl_text_printf(out, "%s", end_of_row(style));
    out->failed |= cell.failed;
    ckl_text_free(&cell);
}

static void put_heading(ckl_text *out, const column *columns, size_t count,
                        const cli_style *style) {
    for (size_t i = 0; style->latex && i < count; i++)
        ckl_text_printf(out, "%s%c%s", i ? "" : "\\begin{tabular}{", columns[i].is_text ? 'l' : 'r',
                        i + 1 < count ? "" : "}\n\\toprule\n");
    put_line(out, columns, count, NULL, style);
    for (size_t i = 0; style->markdown && i < count; i++)
        ckl_text_printf(out, "%s---%s|", i ? "" : "\n|", columns[i].is_text ? "" : ":");
    ckl_text_printf(out, style->latex ? "\n\\midrule\n" : "\n");
}

static double bar_value(const json_t *row) {
    const json_t *share = json_object_get(row, "share");
    return json_number_value(share ? share : json_object_get(row, "probability"));
}

/* Anything above zero gets at least a dot. */
static void put_bar(ckl_text *out, double value, double greatest) {
    if (value <= 0)
        return;
    const int length = (int)lround(BAR_WIDTH * value / greatest);
    ckl_text_printf(out, "  %.*s", CKL_MAX(length, 1), length ? "########################" : ".");
}

static void measure_column(column *at, json_t *rows, const cli_style *style, ckl_text *cell) {
    for (size_t i = 0; i <= json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i), *value = json_object_get(row, at->name);
        make_cell(cell, at, row, style);
        at->width = CKL_MAX(at->width, CKL_MIN(characters(cell), WIDEST_PADDED));
        at->is_text |= value && !json_is_number(value) && !json_is_null(value);
    }
}

static void put_rows(ckl_text *out, json_t *nested_rows, const cli_style *style) {
    json_t *names, *rows = cli_flatten_rows(nested_rows, &names), *value;
    column *columns = ckl_alloc_zeroed(json_object_size(names), sizeof *columns);
    ckl_text cell = {0};
    size_t count = 0, index;
    const char *name;
    if (rows && columns) {
        json_object_foreach(names, name, value) {
            columns[count].name = name;
            measure_column(&columns[count++], rows, style, &cell);
        }
        put_heading(out, columns, count, style);
        double greatest = 0;
        json_array_foreach(rows, index, value) greatest = fmax(greatest, bar_value(value));
        json_array_foreach(rows, index, value) {
            put_line(out, columns, count, value, style);
            put_bar(out, style->bars ? bar_value(value) : 0, greatest);
            ckl_text_append(out, "\n", 1);
        }
        end_table(out, style);
    }
    out->failed |= !rows || !columns || cell.failed;
    ckl_text_free(&cell);
    free(columns);
    json_decref(rows);
    json_decref(names);
}

static void start_part(ckl_text *out, const char *title, const cli_style *style) {
    if (out->length)
        ckl_text_append(out, "\n", 1);
    if (*title)
        ckl_text_printf(out,
                        style->markdown ? "**%s**\n\n"
                        : style->latex  ? "%% %s\n"
                                        : "%s:\n",
                        title);
}

static void put_sentences(ckl_text *out, const json_t *list, const cli_style *style) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        ckl_text sentence = {0};
        put_value(&sentence, "", json_is_object(item) ? json_object_get(item, "text") : item,
                  style);
        if (style->latex) {
            ckl_text_printf(out, "%% %s\n", ckl_text_string(&sentence));
        } else {
            ckl_text_append(out, "- ", 2);
            ckl_text_wrap(out, ckl_text_string(&sentence), 2, 2);
        }
        out->failed |= sentence.failed;
        ckl_text_free(&sentence);
    }
}

static bool holds_sentences(const char *name) {
    return strcmp(name, "notes") == 0 || strcmp(name, "findings") == 0;
}

static bool is_plain(const char *name, const json_t *value) {
    return !json_is_object(value) && !cli_is_rows(value) && !holds_sentences(name);
}

static void put_fields(ckl_text *out, const char *title, json_t *object, const cli_style *style) {
    const char *name;
    json_t *value;
    size_t width = 0;
    json_object_foreach(object, name, value) {
        if (is_plain(name, value))
            width = CKL_MAX(width, strlen(name));
    }
    if (!width)
        return;
    start_part(out, title, style);
    if (style->markdown)
        ckl_text_printf(out, "| field | value |\n|---|---|\n");
    if (style->latex)
        ckl_text_printf(out, "\\begin{tabular}{ll}\n\\toprule\nfield & value \\\\\n\\midrule\n");
    json_object_foreach(object, name, value) {
        if (!is_plain(name, value))
            continue;
        ckl_text_printf(out, "%s", start_of_row(style));
        put_string(out, name, style);
        ckl_text_printf(out, "%*s%s", (int)(width - strlen(name)), "", between_cells(style));
        put_value(out, name, value, style);
        ckl_text_printf(out, "%s\n", end_of_row(style));
    }
    end_table(out, style);
}

static void put_object(ckl_text *out, const char *title, json_t *object, const cli_style *style) {
    const char *name;
    json_t *value;
    put_fields(out, title, object, style);
    for (int sentences = 0; sentences < 2; sentences++)
        json_object_foreach(object, name, value) {
            char path[256];
            snprintf(path, sizeof path, "%s%s%s", title, *title ? "." : "", name);
            if (holds_sentences(name) != sentences)
                continue;
            if (json_is_object(value)) {
                put_object(out, path, value, style);
            } else if (!is_plain(name, value) && json_array_size(value)) {
                start_part(out, path, style);
                if (sentences)
                    put_sentences(out, value, style);
                else
                    put_rows(out, value, style);
            }
        }
}

void cli_render_table(ckl_text *out, json_t *result, const cli_style *style) {
    if (json_is_object(result))
        put_object(out, "", result, style);
    else if (cli_is_rows(result))
        put_rows(out, result, style);
}
