#include "cli/view_parts.h"

#include "commands/input.h"

void cli_put_label(ckl_text *out, const json_t *label) {
    out->failed |= !label;
    if (json_is_integer(label))
        ckl_text_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(label));
    else
        cli_put_name(out, json_is_string(label) ? json_string_value(label) : "stash");
}

void cli_put_bucket(ckl_text *out, const ckl_input *input, uint32_t bucket) {
    json_t *label = ckl_bucket_json(input, bucket);
    cli_put_label(out, label);
    json_decref(label);
}

void cli_put_chain(ckl_text *out, const json_t *moves) {
    for (size_t i = 0; i < json_array_size(moves); i++) {
        ckl_text_append(out, ", ", i ? 2 : 0);
        const json_t *name = json_object_get(json_array_get(moves, i), "name");
        cli_put_label(out, name ? name : json_object_get(json_array_get(moves, i), "key"));
        ckl_text_append(out, " -> ", 4);
        cli_put_label(out, json_object_get(json_array_get(moves, i), "bucket"));
    }
}
