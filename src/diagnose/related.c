#include "diagnose/related.h"

#include "base/memory.h"
#include "diagnose/randomness.h"
#include "graph/layout.h"

/* Far below the alarms' level, so that it covers every pair of up to 32 choices. */
#define RELATION_LEVEL 1e-9

/* Places within subtables, which for one table are the buckets. */
typedef struct {
    const ckl_graph *graph;
    uint32_t start[CKL_MAX_CHOICES];
    double fewest; /* the places that a choice has, at least */
} places;

static uint32_t place_of(const places *within, uint32_t key, uint32_t choice) {
    return ckl_key_buckets(within->graph, key)[choice] - within->start[choice];
}

/* Gives up once at most a quarter of the keys so far agree, so that a sound file costs little. */
static uint32_t count_equal(const places *within, uint32_t one, uint32_t other) {
    enum { FAIR_TRIAL = 1024 };
    uint32_t count = 0;
    for (uint32_t key = 0; key < within->graph->keys && (key < FAIR_TRIAL || 4 * count > key);
         key++)
        count += place_of(within, key, one) == place_of(within, key, other);
    return count;
}

/* Keys that are all in one bucket show a constant function, or one key many times. */
static bool varies(const places *within, uint32_t choice) {
    uint32_t changes = 0;
    for (uint32_t key = 1; key < within->graph->keys; key++)
        changes += place_of(within, key, choice) != place_of(within, 0, choice);
    return 2 * changes >= within->graph->keys;
}

static void find_equal(const places *within, ckl_relation *found) {
    const uint32_t keys = within->graph->keys, choices = within->graph->arity;
    uint32_t pairs = 0;
    for (uint32_t one = 0; one < choices; one++)
        for (uint32_t other = one + 1; other < choices; other++) {
            const uint32_t count = count_equal(within, one, other);
            if (count <= keys / 2 ||
                ckl_log_upper_tail(keys / within->fewest, count) > log(RELATION_LEVEL) ||
                !varies(within, one))
                continue;
            if (!pairs)
                *found = (ckl_relation){CKL_EQUAL_CHOICES, count, one + 1, other + 1};
            pairs++;
            found->keys = CKL_MIN(found->keys, count);
        }
    if (2 * pairs == choices * (choices - 1))
        found->one = found->other = 0;
}

static bool has_other_order(const places *within, uint32_t key, uint32_t other) {
    for (uint32_t choice = 0; choice < within->graph->arity; choice++)
        if (place_of(within, key, choice) != place_of(within, other, choice))
            return true;
    return false;
}

/* Duplicate keys repeat a row as it is, and a hash of too few bits repeats it in any order. Two
 * keys mirror each other by chance at least as often with two choices as with more. */
static void judge_mirrors(const places *within, const ckl_repeats *sets, ckl_relation *found) {
    const double keys = within->graph->keys;
    ckl_relation mirrored = {.kind = CKL_MIRRORED_CHOICES};
    uint32_t pairs = 0;
    for (uint32_t key = 0; key < sets->keys; key++) {
        const uint32_t first = sets->first[key];
        pairs += sets->copies[key] == 2;
        if (sets->copies[first] != 2 || !has_other_order(within, key, first))
            continue;
        if (!mirrored.keys) {
            mirrored.one = first;
            mirrored.other = key;
        }
        mirrored.keys++;
    }
    const double by_chance = keys * keys / (2 * within->fewest * (within->fewest - 1));
    if (ckl_log_upper_tail(by_chance, mirrored.keys) > log(RELATION_LEVEL))
        return;
    /* Chernoff's bound on so few pairs in the same order, if any order were as likely. */
    const double expected = 1 / tgamma(within->graph->arity + 1.0),
                 seen = 1 - (double)mirrored.keys / pairs;
    const double divergence = (seen > 0 ? seen * log(seen / expected) : 0) +
                              (1 - seen) * log((1 - seen) / (1 - expected));
    if (seen < expected && -divergence * pairs < log(CKL_ALARM_LEVEL))
        *found = mirrored;
}

static ckl_status find_mirrors(const places *within, ckl_relation *found, ckl_error *error) {
    const ckl_graph *graph = within->graph;
    ckl_graph folded = {.buckets = graph->buckets, .keys = graph->keys, .arity = 2};
    ckl_repeats sets = {0};
    if (!(folded.ends = ckl_alloc(graph->keys, 2 * sizeof *folded.ends)))
        return ckl_no_memory(error);
    for (size_t end = 0; end < ckl_graph_ends(graph); end++)
        folded.ends[end] = graph->ends[end] - within->start[end % 2];
    const ckl_status status = ckl_repeats_of_buckets(&folded, &sets, error);
    if (status == CKL_OK)
        judge_mirrors(within, &sets, found);
    /* Here a mirrored pair is no short cycle, so a few of them explain nothing. */
    if (!ckl_relation_is_widespread(found, graph))
        *found = (ckl_relation){0};
    ckl_repeats_release(&sets);
    ckl_graph_release(&folded);
    return status;
}

ckl_status ckl_find_relation(const ckl_graph *graph, const ckl_model *model,
                             const ckl_repeats *sets, ckl_relation *found, ckl_error *error) {
    places within = {.graph = graph, .fewest = graph->buckets};
    const bool is_partite = model->layout == &ckl_layout_partite;
    *found = (ckl_relation){0};
    if (graph->arity < 2 || graph->arity > CKL_MAX_CHOICES || model->parameter)
        return CKL_OK;
    for (uint32_t choice = 0; is_partite && choice < graph->arity; choice++) {
        within.start[choice] =
            choice ? within.start[choice - 1] + (uint32_t)model->subtable[choice - 1] : 0;
        within.fewest = fmin(within.fewest, (double)model->subtable[choice]);
    }
    if (within.fewest < 2)
        return CKL_OK;
    find_equal(&within, found);
    if (found->kind || within.fewest < 2 * graph->arity)
        return CKL_OK;
    if (is_partite)
        return graph->arity == 2 ? find_mirrors(&within, found, error) : CKL_OK;
    judge_mirrors(&within, sets, found);
    return CKL_OK;
}
