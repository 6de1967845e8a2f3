#include "commands/picture.h"

#include "base/whole_file.h"
#include "commands/protect.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

const char *ckl_picture_word(size_t index, const char *source, const char **summary) {
    const char *const words[] = {
        [CKL_SVG] = "svg", [CKL_PNG] = "png", [CKL_PDF] = "pdf", [CKL_SOURCE] = source};
    *summary = NULL;
    return index < CKL_COUNT(words) ? words[index] : NULL;
}

ckl_status ckl_read_output(ckl_call *call, const char *example, const char **path,
                           ckl_error *error) {
    *path = ckl_call_text(call, "output");
    if (!*path)
        return ckl_fail(error, CKL_INVALID, "-o is missing: name the file to write, as in -o %s",
                        example);
    if (strcmp(*path, "-") != 0)
        return ckl_protect_data(call, "-o", *path, error);
    *path = NULL;
    return CKL_OK;
}

ckl_status ckl_read_picture(ckl_call *call, const char *source, ckl_picture *picture,
                            ckl_error *error) {
    CKL_TRY(ckl_read_output(call, "picture.svg", &picture->path, error));
    const char *to = ckl_call_text(call, "to"), *word, *summary;
    const char *dot = picture->path ? strrchr(picture->path, '.') : NULL;
    const char *wanted = to ? to : dot ? dot + 1 : picture->path ? "" : "svg";
    for (size_t i = 0; (word = ckl_picture_word(i, source, &summary)); i++)
        if (strcasecmp(wanted, word) == 0) {
            picture->type = (ckl_picture_type)i;
            if (!picture->path && !call->stream && (i == CKL_PNG || i == CKL_PDF))
                return ckl_fail(error, CKL_INVALID,
                                "a %s picture is not text: give -o a file's name", word);
            return CKL_OK;
        }
    if (to)
        return ckl_fail(error, CKL_INVALID, "--to %.60s: use svg, png, pdf or %s", to, source);
    return ckl_fail(error, CKL_INVALID,
                    "-o %.200s: end the name with .svg, .png, .pdf or .%s, or give --to",
                    picture->path, source);
}

ckl_status ckl_deliver(ckl_call *call, const char *path, const ckl_text *bytes, ckl_error *error) {
    CKL_TRY(ckl_text_status(bytes, error));
    if (path) {
        json_t *fields = call->result;
        call->result = json_pack("{so}", "output", ckl_json_string(path));
        ckl_json_put_all(&call->result, fields);
        return call->result
                   ? ckl_whole_file_write(path, ckl_text_string(bytes), bytes->length, error)
                   : ckl_no_memory(error);
    }
    if (!call->stream)
        ckl_json_put(&call->result, "text", ckl_json_string(ckl_text_string(bytes)));
    else if (fwrite(ckl_text_string(bytes), 1, bytes->length, call->stream) != bytes->length)
        return ckl_fail(error, CKL_IO, "cannot write to standard output: %s", strerror(errno));
    return CKL_OK;
}
