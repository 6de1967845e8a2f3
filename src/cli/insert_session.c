#include "cli/insert_session.h"

#include "base/memory.h"

#include <string.h>

static const char *key_name(const void *session, uint32_t key) {
    const cli_session *own = session;
    return key < own->first_keys ? ckl_name_at(own->filling->key_names, key)
                                 : own->entries[key].name;
}

static uint32_t look_up(const json_t *index, const char *name) {
    const json_t *found = json_object_get(index, name);
    return found ? (uint32_t)json_integer_value(found) : CKL_NONE;
}

static bool is_all_digits(const char *text) {
    return !text[strspn(text, "0123456789")];
}

static void index_key(cli_session *session, uint32_t key, const char *name) {
    session->entries[key].namesake = name ? look_up(session->key_by_name, name) : CKL_NONE;
    if (name)
        json_object_set_new_nocheck(session->key_by_name, name, json_integer(key));
}

static ckl_status index_labels(cli_session *session, ckl_error *error) {
    const ckl_document *document = &session->filling->input->document;
    session->bucket_by_label = json_object();
    for (uint32_t bucket = 0; bucket < document->graph.buckets; bucket++) {
        ckl_text label = {0};
        ckl_document_label_text(document, bucket, &label);
        const ckl_status status = ckl_text_status(&label, error);
        json_object_set_new_nocheck(session->bucket_by_label, ckl_text_string(&label),
                                    json_integer(bucket));
        ckl_text_free(&label);
        CKL_TRY(status);
    }
    return CKL_OK;
}

ckl_status cli_session_open(cli_session *session, ckl_filling *filling, ckl_error *error) {
    const ckl_input *input = filling->input;
    const ckl_graph *graph = &input->document.graph;
    session->filling = filling;
    session->trace = (ckl_trace){.input = input, .key_name = key_name, .names = session};
    session->first_keys = session->drawn = graph->keys;
    session->key_by_name = json_object();
    ckl_trace_watch(&session->trace, &filling->engine);
    CKL_TRY(ckl_live_graph_open(&session->live, graph, error));
    CKL_TRY(ckl_reserve(&session->entries, &session->entry_capacity, graph->keys,
                        sizeof *session->entries, error));
    for (uint32_t key = 0; key < graph->keys; key++) {
        session->entries[session->entry_count++] = (cli_entry){.is_live = true};
        const char *name = key_name(session, key);
        index_key(session, key, name);
        session->has_number_names |= name && is_all_digits(name);
        CKL_TRY(ckl_live_graph_link(&session->live, key, error));
    }
    return input->path ? index_labels(session, error)
                       : ckl_generator_new(&input->model, &session->generator, error);
}

void cli_session_release(cli_session *session) {
    for (size_t key = 0; key < session->entry_count; key++) {
        free(session->entries[key].name);
        free(session->entries[key].value);
    }
    free(session->entries);
    free(session->trace.moves);
    ckl_live_graph_release(&session->live);
    json_decref(session->key_by_name);
    json_decref(session->bucket_by_label);
    ckl_generator_free(session->generator);
}

/* The number that the text spells in the usual way, if it is below `past`, or else CKL_NONE. */
static uint32_t number_below(const char *text, uint32_t past) {
    if (!is_all_digits(text) || (text[0] == '0' && text[1]))
        return CKL_NONE;
    const unsigned long long number = strtoull(text, NULL, 10);
    return number < past ? (uint32_t)number : CKL_NONE;
}

uint32_t cli_session_key(const cli_session *session, const char *name) {
    const uint32_t latest = look_up(session->key_by_name, name);
    if (latest == CKL_NONE)
        return session->has_number_names ? CKL_NONE : number_below(name, session->first_keys);
    for (uint32_t key = latest; key != CKL_NONE; key = session->entries[key].namesake)
        if (session->entries[key].is_live)
            return key;
    return latest;
}

static ckl_status find_bucket(const cli_session *session, const char *label, uint32_t *bucket,
                              ckl_error *error) {
    const uint32_t buckets = session->filling->engine.buckets;
    *bucket = session->generator ? number_below(label, buckets)
                                 : look_up(session->bucket_by_label, label);
    if (*bucket != CKL_NONE)
        return CKL_OK;
    if (session->generator)
        return ckl_fail(error, CKL_INVALID, "'%.60s' is no bucket: they run from 0 to %u", label,
                        buckets - 1);
    return ckl_fail(error, CKL_INVALID, "'%.60s' is no bucket of the file: spell it as `show` does",
                    label);
}

static size_t copy_buckets(ckl_generator *generator, const ckl_input *input, uint32_t key,
                           uint32_t *buckets) {
    const ckl_model *model = &input->model;
    const uint32_t offset = key % 4;
    const ckl_chunk *chunk = ckl_generator_chunk(generator, input->trial, key - offset, offset + 1);
    const size_t count = model->choices.least == model->choices.most ? ckl_model_edge_size(model)
                                                                     : chunk->size[offset];
    for (size_t i = 0; i < count; i++)
        buckets[i] = chunk->column[i][offset];
    return count;
}

/* Hashes a name as if it stood in the key file. */
static ckl_status hash_name(const ckl_input *input, uint64_t value, uint32_t *buckets,
                            size_t *count, ckl_error *error) {
    const ckl_key_list list = {.values = &value, .count = 1};
    ckl_model model = input->model;
    ckl_generator *generator;
    model.key_source.list = &list;
    model.keys = 1;
    CKL_TRY(ckl_generator_new(&model, &generator, error));
    *count = copy_buckets(generator, input, 0, buckets);
    ckl_generator_free(generator);
    return CKL_OK;
}

/* A name gets the buckets of its own hash if the key file has it further down, or is used up. */
static ckl_status draw_buckets(cli_session *session, const char *name, uint32_t *buckets,
                               size_t *count, ckl_error *error) {
    const ckl_input *input = session->filling->input;
    const ckl_key_list *list = input->model.key_source.list;
    if (!session->generator)
        return ckl_fail(error, CKL_INVALID,
                        "a file cannot give a new key its buckets: write put KEY at BUCKET...");
    for (size_t key = session->first_keys; list && key < list->names.count; key++)
        if (ckl_name_at(&list->names, key) && strcmp(ckl_name_at(&list->names, key), name) == 0)
            return hash_name(input, list->values[key], buckets, count, error);
    if (list && list->is_text && session->drawn == list->count)
        return hash_name(input, ckl_text_key(name, strlen(name)), buckets, count, error);
    if (input->model.hash)
        CKL_TRY(ckl_keys_check(&input->model.key_source, (uint64_t)session->drawn + 1, error));
    *count = copy_buckets(session->generator, input, session->drawn++, buckets);
    return CKL_OK;
}

ckl_status cli_session_add(cli_session *session, const char *name, char *const *labels,
                           size_t label_count, uint32_t *key, ckl_error *error) {
    ckl_graph *graph = &session->filling->input->document.graph;
    const uint32_t earlier = label_count ? CKL_NONE : cli_session_key(session, name);
    size_t count = earlier != CKL_NONE ? ckl_key_size(graph, earlier) : label_count;
    uint32_t *buckets = ckl_alloc(CKL_MAX(count, CKL_MAX_EDGE_SIZE), sizeof *buckets);
    char *copy = ckl_copy_text(name);
    ckl_status status;
    if (!buckets || !copy)
        CKL_CHECK(ckl_no_memory(error));
    for (size_t i = 0; i < label_count; i++)
        CKL_CHECK(find_bucket(session, labels[i], buckets + i, error));
    if (earlier != CKL_NONE)
        memcpy(buckets, ckl_key_buckets(graph, earlier), count * sizeof *buckets);
    else if (!label_count)
        CKL_CHECK(draw_buckets(session, name, buckets, &count, error));
    CKL_CHECK(ckl_reserve(&session->entries, &session->entry_capacity, session->entry_count + 1,
                          sizeof *session->entries, error));
    *key = graph->keys;
    CKL_CHECK(ckl_graph_add_key(graph, buckets, count, error));
    session->entries[session->entry_count++] = (cli_entry){.name = copy};
    index_key(session, *key, name);
    copy = NULL;
done:
    free(buckets);
    free(copy);
    return status;
}

ckl_status cli_session_set_value(cli_session *session, uint32_t key, const char *value,
                                 ckl_error *error) {
    char *copy = value ? ckl_copy_text(value) : NULL;
    if (value && !copy)
        return ckl_no_memory(error);
    free(session->entries[key].value);
    session->entries[key].value = copy;
    return CKL_OK;
}

ckl_status cli_session_statistics(const cli_session *session, json_t *result, ckl_error *error) {
    const ckl_engine *engine = &session->filling->engine;
    ckl_graph live = {.buckets = engine->buckets};
    uint64_t trees, unicyclic, complex_components, excess, optimal;
    ckl_status status;
    for (uint32_t key = 0; key < engine->graph->keys; key++)
        if (session->entries[key].is_live)
            CKL_CHECK(ckl_graph_add_key(&live, ckl_key_buckets(engine->graph, key),
                                        ckl_key_size(engine->graph, key), error));
    CKL_CHECK(ckl_graph_components(&live, &trees, &unicyclic, &complex_components, &excess, error));
    CKL_CHECK(ckl_graph_stash(&live, engine->slots, &optimal, error));
    const struct {
        const char *name;
        uint64_t value;
    } counts[] = {
        {"keys", live.keys},
        {"placed", engine->placed},
        {"stash", engine->stashed},
        {"optimal_stash", optimal},
        {"accesses", engine->accesses},
        {"evictions", engine->evictions},
        {"trees", trees},
        {"unicyclic", unicyclic},
        {"complex", complex_components},
        {"excess", excess},
    };
    for (size_t i = 0; i < CKL_COUNT(counts); i++)
        json_object_set_new(result, counts[i].name, ckl_json_count(counts[i].value));
    json_object_set_new(result, "load",
                        ckl_json_real(live.keys / ((double)engine->buckets * engine->slots)));
done:
    ckl_graph_release(&live);
    return status;
}
