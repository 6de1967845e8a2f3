#include "formats/options.h"

#include "base/number.h"
#include "graph/layout.h"

#include <string.h>

ckl_status ckl_take_sheet_options(ckl_options *given, ckl_read_options *options, ckl_error *error) {
    uint64_t skipped = 0;
    CKL_TRY(ckl_option_count(given, "skip-lines", 0, UINT32_MAX, &skipped, error));
    *options = (ckl_read_options){.columns = ckl_option_text(given, "columns"),
                                  .separator = ckl_option_text(given, "separator"),
                                  .encoding = ckl_option_text(given, "encoding"),
                                  .skips_lines = ckl_option_peek(given, "skip-lines"),
                                  .skipped_lines = (uint32_t)skipped};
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
    return CKL_OK;
}

ckl_status ckl_take_file_options(ckl_options *given, ckl_read_options *options, ckl_error *error) {
    CKL_TRY(ckl_take_sheet_options(given, options, error));
    options->from = ckl_option_text(given, "from");
    options->labels = ckl_option_text(given, "labels");
    return ckl_take_table_options(given, options, error);
}
