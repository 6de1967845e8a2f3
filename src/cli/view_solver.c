#include "cli/view_parts.h"

#include "commands/input.h"

#include <string.h>

enum { LINE_WIDTH = 72 };

typedef struct {
    const ckl_input *input;
    const json_t *true_variables; /* in the order of the buckets */
    size_t next_true;
    ckl_text out;
} listing;

static void put_variable(listing *to, uint32_t variable) {
    if (to->input->name)
        cli_put_bucket(&to->out, to->input, variable);
    else
        ckl_text_printf(&to->out, "%u", variable + 1);
}

/* To be asked of each variable in turn. */
static bool take_value(listing *to, uint32_t variable) {
    json_t *name = ckl_variable_json(to->input, variable);
    const bool is_true = json_equal(name, json_array_get(to->true_variables, to->next_true));
    to->out.failed |= !name;
    to->next_true += is_true;
    json_decref(name);
    return is_true;
}

/* A sign can give a variable's value only if it is a number other than 0. */
static bool variables_are_literals(const ckl_input *input) {
    for (uint32_t i = 0; input->name && i < input->document.graph.buckets; i++) {
        const ckl_label label = ckl_document_label(&input->document, i);
        if (label.name || label.table || label.number == 0)
            return false;
    }
    return true;
}

static ckl_status end_line(listing *to, ckl_error *error) {
    ckl_text_append(&to->out, "\n", 1);
    return to->out.length >= CLI_BLOCK_BYTES ? cli_write_lines(&to->out, error) : CKL_OK;
}

static ckl_status put_literals(listing *to, ckl_error *error) {
    for (uint32_t i = 0, count = to->input->document.graph.buckets; i <= count;) {
        const size_t start = to->out.length;
        ckl_text_append(&to->out, "v", 1);
        for (; i <= count && to->out.length - start < LINE_WIDTH; i++) {
            const char *sign = i == count ? " 0" : take_value(to, i) ? " " : " -";
            ckl_text_append(&to->out, sign, strlen(sign));
            if (i < count)
                put_variable(to, i);
        }
        CKL_TRY(end_line(to, error));
    }
    return CKL_OK;
}

static ckl_status put_assignments(listing *to, ckl_error *error) {
    for (uint32_t i = 0; i < to->input->document.graph.buckets; i++) {
        const char *name = ckl_document_label(&to->input->document, i).name;
        const bool value = take_value(to, i);
        if (name && !*name)
            continue;
        ckl_text_printf(&to->out, "v ");
        put_variable(to, i);
        ckl_text_printf(&to->out, " = %d", value);
        CKL_TRY(end_line(to, error));
    }
    return CKL_OK;
}

static ckl_status put_refutation(listing *to, const json_t *equations, ckl_error *error) {
    const ckl_document *document = &to->input->document;
    ckl_text *out = &to->out;
    const size_t size = json_array_size(equations);
    if (size == 1)
        ckl_text_printf(out, "c this equation reads 0 = 1\n");
    else
        ckl_text_printf(out, "c these %zu equations sum to 0 = 1\n", size);
    for (size_t n = 0; n < size; n++) {
        const uint32_t key = (uint32_t)json_integer_value(json_array_get(equations, n));
        const uint32_t terms = ckl_key_size(&document->graph, key);
        ckl_text_printf(out, "c equation %u", key);
        if (ckl_document_line(document, key))
            ckl_text_printf(out, " (line %u)", ckl_document_line(document, key));
        ckl_text_printf(out, terms ? ":" : ": 0");
        for (uint32_t i = 0; i < terms; i++) {
            ckl_text_printf(out, i ? " + x[" : " x[");
            put_variable(to, ckl_key_buckets(&document->graph, key)[i]);
            ckl_text_printf(out, "]");
        }
        ckl_text_printf(out, " = %u", document->parities[key]);
        CKL_TRY(end_line(to, error));
    }
    return CKL_OK;
}

static void put_solutions(ckl_text *out, uint32_t log2_count) {
    if (log2_count < 32)
        ckl_text_printf(out, "c solutions %u\n", 1u << log2_count);
    else
        ckl_text_printf(out, "c solutions 2^%u\n", log2_count);
}

ckl_status cli_print_as_solver(const ckl_call *call, ckl_error *error) {
    static const char *const counts[] = {"variables", "equations", "rank", "deficiency"};
    const json_t *result = call->result, *refutation = json_object_get(result, "refutation");
    listing to = {&call->input, .true_variables = json_object_get(result, "true_variables")};
    ckl_status status = CKL_OK;
    for (size_t i = 0; i < CKL_COUNT(counts); i++)
        ckl_text_printf(&to.out, "c %s %.0f\n", counts[i], ckl_row_number(result, counts[i]));
    if (json_is_integer(json_object_get(result, "log2_solutions")))
        put_solutions(&to.out, (uint32_t)ckl_row_number(result, "log2_solutions"));
    ckl_text_printf(&to.out, "s %sSATISFIABLE\n",
                    json_is_true(json_object_get(result, "satisfiable")) ? "" : "UN");
    if (refutation)
        status = put_refutation(&to, json_object_get(refutation, "equations"), error);
    else if (to.true_variables)
        status = (variables_are_literals(to.input) ? put_literals : put_assignments)(&to, error);
    return status == CKL_OK ? cli_write_lines(&to.out, error) : status;
}
