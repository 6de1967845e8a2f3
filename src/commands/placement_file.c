#include "commands/placement_file.h"

#include "base/whole_file.h"
#include "commands/input.h"
#include "commands/protect.h"
#include "formats/escape.h"

#include <string.h>

ckl_status ckl_check_placement_path(const ckl_call *call, const char *path, ckl_error *error) {
    if (strcmp(path, "-") == 0)
        return ckl_fail(
            error, CKL_INVALID,
            "--placement needs a file's name, since the analysis takes standard output");
    return ckl_protect_data(call, "--placement", path, error);
}

ckl_status ckl_write_placement(const ckl_call *call, const char *path, const uint32_t *bucket_of,
                               ckl_error *error) {
    const ckl_document *document = &call->input.document;
    ckl_whole_file file = {0};
    ckl_text line = {0}, label = {0};
    ckl_status status;
    CKL_TRY(ckl_whole_file_open(path, &file, error));
    fputs("key,bucket\n", file.stream);
    for (uint32_t key = 0; key < document->graph.keys; key++) {
        const char *name = ckl_name_at(ckl_key_names(call), key);
        line.length = label.length = 0;
        if (name)
            ckl_escape_csv(&line, name);
        else
            ckl_text_printf(&line, "%u", key);
        ckl_text_append(&line, ",", 1);
        if (bucket_of[key] != CKL_NONE) {
            ckl_document_label_text(document, bucket_of[key], &label);
            ckl_escape_csv(&line, ckl_text_string(&label));
        }
        line.failed |= label.failed;
        CKL_CHECK(ckl_text_status(&line, error));
        fprintf(file.stream, "%s\n", line.bytes);
    }
    status = ckl_whole_file_commit(&file, error);
done:
    ckl_whole_file_discard(&file);
    ckl_text_free(&line);
    ckl_text_free(&label);
    return status;
}
