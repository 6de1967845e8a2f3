#include "report/html.h"

#include "base/number.h"
#include "formats/escape.h"

#include <string.h>

enum { DIGITS = 5 };

/* Tables and commands scroll within their own boxes, so that the page never does sideways. */
static const char style[] =
    ":root{color-scheme:light dark;--rule:#8884;--shade:#8881}\n"
    "body{font:16px/1.5 system-ui,sans-serif;max-width:82rem;margin:0 auto;padding:0 1rem 3rem}\n"
    "h1,p,li,summary{overflow-wrap:anywhere}h1{font-size:1.6rem;line-height:1.25}"
    "p,li{max-width:48rem}\n"
    "h2{margin-top:2.2rem;border-bottom:1px solid var(--rule)}h3{margin-bottom:0}\n"
    "nav a{margin-right:1rem}\n"
    ".good,.bad{padding:.6rem .9rem;border-left:.35rem solid #0072b2;background:var(--shade)}\n"
    ".bad{border-color:#d55e00}\n"
    ".scroll{overflow:auto;max-height:32rem;margin:.6rem 0}\n"
    "table{border-collapse:collapse;font-size:.875rem;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:.2rem .6rem;border-bottom:1px solid var(--rule);white-space:nowrap;"
    "text-align:right}\n"
    "th{position:sticky;top:0;background:Canvas}.text{text-align:left}\n"
    "pre{background:var(--shade);padding:.5rem .7rem;margin:.4rem 0;font-size:.8rem;"
    "white-space:pre-wrap;overflow-wrap:anywhere}\n"
    ".figures{display:grid;gap:1.5rem;"
    "grid-template-columns:repeat(auto-fill,minmax(min(100%,34rem),1fr))}\n"
    "figure{margin:0;break-inside:avoid}figure svg{width:100%;height:auto;background:#fff}\n"
    "@media(max-width:34rem){figure svg{width:calc(100% + 2rem);margin:0 -1rem}}\n"
    "details{border-bottom:1px solid var(--rule);padding:.5rem 0}summary{cursor:pointer}\n"
    "@media print{.scroll{max-height:none}}\n";

void ckl_html_element(ckl_text *out, const char *tag, const char *text) {
    ckl_text_printf(out, "<%s>", tag);
    ckl_escape_xml(out, text);
    ckl_text_printf(out, "</%s>\n", tag);
}

void ckl_html_open(ckl_text *out, const char *title) {
    ckl_text_printf(out,
                    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                    "<meta http-equiv=\"Content-Security-Policy\" "
                    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n");
    ckl_html_element(out, "title", title);
    ckl_text_printf(out, "<style>\n%s</style>\n</head>\n<body>\n", style);
    ckl_html_element(out, "h1", title);
}

void ckl_html_close(ckl_text *out) {
    ckl_text_printf(out, "</body>\n</html>\n");
}

static void put_real(ckl_text *out, const char *column, double value) {
    char text[CKL_REAL_TEXT];
    ckl_round_real(column, value, DIGITS, text);
    ckl_text_printf(out, "%s", text);
}

static void put_cell(ckl_text *out, const char *column, const json_t *value, bool is_text) {
    ckl_text_printf(out, "<td%s>", is_text ? " class=\"text\"" : "");
    if (json_is_string(value))
        ckl_escape_xml(out, json_string_value(value));
    else if (json_is_integer(value))
        ckl_text_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        put_real(out, column, json_real_value(value));
    else
        ckl_text_printf(out, "–");
    ckl_text_printf(out, "</td>");
}

/* Maps each column that has a value to whether it holds text. */
static json_t *find_columns(const json_t *rows, size_t count) {
    json_t *columns = json_object(), *unused;
    const char *name;
    json_object_foreach(json_array_get(rows, 0), name, unused) {
        for (size_t i = 0; i < count; i++) {
            const json_t *value = json_object_get(json_array_get(rows, i), name);
            if (!value || json_is_null(value))
                continue;
            if (json_object_set_new(columns, name, json_boolean(json_is_string(value)))) {
                json_decref(columns);
                return NULL;
            }
            break;
        }
    }
    return columns;
}

void ckl_html_table(ckl_text *out, const json_t *rows, size_t most) {
    const size_t count = CKL_MIN(json_array_size(rows), most);
    json_t *columns = find_columns(rows, count), *is_text;
    const char *name;
    out->failed |= !columns;
    ckl_text_printf(out, "<div class=\"scroll\" tabindex=\"0\"><table>\n<thead><tr>");
    json_object_foreach(columns, name, is_text) {
        ckl_text_printf(out, "<th%s>", json_is_true(is_text) ? " class=\"text\"" : "");
        ckl_escape_xml(out, name);
        ckl_text_printf(out, "</th>");
    }
    ckl_text_printf(out, "</tr></thead>\n<tbody>\n");
    for (size_t i = 0; i < count; i++) {
        ckl_text_printf(out, "<tr>");
        json_object_foreach(columns, name, is_text) {
            put_cell(out, name, json_object_get(json_array_get(rows, i), name),
                     json_is_true(is_text));
        }
        ckl_text_printf(out, "</tr>\n");
    }
    ckl_text_printf(out, "</tbody></table></div>\n");
    if (count < json_array_size(rows))
        ckl_text_printf(out, "<p>These are the first %zu of %zu rows. The command gives all.</p>\n",
                        count, json_array_size(rows));
    json_decref(columns);
}

static size_t starts_with(const char *text, const char *const *starts) {
    for (; *starts; starts++)
        if (strncmp(text, *starts, strlen(*starts)) == 0)
            return strlen(*starts);
    return 0;
}

/* gnuplot escapes each < of a text, so that one always opens a tag. Its titles, such as
 * gnuplot_plot_1, would show as tooltips and are dropped. */
void ckl_html_svg(ckl_text *out, const char *svg, unsigned number, const char *description) {
    static const char *const names[] = {" id=\"", " id='", "href=\"#", "href='#", "url(#", NULL};
    static const char *const hidden[] = {"<title>", "<desc>", NULL};
    const char *at = strstr(svg, "<svg");
    if (!at)
        return;
    ckl_text_printf(out, "<svg role=\"img\" aria-label=\"");
    ckl_escape_xml(out, description);
    ckl_text_printf(out, "\"");
    bool in_tag = true;
    for (at += strlen("<svg"); *at;) {
        const char *end = starts_with(at, hidden) ? strstr(at, "</") : NULL;
        const size_t length = in_tag ? starts_with(at, names) : 0;
        if (end && strchr(end, '>')) {
            at = strchr(end, '>') + 1;
        } else if (length) {
            ckl_text_printf(out, "%.*sf%u-", (int)length, at, number);
            at += length;
        } else {
            in_tag = *at == '<' || (in_tag && *at != '>');
            ckl_text_append(out, at++, 1);
        }
    }
}

void ckl_shell_word(ckl_text *out, const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,:/";
    if (*word && !word[strspn(word, plain)]) {
        ckl_text_printf(out, " %s", word);
        return;
    }
    ckl_text_printf(out, " '");
    for (; *word; word++)
        if (*word == '\'')
            ckl_text_printf(out, "'\\''");
        else
            ckl_text_append(out, word, 1);
    ckl_text_printf(out, "'");
}
