#include "base/number.h"
#include "cli/output.h"
#include "commands/sweep.h"
#include "store/store.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SLOW_TO_COPY = 100 }; /* runs */

static const cli_flag query_flags[] = {
    {"sql", NULL, "print the named query's SQL instead of running it", NULL, 0},
    {0},
};

static const char *query_word(size_t index, const char **summary) {
    *summary = NULL;
    return ckl_named_queries[index].name;
}

/* A query's summary is the first line of the comment atop it. */
static json_t *list_queries(void) {
    json_t *rows = json_array();
    for (const ckl_sql_file *query = ckl_named_queries; query->name; query++) {
        const char *summary = query->sql + strspn(query->sql, "- ");
        json_array_append_new(rows, json_pack("{ss ss%}", "name", query->name, "summary", summary,
                                              strcspn(summary, "\n")));
    }
    return rows;
}

static json_t *parameter_value(const char *text) {
    uint64_t count;
    const bool negative = *text == '-';
    if (ckl_parse_count("", text + negative, 0, UINT64_MAX, &count, NULL) == CKL_OK &&
        (!negative || count <= INT64_MAX))
        return negative ? json_integer(-(json_int_t)count) : cli_integer(count);
    char *end;
    double real = strtod(text, &end);
    if (*text && !*end && isfinite(real))
        return json_real(real);
    if (ckl_parse_probability("", text + negative, &real, NULL) == CKL_OK)
        return json_real(negative ? -real : real);
    return cli_string(text);
}

static ckl_status read_parameters(const cli_call *call, json_t *parameters, ckl_error *error) {
    for (size_t i = 1; i < call->operand_count; i++) {
        const char *word = call->operands[i];
        const size_t length = strcspn(word, "=");
        if (!length || !word[length] || json_object_getn(parameters, word, length) ||
            json_object_setn_new(parameters, word, length, parameter_value(word + length + 1)))
            return ckl_fail(error, CKL_INVALID,
                            "'%.60s': give each parameter once as name=value, and SQL in quotes",
                            word);
    }
    return CKL_OK;
}

/* The text that the call gives a parameter, or NULL. */
static const char *parameter_text(const cli_call *call, const char *name) {
    const size_t length = strlen(name);
    for (size_t i = 1; i < call->operand_count; i++)
        if (strncmp(call->operands[i], name, length) == 0 && call->operands[i][length] == '=')
            return call->operands[i] + length + 1;
    return NULL;
}

/* Leaves `runs` empty if the call names none. */
static ckl_status read_named_parameters(const cli_call *call, json_t *runs, ckl_error *error) {
    const char *kind = parameter_text(call, "kind"), *text = parameter_text(call, "run");
    if (kind && !ckl_list_holds("tree,unicyclic,complex", kind))
        return ckl_fail(error, CKL_INVALID, "kind=%.60s: give one of tree, unicyclic and complex",
                        kind);
    const ckl_status status = text ? cli_read_run_ids(text, 0, runs, error) : CKL_OK;
    if (status == CKL_INVALID)
        return ckl_fail(error, CKL_INVALID,
                        "run=%.60s: give a run's id, a list such as 1,2 or a range such as 1:20, "
                        "of at most 100000 runs",
                        text);
    return status;
}

/* A query takes one run, so that the stock shell can run it too. It is asked once for each. */
static ckl_status ask_each_run(ckl_store *store, const char *name, json_t *parameters,
                               const json_t *runs, json_t **rows, ckl_error *error) {
    *rows = json_array();
    for (size_t i = 0; i < json_array_size(runs); i++) {
        json_t *of_run;
        json_object_set(parameters, "run", json_array_get(runs, i));
        CKL_TRY(ckl_store_query(store, name, parameters, &of_run, error));
        if (!json_array_size(of_run) && json_array_size(runs) > 1)
            cli_notice("no rows for run %" JSON_INTEGER_FORMAT,
                       json_integer_value(json_array_get(runs, i)));
        json_array_extend(*rows, of_run);
        json_decref(of_run);
    }
    return CKL_OK;
}

/* In the user's own SQL a list is one text, which equals no number. */
static void caution_on_lists(json_t *parameters) {
    const char *name;
    json_t *value;
    json_object_foreach(parameters, name, value) {
        const char *text = json_string_value(value);
        if (text && strpbrk(text, ",:") && !text[strspn(text, "0123456789.,:")])
            cli_notice("%s=%s is passed to this SQL as one text, not as a list", name, text);
    }
}

static ckl_status read_standard_input(ckl_text *sql, ckl_error *error) {
    char block[4096];
    for (size_t length; (length = fread(block, 1, sizeof block, stdin)) > 0;)
        ckl_text_append(sql, block, length);
    if (ferror(stdin))
        return ckl_fail(error, CKL_IO, "cannot read standard input");
    return CKL_OK;
}

static ckl_status show_sql(cli_call *call, ckl_error *error) {
    const char *name = call->operand_count == 1 ? call->operands[0] : "";
    CKL_TRY(cli_check_flags(call, "with --sql", error));
    const ckl_sql_file *query = ckl_named_query(name);
    if (query && !cli_has(call, "format")) {
        fputs(query->sql, stdout);
        return CKL_OK;
    }
    return ckl_fail(error, CKL_INVALID,
                    "--sql takes one query's name and no --format: `cuckoolab query` lists them");
}

static ckl_status query(cli_call *call, ckl_error *error) {
    if (cli_switch(call, "sql"))
        return show_sql(call, error);
    if (call->operand_count == 0) {
        CKL_TRY(cli_check_flags(call, "to the list of queries", error));
        return cli_print(call, list_queries(), error);
    }
    const char *path = cli_database_path(call);
    json_t *parameters = json_object(), *runs = json_array(), *rows = NULL;
    ckl_store *store = NULL;
    ckl_text sql = {0};
    ckl_status status;
    CKL_CHECK(read_parameters(call, parameters, error));
    CKL_CHECK(cli_check_flags(call, "to a query", error));
    if (strcmp(call->operands[0], "-") == 0)
        CKL_CHECK(read_standard_input(&sql, error));
    else
        ckl_text_printf(&sql, "%s", call->operands[0]);
    CKL_CHECK(ckl_text_status(&sql, error));
    const bool is_named = ckl_named_query(ckl_text_string(&sql));
    if (is_named)
        CKL_CHECK(read_named_parameters(call, runs, error));
    CKL_CHECK(ckl_store_open(path, CKL_STORE_READ, cli_tell_of_wait, &store, error));
    if (ckl_store_runs_copied(store) >= SLOW_TO_COPY)
        cli_notice("%s has an older format, so every query converts a copy. `cuckoolab merge FILE "
                   "--db FILE` converts the file itself, which older releases then cannot open",
                   path);
    CKL_CHECK(json_array_size(runs)
                  ? ask_each_run(store, ckl_text_string(&sql), parameters, runs, &rows, error)
                  : ckl_store_query(store, ckl_text_string(&sql), parameters, &rows, error));
    if (!json_array_size(rows) && call->format != CLI_JSON)
        cli_notice("no rows");
    if (!json_array_size(rows) && !is_named)
        caution_on_lists(parameters);
    if (is_named && cli_is_for_people(call))
        cli_drop_usual_columns(rows);
    call->digits = CLI_MEASURED_DIGITS;
    status = cli_print(call, json_incref(rows), error);
done:
    json_decref(rows);
    json_decref(runs);
    ckl_store_close(store);
    ckl_text_free(&sql);
    json_decref(parameters);
    return status;
}

extern const cli_command cli_query_command;
const cli_command cli_query_command = {
    .name = "query",
    .usage = "[NAME|SQL|-] [name=value...]",
    .summary = "ask the database, by a query's name or in SQL",
    .description = "Runs a named query, or one read-only SQL statement; - reads it from standard "
                   "input. Alone it lists the named queries. A word name=value sets the parameter "
                   ":name, and a parameter that is not set is NULL. Named queries take run=ID, or "
                   "a list or range of ids such as run=1,4:6.",
    .examples = "cuckoolab query\n"
                "cuckoolab query stash-distribution run=1\n"
                "cuckoolab query 'SELECT * FROM runs WHERE load > :least' least=0.4 --format csv\n",
    .flags = (const cli_flag *const[]){query_flags, NULL},
    .most_operands = 64,
    .run = query,
    .operand_word = query_word,
};
