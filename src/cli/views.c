#include "cli/views.h"

#include "cli/answer.h"
#include "cli/render/terminal.h"
#include "cli/view_parts.h"

#include <string.h>
#include <unistd.h>

enum { EXIT_SATISFIABLE = 10, EXIT_UNSATISFIABLE = 20, SURE_DIGITS = 9 };

static bool is_dash(const char *word) {
    return word && strcmp(word, "-") == 0;
}

/* --format csv is taken for --to csv. Its other values describe results, which a graph is not. */
static ckl_status prepare_generate(cli_job *job, ckl_error *error) {
    const char *to = ckl_option_peek(&job->call->options, "to");
    if (job->has_format && (job->format != CLI_CSV || (to && strcmp(to, "csv") != 0)))
        return ckl_fail(error, CKL_INVALID,
                        "--format does not apply to a graph: name a file format with --to");
    if (job->has_format)
        CKL_TRY(ckl_call_set(job->call, "to", "csv", error));
    return ckl_call_has(job->call, "output") ? CKL_OK
                                             : ckl_call_set(job->call, "output", "-", error);
}

/* Without a stream, -o - leaves its text in the result. */
static ckl_status show_text(cli_job *job, ckl_error *error) {
    const char *given = ckl_row_text(job->call->result, "text");
    ckl_text text = {0};
    ckl_text_append(&text, given, strlen(given));
    return cli_write(&text, error);
}

static ckl_status prepare_picture(cli_job *job, ckl_error *error) {
    if (job->has_format && is_dash(ckl_option_peek(&job->call->options, "output")))
        return ckl_fail(error, CKL_INVALID, "--format does not apply with -o -");
    return CKL_OK;
}

/* If the picture has taken standard output, only the result's notes are told. */
static ckl_status show_picture(cli_job *job, ckl_error *error) {
    if (!is_dash(ckl_option_peek(&job->call->options, "output")))
        return cli_print(job, job->call->result, error);
    const json_t *notes = json_object_get(job->call->result, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++)
        cli_notice("%s", json_string_value(json_array_get(notes, i)));
    return show_text(job, error);
}

static ckl_status print_chain(ckl_row_sink *sink, json_t *row, ckl_error *error) {
    ckl_text *out = &((cli_job *)sink->context)->unwritten;
    cli_put_chain(out, json_object_get(row, "moves"));
    ckl_text_append(out, "\n", 1);
    json_decref(row);
    return out->length >= CLI_BLOCK_BYTES ? cli_write_lines(out, error)
                                          : ckl_text_status(out, error);
}

/* A table gets its chains as lines, ahead of the rest. They may be too many to keep. */
static ckl_status prepare_insert(cli_job *job, ckl_error *error) {
    (void)error;
    job->sink = (ckl_row_sink){.take = print_chain, .context = job};
    job->call->lists_briefly = cli_is_for_people(job) && !job->table;
    job->call->sink = job->format == CLI_TABLE && !job->table ? &job->sink : NULL;
    return CKL_OK;
}

static ckl_status show_insert(cli_job *job, ckl_error *error) {
    json_t *result = job->call->result, *trace = json_object_get(result, "trace");
    for (size_t i = 0; job->format != CLI_JSON && i < json_array_size(trace); i++) {
        ckl_text line = {0};
        cli_put_chain(&line, json_object_get(json_array_get(trace, i), "moves"));
        CKL_TRY(ckl_text_status(&line, error));
        json_object_set_new(json_array_get(trace, i), "moves", json_string(line.bytes));
        ckl_text_free(&line);
    }
    if (job->format == CLI_TABLE && json_object_del(result, "trace") == 0)
        ckl_text_append(&job->unwritten, "\n", 1);
    CKL_TRY(cli_write_lines(&job->unwritten, error));
    return cli_print(job, result, error);
}

static ckl_status show_solve(cli_job *job, ckl_error *error) {
    json_t *result = job->call->result;
    job->exit_status = json_is_true(json_object_get(result, "satisfiable")) ? EXIT_SATISFIABLE
                                                                            : EXIT_UNSATISFIABLE;
    return job->format == CLI_TABLE ? cli_print_as_solver(job->call, error)
                                    : cli_print(job, result, error);
}

static ckl_status show_plan(cli_job *job, ckl_error *error) {
    json_t *result = job->call->result;
    return (json_is_array(result) && cli_is_for_people(job) ? cli_print_plans
                                                            : cli_print)(job, result, error);
}

static ckl_status show_theory(cli_job *job, ckl_error *error) {
    json_t *result = job->call->result;
    const bool is_list = json_is_array(result) && cli_is_for_people(job);
    if (is_list || json_object_get(result, "proved"))
        job->digits = CLI_MEASURED_DIGITS;
    return (is_list ? cli_print_theories : cli_print)(job, result, error);
}

static ckl_status prepare_threshold(cli_job *job, ckl_error *error) {
    (void)error;
    if (ckl_call_has(job->call, "measure"))
        job->digits = CLI_MEASURED_DIGITS;
    return CKL_OK;
}

static ckl_status show_merge(cli_job *job, ckl_error *error) {
    return cli_print_rows(job, "merge", job->call->result, error);
}

/* A wrong --table must be refused before anything is changed. */
static ckl_status prepare_edit(cli_job *job, ckl_error *error) {
    const char *own = job->call->command == &ckl_delete_command ? "deleted" : "labelled";
    if (job->table && strcmp(job->table, own) != 0)
        return ckl_fail(error, CKL_INVALID, "--table %.60s: the one table here is %s", job->table,
                        own);
    return CKL_OK;
}

/* Any of the functions may be NULL. */
typedef struct {
    const char *command;
    int digits;
    bool has_one_part; /* so that --table has nothing to choose from */
    ckl_status (*prepare)(cli_job *job, ckl_error *error);
    cli_shortener *shorten;
    ckl_status (*show)(cli_job *job, ckl_error *error); /* in place of cli_print */
    cli_answerer *answer;
} view;

/* The last row is for any command that needs none of its own. */
static const view views[] = {
    {"generate", CLI_COMPUTED_DIGITS, .prepare = prepare_generate, .show = show_text,
     .has_one_part = true},
    {"analyze", CLI_MEASURED_DIGITS, .shorten = cli_shorten_analyze},
    {"run", CLI_MEASURED_DIGITS, .shorten = cli_shorten_run, .answer = cli_answer_run},
    {"query", CLI_MEASURED_DIGITS, .prepare = cli_prepare_query, .show = cli_show_query,
     .has_one_part = true},
    {"threshold", CLI_COMPUTED_DIGITS, .prepare = prepare_threshold},
    {"theory", SURE_DIGITS, .shorten = cli_shorten_theory, .show = show_theory,
     .answer = cli_answer_theory},
    {"plan", CLI_MEASURED_DIGITS, .shorten = cli_shorten_plan, .show = show_plan,
     .answer = cli_answer_plan},
    {"insert", CLI_MEASURED_DIGITS, .prepare = prepare_insert, .show = show_insert},
    {"solve", CLI_COMPUTED_DIGITS, .show = show_solve, .has_one_part = true},
    {"draw", CLI_COMPUTED_DIGITS, .prepare = prepare_picture, .show = show_picture,
     .has_one_part = true},
    {"plot", CLI_COMPUTED_DIGITS, .prepare = prepare_picture, .show = show_picture,
     .has_one_part = true},
    {"report", CLI_MEASURED_DIGITS, .prepare = prepare_picture, .shorten = cli_shorten_report,
     .show = show_picture},
    {"merge", CLI_COMPUTED_DIGITS, .show = show_merge, .has_one_part = true},
    {"label", CLI_COMPUTED_DIGITS, .prepare = prepare_edit},
    {"delete", CLI_COMPUTED_DIGITS, .prepare = prepare_edit},
    {.digits = CLI_COMPUTED_DIGITS},
};

static const view *view_of(const cli_job *job) {
    const view *found = views;
    while (found->command && strcmp(found->command, job->call->command->name) != 0)
        found++;
    return found;
}

ckl_status cli_prepare(cli_job *job, ckl_error *error) {
    const view *own = view_of(job);
    if (job->table && own->has_one_part)
        return ckl_fail(error, CKL_INVALID,
                        "--table does not apply: %s has no tables to choose from",
                        job->call->command->name);
    job->digits = own->digits;
    return own->prepare ? own->prepare(job, error) : CKL_OK;
}

static ckl_status show_details(cli_job *job, const view *own, ckl_error *error) {
    if (own->shorten && cli_is_for_people(job))
        own->shorten(&job->call->result);
    return own->show ? own->show(job, error) : cli_print(job, job->call->result, error);
}

static ckl_status print_paragraph(const cli_job *job, const char *before, const ckl_text *words,
                                  const char *after, ckl_error *error) {
    ckl_text out = {.failed = words->failed};
    const char *last_line = before + strspn(before, "\n");
    ckl_text_printf(&out, "%s", before);
    ckl_text_wrap(&out, ckl_text_string(words), strlen(last_line), 0,
                  ckl_prose_width(cli_width_to_fit(job)));
    ckl_text_printf(&out, "%s", after);
    return cli_write(&out, error);
}

/* The answer is told again if the details have pushed it off the screen. */
static ckl_status show_with_answer(cli_job *job, const view *own, ckl_error *error) {
    ckl_text answer = {0};
    ckl_status status = CKL_OK;
    own->answer(&answer, job->call);
    if (answer.length && job->exit_status != 0)
        ckl_text_printf(&answer, " This covers only the work done before the interruption.");
    if (answer.length)
        CKL_CHECK(print_paragraph(job, "", &answer, "\n", error));
    CKL_CHECK(show_details(job, own, error));
    if (answer.length && cli_lines_written() >= cli_terminal_height(STDOUT_FILENO))
        status = print_paragraph(job, "\nIn short: ", &answer, "", error);
done:
    ckl_text_free(&answer);
    return status;
}

ckl_status cli_show(cli_job *job, ckl_error *error) {
    const view *own = view_of(job);
    if (job->table)
        return cli_print_one_table(job, error);
    return own->answer && cli_width_to_fit(job) ? show_with_answer(job, own, error)
                                                : show_details(job, own, error);
}
