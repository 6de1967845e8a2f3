/* --table: one table of a result. */
#include "cli/render/render.h"
#include "cli/render/rows.h"
#include "cli/view_parts.h"

#include <string.h>

/* The tables that may have no rows, and so cannot show their own columns. */
static const struct {
    const char *name, *header;
} headers[] = {
    {"cycles", "length,count"},
    {"cyclic_components", "kind,vertices,excess,edges,cycle,diameter,first_bucket"},
    {"by_load", "load_from,load_to,keys,accesses_per_key,evictions_per_key,left_out"},
    {"distances", "distance,keys,share"},
    {"left_out", "key,verdict,buckets"},
    {"trace", "key,evictions,moves"},
    {"verdicts", "run_id,chi_square,degrees_of_freedom,p_value,verdict"},
    {"checks", "run_id,verdict,quantity,method,evidence,recipe"},
    {"merge", "file,source_run,run_id,added,already_held,recomputed"},
};

static const char *header_of(const char *name) {
    for (size_t i = 0; i < CKL_COUNT(headers); i++)
        if (strcmp(headers[i].name, name) == 0)
            return headers[i].header;
    return NULL;
}

ckl_status cli_print_rows(const cli_job *job, const char *name, json_t *rows, ckl_error *error) {
    if (json_array_size(rows) || job->format != CLI_CSV)
        return cli_print(job, rows, error);
    ckl_text header = {0};
    ckl_text_printf(&header, "%s\n", header_of(name));
    return cli_write(&header, error);
}

static bool is_table(const char *name, const json_t *value) {
    return cli_is_rows(value) || (json_is_array(value) && header_of(name));
}

/* The items of a list have the same tables, so these fields tell their rows apart. */
static json_t *identity_of(json_t *item) {
    json_t *identity = json_object(), *value;
    const char *name;
    json_object_foreach(item, name, value) {
        if (!json_is_object(value) && !json_is_array(value))
            ckl_json_put(&identity, name, json_incref(value));
    }
    return identity;
}

static void add_row(json_t *tables, const char *name, json_t *identity, json_t *fields) {
    if (!json_object_get(tables, name))
        json_object_set_new(tables, name, json_array());
    if (!fields)
        return;
    json_t *row = json_copy(identity);
    json_object_update(row, fields);
    json_array_append_new(json_object_get(tables, name), row);
}

/* Adds the rows of each of the item's tables to those of its name in `tables`. A part with a
 * heading of its own, such as `failure`, is a table of one row. */
static void gather(json_t *item, bool is_one_of_many, json_t *tables) {
    json_t *one = json_pack("[O]", item), *names, *flat = cli_flatten_rows(one, &names), *value;
    json_t *identity = is_one_of_many ? identity_of(item) : json_object();
    const char *name;
    json_object_foreach(json_array_get(flat, 0), name, value) {
        if (!is_table(name, value))
            continue;
        add_row(tables, name, identity, NULL);
        for (size_t i = 0; i < json_array_size(value); i++)
            add_row(tables, name, identity, json_array_get(value, i));
    }
    json_object_foreach(item, name, value) {
        if (json_is_object(value))
            add_row(tables, name, identity, value);
    }
    json_decref(identity);
    json_decref(one);
    json_decref(names);
    json_decref(flat);
}

static ckl_status refuse(const cli_job *job, json_t *tables, ckl_error *error) {
    char known[300] = "";
    const char *name;
    json_t *value;
    json_object_foreach(tables, name, value) {
        ckl_append(known, sizeof known, "%s%s", *known ? ", " : "", name);
    }
    return ckl_fail(error, CKL_INVALID, "--table %.60s: this result has %s%s", job->table,
                    *known ? "the tables " : "no tables to choose from", known);
}

ckl_status cli_print_one_table(cli_job *job, ckl_error *error) {
    json_t *result = job->call->result, *tables = json_object();
    if (json_is_object(result))
        gather(result, false, tables);
    for (size_t i = 0; i < json_array_size(result); i++)
        gather(json_array_get(result, i), true, tables);
    json_t *rows = json_object_get(tables, job->table);
    const ckl_status status =
        rows ? cli_print_rows(job, job->table, rows, error) : refuse(job, tables, error);
    json_decref(tables);
    return status;
}
