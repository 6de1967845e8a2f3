#include "formats/sheet/columns.h"

#include "formats/sheet/rules.h"

enum { LAST_COLUMN = 1000000 };

static const struct {
    char separator;
    const char *words, *name;
} separators[] = {{CKL_BLANKS, "space spaces", "spaces"},
                  {'\t', "tab tabs \\t", "tabs"},
                  {',', "comma commas", "commas"},
                  {';', "semicolon semicolons", "semicolons"},
                  {'|', "bar bars", "bars"}};

const char *ckl_separator_name(char separator) {
    for (size_t i = 0; i < CKL_COUNT(separators); i++)
        if (separators[i].separator == separator)
            return separators[i].name;
    return "the given separator";
}

bool ckl_parse_separator(ckl_span text, char *separator) {
    for (size_t i = 0; i < CKL_COUNT(separators); i++)
        if (ckl_span_is_among(text, separators[i].words)) {
            *separator = separators[i].separator;
            return true;
        }
    if (ckl_span_length(text) != 1 || !strchr(" \t,;|:/!~&^=>@-", *text.at))
        return false;
    *separator = *text.at;
    return true;
}

static ckl_status bad_columns(const ckl_sheet *sheet, ckl_error *error) {
    return ckl_fail(error, CKL_INVALID,
                    "--columns %.80s: give up to %d different columns, by number from 1 or by "
                    "heading, as in 2,3 or 2-4 or h1,h2",
                    sheet->options->columns, CKL_MOST_PICKED);
}

static bool is_picked(const ckl_sheet *sheet, uint64_t column) {
    for (uint32_t i = 0; i < sheet->picked_count; i++)
        if (sheet->picked[i] + 1 == column)
            return true;
    return false;
}

static bool pick(ckl_sheet *sheet, uint64_t column) {
    if (is_picked(sheet, column) || column < 1 || column > LAST_COLUMN ||
        sheet->picked_count == CKL_MOST_PICKED)
        return false;
    sheet->picked[sheet->picked_count++] = (uint32_t)column - 1;
    return true;
}

/* "3", "2-4" or "2:4". */
static bool parse_range(ckl_span item, uint64_t *first, uint64_t *last) {
    const char *dash = item.at;
    while (dash < item.end && *dash != '-' && *dash != ':')
        dash++;
    return ckl_span_count((ckl_span){item.at, dash}, first) &&
           ckl_span_count(dash < item.end ? (ckl_span){dash + 1, item.end} : item, last);
}

/* Picks the columns, looking headings up in the present cells. Gives the first that is not there,
 * or an empty span. */
static ckl_status pick_all(ckl_sheet *sheet, ckl_span *missing, ckl_error *error) {
    sheet->picked_count = 0;
    for (const char *at = sheet->options->columns, *end; at; at = *end ? end + 1 : NULL) {
        end = at + strcspn(at, ",");
        const ckl_span item = ckl_span_trim((ckl_span){at, end});
        uint64_t first = 0, last = 0;
        if (item.at < item.end && !parse_range(item, &first, &last)) {
            while (first < sheet->count && !ckl_span_same(sheet->cells[first].text, item))
                first++;
            *missing = item;
            if (first == sheet->count)
                return CKL_OK;
            last = ++first;
            sheet->picked_by_heading |= (uint64_t)1 << sheet->picked_count % CKL_MOST_PICKED;
        }
        do {
            if (first > last || !pick(sheet, first))
                return bad_columns(sheet, error);
        } while (first++ < last);
    }
    missing->at = missing->end;
    return CKL_OK;
}

/* Headings mark their line as the header. It may be a comment, as gnuplot and NumPy write it. */
ckl_status ckl_rule_named_columns(ckl_sheet *sheet, ckl_error *error) {
    if (!sheet->options->columns)
        return CKL_OK;
    ckl_span missing = {NULL, NULL};
    sheet->count = 0;
    CKL_TRY(pick_all(sheet, &missing, error));
    ckl_span furthest = missing;
    ckl_lines lines = ckl_lines_start(&sheet->source->text);
    while (missing.at != missing.end) {
        if (!ckl_lines_next(&lines) ||
            lines.number > (uint64_t)sheet->lines.number + CKL_SAMPLE_ROWS)
            return ckl_bad_line(sheet->source, 0, error,
                                "no header has a column '%s': give --columns by number, as in 2,3",
                                ckl_span_show(furthest).text);
        CKL_TRY(ckl_sheet_split(sheet, ckl_sheet_uncomment(sheet, lines.line), error));
        CKL_TRY(pick_all(sheet, &missing, error));
        furthest = missing.at > furthest.at ? missing : furthest;
        sheet->header = lines;
    }
    if (sheet->header.number > sheet->lines.number)
        sheet->lines = sheet->header;
    return CKL_OK;
}

static bool is_word(ckl_span cell) {
    return cell.at < cell.end && !strchr("0123456789+-.", *cell.at);
}

static bool heads_names(ckl_span cell) {
    return ckl_span_is_among(cell, "key name id label");
}

/* Takes the first column that was not picked and whose cell in this line passes, if any does. */
static ckl_status prefer_column(ckl_sheet *sheet, ckl_span line, bool (*passes)(ckl_span),
                                ckl_error *error) {
    CKL_TRY(ckl_sheet_split(sheet, ckl_sheet_uncomment(sheet, line), error));
    for (uint32_t column = (uint32_t)sheet->count; column > 0; column--)
        if (!is_picked(sheet, column) && passes(sheet->cells[column - 1].text))
            sheet->name_column = column;
    return CKL_OK;
}

ckl_status ckl_sheet_choose_name_column(ckl_sheet *sheet, ckl_error *error) {
    if (!sheet->picked_count)
        return CKL_OK;
    ckl_lines ahead = sheet->lines;
    sheet->name_column = !is_picked(sheet, 1);
    while (ckl_lines_next(&ahead) && ckl_sheet_is_aside(sheet, &ahead.line))
        continue;
    if (ahead.number > sheet->lines.number)
        CKL_TRY(prefer_column(sheet, ahead.line, is_word, error));
    if (!sheet->header.number || sheet->header_is_short)
        return CKL_OK;
    return prefer_column(sheet, sheet->header.line, heads_names, error);
}

uint32_t ckl_sheet_column(const ckl_sheet *sheet, uint32_t kept) {
    if (sheet->picked_count)
        return sheet->picked[kept] + 1;
    uint32_t column = kept;
    for (uint32_t i = 0; i <= column && i < CKL_MOST_PICKED; i++)
        column += (uint32_t)(sheet->left_out >> i & 1);
    return column + 1;
}

ckl_column_list ckl_sheet_list_columns(const ckl_sheet *sheet, uint64_t kept) {
    ckl_column_list list = {""};
    for (uint32_t first = 0, last; first < CKL_MOST_PICKED; first = last + 1) {
        last = first;
        if (!(kept >> first & 1))
            continue;
        const uint32_t start = ckl_sheet_column(sheet, first);
        while (last + 1 < CKL_MOST_PICKED && kept >> (last + 1) & 1 &&
               ckl_sheet_column(sheet, last + 1) == start + last + 1 - first)
            last++;
        ckl_append(list.text, sizeof list.text, "%s%u", list.text[0] ? "," : "", start);
        if (last > first)
            ckl_append(list.text, sizeof list.text, "%c%u", last > first + 1 ? '-' : ',',
                       start + last - first);
    }
    return list;
}
