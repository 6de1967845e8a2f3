/* The program's standard output and standard error. */
#ifndef CKL_CLI_OUTPUT_H
#define CKL_CLI_OUTPUT_H

#include "commands/call.h"

/* In the order of the words of --format. */
typedef enum { CLI_TABLE, CLI_CSV, CLI_JSON, CLI_MARKDOWN, CLI_LATEX } cli_format;

enum { CLI_COMPUTED_DIGITS = 12, CLI_MEASURED_DIGITS = 6 };

/* Long output is written in blocks of this size. */
enum { CLI_BLOCK_BYTES = 1 << 16 };

/* A call, and what the command line adds to it. */
typedef struct {
    ckl_call *call;
    cli_format format;
    bool has_format, is_interactive;
    const char *table;  /* of --table, or NULL */
    ckl_row_sink sink;  /* the call's, if it has one */
    ckl_text unwritten; /* of what the sink has taken */
    int digits;         /* significant, in tables; CSV and JSON lose none */
    int exit_status;    /* on success */
} cli_job;

/* Whether the format is a table for people, as opposed to data for programs. */
static inline bool cli_is_for_people(const cli_job *job) {
    return job->format != CLI_CSV && job->format != CLI_JSON;
}

/* Prints a result in the job's format. */
ckl_status cli_print(const cli_job *job, json_t *result, ckl_error *error);

/* All text for people is printed here, and so loses the characters that steer a terminal. Data for
 * programs keeps them, unless it goes to a terminal. Both free the text. */
ckl_status cli_write(ckl_text *text, ckl_error *error);
ckl_status cli_write_data(ckl_text *text, ckl_error *error);

/* How many lines cli_write has printed. */
size_t cli_lines_written(void);

/* cli_write for lines of words, such as chains of moves, which are folded to fit a terminal. */
ckl_status cli_write_lines(ckl_text *text, ckl_error *error);

/* The terminal's width if the job prints plain tables to one, and otherwise 0. */
size_t cli_width_to_fit(const cli_job *job);

/* Appends a user's name for something, so that it cannot break its line either. */
void cli_put_name(ckl_text *out, const char *name);

/* One line on standard error, or on a terminal as many as it needs. */
void cli_notice(const char *format, ...) CKL_PRINTF(1, 2);

#endif
