#include "formats/options.h"

#include "base/number.h"
#include "graph/layout.h"

#include <string.h>
#include <strings.h>

const char *ckl_comments_word(size_t index, const char **summary) {
    *summary = index ? "no line is a comment" : "every line that starts with #, % or // is one";
    return index == 0 ? "all" : index == 1 ? "none" : NULL;
}

const char *ckl_square_word(size_t index, const char **summary) {
    *summary = index ? "each row is a key, and each column a bucket"
                     : "each entry is a key, between its row and its column";
    return index == 0 ? "graph" : index == 1 ? "rows" : NULL;
}

bool ckl_says_rows(const ckl_read_options *options) {
    return (options->from && strcasecmp(options->from, "rows") == 0) ||
           options->layout == &ckl_layout_partite || options->buckets == 1 || options->buckets == 2;
}

/* Gives the place of the option's word from 1, or 0 if the option was not given. */
static ckl_status take_word(ckl_options *given, const char *name, ckl_word_list *words,
                            size_t *place, ckl_error *error) {
    const char *text = ckl_option_text(given, name);
    *place = 0;
    if (!text)
        return CKL_OK;
    size_t index;
    CKL_TRY(ckl_find_word(name, words, text, &index, error));
    *place = index + 1;
    return CKL_OK;
}

/* A command's switch has no text. Among name=value words it is transpose=yes. */
static ckl_status take_transposition(ckl_options *given, ckl_read_options *options,
                                     ckl_error *error) {
    const char *answer = ckl_option_text(given, "transpose");
    if (answer && *answer && !ckl_list_holds("yes,no", answer))
        return ckl_fail(error, CKL_INVALID, "--transpose %.60s: use yes or no", answer);
    options->transposes = answer && strcmp(answer, "no") != 0;
    uint64_t keys = 0;
    if (options->transposes)
        CKL_TRY(ckl_option_count(given, "keys", 1, CKL_MAX_KEYS, &keys, error));
    options->transposed_keys = (uint32_t)keys;
    return CKL_OK;
}

ckl_status ckl_take_sheet_options(ckl_options *given, ckl_read_options *options, ckl_error *error) {
    uint64_t skipped = 0;
    size_t comments;
    CKL_TRY(take_word(given, "comments", ckl_comments_word, &comments, error));
    CKL_TRY(ckl_option_count(given, "skip-lines", 0, UINT32_MAX, &skipped, error));
    *options = (ckl_read_options){.columns = ckl_option_text(given, "columns"),
                                  .separator = ckl_option_text(given, "separator"),
                                  .encoding = ckl_option_text(given, "encoding"),
                                  .skips_lines = ckl_option_peek(given, "skip-lines"),
                                  .skipped_lines = (uint32_t)skipped,
                                  .comments = (ckl_comments)comments};
    return CKL_OK;
}

ckl_status ckl_take_table_options(ckl_options *given, ckl_read_options *options, ckl_error *error) {
    const char *name = ckl_option_text(given, "model"),
               *buckets = ckl_option_text(given, "buckets");
    ckl_model model = {0};
    if (name)
        CKL_TRY(ckl_layout_find(name, &model.layout, error));
    if (name && !ckl_model_has_uniform_layout(&model))
        return ckl_fail(error, CKL_INVALID,
                        "--model %s does not apply to a file, which lists the buckets itself: "
                        "leave it out, or give partite if each column is its own table",
                        name);
    if (buckets &&
        ckl_parse_count("buckets", buckets, 1, CKL_MAX_BUCKETS, &model.buckets, error) != CKL_OK) {
        const ckl_settings settings = {
            .value = {[CKL_SET_MODEL] = name, [CKL_SET_BUCKETS] = buckets, [CKL_SET_KEYS] = "0"}};
        if (!strchr(buckets, '+'))
            return CKL_INVALID;
        CKL_TRY(ckl_model_build(&settings, &model, error));
        CKL_TRY(ckl_model_check_size(&model, error));
        for (; options->tables < model.choices.most; options->tables++)
            options->table_size[options->tables] = (uint32_t)model.subtable[options->tables];
    }
    options->layout = model.layout;
    options->buckets = (uint32_t)model.buckets;
    size_t square;
    CKL_TRY(take_word(given, "square", ckl_square_word, &square, error));
    options->square = (ckl_square)square;
    return take_transposition(given, options, error);
}

ckl_status ckl_take_file_options(ckl_options *given, ckl_read_options *options, ckl_error *error) {
    CKL_TRY(ckl_take_sheet_options(given, options, error));
    options->from = ckl_option_text(given, "from");
    options->labels = ckl_option_text(given, "labels");
    return ckl_take_table_options(given, options, error);
}
