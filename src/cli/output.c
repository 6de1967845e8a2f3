#include "cli/output.h"

#include "cli/render.h"
#include "formats/json_text.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

ckl_status cli_write(ckl_text *text, ckl_error *error) {
    ckl_status status = ckl_text_status(text, error);
    if (status == CKL_OK &&
        (fwrite(ckl_text_string(text), 1, text->length, stdout) != text->length || fflush(stdout)))
        status = ckl_fail(error, CKL_IO, "cannot write to standard output: %s", strerror(errno));
    ckl_text_free(text);
    return status;
}

ckl_status cli_print(const cli_job *job, json_t *result, ckl_error *error) {
    const cli_style style = {.markdown = job->format == CLI_MARKDOWN,
                             .latex = job->format == CLI_LATEX,
                             .bars = job->format == CLI_TABLE && isatty(STDOUT_FILENO),
                             .digits = job->digits};
    ckl_text out = {.failed = !result};
    if (job->format == CLI_JSON) {
        ckl_json_write(&out, result, false);
        ckl_text_append(&out, "\n", 1);
    } else if (job->format == CLI_CSV) {
        cli_render_csv(&out, result);
    } else {
        cli_render_table(&out, result, &style);
    }
    return cli_write(&out, error);
}

void cli_notice(const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    /* Messages quote users' text, which must not break the line or steer the terminal. */
    for (char *at = line; *at; at++)
        if ((unsigned char)*at < ' ' || *at == 0x7f)
            *at = ' ';
    fprintf(stderr, "cuckoolab: %s\n", line);
}
