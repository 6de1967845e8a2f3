#include "commands/input.h"

#include "base/memory.h"
#include "base/number.h"
#include "cli/output.h"
#include "formats/format.h"
#include "formats/key_file.h"
#include "graph/layout.h"

static ckl_status read_sheet_flags(cli_call *call, ckl_read_options *options, ckl_error *error) {
    uint64_t skipped = 0;
    CKL_TRY(cli_count(call, "skip-lines", 0, UINT32_MAX, &skipped, error));
    *options = (ckl_read_options){.columns = cli_text(call, "columns"),
                                  .separator = cli_text(call, "separator"),
                                  .encoding = cli_text(call, "encoding"),
                                  .skips_lines = cli_has(call, "skip-lines"),
                                  .skipped_lines = (uint32_t)skipped};
    return CKL_OK;
}

static void pass_on(const char *path, char *caution) {
    size_t length = strlen(caution);
    while (length && caution[length - 1] == ' ')
        length--;
    if (length)
        cli_notice("%s: %.*s", strcmp(path, "-") ? path : "standard input", (int)length, caution);
}

ckl_status cli_read_key_file(cli_call *call, ckl_key_list **key_list, ckl_error *error) {
    static const char *const dependants[] = {"key-type", "columns", "skip-lines", "separator",
                                             "encoding"};
    *key_list = NULL;
    const char *path = cli_text(call, "key-file");
    for (size_t i = 0; !path && i < CKL_COUNT(dependants); i++)
        if (cli_has(call, dependants[i]))
            return ckl_fail(error, CKL_INVALID, "--%s says how to read a file: give --key-file",
                            dependants[i]);
    if (!path)
        return CKL_OK;
    ckl_read_options options;
    CKL_TRY(read_sheet_flags(call, &options, error));
    ckl_key_list *list = ckl_alloc_zeroed(1, sizeof *list);
    if (!list)
        return ckl_no_memory(error);
    char caution[CKL_READING_TEXT];
    const ckl_status status =
        ckl_key_file_read(path, cli_text(call, "key-type"), &options, list, caution, error);
    if (status != CKL_OK) {
        cli_free_key_file(list);
        return status;
    }
    pass_on(path, caution);
    *key_list = list;
    return CKL_OK;
}

void cli_free_key_file(ckl_key_list *key_list) {
    if (key_list)
        ckl_key_list_release(key_list);
    free(key_list);
}

ckl_status cli_read_model(cli_call *call, const ckl_key_list *key_list, ckl_model *model,
                          ckl_error *error) {
    ckl_settings settings = {.key_list = key_list};
    for (int setting = 0; setting < CKL_SETTING_COUNT; setting++)
        settings.value[setting] = cli_text(call, ckl_setting_name((ckl_setting)setting));
    return ckl_model_build(&settings, model, error);
}

static ckl_status check_memory(cli_input_needs needs, double buckets, double keys,
                               double graph_bytes, const char *what, ckl_error *error) {
    return ckl_memory_check(graph_bytes + needs.bytes_per_bucket * buckets +
                                (needs.bytes_per_key + needs.parities) * keys,
                            what, error);
}

static ckl_status generate(cli_call *call, const char *where, cli_input_needs needs,
                           cli_input *input, ckl_error *error) {
    const ckl_model *model = &input->model;
    input->slots = model->slots;
    CKL_TRY(cli_count(call, "trial", 0, UINT64_MAX, &input->trial, error));
    CKL_TRY(cli_check_flags(call, where, error));
    CKL_TRY(ckl_model_check_size(model, error));
    CKL_TRY(check_memory(needs, (double)model->buckets, (double)model->keys,
                         ckl_model_graph_bytes(model), "a graph of these --buckets and --keys",
                         error));
    CKL_TRY(ckl_document_generate(model, input->trial, &input->document, error));
    if (!needs.parities)
        return CKL_OK;
    return ckl_document_draw_parities(&input->document, model->seed, input->trial, error);
}

/* For a file, --model and --buckets say what its labels mean. */
static ckl_status read_table_flags(cli_call *call, ckl_read_options *options, ckl_error *error) {
    const char *name = cli_text(call, "model"), *buckets = cli_text(call, "buckets");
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

static ckl_status read_file(cli_call *call, cli_input_needs needs, cli_input *input,
                            ckl_error *error) {
    ckl_read_options options;
    uint64_t slots = 1;
    CKL_TRY(read_sheet_flags(call, &options, error));
    CKL_TRY(read_table_flags(call, &options, error));
    CKL_TRY(cli_count(call, "slots", 1, CKL_MAX_SLOTS, &slots, error));
    input->slots = (uint32_t)slots;
    options.from = cli_text(call, "from");
    options.labels = cli_text(call, "labels");
    CKL_TRY(cli_check_flags(call, "to a file of buckets", error));
    CKL_TRY(ckl_document_read(input->path, &options, &input->document, error));
    const ckl_graph *graph = &input->document.graph;
    char what[200] = "";
    ckl_append(what, sizeof what, "%.120s, with %u buckets and %u keys,", input->path,
               graph->buckets, graph->keys);
    CKL_TRY(check_memory(needs, graph->buckets, graph->keys,
                         4.0 * (double)(ckl_graph_ends(graph) + graph->keys), what, error));
    pass_on(input->path, input->document.caution);
    return CKL_OK;
}

ckl_status cli_read_input(cli_call *call, cli_input_needs needs, cli_input *input,
                          ckl_error *error) {
    input->path = call->operand_count ? call->operands[0] : NULL;
    if (input->path)
        return read_file(call, needs, input, error);
    if (!cli_has(call, "buckets") && !cli_has(call, "key-file"))
        return ckl_fail(error, CKL_INVALID,
                        "--buckets is missing: give a model, as in --buckets 1000 --load 0.45, or "
                        "a FILE (- for standard input)");
    CKL_TRY(cli_read_key_file(call, &input->key_list, error));
    CKL_TRY(cli_read_model(call, input->key_list, &input->model, error));
    return generate(call, "to a model", needs, input, error);
}

ckl_status cli_read_stored_input(cli_call *call, const char *recipe, cli_input_needs needs,
                                 cli_input *input, ckl_error *error) {
    if (call->operand_count)
        return ckl_fail(error, CKL_INVALID, "give a FILE or a stored run, not both");
    CKL_TRY(cli_read_key_file(call, &input->key_list, error));
    CKL_TRY(ckl_model_from_recipe(recipe, input->key_list, &input->model, error));
    return generate(call, "to a stored run", needs, input, error);
}

void cli_input_release(cli_input *input) {
    ckl_document_release(&input->document);
    cli_free_key_file(input->key_list);
    input->key_list = NULL;
}

json_t *cli_input_json(const cli_input *input) {
    const ckl_document *document = &input->document;
    if (input->path)
        return json_pack("{so ss so so*}", "file", cli_string(input->path), "format",
                         document->format, "reading", cli_string(document->reading), "caution",
                         document->caution[0] ? cli_string(document->caution) : NULL);
    char recipe[CKL_RECIPE_TEXT];
    ckl_model_recipe(&input->model, recipe);
    return json_pack("{ss so}", "recipe", recipe, "trial", cli_integer(input->trial));
}

json_t *cli_bucket_json(const cli_input *input, uint32_t bucket) {
    const ckl_label label = ckl_document_label(&input->document, bucket);
    if (!label.name && !label.table)
        return cli_integer(label.number);
    ckl_text text = {0};
    ckl_document_label_text(&input->document, bucket, &text);
    json_t *value = text.failed ? NULL : cli_string(ckl_text_string(&text));
    ckl_text_free(&text);
    return value;
}
