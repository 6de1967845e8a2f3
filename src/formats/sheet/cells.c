/* Cutting a line into cells. */
#include "formats/sheet/cells.h"

#include "base/memory.h"

bool ckl_sheet_is_aside(const ckl_sheet *sheet, ckl_span *line) {
    ckl_span text = ckl_span_trim(*line);
    if (text.at == text.end || (*text.at == '`' && ckl_span_starts(text, "```"))) { /* Markdown */
        *line = (ckl_span){text.end, text.end};
        return true;
    }
    const bool is_text_key = sheet->holds_keys && sheet->type == CKL_CELLS_TEXT;
    const bool slashes = *text.at == '/' && text.at[1] == '/';
    if ((*text.at != '#' && *text.at != '%' && !slashes) ||
        sheet->options->comments == CKL_COMMENTS_NONE)
        return false;
    /* #N/A is a spreadsheet's missing value, and %2F or //host may well be a key. */
    if (ckl_span_starts(text, "#N/A") || ckl_span_starts(text, "#REF!") ||
        ckl_span_starts(text, "#VALUE!") || ckl_span_starts(text, "#DIV/0!") ||
        (is_text_key && *text.at != '#' && !strchr(" \t\n", text.at[1 + slashes])))
        return false;
    *line = (ckl_span){text.at + 1 + slashes, text.end};
    return true;
}

ckl_span ckl_sheet_uncomment(const ckl_sheet *sheet, ckl_span line) {
    (void)ckl_sheet_is_aside(sheet, &line);
    return line;
}

bool ckl_sheet_pass_asides(const ckl_sheet *sheet, ckl_lines *lines) {
    while (ckl_lines_next(lines)) {
        ckl_span text = lines->line;
        if (!ckl_sheet_is_aside(sheet, &text))
            return true;
    }
    return false;
}

static bool is_quote(char c) {
    return c == '"' || c == '\'';
}

/* The quote that closes the one at `at`, or NULL. */
static const char *closing_quote(const char *at, const char *end, bool *doubled) {
    const char quote = *at;
    while ((at = memchr(at + 1, quote, (size_t)(end - at - 1)))) {
        if (at + 1 == end || at[1] != quote)
            return at;
        *doubled = true;
        at++;
    }
    return NULL;
}

/* A remark after the data starts with a # that has a blank on each side. */
static bool starts_remark(const char *at, const char *end) {
    return *at == '#' && ckl_is_blank(at[-1]) && (at + 1 == end || ckl_is_blank(at[1]));
}

unsigned ckl_separators_in(ckl_span line) {
    static const char separators[] = CKL_SEPARATORS;
    unsigned found = 0;
    line = ckl_span_trim(line);
    bool quoted = false;
    for (const char *at = line.at; at < line.end; at++) {
        quoted ^= *at == '"';
        if (quoted)
            continue;
        if (at > line.at && starts_remark(at, line.end))
            break;
        const char *separator = strchr(separators, *at);
        const bool is_padding = *at == '\t' && (strchr(",;|", at[-1]) || strchr(",;|#", at[1]));
        if (separator && !is_padding)
            found |= 1u << (separator - separators);
    }
    return found;
}

static bool ends_cell(char c, char separator) {
    return separator == CKL_BLANKS ? ckl_is_blank(c) : c == separator;
}

/* A quote opens a cell only if its partner ends it: 'tis and "a"b are plain text. */
static bool take_quoted(ckl_sheet *sheet, ckl_span *rest, ckl_cell *cell) {
    bool doubled = false;
    const char *close = closing_quote(rest->at, rest->end, &doubled);
    if (!close) {
        sheet->has_open_quote |= *rest->at == '"' && sheet->separator != CKL_WHOLE_LINE;
        return false;
    }
    const char *after = close + 1;
    while (after < rest->end && !ends_cell(*after, sheet->separator) && ckl_is_blank(*after))
        after++;
    if (after < rest->end && !ends_cell(*after, sheet->separator) &&
        !starts_remark(after, rest->end))
        return false;
    *cell = (ckl_cell){ckl_span_trim((ckl_span){rest->at + 1, close}),
                       (char)(doubled ? *rest->at : '\0')};
    rest->at = after;
    return true;
}

/* Takes a cell and the separator after it. */
static ckl_cell take_cell(ckl_sheet *sheet, ckl_span *rest) {
    const char separator = sheet->separator, *const start = rest->at;
    while (rest->at < rest->end && ckl_is_blank(*rest->at) &&
           (separator == CKL_BLANKS || *rest->at != separator))
        rest->at++;
    ckl_cell cell = {{rest->at, rest->at}, 0};
    if (rest->end - rest->at > 2 && rest->at[0] == '=' && rest->at[1] == '"') /* ="007" */
        rest->at++;
    if (rest->at == rest->end || !is_quote(*rest->at) || !take_quoted(sheet, rest, &cell)) {
        const char *at = cell.text.at;
        const bool remarks =
            separator != CKL_WHOLE_LINE && sheet->options->comments != CKL_COMMENTS_NONE;
        if (sheet->has_tuples && at < rest->end && *at == '(')
            while (at < rest->end && *at != ')')
                at++;
        while (at < rest->end && !ends_cell(*at, separator) &&
               !(remarks && *at == '#' && (at > start || sheet->count) &&
                 starts_remark(at, rest->end)))
            at++;
        rest->at = at;
        cell.text = ckl_span_trim((ckl_span){cell.text.at, at});
    }
    if (rest->at < rest->end)
        rest->at = ends_cell(*rest->at, separator) ? rest->at + 1 : rest->end;
    return cell;
}

/* A tuple or a list as a script prints it: (3, 7) or [3, 7], perhaps with a comma after it. */
ckl_span ckl_drop_brackets(ckl_span line) {
    ckl_span inside = ckl_span_trim(line);
    if (ckl_span_length(inside) < 3 || (*inside.at != '(' && *inside.at != '['))
        return line;
    const char closer = *inside.at == '(' ? ')' : ']';
    inside.end -= inside.end[-1] == ',';
    if (memchr(inside.at, closer, ckl_span_length(inside)) != inside.end - 1)
        return line;
    return (ckl_span){inside.at + 1, inside.end - 1};
}

/* networkx ends an edge with {} or {'weight': 3}. A name in braces has no quote after the first. */
ckl_span ckl_drop_attributes(ckl_span line) {
    const ckl_span text = ckl_span_trim(line);
    if (text.at == text.end || text.end[-1] != '}')
        return line;
    for (const char *at = text.at + 1; at + 1 < text.end; at++)
        if (*at == '{' && strchr(" " CKL_SEPARATORS, at[-1]) && strchr("}'\"", at[1]))
            return (ckl_span){line.at, at - 1};
    return line;
}

ckl_status ckl_sheet_split(ckl_sheet *sheet, ckl_span line, ckl_error *error) {
    sheet->count = sheet->width = 0;
    sheet->has_open_quote = false;
    if (sheet->separator != CKL_WHOLE_LINE)
        line = ckl_drop_brackets(line);
    if (sheet->has_attributes)
        line = ckl_drop_attributes(line);
    if (sheet->separator != '\t')
        line = ckl_span_trim(line);
    do {
        if (sheet->count + CKL_MOST_PICKED >= sheet->capacity)
            CKL_TRY(ckl_reserve(&sheet->cells, &sheet->capacity,
                                sheet->count + (size_t)2 * CKL_MOST_PICKED, sizeof *sheet->cells,
                                error));
        const ckl_cell cell = take_cell(sheet, &line);
        sheet->cells[sheet->count++] = cell;
        if (cell.text.at < cell.text.end)
            sheet->width = sheet->count;
    } while (line.at < line.end);
    sheet->count = sheet->width;
    return CKL_OK;
}

static void drop_left_out(ckl_sheet *sheet) {
    sheet->count = 0;
    for (size_t i = 0; i < sheet->width; i++)
        if (i >= CKL_MOST_PICKED || !(sheet->left_out >> i & 1))
            sheet->cells[sheet->count++] = sheet->cells[i];
}

void ckl_sheet_pick(ckl_sheet *sheet) {
    if ((!sheet->picked_count && !sheet->left_out) || !sheet->width)
        return;
    const ckl_span end = {sheet->cells[0].text.end, sheet->cells[0].text.end};
    const bool has_name = sheet->name_column && sheet->name_column <= sheet->width;
    sheet->name = has_name ? sheet->cells[sheet->name_column - 1] : (ckl_cell){end, 0};
    if (!sheet->picked_count) {
        drop_left_out(sheet);
        return;
    }
    ckl_cell kept[CKL_MOST_PICKED];
    for (uint32_t i = 0; i < sheet->picked_count; i++)
        kept[i] =
            sheet->picked[i] < sheet->width ? sheet->cells[sheet->picked[i]] : (ckl_cell){end, 0};
    sheet->count = sheet->picked_count;
    memcpy(sheet->cells, kept, sheet->count * sizeof *kept);
}

void ckl_cell_append(ckl_cell cell, ckl_text *out) {
    for (const char *quote;
         cell.quote && (quote = memchr(cell.text.at, cell.quote, ckl_span_length(cell.text)));
         cell.text.at = CKL_MIN(quote + 2, cell.text.end))
        ckl_text_append(out, cell.text.at, (size_t)(quote + 1 - cell.text.at));
    ckl_text_append(out, cell.text.at, ckl_span_length(cell.text));
}

bool ckl_sheet_is_number(const ckl_sheet *sheet, ckl_span text) {
    uint64_t value;
    return ckl_sheet_parse(sheet, text, &value) != CKL_NOT_A_NUMBER;
}

static bool is_all_numbers(const ckl_sheet *sheet) {
    for (size_t i = 0; i < sheet->count; i++)
        if (!ckl_cell_is_empty(sheet->cells[i]) &&
            !ckl_sheet_is_number(sheet, sheet->cells[i].text))
            return false;
    return true;
}

/* Rows typed by hand mix their separators. A row of digits that the sheet's separator does not cut
 * into numbers is cut by its own. */
ckl_status ckl_sheet_split_row(ckl_sheet *sheet, ckl_span line, ckl_error *error) {
    static const char candidates[] = CKL_SEPARATORS;
    CKL_TRY(ckl_sheet_split(sheet, line, error));
    if (sheet->type == CKL_CELLS_TEXT || sheet->holds_keys || sheet->picked_count ||
        sheet->left_out || sheet->options->separator || sheet->source->lists_items)
        return CKL_OK;
    if (sheet->type == CKL_CELLS_UNKNOWN &&
        line.at + strspn(line.at, "0123456789. " CKL_SEPARATORS) < line.end)
        return CKL_OK;
    const bool is_pair = sheet->count == 1 && ckl_span_has(line, ',');
    if (!is_pair && is_all_numbers(sheet))
        return CKL_OK;
    const char usual = sheet->separator;
    const unsigned found = ckl_separators_in(line);
    sheet->separator = (char)(found > 1 ? candidates[__builtin_ctz(found & ~1u)] : CKL_BLANKS);
    const ckl_status status = ckl_sheet_split(sheet, line, error);
    sheet->separator = usual;
    return status;
}
