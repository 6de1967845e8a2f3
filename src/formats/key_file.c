#include "formats/key_file.h"

#include "formats/json_file.h"
#include "formats/sheet/columns.h"
#include "formats/sheet/sheet.h"
#include "formats/text/load.h"

typedef struct {
    const char *name, *summary;
    ckl_cell_type cells; /* unknown: lines are not looked into at all */
    const char *advice;
} key_type;

static const key_type types[] = {
    {"text", "text, less quotes, outer blanks, comments and a header", CKL_CELLS_TEXT, NULL},
    {"decimal", "64-bit integers in base 10", CKL_CELLS_DECIMAL, "give --key-type hex or text"},
    {"hex", "64-bit integers in base 16, with or without 0x", CKL_CELLS_HEX,
     "give --key-type text"},
    {"verbatim", "every line exactly as it stands, even an empty one", CKL_CELLS_UNKNOWN, NULL}};

const char *ckl_key_type_word(size_t index, const char **summary) {
    if (index >= CKL_COUNT(types))
        return NULL;
    *summary = types[index].summary;
    return types[index].name;
}

static ckl_status add_key(const ckl_sheet *sheet, uint64_t value, ckl_span name, ckl_key_list *list,
                          ckl_error *error) {
    if (list->count == CKL_MAX_KEYS)
        return ckl_fail(error, CKL_LIMIT, "%.300s: the limit is %u keys", sheet->source->name,
                        CKL_MAX_KEYS);
    if (sheet->options->keeps_key_names)
        CKL_TRY(ckl_names_add(&list->names, name.at, ckl_span_length(name), error));
    return ckl_key_list_add(list, value, sheet->lines.number - sheet->source->has_header, error);
}

static ckl_status read_verbatim(ckl_sheet *sheet, ckl_key_list *list, ckl_error *error) {
    if (sheet->options->columns || sheet->options->separator || sheet->options->comments)
        return ckl_fail(
            error, CKL_INVALID,
            "--columns, --separator and --comments do not apply to --key-type verbatim");
    sheet->type = CKL_CELLS_TEXT;
    for (sheet->lines = ckl_lines_start(&sheet->source->text); ckl_lines_next(&sheet->lines);) {
        const ckl_span line = sheet->lines.line;
        if (sheet->lines.number > sheet->options->skipped_lines)
            CKL_TRY(
                add_key(sheet, ckl_text_key(line.at, ckl_span_length(line)), line, list, error));
    }
    return CKL_OK;
}

/* Text may hold commas, so a line is one key, unless the file is plainly a sheet: its first lines
 * all have a separator, and it has a header or its other columns are empty. */
static ckl_status open_text(ckl_sheet *sheet, char *caution, ckl_error *error) {
    enum { SAMPLE = 64 };
    const ckl_sheet fresh = *sheet;
    CKL_TRY(ckl_sheet_open(sheet, error));
    if (sheet->options->columns || sheet->options->separator || sheet->source->lists_items ||
        sheet->left_out)
        return CKL_OK;
    const ckl_lines start = sheet->lines;
    size_t rows = 0, single = 0;
    for (; rows < SAMPLE && sheet->separator != CKL_BLANKS; rows++) {
        const ckl_status status = ckl_sheet_next(sheet, error);
        if (status == CKL_NO_MEMORY)
            return status;
        if (status != CKL_OK || !sheet->count)
            break;
        single += sheet->count == 1;
    }
    sheet->lines = start;
    sheet->doubted_comment = sheet->signed_key = 0;
    if (rows && (single == rows || (!single && sheet->header.number)))
        return CKL_OK;
    if (rows > 1 && !single)
        ckl_append(caution, CKL_READING_TEXT,
                   "Each whole line is one key, %s and all; to pick a column, give --columns. ",
                   ckl_separator_name(sheet->separator));
    ckl_sheet_release(sheet);
    *sheet = fresh;
    sheet->separator = CKL_WHOLE_LINE;
    return ckl_sheet_open(sheet, error);
}

/* Several picked columns of text make one key, joined by tabs. */
static ckl_status read_key(ckl_sheet *sheet, const key_type *type, ckl_text *scratch,
                           uint64_t *value, ckl_span *name, ckl_error *error) {
    const bool is_text = type->cells == CKL_CELLS_TEXT;
    size_t first = 0;
    while (!sheet->picked_count && first + 1 < sheet->count &&
           ckl_cell_is_empty(sheet->cells[first]))
        first++;
    if (sheet->count > first + 1 && !(is_text && sheet->picked_count))
        return ckl_bad_line(sheet->source, sheet->lines.number, error,
                            "'%s' has %zu columns: pick the key's with --columns%s",
                            ckl_span_show(sheet->lines.line).text, sheet->count,
                            is_text ? "" : ", or save it without thousands separators");
    *name = sheet->cells[first].text;
    if (!is_text)
        return ckl_sheet_number(sheet, first, type->advice, value, error);
    scratch->length = 0;
    for (size_t i = first; i < sheet->count; i++) {
        ckl_text_append(scratch, "\t", i > first);
        ckl_cell_append(sheet->cells[i], scratch);
    }
    CKL_TRY(ckl_text_status(scratch, error));
    const char *text = ckl_text_string(scratch);
    *name = (ckl_span){text, text + scratch->length};
    *value = ckl_text_key(text, scratch->length);
    return CKL_OK;
}

static ckl_status read_sheet(ckl_sheet *sheet, const key_type *type, ckl_key_list *list,
                             char *caution, ckl_error *error) {
    ckl_status status;
    ckl_text scratch = {0};
    CKL_CHECK(list->is_text ? open_text(sheet, caution, error) : ckl_sheet_open(sheet, error));
    for (;;) {
        uint64_t value;
        ckl_span name;
        CKL_CHECK(ckl_sheet_next(sheet, error));
        if (!sheet->count)
            break;
        CKL_CHECK(read_key(sheet, type, &scratch, &value, &name, error));
        CKL_CHECK(add_key(sheet, value, name, list, error));
    }
done:
    ckl_text_free(&scratch);
    return status;
}

/* A text key may start with a bracket, and JSON Lines is a key on each line already. So a file is a
 * list only if it is one value as a whole, or plainly starts as one. */
static ckl_status unpack_json(const ckl_source *source, ckl_source *items, ckl_error *error) {
    static const char asides[] = "#%/`"; /* comments and fences must not hide a list */
    ckl_lines lines = ckl_lines_start(&source->text);
    if (!ckl_lines_next_content(&lines, asides) || !strchr("[{", *lines.line.at))
        return CKL_OK;
    const ckl_span first = lines.line;
    const bool is_one_line = !ckl_lines_next_content(&lines, asides);
    const bool is_named = ckl_name_has_extension(source->name, "json");
    const bool is_plain = ckl_span_length(first) == 1 ||
                          (is_one_line && *first.at == '[' && strchr("'\"", first.at[1]));
    if (!is_named && !is_plain && !is_one_line && first.end[-1] != ',')
        return CKL_OK;
    json_t *root;
    bool is_one_value;
    ckl_status status = ckl_json_parse(source, &root, &is_one_value, error);
    if (status == CKL_OK && is_one_value)
        status = ckl_json_to_sheet(source, root, items, error);
    else if (status == CKL_BAD_DATA && !is_plain &&
             !(is_named && (is_one_line || first.end[-1] == ',')))
        status = CKL_OK;
    json_decref(root);
    return status;
}

static ckl_status read_keys(const ckl_source *source, const key_type *type,
                            const ckl_read_options *options, ckl_key_list *list, char *caution,
                            ckl_error *error) {
    ckl_source items = {0};
    ckl_sheet sheet = {
        .source = source, .options = options, .type = type->cells, .holds_keys = true};
    const bool is_verbatim = type->cells == CKL_CELLS_UNKNOWN;
    char reading[CKL_READING_TEXT] = "";
    ckl_status status;
    if (!is_verbatim)
        CKL_CHECK(unpack_json(source, &items, error));
    if (items.lists_items)
        sheet.source = &items;
    list->is_text = is_verbatim || type->cells == CKL_CELLS_TEXT;
    list->counts_items = items.lists_items;
    CKL_CHECK(is_verbatim ? read_verbatim(&sheet, list, error)
                          : read_sheet(&sheet, type, list, caution, error));
    if (!list->count)
        CKL_CHECK(ckl_bad_line(
            source, 0, error, "there are no keys: give one per line%s",
            sheet.doubted_comment ? ", or --comments none if keys start with a comment sign" : ""));
    ckl_sheet_explain(&sheet, reading, caution, CKL_READING_TEXT);
    ckl_key_list_seal(list);
done:
    ckl_sheet_release(&sheet);
    ckl_source_release(&items);
    return status;
}

ckl_status ckl_key_file_read(const char *path, const char *type, const ckl_read_options *options,
                             ckl_key_list *list, char caution[CKL_READING_TEXT], ckl_error *error) {
    size_t index = 0;
    if (type)
        CKL_TRY(ckl_find_word("key-type", ckl_key_type_word, type, &index, error));
    ckl_source source;
    caution[0] = '\0';
    ckl_status status = ckl_source_load(path, options->encoding, &source, error);
    if (status == CKL_OK)
        status = read_keys(&source, &types[index], options, list, caution, error);
    ckl_source_release(&source);
    return status;
}
