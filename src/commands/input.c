#include "commands/input.h"

#include "base/memory.h"
#include "formats/format.h"
#include "formats/key_file.h"
#include "store/runs.h"

static const char *name_of_file(const char *path) {
    return strcmp(path, "-") ? path : "standard input";
}

static void pass_on(const ckl_call *call, const char *name, const char *caution) {
    size_t length = strlen(caution);
    while (length && caution[length - 1] == ' ')
        length--;
    if (length)
        ckl_notice(&call->hooks, "%s: %.*s", name, (int)length, caution);
}

ckl_status ckl_read_goal(ckl_call *call, ckl_goal *goal, ckl_error *error) {
    size_t index = *goal;
    CKL_TRY(ckl_call_word(call, "goal", &index, error));
    *goal = (ckl_goal)index;
    return CKL_OK;
}

static ckl_status read_input_goal(ckl_call *call, ckl_input_needs needs, ckl_error *error) {
    if (!needs.goal)
        return CKL_OK;
    CKL_TRY(ckl_read_goal(call, &call->input.goal, error));
    return ckl_goal_check_slots(call->input.goal, call->input.slots, error);
}

ckl_status ckl_read_key_file(ckl_call *call, ckl_error *error) {
    static const char *const dependants[] = {"key-type",  "columns",  "skip-lines",
                                             "separator", "comments", "encoding"};
    const char *path = ckl_call_text(call, "key-file");
    for (size_t i = 0; !path && i < CKL_COUNT(dependants); i++)
        if (ckl_call_has(call, dependants[i]))
            return ckl_fail(error, CKL_INVALID, "--%s says how to read a file: give --key-file",
                            dependants[i]);
    if (!path)
        return CKL_OK;
    ckl_read_options options;
    char caution[CKL_READING_TEXT];
    CKL_TRY(ckl_take_sheet_options(&call->options, &options, error));
    options.keeps_key_names = call->input.keeps_key_names;
    if (!(call->key_list = ckl_alloc_zeroed(1, sizeof *call->key_list)))
        return ckl_no_memory(error);
    CKL_TRY(ckl_key_file_read(path, ckl_call_text(call, "key-type"), &options, call->key_list,
                              caution, error));
    pass_on(call, name_of_file(path), caution);
    return CKL_OK;
}

ckl_status ckl_read_model(ckl_call *call, ckl_model *model, ckl_error *error) {
    CKL_TRY(ckl_read_key_file(call, error));
    const ckl_settings settings = ckl_settings_read(&call->options, call->key_list);
    return ckl_model_build(&settings, model, error);
}

static ckl_status check_memory(ckl_input_needs needs, double buckets, double keys,
                               double graph_bytes, const char *what, ckl_error *error) {
    return ckl_memory_check(graph_bytes + needs.bytes_per_bucket * buckets +
                                (needs.bytes_per_key + needs.parities) * keys,
                            what, error);
}

static ckl_status generate(ckl_call *call, const char *where, ckl_input_needs needs,
                           ckl_error *error) {
    ckl_input *input = &call->input;
    const ckl_model *model = &input->model;
    input->slots = model->slots;
    CKL_TRY(read_input_goal(call, needs, error));
    CKL_TRY(ckl_call_count(call, "trial", 0, UINT64_MAX, &input->trial, error));
    CKL_TRY(ckl_call_refuse_flags(call, "from,labels,square,transpose", "a FILE to read", error));
    CKL_TRY(ckl_call_check_flags(call, where, error));
    CKL_TRY(ckl_model_check_size(model, error));
    CKL_TRY(check_memory(needs, (double)model->buckets, (double)model->keys,
                         ckl_model_graph_bytes(model), "a graph of these --buckets and --keys",
                         error));
    CKL_TRY(ckl_document_generate(model, input->trial, &input->document, error));
    if (!needs.parities)
        return CKL_OK;
    return ckl_document_draw_parities(&input->document, model->seed, input->trial, error);
}

static ckl_status read_given_graph(ckl_call *call, ckl_input_needs needs, ckl_error *error) {
    ckl_input *input = &call->input;
    ckl_document *document = &input->document;
    ckl_read_options options = {0};
    uint64_t slots = 1;
    input->path = call->operand_count ? call->operands[0] : NULL;
    input->name = input->path ? name_of_file(input->path) : "the graph";
    CKL_TRY((input->path ? ckl_take_file_options : ckl_take_table_options)(&call->options, &options,
                                                                           error));
    CKL_TRY(ckl_call_count(call, "slots", 1, CKL_MAX_SLOTS, &slots, error));
    input->slots = (uint32_t)slots;
    options.keeps_key_names = input->keeps_key_names;
    CKL_TRY(read_input_goal(call, needs, error));
    options.wants_system = needs.system || input->goal == CKL_GOAL_SOLVE;
    CKL_TRY(ckl_call_check_flags(call, input->path ? "to a file of buckets" : "to a given graph",
                                 error));
    if (input->path)
        CKL_TRY(ckl_document_read(input->path, &options, document, error));
    else if (call->graph)
        CKL_TRY(ckl_document_of_graph(call->graph, &options, document, error));
    else
        CKL_TRY(ckl_document_of_rows(&call->rows, &options, document, error));
    const ckl_graph *graph = &document->graph;
    char what[200] = "";
    ckl_append(what, sizeof what, "%.120s, with %u buckets and %u keys,", input->name,
               graph->buckets, graph->keys);
    CKL_TRY(check_memory(needs, graph->buckets, graph->keys,
                         4.0 * (double)(ckl_graph_ends(graph) + graph->keys), what, error));
    pass_on(call, input->name, document->caution);
    return CKL_OK;
}

static ckl_status read_stored_model(ckl_call *call, int64_t run, ckl_error *error) {
    char recipe[CKL_RECIPE_TEXT];
    ckl_store *store;
    CKL_TRY(ckl_store_open(ckl_call_database(call), CKL_STORE_READ, &call->hooks, &store, error));
    const ckl_status status = ckl_store_recipe(store, run, recipe, &call->input.goal, error);
    ckl_store_close(store);
    CKL_TRY(status);
    CKL_TRY(ckl_read_key_file(call, error));
    return ckl_model_from_recipe(recipe, call->key_list, &call->input.model, error);
}

ckl_status ckl_read_input(ckl_call *call, ckl_input_needs needs, ckl_error *error) {
    uint64_t run = 0;
    call->input.keeps_key_names = needs.key_names;
    CKL_TRY(ckl_call_count(call, "run", 1, INT64_MAX, &run, error));
    if (run && ckl_call_has_graph(call))
        return ckl_fail(error, CKL_INVALID, "give a file or --run, not both");
    if (ckl_call_has_graph(call))
        return read_given_graph(call, needs, error);
    if (run)
        CKL_TRY(read_stored_model(call, (int64_t)run, error));
    else if (ckl_call_has(call, "buckets") || ckl_call_has(call, "key-file"))
        CKL_TRY(ckl_read_model(call, &call->input.model, error));
    else
        return ckl_fail(error, CKL_INVALID,
                        "--buckets is missing: give a model, as in --buckets 1000 --load 0.45, or "
                        "a FILE (- for standard input)");
    return generate(call, run ? "to a stored run" : "to a model", needs, error);
}

const ckl_names *ckl_key_names(const ckl_call *call) {
    return call->key_list ? &call->key_list->names : &call->input.document.key_names;
}

json_t *ckl_input_json(const ckl_input *input) {
    const ckl_document *document = &input->document;
    if (!input->name) {
        char recipe[CKL_RECIPE_TEXT];
        ckl_model_recipe(&input->model, recipe);
        return json_pack("{ss so}", "recipe", recipe, "trial", ckl_json_count(input->trial));
    }
    json_t *object =
        json_pack("{so ss so}", "file", input->path ? ckl_json_string(input->path) : json_null(),
                  "format", document->format, "reading", ckl_json_string(document->reading));
    if (document->caution[0])
        ckl_json_put(&object, "caution", ckl_json_string(document->caution));
    return object;
}

json_t *ckl_bucket_json(const ckl_input *input, uint32_t bucket) {
    const ckl_label label = ckl_document_label(&input->document, bucket);
    if (!label.name && !label.table)
        return ckl_json_count(label.number);
    ckl_text text = {0};
    ckl_document_label_text(&input->document, bucket, &text);
    json_t *value = text.failed ? NULL : ckl_json_string(ckl_text_string(&text));
    ckl_text_free(&text);
    return value;
}

json_t *ckl_key_buckets_json(const ckl_input *input, uint32_t key) {
    const ckl_graph *graph = &input->document.graph;
    json_t *buckets = json_array();
    for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
        ckl_json_push(&buckets, ckl_bucket_json(input, ckl_key_buckets(graph, key)[i]));
    return buckets;
}
