#include "formats/json_file.h"

#include "base/memory.h"
#include "formats/json_text.h"
#include "formats/sheet/headings.h"

/* Jansson builds a tree of the whole file. Its 63-bit integers hold any 18 digits. */
enum { BYTES_PER_BYTE = 80, SAFE_DIGITS = 18 };

static const char *past_string(const char *at) {
    for (at++; *at && *at != '"'; at++)
        at += *at == '\\' && at[1];
    return at + (*at != '\0');
}

/* Leaves `out` empty if Jansson can take the text as it is. */
static void mend_numbers(const char *text, ckl_text *out) {
    const char *copied = text;
    for (const char *at = text; *at;) {
        const ckl_span word = {at, at + strcspn(at, "\"[]{},: \t\n")};
        const char *digits = at + (*at == '-');
        const bool is_long = ckl_span_length(word) > SAFE_DIGITS &&
                             digits + strspn(digits, "0123456789") == word.end;
        const bool is_no_number =
            (*digits == 'N' || *digits == 'I') && ckl_span_is_among(word, "nan infinity -infinity");
        if (is_long || is_no_number) {
            ckl_text_append(out, copied, (size_t)(at - copied));
            if (is_long)
                ckl_text_printf(out, "\"%.*s\"", (int)ckl_span_length(word), at);
            else
                ckl_text_printf(out, "null");
            copied = word.end;
        }
        at = *at == '"' ? past_string(at) : word.end + (word.end == at);
    }
    if (copied != text)
        ckl_text_append(out, copied, strlen(copied));
}

static ckl_status parse_values(const ckl_source *source, const ckl_text *text, json_t *values,
                               ckl_error *error) {
    const char *start = ckl_text_string(text), *end = start + text->length;
    for (const char *at = start; (at += strspn(at, " \t\n")) < end;) {
        json_error_t fault;
        json_t *value = json_loadb(at, (size_t)(end - at),
                                   JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES, &fault);
        if (!value && (!fault.text[0] || json_error_code(&fault) == json_error_out_of_memory))
            return ckl_no_memory(error);
        if (!value) {
            const bool is_cut = json_error_code(&fault) == json_error_premature_end_of_input;
            const uint32_t line =
                ckl_line_at(start, is_cut ? end - 1 : at + CKL_MAX(fault.position, 1) - 1);
            return ckl_bad_line(source, line, error, "%s: %.*s",
                                is_cut ? "the JSON is cut short" : "this is not valid JSON",
                                (int)strcspn(fault.text, "\r\n"), fault.text);
        }
        if (json_array_append_new(values, value) != 0)
            return ckl_no_memory(error);
        at += fault.position;
    }
    return json_array_size(values) ? CKL_OK : ckl_bad_line(source, 0, error, "the file is empty");
}

ckl_status ckl_json_parse(const ckl_source *source, json_t **root, bool *is_one_value,
                          ckl_error *error) {
    *root = NULL;
    if (source->text.length > INT32_MAX / 2) /* Jansson gives positions as int */
        return ckl_fail(error, CKL_LIMIT, "%.300s: the limit for JSON is 1 GiB", source->name);
    CKL_TRY(ckl_memory_check((double)source->text.length * BYTES_PER_BYTE, source->name, error));
    ckl_text mended = {0};
    json_t *values = json_array();
    mend_numbers(ckl_text_string(&source->text), &mended);
    const ckl_status status =
        mended.failed || !values
            ? ckl_no_memory(error)
            : parse_values(source, mended.length ? &mended : &source->text, values, error);
    *is_one_value =
        json_array_size(values) == 1 && !ckl_name_has_extension(source->name, "jsonl ndjson");
    if (status == CKL_OK)
        *root = json_incref(*is_one_value ? json_array_get(values, 0) : values);
    json_decref(values);
    ckl_text_free(&mended);
    return status;
}

void ckl_json_spell(json_t *value, ckl_text *out) {
    if (json_is_string(value))
        ckl_text_append(out, json_string_value(value), json_string_length(value));
    else
        ckl_json_write(out, value, true);
}

typedef struct {
    ckl_source *sheet;
    ckl_error *error;
    ckl_text cell;
    uint32_t line;
    bool is_filled; /* the present row */
} translation;

static ckl_status put_text(translation *to, size_t column, ckl_span text) {
    ckl_text *out = &to->sheet->text;
    if (ckl_span_has(text, '\n') || ckl_span_has(text, '\r'))
        return ckl_bad_line(to->sheet, to->line, to->error, "a name holds a line end");
    const ckl_span trimmed = ckl_span_trim(text);
    to->is_filled |= trimmed.at < trimmed.end;
    ckl_text_append(out, ",", column > 0);
    ckl_text_append(out, "\"", 1);
    for (const char *quote; (quote = memchr(text.at, '"', ckl_span_length(text)));
         text.at = quote + 1) {
        ckl_text_append(out, text.at, (size_t)(quote + 1 - text.at));
        ckl_text_append(out, "\"", 1);
    }
    ckl_text_append(out, text.at, ckl_span_length(text));
    ckl_text_append(out, "\"", 1);
    return CKL_OK;
}

/* null is an empty cell. A list is a name, as networkx's tuples are. */
static ckl_status put_cell(translation *to, size_t column, json_t *value) {
    if (json_is_object(value))
        return ckl_bad_line(to->sheet, to->line, to->error,
                            "an object stands where a number or a name should");
    to->cell.length = 0;
    if (value && !json_is_null(value))
        ckl_json_spell(value, &to->cell);
    CKL_TRY(ckl_text_status(&to->cell, to->error));
    const char *text = ckl_text_string(&to->cell);
    return put_text(to, column, (ckl_span){text, text + to->cell.length});
}

static ckl_status end_row(translation *to) {
    if (!to->is_filled)
        return ckl_bad_line(to->sheet, to->line, to->error, "it is empty: leave it out");
    to->is_filled = false;
    to->line++;
    ckl_text_append(&to->sheet->text, "\n", 1);
    return ckl_text_status(&to->sheet->text, to->error);
}

/* An object at the end of a row holds its attributes. */
static ckl_status put_list(translation *to, json_t *row) {
    size_t size = json_array_size(row);
    size -= size > 1 && json_is_object(json_array_get(row, size - 1));
    if (!json_is_array(row))
        CKL_TRY(put_cell(to, 0, row));
    for (size_t i = 0; i < size; i++)
        CKL_TRY(put_cell(to, i, json_array_get(row, i)));
    return end_row(to);
}

/* With no `record`, this writes the names of the fields. */
static ckl_status put_record(translation *to, json_t *fields, json_t *record) {
    const char *name;
    json_t *unused;
    size_t column = 0, found = 0;
    json_object_foreach(fields, name, unused) {
        json_t *value = json_object_get(record, name);
        found += value != NULL;
        CKL_TRY(record ? put_cell(to, column++, value) : put_text(to, column++, ckl_span_of(name)));
    }
    if (record && (found != json_object_size(record) || 2 * found < column))
        return ckl_bad_line(to->sheet, to->line, to->error,
                            "its fields are not those of the first item");
    return end_row(to);
}

static bool lists_headings(json_t *row) {
    size_t index;
    json_t *cell;
    json_array_foreach(row, index, cell) {
        if (!json_is_string(cell) || !ckl_is_heading(ckl_span_of(json_string_value(cell))))
            return false;
    }
    return json_array_size(row) > 1;
}

static ckl_status put_rows(translation *to, json_t *headings, json_t *rows) {
    json_t *first = json_array_get(rows, 0), *row;
    size_t index;
    const bool has_records = !headings && json_is_object(first);
    json_t *second = json_array_get(rows, 1);
    to->sheet->has_header =
        headings || has_records || (second && lists_headings(first) && !lists_headings(second));
    if (headings || has_records)
        CKL_TRY(has_records ? put_record(to, first, NULL) : put_list(to, headings));
    json_array_foreach(rows, index, row) {
        if (json_is_array(row) != json_is_array(first))
            return ckl_bad_line(to->sheet, to->line, to->error,
                                "it is not of the first item's kind");
        CKL_TRY(has_records ? put_record(to, first, row) : put_list(to, row));
    }
    return CKL_OK;
}

ckl_status ckl_json_to_sheet(const ckl_source *source, json_t *root, ckl_source *sheet,
                             ckl_error *error) {
    *sheet = (ckl_source){
        .name = source->name, .guessed_line = source->guessed_line, .lists_items = true};
    json_t *headings = json_object_get(root, "columns");
    json_t *rows = json_is_array(headings) ? json_object_get(root, "data") : root;
    if (!json_is_array(rows))
        return ckl_bad_line(
            source, 0, error,
            "this object is no list of keys, node-link graph or HIF hypergraph: write "
            "a list with an item for each key, as pandas does with orient='values'");
    translation to = {.sheet = sheet, .error = error, .line = 1};
    const ckl_status status = put_rows(&to, headings, rows);
    ckl_text_free(&to.cell);
    return status;
}
