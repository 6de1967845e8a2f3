#include "cli/output.h"

#include "cli/render.h"
#include "formats/json_text.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

static ckl_status write_as_it_is(ckl_text *text, ckl_error *error) {
    ckl_status status = ckl_text_status(text, error);
    if (status == CKL_OK &&
        (fwrite(ckl_text_string(text), 1, text->length, stdout) != text->length || fflush(stdout)))
        status = ckl_fail(error, CKL_IO, "cannot write to standard output: %s", strerror(errno));
    ckl_text_free(text);
    return status;
}

/* Results quote users' names, which must not steer the terminal. */
ckl_status cli_write(ckl_text *text, ckl_error *error) {
    ckl_text safe = {.failed = text->failed};
    ckl_text_append_safely(&safe, ckl_text_string(text), text->length, "\n\t");
    ckl_text_free(text);
    return write_as_it_is(&safe, error);
}

ckl_status cli_write_data(ckl_text *text, ckl_error *error) {
    return (isatty(STDOUT_FILENO) ? cli_write : write_as_it_is)(text, error);
}

void cli_put_name(ckl_text *out, const char *name) {
    ckl_text_append_safely(out, name, strlen(name), "");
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
    return (cli_is_for_people(job) ? cli_write : cli_write_data)(&out, error);
}

void cli_notice(const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    /* It must work without memory, so it does in place what ckl_text_append_safely would. */
    for (size_t at = 0, length = strlen(line), size; at < length; at += CKL_MAX(size, 1)) {
        size = ckl_utf8_length(line + at, length - at);
        if (!size || ckl_steers_terminal(ckl_utf8_code(line + at, size)))
            memset(line + at, size ? ' ' : '?', CKL_MAX(size, 1));
    }
    fprintf(stderr, "cuckoolab: %s\n", line);
}
