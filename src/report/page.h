/* The report: one HTML page for a database, with no script and no outside resource. */
#ifndef CKL_REPORT_PAGE_H
#define CKL_REPORT_PAGE_H

#include "base/text.h"
#include "report/agreement.h"

typedef struct {
    ckl_store *store;
    const char *database; /* its path, for the commands that the page quotes */
    const char *title;
    const ckl_agreement *agreement;
    bool wants_figures;
    unsigned threads;
    unsigned figures, tables; /* how many were written */
    ckl_text html;
} ckl_page;

/* Fills the page's `html`, which the caller frees, and counts its figures and tables. */
ckl_status ckl_page_write(ckl_page *page, ckl_error *error);

#endif
