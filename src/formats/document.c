#include "formats/document.h"

#include "base/memory.h"
#include "graph/layout.h"
#include "graph/parities.h"

#include <inttypes.h>
#include <string.h>

/* Leaves in `bucket` its place within the subtable. */
static uint32_t find_table(const ckl_document *document, uint32_t *bucket) {
    uint32_t table = 0;
    while (table + 1 < document->tables && *bucket >= document->table_size[table])
        *bucket -= document->table_size[table++];
    return table;
}

uint32_t ckl_document_table(const ckl_document *document, uint32_t bucket) {
    return find_table(document, &bucket);
}

ckl_label ckl_document_label(const ckl_document *document, uint32_t bucket) {
    ckl_label label = {0};
    uint32_t place = bucket;
    if (document->labels_repeat)
        label.table = 1 + find_table(document, &place);
    label.number = document->labels ? document->labels[bucket] : document->first_label + place;
    if (document->names)
        label.name = label.number == CKL_NO_NAME ? "" : document->names + label.number;
    return label;
}

void ckl_document_label_text(const ckl_document *document, uint32_t bucket, ckl_text *out) {
    const ckl_label label = ckl_document_label(document, bucket);
    if (label.table)
        ckl_text_printf(out, "%u:", label.table);
    if (label.name)
        ckl_text_append(out, label.name, strlen(label.name));
    else
        ckl_text_printf(out, "%" PRIu64, label.number);
}

ckl_status ckl_document_generate(const ckl_model *model, uint64_t trial, ckl_document *document,
                                 ckl_error *error) {
    CKL_TRY(ckl_model_graph(model, trial, &document->graph, error));
    document->size_is_known = true;
    document->is_directed = model->layout == &ckl_layout_directed;
    if (model->layout == &ckl_layout_partite)
        for (; document->tables < model->choices.most; document->tables++)
            document->table_size[document->tables] = (uint32_t)model->subtable[document->tables];
    const ckl_key_list *list = model->key_source.list;
    if (!list || !model->keys || list->counts_items)
        return CKL_OK;
    CKL_TRY(ckl_reserve(&document->lines, &document->line_capacity, model->keys,
                        sizeof *list->lines, error));
    memcpy(document->lines, list->lines, model->keys * sizeof *list->lines);
    return CKL_OK;
}

ckl_status ckl_document_draw_parities(ckl_document *document, uint64_t seed, uint64_t trial,
                                      ckl_error *error) {
    const uint32_t keys = document->graph.keys;
    CKL_TRY(
        ckl_reserve(&document->parities, &document->parity_capacity, CKL_MAX(keys, 1), 1, error));
    ckl_model_parities(seed, trial, keys, document->parities);
    return CKL_OK;
}

void ckl_document_release(ckl_document *document) {
    if (!document->borrows_graph)
        ckl_graph_release(&document->graph);
    free(document->parities);
    free(document->lines);
    ckl_names_release(&document->key_names);
    free(document->labels);
    free(document->names);
    *document = (ckl_document){0};
}
