/* `report`: one page for a database. */
#include "commands/picture.h"
#include "report/page.h"

#include <string.h>
#include <strings.h>

static json_t *describe(const ckl_page *page) {
    const ckl_agreement *agreement = page->agreement;
    json_t *verdicts = json_array();
    for (int verdict = 0; verdict < CKL_VERDICTS; verdict++)
        ckl_json_push(&verdicts, json_pack("{ss so}", "verdict", ckl_verdict_words[verdict],
                                           "checks", ckl_json_count(agreement->count[verdict])));
    return json_pack("{so so so so so so sO}", "runs", ckl_json_count(agreement->runs), "figures",
                     ckl_json_count(page->figures), "tables", ckl_json_count(page->tables), "tests",
                     ckl_json_count(agreement->tests), "level", ckl_json_real(agreement->level),
                     "verdicts", verdicts, "checks", agreement->checks);
}

static ckl_status read_path(ckl_call *call, const char **path, ckl_error *error) {
    static const char *const others[] = {".pdf", ".svg", ".png", ".md", ".csv", ".json", ".tex"};
    CKL_TRY(ckl_read_output(call, "report.html", path, error));
    const char *ending = *path ? strrchr(*path, '.') : NULL;
    for (size_t i = 0; ending && i < CKL_COUNT(others); i++)
        if (strcasecmp(ending, others[i]) == 0)
            return ckl_fail(error, CKL_INVALID, "-o %.200s: a report is HTML, so end it with .html",
                            *path);
    return CKL_OK;
}

static ckl_status report(ckl_call *call, ckl_error *error) {
    ckl_agreement agreement = {0};
    ckl_page page = {.database = ckl_call_database(call),
                     .title = ckl_call_text(call, "title"),
                     .agreement = &agreement,
                     .wants_figures = !ckl_call_switch(call, "no-figures")};
    ckl_text title = {0};
    const char *path;
    ckl_status status;
    CKL_CHECK(read_path(call, &path, error));
    CKL_CHECK(ckl_call_threads(call, &page.threads, error));
    CKL_CHECK(ckl_call_check_flags(call, "to a report", error));
    CKL_CHECK(ckl_store_open(page.database, CKL_STORE_READ, &call->hooks, &page.store, error));
    CKL_CHECK(ckl_agreement_find(page.store, &agreement, error));
    if (!agreement.runs)
        CKL_CHECK(ckl_fail(error, CKL_IO, "%.200s has no runs: `cuckoolab run` adds them",
                           page.database));
    const char *slash = strrchr(page.database, '/');
    ckl_text_printf(&title, "Report on %s", slash ? slash + 1 : page.database);
    CKL_CHECK(ckl_text_status(&title, error));
    page.title = page.title && *page.title ? page.title : ckl_text_string(&title);
    CKL_CHECK(ckl_page_write(&page, error));
    call->result = describe(&page);
    status = ckl_deliver(call, path, &page.html, error);
done:
    json_decref(agreement.checks);
    ckl_text_free(&title);
    ckl_text_free(&page.html);
    ckl_store_close(page.store);
    return status;
}

static const ckl_flag flags[] = {
    {"output", "FILE", "the page to write, or - for standard output", NULL, 'o'},
    {"title", "TEXT", "the page's title (default: from the database's name)", NULL, 0},
    {"no-figures", NULL, "leave the figures out, so that gnuplot is not needed", NULL, 0},
    {0}};

const ckl_command ckl_report_command = {
    .name = "report",
    .usage = "-o FILE",
    .summary = "write one HTML page for the database",
    .description =
        "Writes a page that needs no other file. It opens with what agrees with theory "
        "and what does not, and then holds the figures and tables that the runs support, "
        "each with the command that makes it again.",
    .examples = "cuckoolab run --buckets 200 --load 0.40,0.45 --trials 1e4\n"
                "cuckoolab report -o report.html\n",
    .flags = (const ckl_flag *const[]){flags, NULL},
    .run = report,
};
