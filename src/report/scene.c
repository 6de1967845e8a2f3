#include "report/scene.h"

#include "base/memory.h"
#include "structure/components/census.h"
#include "structure/cores/cores.h"
#include "structure/incidence.h"
#include "structure/placement/placement.h"
#include "structure/xor/xor.h"

static const struct {
    const char *word, *summary;
    unsigned marks; /* any of which puts a key or a bucket in the part */
} parts[] = {
    [CKL_SHOW_ALL] = {"all", "the whole graph", 0},
    [CKL_SHOW_CYCLIC] = {"cyclic", "the components with cycles", CKL_IN_UNICYCLIC | CKL_IN_COMPLEX},
    [CKL_SHOW_WITNESS] = {"witness",
                          "why the goal fails: overfull buckets, the core or dependent keys",
                          CKL_IN_WITNESS},
    [CKL_SHOW_CORE] = {"core", "the (slots + 1)-core", CKL_IN_CORE},
};

const char *ckl_part_word(size_t part, const char **summary) {
    *summary = part < CKL_COUNT(parts) ? parts[part].summary : NULL;
    return part < CKL_COUNT(parts) ? parts[part].word : NULL;
}

static bool is_in(ckl_part part, unsigned marks) {
    return part == CKL_SHOW_ALL || marks & parts[part].marks;
}

static void add_mark(uint8_t *marks, unsigned mark) {
    *marks = (uint8_t)(*marks | mark);
}

static ckl_status mark_components(ckl_scene *scene, uint32_t *component_of, ckl_error *error) {
    const ckl_graph *graph = &scene->document->graph;
    ckl_census census = {0};
    ckl_status status;
    CKL_CHECK(ckl_census_take(graph, &census, component_of, error));
    scene->trees = census.trees;
    scene->unicyclic = census.unicyclic;
    scene->complex = census.complex;
    for (size_t i = 0; i < census.other_count; i++)
        if (census.others[i].excess >= 0)
            scene->bucket_marks[census.others[i].lowest] =
                census.others[i].excess ? CKL_IN_COMPLEX : CKL_IN_UNICYCLIC;
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        scene->bucket_marks[bucket] = scene->bucket_marks[component_of[bucket]];
    for (uint32_t key = 0; key < graph->keys; key++)
        if (ckl_key_size(graph, key))
            scene->key_marks[key] = scene->bucket_marks[ckl_key_buckets(graph, key)[0]];
done:
    ckl_census_release(&census);
    return status;
}

static ckl_status mark_core(ckl_scene *scene, uint32_t k, unsigned mark, ckl_error *error) {
    const ckl_graph *graph = &scene->document->graph;
    bool *inside = ckl_alloc((size_t)graph->keys + graph->buckets, sizeof *inside);
    ckl_peeler *peeler = NULL;
    ckl_core core;
    ckl_status status;
    if (!inside)
        return ckl_no_memory(error);
    CKL_CHECK(ckl_peeler_new(&peeler, error));
    CKL_CHECK(ckl_core_members(peeler, graph, k, &core, inside, inside + graph->keys, error));
    if (mark & CKL_IN_CORE) {
        scene->core_keys = core.edges;
        mark |= scene->goal == CKL_GOAL_PEEL ? CKL_IN_WITNESS : 0;
    }
    for (uint32_t key = 0; key < graph->keys; key++)
        add_mark(&scene->key_marks[key], inside[key] ? mark : 0);
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        add_mark(&scene->bucket_marks[bucket], inside[graph->keys + bucket] ? mark : 0);
done:
    ckl_peeler_free(peeler);
    free(inside);
    return status;
}

static ckl_status mark_witness(ckl_scene *scene, ckl_error *error) {
    ckl_placer *placer;
    ckl_placement placement;
    ckl_status status;
    CKL_TRY(ckl_placer_new(&placer, error));
    CKL_CHECK(ckl_placement_find(placer, &scene->document->graph, scene->slots, &placement, error));
    scene->stash = placement.stash;
    if (scene->goal != CKL_GOAL_PLACE)
        goto done;
    for (uint32_t i = 0; i < placement.witness.key_count; i++) {
        const uint32_t key = placement.witness.keys[i];
        add_mark(&scene->key_marks[key],
                 CKL_IN_WITNESS | (placement.bucket_of[key] == CKL_NONE ? CKL_IS_STASHED : 0));
    }
    for (uint32_t i = 0; i < placement.witness.bucket_count; i++)
        add_mark(&scene->bucket_marks[placement.witness.buckets[i]], CKL_IN_WITNESS);
done:
    ckl_placer_free(placer);
    return status;
}

static ckl_status mark_dependent(ckl_scene *scene, ckl_error *error) {
    const ckl_graph *graph = &scene->document->graph;
    ckl_xor_result rows = {0};
    const ckl_status status = ckl_xor_find_dependent(graph, &rows, error);
    scene->rank = rows.rank;
    for (uint32_t i = 0; status == CKL_OK && i < rows.refutation_size; i++) {
        const uint32_t key = rows.refutation[i];
        add_mark(&scene->key_marks[key], CKL_IN_WITNESS);
        for (uint32_t end = 0; end < ckl_key_size(graph, key); end++)
            add_mark(&scene->bucket_marks[ckl_key_buckets(graph, key)[end]], CKL_IN_WITNESS);
    }
    ckl_xor_release(&rows);
    return status;
}

static uint32_t count_in(ckl_part part, const uint8_t *marks, uint32_t count) {
    uint32_t inside = 0;
    for (uint32_t i = 0; i < count; i++)
        inside += is_in(part, marks[i]);
    return inside;
}

/* If nothing fits, a piece of the part that says most about failure is drawn. */
static ckl_part best_part(const ckl_scene *scene, uint32_t limit) {
    const ckl_graph *graph = &scene->document->graph;
    ckl_part fallback = CKL_SHOW_ALL;
    for (ckl_part part = CKL_SHOW_ALL; part < CKL_SHOW_BEST; part++) {
        const uint32_t size = count_in(part, scene->bucket_marks, graph->buckets) +
                              count_in(part, scene->key_marks, graph->keys);
        if (size && size <= limit)
            return part;
        if (size && fallback != CKL_SHOW_WITNESS)
            fallback = part;
    }
    return fallback;
}

/* A bucket from which a search may start. */
typedef struct {
    uint32_t bucket, component;
    uint32_t size; /* of the component */
    uint8_t kind;  /* its mark, which is greater for more cycles */
    bool is_in_two_core;
} seed;

static int compare_seeds(const void *left, const void *right) {
    const seed *a = left, *b = right;
    if (a->kind != b->kind)
        return a->kind > b->kind ? -1 : 1;
    if (a->size != b->size)
        return a->size > b->size ? -1 : 1;
    if (a->component != b->component)
        return a->component < b->component ? -1 : 1;
    if (a->is_in_two_core != b->is_in_two_core)
        return a->is_in_two_core ? -1 : 1;
    return (a->bucket > b->bucket) - (a->bucket < b->bucket);
}

/* Components go by kind and then size, and within one the search starts on a cycle. */
static size_t list_seeds(const ckl_scene *scene, const uint32_t *component_of, uint32_t *sizes,
                         seed *seeds) {
    const uint32_t buckets = scene->document->graph.buckets;
    size_t count = 0;
    for (uint32_t bucket = 0; bucket < buckets; bucket++)
        sizes[component_of[bucket]]++;
    for (uint32_t bucket = 0; bucket < buckets; bucket++) {
        const unsigned marks = scene->bucket_marks[bucket];
        const uint32_t component = component_of[bucket];
        const uint8_t kind = marks & (CKL_IN_UNICYCLIC | CKL_IN_COMPLEX);
        if (is_in(scene->part, marks))
            seeds[count++] =
                (seed){bucket, component, sizes[component], kind, (marks & CKL_IN_TWO_CORE) != 0};
    }
    qsort(seeds, count, sizeof *seeds, compare_seeds);
    return count;
}

/* The queue holds the drawn buckets, in order. */
static void draw_bucket(ckl_scene *scene, uint32_t bucket, uint32_t *queue) {
    if (!(scene->bucket_marks[bucket] & CKL_IS_DRAWN))
        queue[scene->drawn_buckets++] = bucket;
    add_mark(&scene->bucket_marks[bucket], CKL_IS_DRAWN);
}

static bool has_room(const ckl_scene *scene, uint32_t key, uint32_t limit) {
    const ckl_graph *graph = &scene->document->graph;
    uint64_t total = (uint64_t)scene->drawn_buckets + scene->drawn_keys + 1;
    for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
        total += !(scene->bucket_marks[ckl_key_buckets(graph, key)[i]] & CKL_IS_DRAWN);
    return total <= limit;
}

/* Breadth first, so that a piece of a component is a ball around its seed. False if it is cut. */
static bool draw_from(ckl_scene *scene, const ckl_incidence *incidence, uint32_t start,
                      uint32_t limit, uint32_t *queue) {
    const ckl_graph *graph = &scene->document->graph;
    uint32_t next = scene->drawn_buckets;
    bool is_whole = true;
    for (draw_bucket(scene, start, queue); next < scene->drawn_buckets; next++) {
        const uint32_t bucket = queue[next];
        for (uint32_t at = incidence->start[bucket]; at < incidence->start[bucket + 1]; at++) {
            const uint32_t key = incidence->entries[at];
            if (scene->key_marks[key] & CKL_IS_DRAWN || !is_in(scene->part, scene->key_marks[key]))
                continue;
            if (!has_room(scene, key, limit)) {
                add_mark(&scene->bucket_marks[bucket], CKL_IS_CUT);
                is_whole = false;
                continue;
            }
            add_mark(&scene->key_marks[key], CKL_IS_DRAWN);
            scene->drawn_keys++;
            for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
                draw_bucket(scene, ckl_key_buckets(graph, key)[i], queue);
        }
    }
    return is_whole;
}

static ckl_status draw_part(ckl_scene *scene, const uint32_t *component_of, uint32_t limit,
                            ckl_error *error) {
    const ckl_graph *graph = &scene->document->graph;
    ckl_incidence incidence = {0};
    seed *seeds = ckl_alloc(graph->buckets, sizeof *seeds);
    uint32_t *sizes = ckl_alloc_zeroed(graph->buckets, sizeof *sizes);
    uint32_t *queue = ckl_alloc(CKL_MIN(graph->buckets, limit), sizeof *queue);
    ckl_status status;
    if (!seeds || !sizes || !queue)
        CKL_CHECK(ckl_no_memory(error));
    CKL_CHECK(ckl_incidence_build(&incidence, graph, CKL_LIST_KEYS, error));
    const size_t count = list_seeds(scene, component_of, sizes, seeds);
    for (size_t i = 0; i < count && scene->drawn_buckets + scene->drawn_keys < limit; i++)
        if (!draw_from(scene, &incidence, seeds[i].bucket, limit, queue))
            break;
    /* No search reaches a key that has no bucket. */
    for (uint32_t key = 0; key < graph->keys; key++)
        if (!ckl_key_size(graph, key) && is_in(scene->part, scene->key_marks[key]) &&
            has_room(scene, key, limit)) {
            add_mark(&scene->key_marks[key], CKL_IS_DRAWN);
            scene->drawn_keys++;
        }
done:
    ckl_scratch_release(&incidence.memory);
    free(queue);
    free(sizes);
    free(seeds);
    return status;
}

static void say_what_is_left_out(ckl_scene *scene) {
    const ckl_graph *graph = &scene->document->graph;
    const uint32_t buckets = count_in(scene->part, scene->bucket_marks, graph->buckets);
    const uint32_t keys = count_in(scene->part, scene->key_marks, graph->keys);
    if (scene->drawn_buckets == graph->buckets && scene->drawn_keys == graph->keys)
        return;
    char name[64] = "";
    if (scene->part == CKL_SHOW_CORE ||
        (scene->part == CKL_SHOW_WITNESS && scene->goal == CKL_GOAL_PEEL))
        ckl_append(name, sizeof name, "the %u-core", scene->slots + 1);
    else
        ckl_append(name, sizeof name, "%s",
                   scene->part == CKL_SHOW_WITNESS ? "the witness" : parts[scene->part].summary);
    if (scene->drawn_buckets == buckets && scene->drawn_keys == keys)
        ckl_append(scene->left_out, CKL_SCENE_TEXT, "Drawn: %s (buckets %u, keys %u). ", name,
                   buckets, keys);
    else if (scene->part == CKL_SHOW_ALL)
        ckl_append(scene->left_out, CKL_SCENE_TEXT,
                   "Drawn: the %s components, as far as they fit. ",
                   scene->unicyclic + scene->complex ? "most cyclic and largest" : "largest");
    else
        ckl_append(scene->left_out, CKL_SCENE_TEXT,
                   "Drawn: a piece of %s (buckets %u of %u, keys %u of %u). ", name,
                   scene->drawn_buckets, buckets, scene->drawn_keys, keys);
    ckl_append(scene->left_out, CKL_SCENE_TEXT, "Left out: buckets %u, keys %u.",
               graph->buckets - scene->drawn_buckets, graph->keys - scene->drawn_keys);
}

ckl_status ckl_scene_compose(const ckl_document *document, uint32_t slots, ckl_goal goal,
                             ckl_part part, uint32_t limit, ckl_scene *scene, ckl_error *error) {
    const ckl_graph *graph = &document->graph;
    *scene = (ckl_scene){.document = document,
                         .goal = goal,
                         .slots = slots,
                         .key_marks = ckl_alloc_zeroed(graph->keys, 1),
                         .bucket_marks = ckl_alloc_zeroed(graph->buckets, 1)};
    uint32_t *component_of = ckl_alloc(graph->buckets, sizeof *component_of);
    ckl_status status;
    if (!scene->key_marks || !scene->bucket_marks || !component_of)
        CKL_CHECK(ckl_no_memory(error));
    CKL_CHECK(mark_components(scene, component_of, error));
    CKL_CHECK(mark_core(scene, 2, CKL_IN_TWO_CORE | (slots == 1 ? CKL_IN_CORE : 0), error));
    if (slots > 1)
        CKL_CHECK(mark_core(scene, slots + 1, CKL_IN_CORE, error));
    CKL_CHECK(mark_witness(scene, error));
    if (goal == CKL_GOAL_SOLVE)
        CKL_CHECK(mark_dependent(scene, error));
    scene->part = part == CKL_SHOW_BEST ? best_part(scene, limit) : part;
    CKL_CHECK(draw_part(scene, component_of, limit, error));
    say_what_is_left_out(scene);
done:
    free(component_of);
    return status;
}

void ckl_scene_release(ckl_scene *scene) {
    free(scene->key_marks);
    free(scene->bucket_marks);
    *scene = (ckl_scene){0};
}
