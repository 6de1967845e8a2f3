/* `plot`: one figure of the database. */
#include "base/number.h"
#include "base/whole_file.h"
#include "commands/picture.h"
#include "commands/protect.h"
#include "commands/sweep.h"
#include "report/figure.h"
#include "report/html.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const ckl_plot *plot; /* one of the table, or the copy below with the flags' changes */
    ckl_plot changed;
    char y_label[64];
    ckl_picture picture;
    const char *title, *database;
    bool keeps_script, names_database;
    unsigned threads;
    json_t *runs; /* NULL for all */
} request;

static const char *plot_word(size_t index, const char **summary) {
    *summary = ckl_plots[index].title;
    return ckl_plots[index].name;
}

static json_t *list_plots(void) {
    json_t *rows = json_array();
    for (const ckl_plot *plot = ckl_plots; plot->name; plot++)
        ckl_json_push(&rows, json_pack("{ss ss ss}", "name", plot->name, "query", plot->query,
                                       "summary", plot->title));
    return rows;
}

enum { LEAST_WIDTH = 320, MOST_PIXELS = 8000 };

/* Each word's place has a bit for each axis. */
static const char *log_word(size_t index, const char **summary) {
    static const char *const words[] = {"none", "x", "y", "xy", NULL};
    *summary = NULL;
    return words[index];
}

static ckl_status read_size(const char *text, ckl_plot *plot, ckl_error *error) {
    char copy[64], *rest = copy;
    uint64_t width, height;
    snprintf(copy, sizeof copy, "%s", text);
    const char *first = strsep(&rest, "x");
    if (!rest || ckl_parse_count("size", first, LEAST_WIDTH, MOST_PIXELS, &width, NULL) != CKL_OK ||
        ckl_parse_count("size", rest, 1, MOST_PIXELS, &height, NULL) != CKL_OK)
        return ckl_fail(error, CKL_INVALID,
                        "--size %.60s: give pixels as in 480x360, at least %d wide and at most %d",
                        text, LEAST_WIDTH, MOST_PIXELS);
    plot->width = (int)width;
    plot->height = (int)height;
    return CKL_OK;
}

static ckl_status read_look(ckl_call *call, ckl_plot *plot, ckl_error *error) {
    size_t axes = (size_t)plot->log_x + 2 * (size_t)plot->log_y;
    CKL_TRY(ckl_call_word(call, "log", &axes, error));
    plot->log_x = axes & 1;
    plot->log_y = axes & 2;
    plot->keeps_log_x = ckl_call_has(call, "log");
    return ckl_call_has(call, "size") ? read_size(ckl_call_text(call, "size"), plot, error)
                                      : CKL_OK;
}

static ckl_status read_changes(ckl_call *call, request *asked, ckl_error *error) {
    ckl_plot *plot = &asked->changed;
    uint64_t core = 0;
    *plot = *asked->plot;
    asked->plot = plot;
    plot->is_scaled = ckl_call_switch(call, "scaled");
    if (plot->is_scaled && !plot->has_transition && !plot->is_of_giant)
        return ckl_fail(
            error, CKL_INVALID,
            "--scaled applies only to the plots of a transition, and to largest-by-load");
    plot->is_limit &= !plot->is_scaled;
    CKL_TRY(read_look(call, plot, error));
    CKL_TRY(ckl_call_count(call, "core", 1, CKL_MAX_SLOTS + 1, &core, error));
    if (core && !plot->takes_core)
        return ckl_fail(error, CKL_INVALID, "--core applies only to core-by-load");
    plot->core = (uint32_t)core;
    if (core) {
        ckl_append(asked->y_label, sizeof asked->y_label, "share of buckets in the %u-core",
                   plot->core);
        plot->y_label = asked->y_label;
    }
    return CKL_OK;
}

static ckl_status read_request(ckl_call *call, request *asked, ckl_error *error) {
    for (asked->plot = ckl_plots; asked->plot->name; asked->plot++)
        if (strcmp(asked->plot->name, call->operands[0]) == 0)
            break;
    if (!asked->plot->name) {
        ckl_call_describe_operand(call, "no plot", "`cuckoolab plot` lists them", error);
        return CKL_INVALID;
    }
    CKL_TRY(read_changes(call, asked, error));
    asked->title = ckl_call_text(call, "title");
    asked->keeps_script = ckl_call_switch(call, "script");
    asked->names_database = ckl_call_has(call, "db");
    asked->database = ckl_call_database(call);
    CKL_TRY(ckl_read_picture(call, "gp", &asked->picture, error));
    if (asked->keeps_script && (!asked->picture.path || asked->picture.type == CKL_SOURCE))
        return ckl_fail(error, CKL_INVALID,
                        "--script goes beside a picture's file: for the script alone give --to gp");
    if (ckl_call_has(call, "run"))
        CKL_TRY(ckl_read_run_ids(ckl_call_text(call, "run"), 1, &asked->runs, error));
    CKL_TRY(ckl_call_threads(call, &asked->threads, error));
    return ckl_call_check_flags(call, "to a plot", error);
}

static ckl_status advise_a_run(const request *asked, ckl_error *error) {
    ckl_text database = {0};
    if (asked->names_database) {
        ckl_text_printf(&database, " --db");
        ckl_shell_word(&database, asked->database);
    }
    ckl_describe(error, "%.60s has no data for %s: try `cuckoolab run %s%s`", asked->database,
                 asked->plot->name, asked->plot->example, ckl_text_string(&database));
    ckl_text_free(&database);
    return CKL_IO;
}

/* A run that was named is drawn or refused, never passed over. */
static ckl_status check_runs(const request *asked, const ckl_figure *figure, ckl_error *error) {
    for (size_t i = 0; i < json_array_size(asked->runs); i++) {
        const json_t *id = json_array_get(asked->runs, i);
        if (ckl_run_list_holds(figure->omitted, id))
            return ckl_fail(error, CKL_INVALID, "--run names more than %d series: name fewer runs",
                            CKL_MOST_SERIES);
        if (!ckl_run_list_holds(figure->drawn, id))
            return ckl_fail(error, CKL_INVALID,
                            "--run %" JSON_INTEGER_FORMAT ": no such run has data for %s; "
                            "`cuckoolab query %s` lists those that have",
                            json_integer_value(id), asked->plot->name, asked->plot->query);
    }
    if (!figure->series_count)
        return advise_a_run(asked, error);
    return CKL_OK;
}

static ckl_status check_axes(const ckl_figure *figure, ckl_error *error) {
    for (size_t i = 0; figure->plot->log_x && i < figure->series_count; i++)
        if (figure->series[i].point_count && figure->series[i].points->x <= 0)
            return ckl_fail(error, CKL_INVALID,
                            "--log: a logarithmic x axis has no place for the point at %g",
                            figure->series[i].points->x);
    return CKL_OK;
}

static json_t *describe(const ckl_figure *figure) {
    json_t *rows = json_array();
    for (size_t i = 0; i < figure->series_count; i++)
        ckl_json_push(&rows, json_pack("{so so}", "label",
                                       ckl_json_string(ckl_text_string(&figure->series[i].label)),
                                       "points", ckl_json_count(figure->series[i].point_count)));
    json_t *result =
        json_pack("{ss sO so}", "plot", figure->plot->name, "runs", figure->drawn, "series", rows);
    ckl_text omitted = {0};
    ckl_write_run_list(figure->omitted, &omitted);
    if (omitted.failed)
        ckl_json_put(&result, "notes", NULL);
    else if (omitted.length)
        ckl_json_note(&result, "A figure holds %d series%s. Left out, for --run to pick from: %s",
                      CKL_MOST_SERIES,
                      figure->plot->axis == CKL_WITHIN_RUN && !figure->plot->stored
                          ? ", and only the longest of like fills"
                          : "",
                      ckl_text_string(&omitted));
    ckl_text_free(&omitted);
    return result;
}

/* `path` with another ending in place of its own. */
static void rename_file(const char *path, const char *ending, ckl_text *out) {
    const char *dot = strrchr(path, '.');
    const size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path);
    ckl_text_printf(out, "%.*s.%s", (int)stem, path, ending);
}

/* A script that is kept writes its picture into the folder where it is run. */
static ckl_status write_script(const request *asked, const ckl_figure *figure, ckl_text *script,
                               ckl_error *error) {
    const char *path = asked->picture.path, *slash = path ? strrchr(path, '/') : NULL, *summary;
    const ckl_picture_type type = asked->picture.type == CKL_SOURCE ? CKL_SVG : asked->picture.type;
    ckl_text name = {0};
    if (path)
        rename_file(slash ? slash + 1 : path, ckl_picture_word(type, "", &summary), &name);
    const ckl_page_size size = ckl_figure_write_script(
        figure, (ckl_script_options){type, asked->title, name.bytes}, script);
    script->failed |= name.failed;
    ckl_text_free(&name);
    if (asked->plot->width &&
        (size.width > asked->plot->width || size.height > asked->plot->height))
        return ckl_fail(error, CKL_INVALID,
                        "--size is too small for this figure's words: give at least %dx%d",
                        size.width, size.height);
    return ckl_text_status(script, error);
}

static ckl_status deliver(ckl_call *call, const request *asked, const ckl_figure *figure,
                          ckl_error *error) {
    const bool script_alone = asked->picture.type == CKL_SOURCE;
    ckl_text script = {0}, script_path = {0}, image = {0};
    ckl_whole_file script_file = {0};
    ckl_status status;
    call->result = describe(figure);
    CKL_CHECK(write_script(asked, figure, &script, error));
    if (!script_alone)
        CKL_CHECK(ckl_figure_render(figure, asked->picture.type, asked->title, &image, error));
    if (asked->keeps_script) {
        rename_file(asked->picture.path, "gp", &script_path);
        CKL_CHECK(ckl_text_status(&script_path, error));
        if (strcmp(script_path.bytes, asked->picture.path) == 0)
            CKL_CHECK(ckl_fail(error, CKL_INVALID,
                               "--script would replace the picture: do not end -o with .gp"));
        CKL_CHECK(ckl_protect_data(call, "--script", script_path.bytes, error));
        CKL_CHECK(ckl_whole_file_open(script_path.bytes, &script_file, error));
        fputs(ckl_text_string(&script), script_file.stream);
        ckl_json_put(&call->result, "script", ckl_json_string(script_path.bytes));
    }
    CKL_CHECK(ckl_deliver(call, asked->picture.path, script_alone ? &script : &image, error));
    if (asked->keeps_script)
        status = ckl_whole_file_commit(&script_file, error);
done:
    ckl_whole_file_discard(&script_file);
    ckl_text_free(&script);
    ckl_text_free(&script_path);
    ckl_text_free(&image);
    return status;
}

static ckl_status plot(ckl_call *call, ckl_error *error) {
    if (call->operand_count == 0) {
        CKL_TRY(ckl_call_check_flags(call, "to the list of plots: name one", error));
        call->result = list_plots();
        return CKL_OK;
    }
    request asked = {0};
    ckl_store *store = NULL;
    ckl_figure figure = {0};
    ckl_status status;
    CKL_CHECK(read_request(call, &asked, error));
    if (!asked.runs && access(asked.database, F_OK) != 0 && errno == ENOENT)
        CKL_CHECK(advise_a_run(&asked, error));
    CKL_CHECK(ckl_store_open(asked.database, CKL_STORE_READ, &call->hooks, &store, error));
    CKL_CHECK(ckl_figure_read(store, asked.plot, asked.runs, false, &figure, error));
    CKL_CHECK(check_runs(&asked, &figure, error));
    CKL_CHECK(ckl_figure_add_theory(store, asked.threads, &figure, error));
    CKL_CHECK(check_axes(&figure, error));
    status = deliver(call, &asked, &figure, error);
done:
    ckl_figure_release(&figure);
    ckl_store_close(store);
    json_decref(asked.runs);
    return status;
}

static const char *type_word(size_t index, const char **summary) {
    return ckl_picture_word(index, "gp", summary);
}

static const ckl_flag flags[] = {
    {"output", "FILE", "the figure to write, or - for standard output", NULL, 'o'},
    {"to", "TYPE", "the figure's type, where gp is its script (default: by its name)", type_word,
     0},
    {"run", "LIST", "the runs to draw, as in 3,7 or 1:20:1 (default: all that have data)", NULL, 0},
    {"scaled", NULL,
     "in a transition or largest-by-load, measure the keys from its middle and in its widths, so "
     "that all sizes lie on one curve",
     NULL, 0},
    {"core", "K", "in core-by-load, which k-core (default slots + 1)", NULL, 0},
    {"script", NULL, "keep the gnuplot source, with its data, beside the figure as .gp", NULL, 0},
    {"title", "TEXT", "the title, or '' for none (default: the plot's own)", NULL, 0},
    {"size", "WxH", "the page, in pixels of 1/96 inch; a PNG has twice as many each way", NULL, 0},
    {"log", "AXES", "which axes are logarithmic (default: the plot's own)", log_word, 0},
    {0}};

const ckl_command ckl_plot_command = {
    .name = "plot",
    .usage = "[NAME -o FILE] [--run LIST]",
    .summary = "plot the database's runs against theory",
    .description =
        "Draws one figure with gnuplot. Alone it lists the plots. Measurements are points with 95% "
        "intervals, theory is a line, and a rate of zero shows as its upper limit. Runs that "
        "differ in anything but the x axis are different series.",
    .examples = "cuckoolab plot\n"
                "cuckoolab run --buckets 200 --load 0.30:0.50:0.05 --trials 1e4\n"
                "cuckoolab plot failure-by-load -o failure.svg --script\n",
    .flags = (const ckl_flag *const[]){flags, NULL},
    .most_operands = 1,
    .run = plot,
    .operand_word = plot_word,
};
