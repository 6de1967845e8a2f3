#include "commands/picture.h"

#include "base/whole_file.h"
#include "commands/protect.h"

#include <string.h>
#include <strings.h>

const char *cli_picture_word(size_t index, const char *source, const char **summary) {
    const char *const words[] = {
        [CKL_SVG] = "svg", [CKL_PNG] = "png", [CKL_PDF] = "pdf", [CKL_SOURCE] = source};
    *summary = NULL;
    return index < CKL_COUNT(words) ? words[index] : NULL;
}

ckl_status cli_read_output(cli_call *call, const char *example, const char **path,
                           ckl_error *error) {
    *path = cli_text(call, "output");
    if (!*path)
        return ckl_fail(error, CKL_INVALID, "-o is missing: name the file to write, as in -o %s",
                        example);
    if (strcmp(*path, "-") != 0)
        return cli_protect_data(call, "-o", *path, error);
    *path = NULL;
    if (cli_has(call, "format"))
        return ckl_fail(error, CKL_INVALID, "--format does not apply with -o -");
    return CKL_OK;
}

ckl_status cli_read_picture(cli_call *call, const char *source, cli_picture *picture,
                            ckl_error *error) {
    CKL_TRY(cli_read_output(call, "picture.svg", &picture->path, error));
    const char *to = cli_text(call, "to"), *word, *summary;
    const char *dot = picture->path ? strrchr(picture->path, '.') : NULL;
    const char *wanted = to ? to : dot ? dot + 1 : picture->path ? "" : "svg";
    for (size_t i = 0; (word = cli_picture_word(i, source, &summary)); i++)
        if (strcasecmp(wanted, word) == 0) {
            picture->type = (ckl_picture_type)i;
            return CKL_OK;
        }
    if (to)
        return ckl_fail(error, CKL_INVALID, "--to %.60s: use svg, png, pdf or %s", to, source);
    return ckl_fail(error, CKL_INVALID,
                    "-o %.200s: end the name with .svg, .png, .pdf or .%s, or give --to",
                    picture->path, source);
}

ckl_status cli_deliver(const cli_call *call, const char *path, const ckl_text *bytes,
                       json_t *result, ckl_error *error) {
    CKL_TRY(ckl_text_status(bytes, error));
    if (!path) {
        const json_t *notes = json_object_get(result, "notes");
        for (size_t i = 0; i < json_array_size(notes); i++)
            cli_notice("%s", json_string_value(json_array_get(notes, i)));
        return cli_write(bytes, error);
    }
    CKL_TRY(ckl_whole_file_write(path, ckl_text_string(bytes), bytes->length, error));
    json_t *told = json_pack("{so}", "output", cli_string(path));
    json_object_update(told, result);
    return cli_print(call, told, error);
}
