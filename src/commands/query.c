/* `query`: a named query, or one statement of SQL. */
#include "base/number.h"
#include "commands/sweep.h"
#include "store/store.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SLOW_TO_COPY = 100 }; /* runs */
#define SCHEMA_WORD "schema"
#define SQL_SIGNS " \t\r\n(;" /* no statement can do without all of these */

static const ckl_flag query_flags[] = {
    {"parameters", "JSON", "parameters as one object, whose values keep their types", NULL, 0},
    {"sql", NULL, "print the named query's SQL instead of running it", NULL, 0},
    {0},
};

static const char *query_word(size_t index, const char **summary) {
    *summary = NULL;
    return index ? ckl_named_queries[index - 1].name : SCHEMA_WORD;
}

/* A query's summary is the first line of the comment atop it. */
static json_t *list_queries(void) {
    json_t *rows = json_array();
    for (const ckl_sql_file *query = ckl_named_queries; query->name; query++) {
        const char *summary = query->sql + strspn(query->sql, "- ");
        ckl_json_push(&rows, json_pack("{ss ss%}", "name", query->name, "summary", summary,
                                       strcspn(summary, "\n")));
    }
    return rows;
}

static json_t *parameter_value(const char *text) {
    uint64_t count;
    const bool negative = *text == '-';
    if (ckl_parse_count("", text + negative, 0, UINT64_MAX, &count, NULL) == CKL_OK &&
        (!negative || count <= INT64_MAX))
        return negative ? json_integer(-(json_int_t)count) : ckl_json_count(count);
    char *end;
    double real = strtod(text, &end);
    if (*text && !*end && isfinite(real))
        return json_real(real);
    if (ckl_parse_probability("", text + negative, &real, NULL) == CKL_OK)
        return json_real(negative ? -real : real);
    return ckl_json_string(text);
}

/* A named query takes a list of runs, and one of three kinds. */
static ckl_status read_named_parameter(ckl_option word, json_t **runs, ckl_error *error) {
    if (strcmp(word.name, "kind") == 0 && !ckl_list_holds("tree,unicyclic,complex", word.value))
        return ckl_fail(error, CKL_INVALID, "kind=%.60s: give one of tree, unicyclic and complex",
                        word.value);
    const ckl_status status =
        strcmp(word.name, "run") ? CKL_OK : ckl_read_run_ids(word.value, 0, runs, error);
    if (status == CKL_INVALID)
        return ckl_fail(error, CKL_INVALID, "run=%.60s: " CKL_RUN_IDS_ADVICE, word.value);
    return status;
}

typedef struct {
    const char *name_or_sql;
    bool is_named;
    json_t *parameters;
    json_t *runs; /* NULL unless a named query is given some */
} question;

static ckl_status read_parameter(const char *operand, question *asked, ckl_error *error) {
    ckl_text copy = {0};
    ckl_text_append_utf8(&copy, operand, strlen(operand));
    ckl_status status;
    CKL_CHECK(ckl_text_status(&copy, error));
    const ckl_option word = copy.bytes ? ckl_option_split(copy.bytes) : (ckl_option){0};
    if (!word.value || !*word.name || json_object_get(asked->parameters, word.name))
        CKL_CHECK(ckl_fail(error, CKL_INVALID,
                           "'%.60s': give each parameter once as name=value, and SQL in quotes",
                           operand));
    ckl_json_put(&asked->parameters, word.name, parameter_value(word.value));
    CKL_CHECK(asked->parameters ? CKL_OK : ckl_no_memory(error));
    if (asked->is_named)
        status = read_named_parameter(word, &asked->runs, error);
done:
    ckl_text_free(&copy);
    return status;
}

/* A named query knows what its parameters mean, so it takes them as it would take words. */
static ckl_status read_as_word(const char *name, const json_t *value, question *asked,
                               ckl_error *error) {
    ckl_text word = {0};
    ckl_text_printf(&word, "%s=", name);
    for (size_t i = 0; i < (json_is_array(value) ? json_array_size(value) : 1); i++) {
        const json_t *item = json_is_array(value) ? json_array_get(value, i) : value;
        char number[CKL_REAL_TEXT];
        ckl_format_real(json_is_number(item) ? json_number_value(item) : json_is_true(item),
                        number);
        if (json_is_integer(item))
            snprintf(number, sizeof number, "%" JSON_INTEGER_FORMAT, json_integer_value(item));
        ckl_text_printf(&word, "%s%s", i ? "," : "",
                        json_is_string(item) ? json_string_value(item) : number);
    }
    ckl_status status = ckl_text_status(&word, error);
    if (status == CKL_OK)
        status = read_parameter(ckl_text_string(&word), asked, error);
    ckl_text_free(&word);
    return status;
}

static ckl_status read_typed_parameter(const char *name, json_t *value, question *asked,
                                       ckl_error *error) {
    if (json_is_object(value) || (json_is_array(value) && !asked->is_named))
        return ckl_fail(error, CKL_INVALID,
                        "the parameter '%.60s' is not one number or text: for a list, pass JSON "
                        "text and read it with json_each",
                        name);
    if (json_is_null(value))
        return CKL_OK;
    if (asked->is_named)
        return read_as_word(name, value, asked, error);
    if (json_object_get(asked->parameters, name))
        return ckl_fail(error, CKL_INVALID, "the parameter '%.60s' is given twice", name);
    ckl_json_put(&asked->parameters, name,
                 json_is_boolean(value) ? json_integer(json_is_true(value)) : json_incref(value));
    return asked->parameters ? CKL_OK : ckl_no_memory(error);
}

static ckl_status read_typed_parameters(const char *text, question *asked, ckl_error *error) {
    json_error_t fault;
    errno = 0;
    json_t *given = json_loads(text, JSON_REJECT_DUPLICATES, &fault), *value;
    /* Jansson's parser calls most failed allocations bad syntax. */
    if (!given && errno == ENOMEM)
        return ckl_no_memory(error);
    const char *name;
    ckl_status status = CKL_OK;
    if (!json_is_object(given))
        CKL_CHECK(ckl_fail(error, CKL_INVALID, "--parameters takes a JSON object: %s",
                           given ? "this is a list" : fault.text));
    json_object_foreach(given, name, value) {
        CKL_CHECK(read_typed_parameter(name, value, asked, error));
    }
done:
    json_decref(given);
    return status;
}

/* A query takes one run, so that the stock shell can run it too. It is asked once for each. */
static ckl_status ask_each_run(ckl_call *call, ckl_store *store, question *asked,
                               ckl_row_sink *sink, ckl_error *error) {
    for (size_t i = 0; i < json_array_size(asked->runs) && !sink->is_full; i++) {
        json_t *run = json_array_get(asked->runs, i);
        const uint64_t rows_before = sink->rows;
        if (json_object_set(asked->parameters, "run", run) != 0)
            return ckl_no_memory(error);
        CKL_TRY(ckl_store_stream(store, asked->name_or_sql, asked->parameters, sink, error));
        if (sink->rows == rows_before && json_array_size(asked->runs) > 1)
            ckl_notice(&call->hooks, "no rows for run %" JSON_INTEGER_FORMAT,
                       json_integer_value(run));
    }
    return CKL_OK;
}

/* In the user's own SQL a list is one text, which equals no number. */
static void caution_on_lists(const ckl_call *call, json_t *parameters) {
    const char *name;
    json_t *value;
    json_object_foreach(parameters, name, value) {
        const char *text = json_string_value(value);
        if (text && strpbrk(text, ",:") && !text[strspn(text, "0123456789.,:")])
            ckl_notice(&call->hooks, "%s=%s is passed to this SQL as one text, not as a list", name,
                       text);
    }
}

static ckl_status show_sql(ckl_call *call, ckl_error *error) {
    CKL_TRY(ckl_call_check_flags(call, "with --sql", error));
    const ckl_sql_file *query = ckl_named_query(call->operand_count == 1 ? call->operands[0] : "");
    if (!query)
        return ckl_fail(error, CKL_INVALID,
                        "--sql takes one query's name: `cuckoolab query` lists them");
    call->result = json_pack("{ss ss}", "name", query->name, "sql", query->sql);
    return CKL_OK;
}

static ckl_status query(ckl_call *call, ckl_error *error) {
    if (ckl_call_switch(call, "sql"))
        return show_sql(call, error);
    if (call->operand_count == 0) {
        CKL_TRY(ckl_call_check_flags(call, "to the list of queries", error));
        call->result = list_queries();
        return CKL_OK;
    }
    const bool is_schema = strcmp(call->operands[0], SCHEMA_WORD) == 0;
    const char *path = ckl_call_database(call);
    question asked = {is_schema ? ckl_schema_listing->sql : call->operands[0],
                      ckl_named_query(call->operands[0]), json_object(), NULL};
    if (!asked.parameters)
        return ckl_no_memory(error);
    ckl_row_keeper keeper;
    ckl_keep_rows(&keeper, &call->result);
    ckl_row_sink *sink = call->sink ? call->sink : &keeper.sink;
    call->result = json_array();
    ckl_store *store = NULL;
    ckl_status status;
    for (size_t i = 1; i < call->operand_count; i++)
        CKL_CHECK(read_parameter(call->operands[i], &asked, error));
    if (ckl_call_has(call, "parameters"))
        CKL_CHECK(read_typed_parameters(ckl_call_text(call, "parameters"), &asked, error));
    if (!is_schema && !asked.is_named && !strpbrk(asked.name_or_sql, SQL_SIGNS)) {
        ckl_call_describe_operand(call, "neither a query's name nor SQL",
                                  "`cuckoolab query` lists the names", error);
        CKL_CHECK(CKL_INVALID);
    }
    CKL_CHECK(ckl_call_check_flags(call, "to a query", error));
    CKL_CHECK(is_schema ? ckl_store_open_empty(&store, error)
                        : ckl_store_open(path, CKL_STORE_READ, &call->hooks, &store, error));
    if (ckl_store_runs_copied(store) >= SLOW_TO_COPY)
        ckl_notice(&call->hooks,
                   "%s has an older format, so every query converts a copy. `cuckoolab merge FILE "
                   "--db FILE` converts the file itself, which older releases then cannot open",
                   path);
    if (!asked.is_named && !is_schema)
        CKL_CHECK(ckl_store_suit_statement(store, asked.name_or_sql, error));
    CKL_CHECK(asked.runs
                  ? ask_each_run(call, store, &asked, sink, error)
                  : ckl_store_stream(store, asked.name_or_sql, asked.parameters, sink, error));
    if (!sink->rows && !asked.is_named)
        caution_on_lists(call, asked.parameters);
done:
    ckl_store_close(store);
    json_decref(keeper.sink.columns);
    json_decref(asked.runs);
    json_decref(asked.parameters);
    return status;
}

const ckl_command ckl_query_command = {
    .name = "query",
    .usage = "[NAME|SQL|-|schema] [name=value...]",
    .summary = "ask the database, by a query's name or in SQL",
    .description = "Runs a named query, or one read-only SQL statement; - reads it from standard "
                   "input. Alone it lists the named queries. A word name=value sets the parameter "
                   ":name, and a parameter that is not set is NULL. Named queries take run=ID, or "
                   "a list or range of ids such as run=1,4:6. `schema` lists the views and their "
                   "columns, and takes view=NAME.",
    .examples = "cuckoolab query\n"
                "cuckoolab query schema view=runs\n"
                "cuckoolab query stash-distribution run=1\n"
                "cuckoolab query 'SELECT * FROM runs WHERE load > :least' least=0.4 --format csv\n",
    .flags = (const ckl_flag *const[]){query_flags, NULL},
    .most_operands = 64,
    .run = query,
    .operand_word = query_word,
};
