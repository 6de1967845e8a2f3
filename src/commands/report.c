/* `report`: one page for a database. */
#include "commands/picture.h"
#include "report/page.h"
#include "store/verdict.h"

#include <string.h>
#include <strings.h>

/* People get the count of each verdict, and programs every check too. */
static json_t *describe(const cli_call *call, const ckl_page *page) {
    const ckl_agreement *agreement = page->agreement;
    json_t *verdicts = json_array();
    for (int verdict = 0; verdict < CKL_VERDICTS; verdict++)
        json_array_append_new(verdicts,
                              json_pack("{ss so}", "verdict", ckl_verdict_words[verdict], "checks",
                                        cli_integer(agreement->count[verdict])));
    const bool for_programs = call->format == CLI_JSON || call->format == CLI_CSV;
    return json_pack("{so so so so so so sO*}", "runs", cli_integer(agreement->runs), "figures",
                     cli_integer(page->figures), "tables", cli_integer(page->tables), "tests",
                     cli_integer(agreement->tests), "level", cli_real(agreement->level), "verdicts",
                     verdicts, "checks", for_programs ? agreement->checks : NULL);
}

static ckl_status read_path(cli_call *call, const char **path, ckl_error *error) {
    static const char *const others[] = {".pdf", ".svg", ".png", ".md", ".csv", ".json", ".tex"};
    CKL_TRY(cli_read_output(call, "report.html", path, error));
    const char *ending = *path ? strrchr(*path, '.') : NULL;
    for (size_t i = 0; ending && i < CKL_COUNT(others); i++)
        if (strcasecmp(ending, others[i]) == 0)
            return ckl_fail(error, CKL_INVALID, "-o %.200s: a report is HTML, so end it with .html",
                            *path);
    return CKL_OK;
}

static ckl_status report(cli_call *call, ckl_error *error) {
    ckl_agreement agreement = {0};
    ckl_page page = {.database = cli_database_path(call),
                     .title = cli_text(call, "title"),
                     .agreement = &agreement,
                     .wants_figures = !cli_switch(call, "no-figures")};
    ckl_text title = {0};
    json_t *result = NULL;
    const char *path;
    ckl_status status;
    CKL_CHECK(read_path(call, &path, error));
    CKL_CHECK(cli_check_flags(call, "to a report", error));
    CKL_CHECK(ckl_store_open(page.database, CKL_STORE_READ, cli_tell_of_wait, &page.store, error));
    CKL_CHECK(ckl_agreement_find(page.store, cli_stash_verdict, &agreement, error));
    if (!agreement.runs)
        CKL_CHECK(ckl_fail(error, CKL_IO, "%.200s has no runs: `cuckoolab run` adds them",
                           page.database));
    const char *slash = strrchr(page.database, '/');
    ckl_text_printf(&title, "Report on %s", slash ? slash + 1 : page.database);
    CKL_CHECK(ckl_text_status(&title, error));
    page.title = page.title ? page.title : ckl_text_string(&title);
    CKL_CHECK(ckl_page_write(&page, error));
    result = describe(call, &page);
    call->digits = CLI_MEASURED_DIGITS;
    status = cli_deliver(call, path, &page.html, result, error);
done:
    json_decref(result);
    json_decref(agreement.checks);
    ckl_text_free(&title);
    ckl_text_free(&page.html);
    ckl_store_close(page.store);
    return status;
}

static const cli_flag flags[] = {
    {"output", "FILE", "the page to write, or - for standard output", NULL, 'o'},
    {"title", "TEXT", "the page's title (default: from the database's name)", NULL, 0},
    {"no-figures", NULL, "leave the figures out, so that gnuplot is not needed", NULL, 0},
    {0}};

extern const cli_command cli_report_command;
const cli_command cli_report_command = {
    .name = "report",
    .usage = "-o FILE",
    .summary = "write one HTML page for the database",
    .description =
        "Writes a page that needs no other file. It opens with what agrees with theory "
        "and what does not, and then holds the figures and tables that the runs support, "
        "each with the command that makes it again.",
    .examples = "cuckoolab run --buckets 200 --load 0.40,0.45 --trials 1e4\n"
                "cuckoolab report -o report.html\n",
    .flags = (const cli_flag *const[]){flags, NULL},
    .run = report,
};
