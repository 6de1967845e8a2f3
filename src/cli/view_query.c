/* A query's rows. CSV and JSON go out as they come, and a table for people has a last row. */
#include "cli/render/render.h"
#include "cli/render/rows.h"
#include "cli/view_parts.h"
#include "formats/json_text.h"
#include "store/store.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_TABLE_ROWS = 10000 };

/* A result shorter than a block is printed whole or, after an error, not at all. */
static ckl_status take_row(ckl_row_sink *sink, json_t *row, ckl_error *error) {
    cli_job *job = sink->context;
    ckl_text *out = &job->unwritten;
    if (job->format == CLI_JSON) {
        ckl_text_printf(out, "%s\n  ", sink->rows ? "," : "[");
        ckl_json_write(out, row, true);
    } else if (job->format == CLI_CSV) {
        if (!sink->rows)
            cli_render_csv_row(out, sink->columns, NULL);
        cli_render_csv_row(out, sink->columns, row);
    } else if (!(sink->is_full = sink->rows == MOST_TABLE_ROWS)) {
        ckl_json_push(&job->call->result, json_incref(row));
    }
    json_decref(row);
    return out->length >= CLI_BLOCK_BYTES ? cli_write_data(out, error)
                                          : ckl_text_status(out, error);
}

static ckl_status read_standard_input(char **operand, ckl_error *error) {
    ckl_text sql = {0};
    char block[4096];
    do
        ckl_text_append(&sql, block, fread(block, 1, sizeof block, stdin));
    while (!feof(stdin) && !ferror(stdin) && !sql.failed);
    free(*operand);
    *operand = sql.bytes;
    return ferror(stdin) ? ckl_fail(error, CKL_IO, "cannot read standard input")
                         : ckl_text_status(&sql, error);
}

ckl_status cli_prepare_query(cli_job *job, ckl_error *error) {
    ckl_call *call = job->call;
    if (ckl_call_has(call, "sql") && job->has_format)
        return ckl_fail(
            error, CKL_INVALID,
            "--sql takes one query's name and no --format: `cuckoolab query` lists them");
    if (ckl_call_has(call, "sql") || !call->operand_count)
        return CKL_OK;
    job->sink = (ckl_row_sink){.take = take_row, .context = job, .wants_progress = true};
    call->sink = &job->sink;
    return strcmp(call->operands[0], "-") == 0 ? read_standard_input(call->operands, error)
                                               : CKL_OK;
}

ckl_status cli_show_query(cli_job *job, ckl_error *error) {
    const ckl_call *call = job->call;
    if (ckl_call_has(call, "sql")) {
        ckl_text_printf(&job->unwritten, "%s", ckl_row_text(call->result, "sql"));
        return cli_write(&job->unwritten, error);
    }
    if (!call->sink)
        return cli_print(job, call->result, error);
    const bool is_empty = !job->sink.rows;
    if (is_empty && job->format != CLI_JSON)
        cli_notice("no rows");
    if (job->format == CLI_JSON)
        ckl_text_printf(&job->unwritten, is_empty ? "[]\n" : "\n]\n");
    if (job->format == CLI_CSV && is_empty)
        cli_render_csv_row(&job->unwritten, job->sink.columns, NULL);
    if (!cli_is_for_people(job))
        return cli_write_data(&job->unwritten, error);
    if (ckl_named_query(call->operands[0]))
        cli_drop_usual_columns(call->result);
    CKL_TRY(cli_print(job, call->result, error));
    if (job->sink.is_full)
        cli_notice("the table stops at %d rows, and there are more: --format csv or json gives all",
                   MOST_TABLE_ROWS);
    return CKL_OK;
}
