#include "cli/output.h"

#include "cli/render/render.h"
#include "cli/render/terminal.h"
#include "formats/json_text.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

static size_t lines_written;

size_t cli_lines_written(void) {
    return lines_written;
}

static ckl_status write_as_it_is(ckl_text *text, ckl_error *error) {
    ckl_status status = ckl_text_status(text, error);
    if (status == CKL_OK &&
        (fwrite(ckl_text_string(text), 1, text->length, stdout) != text->length || fflush(stdout) ||
         ferror(stdout)))
        status = ckl_fail(error, CKL_IO, "cannot write to standard output: %s", strerror(errno));
    ckl_text_free(text);
    return status;
}

/* Results quote users' names, which must not steer the terminal. */
ckl_status cli_write(ckl_text *text, ckl_error *error) {
    ckl_text safe = {.failed = text->failed};
    ckl_text_append_safely(&safe, ckl_text_string(text), text->length, "\n\t");
    for (size_t i = 0; i < safe.length; i++)
        lines_written += safe.bytes[i] == '\n';
    ckl_text_free(text);
    return write_as_it_is(&safe, error);
}

ckl_status cli_write_data(ckl_text *text, ckl_error *error) {
    return (isatty(STDOUT_FILENO) ? cli_write : write_as_it_is)(text, error);
}

ckl_status cli_write_lines(ckl_text *text, ckl_error *error) {
    const size_t width = cli_terminal_width(STDOUT_FILENO);
    if (!width)
        return cli_write(text, error);
    ckl_text folded = {.failed = text->failed};
    cli_fold_lines(&folded, ckl_text_string(text), width);
    ckl_text_free(text);
    return cli_write(&folded, error);
}

size_t cli_width_to_fit(const cli_job *job) {
    return job->format == CLI_TABLE ? cli_terminal_width(STDOUT_FILENO) : 0;
}

void cli_put_name(ckl_text *out, const char *name) {
    ckl_text_append_safely(out, name, strlen(name), "");
}

ckl_status cli_print(const cli_job *job, json_t *result, ckl_error *error) {
    const cli_style style = {.markdown = job->format == CLI_MARKDOWN,
                             .latex = job->format == CLI_LATEX,
                             .width = cli_width_to_fit(job),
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

/* Turns spaces into line ends, where the next word would pass the edge. */
static void break_line(char *line, size_t width) {
    const char *start = line;
    for (char *space = strchr(line, ' '); space; space = strchr(space + 1, ' '))
        if ((size_t)(space + 1 - start) + strcspn(space + 1, " ") > width) {
            *space = '\n';
            start = space + 1;
        }
}

/* It must work without memory, so it changes its text in place. */
void cli_notice(const char *format, ...) {
    char line[1040] = "cuckoolab: ";
    const size_t opening = strlen(line), width = cli_terminal_width(STDERR_FILENO);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + opening, sizeof line - opening, format, arguments);
    va_end(arguments);
    for (size_t at = 0, length = strlen(line), size; at < length; at += CKL_MAX(size, 1)) {
        size = ckl_utf8_length(line + at, length - at);
        if (!size || ckl_steers_terminal(ckl_utf8_code(line + at, size)))
            memset(line + at, size ? ' ' : '?', CKL_MAX(size, 1));
    }
    if (width)
        break_line(line, width);
    fprintf(stderr, "%s\n", line);
}
