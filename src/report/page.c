#include "report/page.h"

#include "base/memory.h"
#include "formats/escape.h"
#include "report/figure.h"
#include "report/html.h"
#include "runner/crew.h"
#include "stats/goodness.h"
#include "theory/failure.h"

#include <string.h>

enum { MOST_ROWS = 200, FIGURES_PER_PLOT = 3 };

static const char *const tables[] = {"runs",
                                     "missing-shards",
                                     "failure-rates",
                                     "stash-distribution",
                                     "failures",
                                     "component-summary",
                                     "cores-vs-theory",
                                     "peel-rates",
                                     "transitions",
                                     "capacity",
                                     "thresholds",
                                     "placers",
                                     "xorsat",
                                     "insert-strategies",
                                     "insert-cost-vs-bound",
                                     "insert-cost-percentiles",
                                     "insert-first-give-up"};

static const char *const meanings[CKL_VERDICTS] = {
    [CKL_DIFFERS] = "The counts contradict an exact value or a proved bound. Do not rely on these "
                    "runs until you know why.",
    [CKL_HASH_DIFFERS] = "Theory is for truly random choices. On these keys this hash family does "
                         "not behave like them, which is a finding and no fault.",
    [CKL_AGREES] = "The counts are consistent with an exact value, or lie within proved bounds.",
    [CKL_TOO_FEW_TRIALS] = "Nothing contradicts theory, but so few trials could not confirm it, or "
                           "tell how near a limit lies.",
    [CKL_AWAY_FROM_LIMIT] =
        "More than 1% from an asymptotic value, beyond the 95% interval. That is to be expected of "
        "small tables, and close to a threshold. It is no test.",
    [CKL_NEAR_LIMIT] = "The measured value is within 1% of an asymptotic one."};

/* `words` are the page's own, and need no quoting. */
static void put_command(ckl_page *page, const char *verb, const char *name, const char *words) {
    ckl_text command = {0};
    ckl_text_printf(&command, "cuckoolab %s%s%s --db", verb, *name ? " " : "", name);
    ckl_text path = {0}; /* a value may not look like a flag */
    ckl_text_printf(&path, "%s%s", *page->database == '-' ? "./" : "", page->database);
    ckl_shell_word(&command, ckl_text_string(&path));
    ckl_text_printf(&command, "%s", words);
    ckl_html_element(&page->html, "pre", ckl_text_string(&command));
    page->html.failed |= command.failed || path.failed;
    ckl_text_free(&command);
    ckl_text_free(&path);
}

static void put_headline(ckl_page *page) {
    const size_t *count = page->agreement->count;
    const size_t differing = count[CKL_DIFFERS] + count[CKL_HASH_DIFFERS];
    ckl_text *out = &page->html;
    ckl_text_printf(out, "<p class=\"%s\"><strong>", count[CKL_DIFFERS] ? "bad" : "good");
    if (count[CKL_DIFFERS])
        ckl_text_printf(out, "Exact or proved theory is contradicted in %zu test%s.",
                        count[CKL_DIFFERS], ckl_plural(count[CKL_DIFFERS]));
    else if (count[CKL_HASH_DIFFERS])
        ckl_text_printf(out, "Only runs with a hash family depart from exact or proved theory.");
    else if (count[CKL_AGREES])
        ckl_text_printf(out, "No run departs from exact or proved theory.");
    else
        ckl_text_printf(out, "No run could be tested against exact or proved theory.");
    ckl_text_printf(out, "</strong>");
    if (page->agreement->tests)
        ckl_text_printf(
            out, " Tests: %zu agreeing, %zu differing, %zu with too few trials to tell.",
            count[CKL_AGREES], differing, page->agreement->tests - count[CKL_AGREES] - differing);
    if (page->agreement->unchecked_runs)
        ckl_text_printf(out, " Runs with nothing to compare: %zu of %zu.",
                        page->agreement->unchecked_runs, page->agreement->runs);
    ckl_text_printf(out, "</p>\n");
}

static void put_verdict(ckl_page *page, ckl_verdict verdict) {
    ckl_text *out = &page->html;
    json_t *rows = json_array(), *check;
    size_t index;
    json_array_foreach(page->agreement->checks, index, check) {
        if (strcmp(ckl_row_text(check, "verdict"), ckl_verdict_words[verdict]) != 0)
            continue;
        json_t *row = json_object();
        ckl_json_put_all(&row, json_incref(check));
        json_object_del(row, "verdict");
        ckl_json_push(&rows, row);
    }
    out->failed |= !rows;
    ckl_text_printf(out, "<details%s><summary><strong>%s: %zu</strong></summary>\n",
                    verdict <= CKL_HASH_DIFFERS ? " open" : "", ckl_verdict_words[verdict],
                    json_array_size(rows));
    ckl_html_element(out, "p", meanings[verdict]);
    ckl_html_table(out, rows, MOST_ROWS);
    ckl_text_printf(out, "</details>\n");
    json_decref(rows);
}

static void put_agreement(ckl_page *page) {
    const ckl_agreement *agreement = page->agreement;
    ckl_text_printf(&page->html, "<h2 id=\"agreement\">Agreement with theory</h2>\n");
    put_headline(page);
    for (ckl_verdict verdict = 0; verdict < CKL_VERDICTS; verdict++)
        if (agreement->count[verdict])
            put_verdict(page, verdict);
    if (agreement->tests)
        ckl_text_printf(
            &page->html,
            "<p>A test fails at p &lt; %g / %zu = %.2g (Bonferroni), so that a right "
            "theory is contradicted in about one report in %g at most. The figures' 95%% "
            "intervals are for one point each: expect up to one in twenty to miss its "
            "line. Runs of one seed share their graphs, so their errors go together."
            "</p>\n",
            CKL_FIT_LEVEL, agreement->tests, agreement->level, 1 / CKL_FIT_LEVEL);
    put_command(page, "report", "", " --no-figures -o checks.html --format json");
}

/* A figure that needs no more of the database is drawn on another thread while this one reads. */
typedef struct drawing {
    ckl_figure figure;
    ckl_store *store; /* NULL on the other thread */
    unsigned threads;
    ckl_text svg;
    ckl_order *order;
    struct drawing *next;
} drawing;

typedef struct {
    ckl_crew *crew;
    drawing *first, **end;
} studio;

static ckl_status draw(void *context, ckl_error *error) {
    drawing *one = context;
    const locale_t own = ckl_use_plain_locale();
    ckl_status status = ckl_figure_add_theory(one->store, one->threads, &one->figure, error);
    if (status == CKL_OK)
        status = ckl_figure_render(&one->figure, CKL_SVG, NULL, &one->svg, error);
    uselocale(own);
    return status;
}

/* The figure is arranged again from just its own runs, as the command beneath it would. */
static ckl_status order_figure(ckl_page *page, studio *room, const ckl_plot *plot,
                               const json_t *runs, const json_t *ids, ckl_error *error) {
    drawing *one = *room->end = ckl_alloc_zeroed(1, sizeof *one);
    if (!one)
        return ckl_no_memory(error);
    room->end = &one->next;
    one->threads = page->threads;
    CKL_TRY(ckl_figure_arrange(plot, runs, ids, false, &one->figure, error));
    if (!plot->stored && page->threads > 1 && ckl_threads_have_room(page->threads))
        return ckl_crew_add_chore(room->crew, draw, one, 0, &one->order, error);
    one->store = page->store;
    return draw(one, error);
}

static void close_studio(studio *room) {
    if (room->crew)
        ckl_crew_halt(room->crew);
    for (drawing *one = room->first, *next; one; one = next) {
        next = one->next;
        ckl_order_withdraw(one->order);
        ckl_figure_release(&one->figure);
        ckl_text_free(&one->svg);
        free(one);
    }
    ckl_crew_free(room->crew);
}

static ckl_status put_figure(ckl_page *page, const drawing *one, ckl_error *error) {
    const ckl_plot *plot = one->figure.plot;
    ckl_text words = {0};
    if (one->order)
        CKL_TRY(ckl_order_follow(one->order, NULL, NULL, error));
    ckl_text_printf(&words, " --run ");
    ckl_write_run_list(one->figure.drawn, &words);
    ckl_text_printf(&words, " -o %s.svg", plot->name);
    ckl_text_printf(&page->html, "<figure>\n");
    ckl_html_svg(&page->html, ckl_text_string(&one->svg), ++page->figures, plot->title);
    ckl_text_printf(&page->html, "<figcaption>");
    put_command(page, "plot", plot->name, ckl_text_string(&words));
    ckl_text_printf(&page->html, "</figcaption></figure>\n");
    const ckl_status status = ckl_text_status(&words, error);
    ckl_text_free(&words);
    return status;
}

/* Names the plot in `unshown` if it has more to show than there is room for. */
static ckl_status order_plot(ckl_page *page, studio *room, const ckl_plot *plot, ckl_text *unshown,
                             ckl_error *error) {
    ckl_figure choice = {0};
    json_t *runs, *left = NULL;
    ckl_status status;
    CKL_CHECK(ckl_plot_read_runs(page->store, plot, NULL, &runs, error));
    for (int made = 0;; made++) {
        CKL_CHECK(ckl_figure_arrange(plot, runs, left, true, &choice, error));
        if (!choice.series_count)
            break;
        if (made == FIGURES_PER_PLOT) {
            ckl_text_printf(unshown, "%s%s", unshown->length ? ", " : "", plot->name);
            break;
        }
        CKL_CHECK(order_figure(page, room, plot, runs, choice.drawn, error));
        json_decref(left);
        left = json_incref(choice.omitted);
        ckl_figure_release(&choice);
    }
done:
    json_decref(runs);
    json_decref(left);
    ckl_figure_release(&choice);
    return status;
}

static ckl_status put_figures(ckl_page *page, ckl_error *error) {
    ckl_text unshown = {0}, *out = &page->html;
    studio room = {.end = &room.first};
    ckl_status status;
    CKL_CHECK(ckl_crew_new(1, ckl_theory_drop_caches, &room.crew, error));
    ckl_text_printf(out, "<h2 id=\"figures\">Figures</h2>\n<div class=\"figures\">\n");
    for (const ckl_plot *plot = ckl_plots; plot->name; plot++)
        CKL_CHECK(order_plot(page, &room, plot, &unshown, error));
    for (const drawing *one = room.first; one; one = one->next)
        CKL_CHECK(put_figure(page, one, error));
    ckl_text_printf(out, "</div>\n");
    if (!page->figures)
        ckl_text_printf(out, "<p>These runs support no figure.</p>\n");
    if (unshown.length)
        ckl_text_printf(out, "<p>More runs have data for %s. Name them with --run.</p>\n",
                        ckl_text_string(&unshown));
    status = ckl_text_status(&unshown, error);
done:
    close_studio(&room);
    ckl_text_free(&unshown);
    return status;
}

/* Appends one line of a query's comment without its backquotes, and gives the next line. */
static const char *put_comment_line(ckl_text *out, const char *line) {
    ckl_text words = {0};
    for (line += strlen("--"); *line && *line != '\n'; line++)
        if (*line != '`')
            ckl_text_append(&words, line, 1);
    ckl_escape_xml(out, ckl_text_string(&words));
    out->failed |= words.failed;
    ckl_text_free(&words);
    return *line ? line + 1 : line;
}

/* The comment atop a query is its title and then its explanation. */
static void put_comment(ckl_text *out, const char *name) {
    const char *line = put_comment_line(out, ckl_named_query(name)->sql);
    ckl_text_printf(out, "</summary>\n<p>");
    while (strncmp(line, "--", 2) == 0)
        line = put_comment_line(out, line);
    ckl_text_printf(out, "</p>\n");
}

static ckl_status put_table(ckl_page *page, const char *name, ckl_error *error) {
    json_t *rows;
    CKL_TRY(ckl_store_query(page->store, name, NULL, &rows, error));
    if (json_array_size(rows)) {
        const bool is_open = !page->tables++ || strcmp(name, "missing-shards") == 0;
        ckl_text_printf(&page->html,
                        "<details%s><summary><strong>%s</strong>:", is_open ? " open" : "", name);
        put_comment(&page->html, name);
        ckl_html_table(&page->html, rows, MOST_ROWS);
        put_command(page, "query", name, "");
        ckl_text_printf(&page->html, "</details>\n");
    }
    json_decref(rows);
    return CKL_OK;
}

static ckl_status put_summary(ckl_page *page, ckl_error *error) {
    static const char sql[] =
        "SELECT count(*) AS runs, printf('%,d', sum(trials)) AS trials, max(updated) AS updated,"
        "       total(trials < trials_wanted AND stopped != 'max-failures' AND stopped != 'time')"
        "           AS short FROM runs";
    json_t *rows;
    CKL_TRY(ckl_store_query(page->store, sql, NULL, &rows, error));
    const json_t *row = json_array_get(rows, 0);
    ckl_text *out = &page->html;
    ckl_text_printf(out, "<p>%zu run%s and %s trials, last changed ", page->agreement->runs,
                    ckl_plural(page->agreement->runs), ckl_row_text(row, "trials"));
    ckl_escape_xml(out, ckl_row_text(row, "updated"));
    ckl_text_printf(out, ". Made by cuckoolab %s.", ckl_version());
    if (ckl_row_number(row, "short") > 0)
        ckl_text_printf(out, " <strong>Runs that lack some of the trials asked for: %.0f.</strong>",
                        ckl_row_number(row, "short"));
    ckl_text_printf(
        out,
        "</p>\n<nav><a href=\"#agreement\">Agreement</a> %s<a href=\"#tables\">Tables</a>"
        "</nav>\n",
        page->wants_figures ? "<a href=\"#figures\">Figures</a> " : "");
    json_decref(rows);
    return CKL_OK;
}

ckl_status ckl_page_write(ckl_page *page, ckl_error *error) {
    ckl_html_open(&page->html, page->title);
    CKL_TRY(put_summary(page, error));
    put_agreement(page);
    if (page->wants_figures)
        CKL_TRY(put_figures(page, error));
    ckl_text_printf(&page->html, "<h2 id=\"tables\">Tables</h2>\n");
    for (size_t i = 0; i < CKL_COUNT(tables); i++)
        CKL_TRY(put_table(page, tables[i], error));
    ckl_html_close(&page->html);
    return ckl_text_status(&page->html, error);
}
