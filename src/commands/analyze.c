#include "base/memory.h"
#include "cli/output.h"
#include "commands/placer.h"
#include "commands/replay.h"
#include "diagnose/findings.h"
#include "structure/components/cyclic.h"
#include "structure/placement/selfless.h"
#include "structure/verify.h"

#include <string.h>

enum { ROWS_FOR_PEOPLE = 20 };

static const cli_flag analyze_flags[] = {
    {"verify", NULL, "compute everything again with igraph, and compare", NULL, 0},
    {0},
};

typedef struct {
    cli_input input;
    const ckl_graph *graph;
    bool verifies, tries_selfless;
    ckl_anatomy anatomy;
    json_t *result;
} analysis;

static void put(json_t *object, const char *name, uint64_t value) {
    json_object_set_new(object, name, cli_integer(value));
}

static json_t *new_list(json_t *object, const char *name) {
    json_object_set_new(object, name, json_array());
    return json_object_get(object, name);
}

static json_t *known(uint32_t value) {
    return value == CKL_NONE ? json_null() : cli_integer(value);
}

/* Counts one more in the last row if it equals `row`, and otherwise appends it. */
static void count_row(json_t *rows, json_t *row, json_int_t count) {
    json_t *last = json_array_get(rows, json_array_size(rows) - 1);
    json_t *so_far = json_object_get(last, "count");
    json_object_set(row, "count", so_far);
    if (json_equal(row, last)) {
        json_integer_set(so_far, json_integer_value(so_far) + count);
        json_decref(row);
    } else {
        json_object_set_new(row, "count", json_integer(count));
        json_array_append_new(rows, row);
    }
}

static json_t *component_row(uint32_t vertices, int64_t excess) {
    return json_pack("{ss sI sI}", "kind", ckl_component_kind(excess), "vertices",
                     (json_int_t)vertices, "excess", (json_int_t)excess);
}

static int compare_cycles(const void *left, const void *right) {
    const uint32_t a = ((const ckl_component *)left)->cycle;
    const uint32_t b = ((const ckl_component *)right)->cycle;
    return (a > b) - (a < b);
}

static void add_distributions(ckl_census *census, json_t *result) {
    json_t *components = new_list(result, "components"), *cycles = new_list(result, "cycles"), *row;
    for (uint32_t size = 0; size < CKL_SMALL_TREES; size++)
        if (census->small_trees[size])
            count_row(components, component_row(size, -1), census->small_trees[size]);
    ckl_census_sort(census);
    for (size_t i = 0; i < census->other_count; i++)
        count_row(components, component_row(census->others[i].vertices, census->others[i].excess),
                  1);
    size_t index;
    json_array_foreach(components, index, row) {
        const double all = (double)census->trees + census->unicyclic + census->complex;
        json_object_set_new(row, "share",
                            cli_real(json_number_value(json_object_get(row, "count")) / all));
    }
    if (census->other_count)
        qsort(census->others, census->other_count, sizeof *census->others, compare_cycles);
    for (size_t i = 0; i < census->other_count; i++)
        if (census->others[i].cycle)
            count_row(cycles, json_pack("{sI}", "length", (json_int_t)census->others[i].cycle), 1);
}

/* At most about a second of igraph's searches. They slow down tenfold once a component leaves the
 * cache, and on a large hypergraph they seldom reach an answer. */
static double diameter_budget(const analysis *work) {
    return ckl_graph_is_pairs(work->graph) && work->anatomy.census.largest < 100000 ? 2e7 : 2e6;
}

static ckl_status add_cyclic(analysis *work, const uint32_t *component_of, ckl_error *error) {
    ckl_cyclic *list;
    size_t count;
    CKL_TRY(ckl_cyclic_list(work->graph, &work->anatomy.census, component_of, diameter_budget(work),
                            &list, &count, error));
    json_t *rows = new_list(work->result, "cyclic_components");
    bool skipped = false;
    for (size_t i = 0; i < count; i++) {
        const ckl_component *component = &list[i].component;
        json_t *row = component_row(component->vertices, component->excess);
        put(row, "edges", list[i].edges);
        json_object_set_new(row, "cycle", known(component->cycle ? component->cycle : CKL_NONE));
        json_object_set_new(row, "diameter", known(list[i].diameter));
        json_object_set_new(row, "first_bucket", cli_bucket_json(&work->input, component->lowest));
        json_array_append_new(rows, row);
        skipped |= list[i].diameter == CKL_NONE;
    }
    if (skipped)
        cli_note(work->result, "A diameter is left out where it would take too long to find.");
    free(list);
    return CKL_OK;
}

static ckl_status add_components(analysis *work, ckl_error *error) {
    const ckl_census *census = &work->anatomy.census;
    uint32_t *component_of = ckl_alloc(work->graph->buckets, sizeof *component_of);
    ckl_status status;
    CKL_CHECK(component_of ? CKL_OK : ckl_no_memory(error));
    CKL_CHECK(ckl_census_take(work->graph, &work->anatomy.census, component_of, error));
    if (work->verifies)
        CKL_CHECK(ckl_verify_census(work->graph, &work->anatomy.census, error));
    put(work->result, "trees", census->trees);
    put(work->result, "unicyclic", census->unicyclic);
    put(work->result, "complex", census->complex);
    put(work->result, "largest", census->largest);
    put(work->result, "cycle_vertices", census->cycle_vertices);
    put(work->result, "unicyclic_vertices", census->unicyclic_vertices);
    put(work->result, "excess", census->excess);
    add_distributions(&work->anatomy.census, work->result);
    status = add_cyclic(work, component_of, error);
done:
    free(component_of);
    return status;
}

static ckl_status add_cores(analysis *work, ckl_error *error) {
    ckl_peeler *peeler;
    const ckl_core *cores;
    size_t count;
    ckl_status status;
    CKL_TRY(ckl_peeler_new(&peeler, error));
    CKL_CHECK(ckl_cores_find(peeler, work->graph, &cores, &count, error));
    if (work->verifies)
        CKL_CHECK(ckl_verify_cores(work->graph, cores, count, error));
    work->anatomy.core = cores[CKL_MIN(work->input.slots, count - 1)];
    json_t *rows = new_list(work->result, "cores");
    /* Programs look for the 2-core, so it is listed even after an empty 1-core. */
    for (size_t i = 0; i < CKL_MAX(count, 2); i++) {
        const ckl_core *core = &cores[CKL_MIN(i, count - 1)];
        json_array_append_new(
            rows, json_pack("{sI sI sI sf so}", "k", (json_int_t)i + 1, "vertices",
                            (json_int_t)core->vertices, "edges", (json_int_t)core->edges, "density",
                            ckl_core_density(core), "rounds", known(core->rounds)));
    }
done:
    ckl_peeler_free(peeler);
    return status;
}

static ckl_status add_placement(analysis *work, ckl_error *error) {
    ckl_placement *placement = &work->anatomy.placement;
    const uint32_t slots = work->input.slots;
    CKL_TRY(ckl_placer_new(&work->anatomy.placer, error));
    CKL_TRY(ckl_placement_find(work->anatomy.placer, work->graph, slots, placement, error));
    if (work->verifies)
        CKL_TRY(ckl_verify_stash(work->graph, slots, placement->stash, error));
    put(work->result, "stash", placement->stash);
    json_t *witness = json_object();
    json_object_set_new(work->result, "witness", witness);
    json_t *keys = new_list(witness, "keys"), *buckets = new_list(witness, "buckets");
    for (uint32_t i = 0; i < placement->witness.key_count; i++)
        json_array_append_new(keys, cli_integer(placement->witness.keys[i]));
    for (uint32_t i = 0; i < placement->witness.bucket_count; i++)
        json_array_append_new(buckets,
                              cli_bucket_json(&work->input, placement->witness.buckets[i]));
    put(witness, "deficiency", placement->witness.deficiency);
    return CKL_OK;
}

static ckl_status add_selfless(analysis *work, ckl_error *error) {
    ckl_selfless *selfless;
    bool places = false;
    CKL_TRY(ckl_selfless_new(&selfless, error));
    const ckl_status status =
        ckl_selfless_places(selfless, work->graph, work->input.slots, 0, &places, error);
    ckl_selfless_free(selfless);
    json_object_set_new(work->result, "selfless_places", json_boolean(places));
    return status;
}

static ckl_status add_findings(analysis *work, bool with_kinds, ckl_error *error) {
    const cli_input *input = &work->input;
    const ckl_subject subject = {&input->document, input->path ? NULL : &input->model, input->slots,
                                 &work->anatomy};
    ckl_findings findings;
    CKL_TRY(ckl_findings_make(&subject, &findings, error));
    json_t *kinds = with_kinds ? new_list(work->result, "finding_kinds") : NULL;
    json_t *sentences = new_list(work->result, "findings");
    for (size_t i = 0; i < findings.count; i++)
        if (json_array_append_new(sentences, json_string(findings.list[i].text)) ||
            (with_kinds && json_array_append_new(kinds, json_string(findings.list[i].kind))))
            return ckl_no_memory(error);
    return CKL_OK;
}

static void shorten_for_people(json_t *result) {
    static const char *const lists[] = {"components", "cycles", "cyclic_components", "cores"};
    for (size_t i = 0; i < CKL_COUNT(lists); i++) {
        json_t *rows = json_object_get(result, lists[i]);
        if (json_array_size(rows) > ROWS_FOR_PEOPLE)
            cli_note(result, "`%s` shows %d of %zu rows; --format json or csv has all.", lists[i],
                     ROWS_FOR_PEOPLE, json_array_size(rows));
        while (json_array_size(rows) > ROWS_FOR_PEOPLE)
            json_array_remove(rows, json_array_size(rows) - 1);
    }
    if (json_integer_value(json_object_get(result, "complex")) > 0)
        cli_note(result,
                 "`cycles` and `cycle_vertices` leave out the cycles of complex components.");
    if (json_integer_value(json_object_get(result, "stash")) == 0)
        json_object_del(result, "witness");
}

static ckl_status analyze(cli_call *call, ckl_error *error) {
    analysis work = {.verifies = cli_switch(call, "verify"), .result = json_object()};
    const ckl_graph *graph = work.graph = &work.input.document.graph;
    const cli_input_needs needs = {.bytes_per_bucket = 32, .bytes_per_key = 48};
    const bool for_people = cli_is_for_people(call);
    ckl_status status;
    CKL_CHECK(cli_read_placer(call, &work.tries_selfless, error));
    CKL_CHECK(cli_read_or_replay(call, needs, &work.input, error));
    json_object_set_new(work.result, "input", cli_input_json(&work.input));
    json_object_set_new(work.result, "method", json_string("exact"));
    put(work.result, "vertices", graph->buckets);
    put(work.result, "edges", graph->keys);
    put(work.result, "slots", work.input.slots);
    json_object_set_new(work.result, "load",
                        cli_real(graph->keys / ((double)graph->buckets * work.input.slots)));
    CKL_CHECK(add_components(&work, error));
    CKL_CHECK(add_cores(&work, error));
    CKL_CHECK(add_placement(&work, error));
    if (work.tries_selfless)
        CKL_CHECK(add_selfless(&work, error));
    if (work.verifies)
        json_object_set_new(work.result, "verified", json_true());
    if (for_people)
        shorten_for_people(work.result);
    CKL_CHECK(add_findings(&work, !for_people, error));
    call->digits = CLI_MEASURED_DIGITS;
    status = cli_print(call, json_incref(work.result), error);
done:
    json_decref(work.result);
    ckl_anatomy_release(&work.anatomy);
    cli_input_release(&work.input);
    return status;
}

extern const cli_command cli_analyze_command;
const cli_command cli_analyze_command = {
    .name = "analyze",
    .usage = "FILE|MODEL [--verify]",
    .summary = "decompose one graph, and say why it fails",
    .description =
        "Splits one graph into trees, unicyclic and complex components, and gives its "
        "cycles, its k-cores and its exact stash. When the stash is positive, the witness "
        "shows why: these keys have only these buckets. Keys are numbered from 0 in "
        "input order, and buckets keep the file's labels. It ends with findings: "
        "sentences that tell apart duplicate keys, a hash that does not mix, an unlucky "
        "size or layout, too few moves and overload.",
    .examples =
        "cuckoolab analyze --buckets 1000 --load 0.5 --trial 3 --verify\n"
        "cuckoolab generate --choices 3 --buckets 100 --keys 95 | cuckoolab analyze "
        "--buckets 100 -\n"
        "cuckoolab analyze --buckets 2^10 --keys 300 --key-pattern strided --hash identity\n",
    .flags = (const cli_flag *const[]){analyze_flags, cli_placer_flags, cli_model_flags,
                                       cli_input_flags, cli_replay_flags, NULL},
    .most_operands = 1,
    .run = analyze,
};
