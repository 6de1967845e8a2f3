/* `analyze`: the structure of one graph, and why it fails. */
#include "base/memory.h"
#include "commands/input.h"
#include "commands/placement_file.h"
#include "diagnose/findings.h"
#include "structure/components/cyclic.h"
#include "structure/placement/selfless.h"
#include "structure/verify.h"

/* n copies of one key have n cores that are all the same. */
enum { CORES_LISTED_IN_FULL = 10000 };

static const ckl_flag analyze_flags[] = {
    {"verify", NULL, "compute everything again with igraph, and compare", NULL, 0},
    {"placement", "FILE", "write a best placement as CSV: key,bucket, with no bucket if stashed",
     NULL, 0},
    {0},
};

typedef struct {
    const ckl_input *input;
    const ckl_graph *graph;
    bool verifies;
    ckl_dissection anatomy;
    json_t **result;
} analysis;

static json_t *known(uint32_t value) {
    return value == CKL_NONE ? json_null() : ckl_json_count(value);
}

static json_t *component_row(uint32_t vertices, int64_t excess) {
    return json_pack("{ss sI sI}", "kind", ckl_component_kind(excess), "vertices",
                     (json_int_t)vertices, "excess", (json_int_t)excess);
}

static json_t *counted_row(const ckl_census *census, uint32_t vertices, int64_t excess,
                           size_t count) {
    const double all = (double)census->trees + census->unicyclic + census->complex;
    json_t *row = component_row(vertices, excess);
    ckl_json_put_count(&row, "count", count);
    ckl_json_put(&row, "share", ckl_json_real((double)count / all));
    return row;
}

static json_t *components_json(ckl_census *census) {
    json_t *rows = json_array();
    for (uint32_t size = 0; size < CKL_SMALL_TREES; size++)
        if (census->small_trees[size])
            ckl_json_push(&rows, counted_row(census, size, -1, census->small_trees[size]));
    ckl_census_sort(census);
    const ckl_component *others = census->others;
    for (size_t first = 0, past = 0; first < census->other_count; first = past) {
        while (past < census->other_count && others[past].vertices == others[first].vertices &&
               others[past].excess == others[first].excess)
            past++;
        ckl_json_push(
            &rows, counted_row(census, others[first].vertices, others[first].excess, past - first));
    }
    return rows;
}

static int compare_cycles(const void *left, const void *right) {
    const uint32_t a = ((const ckl_component *)left)->cycle;
    const uint32_t b = ((const ckl_component *)right)->cycle;
    return (a > b) - (a < b);
}

static json_t *cycles_json(ckl_census *census) {
    json_t *rows = json_array();
    if (census->other_count)
        qsort(census->others, census->other_count, sizeof *census->others, compare_cycles);
    for (size_t first = 0, past = 0; first < census->other_count; first = past) {
        const uint32_t length = census->others[first].cycle;
        while (past < census->other_count && census->others[past].cycle == length)
            past++;
        if (length)
            ckl_json_push(&rows, json_pack("{sI sI}", "length", (json_int_t)length, "count",
                                           (json_int_t)(past - first)));
    }
    return rows;
}

/* In ends visited: a few tenths of a second. Searches slow down once a component leaves the
 * cache, and on a large hypergraph they seldom reach an answer. */
static double diameter_budget(const analysis *work) {
    return ckl_graph_is_pairs(work->graph) && work->anatomy.census.largest < 100000 ? 2e7 : 2e6;
}

static ckl_status add_cyclic(analysis *work, const uint32_t *component_of, ckl_error *error) {
    ckl_cyclic *list;
    size_t count;
    CKL_TRY(ckl_cyclic_list(work->graph, &work->anatomy.census, component_of, diameter_budget(work),
                            &list, &count, error));
    ckl_json_put(work->result, "cyclic_components", json_array());
    bool skipped = false;
    for (size_t i = 0; i < count; i++) {
        const ckl_component *component = &list[i].component;
        json_t *row = component_row(component->vertices, component->excess);
        ckl_json_put_count(&row, "edges", list[i].edges);
        ckl_json_put(&row, "cycle", known(component->cycle ? component->cycle : CKL_NONE));
        ckl_json_put(&row, "diameter", known(list[i].diameter));
        ckl_json_put(&row, "first_bucket", ckl_bucket_json(work->input, component->lowest));
        ckl_json_put_item(work->result, "cyclic_components", row);
        skipped |= list[i].diameter == CKL_NONE;
    }
    if (skipped)
        ckl_json_note(work->result, "A diameter is left out where it would take too long to find.");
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
    ckl_json_put_count(work->result, "trees", census->trees);
    ckl_json_put_count(work->result, "unicyclic", census->unicyclic);
    ckl_json_put_count(work->result, "complex", census->complex);
    ckl_json_put_count(work->result, "largest", census->largest);
    ckl_json_put_count(work->result, "cycle_vertices", census->cycle_vertices);
    ckl_json_put_count(work->result, "unicyclic_vertices", census->unicyclic_vertices);
    ckl_json_put_count(work->result, "excess", census->excess);
    ckl_json_put(work->result, "components", components_json(&work->anatomy.census));
    ckl_json_put(work->result, "cycles", cycles_json(&work->anatomy.census));
    status = add_cyclic(work, component_of, error);
done:
    free(component_of);
    return status;
}

static ckl_status add_core_members(analysis *work, ckl_peeler *peeler, ckl_error *error) {
    const ckl_graph *graph = work->graph;
    bool *inside = ckl_alloc((size_t)graph->keys + graph->buckets, sizeof *inside);
    if (!inside)
        return ckl_no_memory(error);
    ckl_core core;
    const ckl_status status = ckl_core_members(peeler, graph, work->input->slots + 1, &core, inside,
                                               inside + graph->keys, error);
    json_t *keys = json_array(), *buckets = json_array();
    for (uint32_t key = 0; status == CKL_OK && key < graph->keys; key++)
        if (inside[key])
            ckl_json_push(&keys, ckl_json_count(key));
    for (uint32_t bucket = 0; status == CKL_OK && bucket < graph->buckets; bucket++)
        if (inside[graph->keys + bucket])
            ckl_json_push(&buckets, ckl_bucket_json(work->input, bucket));
    ckl_json_put(work->result, "core", json_pack("{so so}", "keys", keys, "buckets", buckets));
    free(inside);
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
    work->anatomy.core = cores[CKL_MIN(work->input->slots, count - 1)];
    /* Programs look for the 2-core, so it is listed even after an empty 1-core. */
    for (size_t i = 0; i < CKL_MAX(count, 2); i++) {
        const ckl_core *core = &cores[CKL_MIN(i, count - 1)];
        if (i >= CORES_LISTED_IN_FULL && i + 1 < count && core[1].vertices == core->vertices)
            continue;
        ckl_json_put_item(work->result, "cores",
                          json_pack("{sI sI sI sf so}", "k", (json_int_t)i + 1, "vertices",
                                    (json_int_t)core->vertices, "edges", (json_int_t)core->edges,
                                    "density", ckl_core_density(core), "rounds",
                                    known(core->rounds)));
    }
    if (json_array_size(json_object_get(*work->result, "cores")) < count)
        ckl_json_note(work->result,
                      "Past k = %d, a core is listed only if the next one is smaller.",
                      CORES_LISTED_IN_FULL);
    if (work->input->goal == CKL_GOAL_PEEL)
        status = add_core_members(work, peeler, error);
done:
    ckl_peeler_free(peeler);
    return status;
}

static ckl_status add_placement(analysis *work, ckl_error *error) {
    ckl_placement *placement = &work->anatomy.placement;
    const uint32_t slots = work->input->slots;
    CKL_TRY(ckl_placer_new(&work->anatomy.placer, error));
    CKL_TRY(ckl_placement_find(work->anatomy.placer, work->graph, slots, placement, error));
    if (work->verifies)
        CKL_TRY(ckl_verify_stash(work->graph, slots, placement->stash, error));
    ckl_json_put_count(work->result, "stash", placement->stash);
    const ckl_witness *witness = &placement->witness;
    json_t *keys = json_array(), *buckets = json_array();
    for (uint32_t i = 0; i < witness->key_count; i++)
        ckl_json_push(&keys, ckl_json_count(witness->keys[i]));
    for (uint32_t i = 0; i < witness->bucket_count; i++)
        ckl_json_push(&buckets, ckl_bucket_json(work->input, witness->buckets[i]));
    ckl_json_put(work->result, "witness",
                 json_pack("{so so so}", "keys", keys, "buckets", buckets, "deficiency",
                           ckl_json_count(witness->deficiency)));
    return CKL_OK;
}

static ckl_status add_rank(analysis *work, ckl_error *error) {
    ckl_xor_result *rows = &work->anatomy.rows;
    CKL_TRY(ckl_xor_find_dependent(work->graph, rows, error));
    ckl_json_put_count(work->result, "rank", rows->rank);
    ckl_json_put(work->result, "dependent_keys", json_array());
    for (uint32_t i = 0; i < rows->refutation_size; i++)
        ckl_json_put_item(work->result, "dependent_keys", ckl_json_count(rows->refutation[i]));
    return CKL_OK;
}

static void add_outcome(analysis *work) {
    const ckl_dissection *anatomy = &work->anatomy;
    const bool meets[CKL_GOAL_COUNT] = {!anatomy->placement.stash,
                                        !anatomy->core.edges && !ckl_graph_bare_keys(work->graph),
                                        anatomy->rows.rank == work->graph->keys};
    ckl_json_put(work->result, "goal", json_string(ckl_goal_names[work->input->goal]));
    ckl_json_put(work->result, "meets_goal", json_boolean(meets[work->input->goal]));
}

static ckl_status add_selfless(analysis *work, ckl_error *error) {
    ckl_selfless *selfless;
    bool places = false;
    CKL_TRY(ckl_selfless_new(&selfless, error));
    const ckl_status status =
        ckl_selfless_places(selfless, work->graph, work->input->slots, 0, &places, error);
    ckl_selfless_free(selfless);
    ckl_json_put(work->result, "selfless_places", json_boolean(places));
    return status;
}

static ckl_status add_findings(analysis *work, ckl_error *error) {
    const ckl_input *input = work->input;
    const ckl_subject subject = {&input->document, input->name ? NULL : &input->model, input->slots,
                                 &work->anatomy, input->goal};
    ckl_findings findings;
    CKL_TRY(ckl_findings_make(&subject, &findings, error));
    for (size_t i = 0; i < findings.count; i++) {
        ckl_json_put_item(work->result, "finding_kinds", json_string(findings.list[i].kind));
        ckl_json_put_item(work->result, "findings", json_string(findings.list[i].text));
    }
    return CKL_OK;
}

static ckl_status analyze(ckl_call *call, ckl_error *error) {
    const ckl_input *input = &call->input;
    const ckl_graph *graph = &input->document.graph;
    analysis work = {input, graph, ckl_call_switch(call, "verify"), .result = &call->result};
    size_t placer = CKL_PLACER_EXACT;
    ckl_status status;
    CKL_TRY(ckl_call_word(call, "placer", &placer, error));
    const char *placement_path = ckl_call_text(call, "placement");
    if (placement_path)
        CKL_TRY(ckl_check_placement_path(call, placement_path, error));
    const ckl_input_needs needs = {.bytes_per_bucket = 32,
                                   .bytes_per_key = 48,
                                   .goal = true,
                                   .key_names = placement_path != NULL};
    CKL_TRY(ckl_read_input(call, needs, error));
    call->result = json_pack("{so ss}", "input", ckl_input_json(input), "method", "exact");
    ckl_json_put_count(work.result, "vertices", graph->buckets);
    ckl_json_put_count(work.result, "edges", graph->keys);
    ckl_json_put_count(work.result, "slots", input->slots);
    ckl_json_put(work.result, "load",
                 ckl_json_real(graph->keys / ((double)graph->buckets * input->slots)));
    CKL_CHECK(add_components(&work, error));
    CKL_CHECK(add_cores(&work, error));
    CKL_CHECK(add_placement(&work, error));
    if (placement_path)
        CKL_CHECK(
            ckl_write_placement(call, placement_path, work.anatomy.placement.bucket_of, error));
    if (placer == CKL_PLACER_SELFLESS)
        CKL_CHECK(add_selfless(&work, error));
    if (input->goal == CKL_GOAL_SOLVE)
        CKL_CHECK(add_rank(&work, error));
    if (input->goal != CKL_GOAL_PLACE || ckl_call_has(call, "goal"))
        add_outcome(&work);
    if (work.verifies)
        ckl_json_put(work.result, "verified", json_true());
    status = add_findings(&work, error);
done:
    ckl_dissection_release(&work.anatomy);
    return status;
}

const ckl_command ckl_analyze_command = {
    .name = "analyze",
    .usage = "FILE|MODEL [--goal GOAL] [--verify] [--placement FILE]",
    .summary = "decompose one graph, and say why it fails",
    .description =
        "Splits one graph into trees, unicyclic and complex components, and gives its "
        "cycles, its k-cores and its exact stash. When the stash is positive, the witness "
        "shows why: these keys have only these buckets. Keys are numbered from 0 in "
        "input order, and buckets keep the file's labels. It ends with findings: "
        "sentences that tell apart duplicate keys, a hash that does not mix, an unlucky "
        "size or layout, too few moves and overload. They are about the --goal, which for a stored "
        "run is its own.",
    .examples =
        "cuckoolab analyze --buckets 1000 --load 0.5 --trial 3 --verify\n"
        "cuckoolab generate --choices 3 --buckets 100 --keys 95 | cuckoolab analyze "
        "--buckets 100 -\n"
        "cuckoolab analyze --buckets 2^10 --keys 300 --key-pattern strided --hash identity\n",
    .flags = (const ckl_flag *const[]){analyze_flags, ckl_goal_flags, ckl_placer_flags,
                                       ckl_model_flags, ckl_input_flags, ckl_replay_flags, NULL},
    .most_operands = 1,
    .takes_graph = true,
    .run = analyze,
};
