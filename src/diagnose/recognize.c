#include "diagnose/recognize.h"

#include "base/memory.h"
#include "diagnose/randomness.h"
#include "graph/layout.h"

/* A narrower column is taken for a fault of the hash, and not for a small subtable. */
#define LEAST_SHARE_OF_EQUAL_SUBTABLE 0.1

/* A band is at most this share of the table, and less likely than this. */
#define WIDEST_BAND 0.4
#define BAND_LEVEL 1e-9

/* Tables mix a few numbers of choices. Codes draw them from a long law. */
enum { MOST_SIZES_OF_A_TABLE = 4 };

/* A fixed step from one choice to the next gives only a few widths, and is a fault of the hash. */
enum { FEWEST_WIDTHS = 6, WIDTH_CLASSES = 61 };

static bool has_windows(const ckl_graph *graph, uint32_t width) {
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *buckets = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
        if (size % width)
            return false;
        for (uint32_t i = 1; i < size; i++)
            if (i % width && buckets[i] != (buckets[i - 1] + 1) % graph->buckets)
                return false;
    }
    return true;
}

static bool find_windows(const ckl_graph *graph, ckl_model *model) {
    const uint32_t widest = ckl_widest_key(graph);
    if (widest > CKL_MAX_EDGE_SIZE)
        return false;
    for (uint32_t width = CKL_MIN(widest, graph->buckets); width > 1; width--)
        if (has_windows(graph, width)) {
            model->parameter = width;
            return true;
        }
    return false;
}

static bool has_segments(const ckl_graph *graph, uint32_t segment) {
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *buckets = ckl_key_buckets(graph, key);
        for (uint32_t i = 1; i < graph->arity; i++)
            if (buckets[i] / segment != buckets[0] / segment + i)
                return false;
    }
    return true;
}

static bool find_segments(const ckl_graph *graph, ckl_model *model) {
    for (uint32_t low = 1; low <= graph->buckets / low; low++) {
        const uint32_t sizes[] = {low, graph->buckets / low};
        for (size_t i = 0; graph->buckets % low == 0 && i < CKL_COUNT(sizes); i++)
            if (sizes[i] > model->parameter && has_segments(graph, sizes[i]))
                model->parameter = sizes[i];
    }
    return model->parameter;
}

/* Each column must lie above the one before. Subtables are equal if they can be, and otherwise
 * meet half-way between the columns. */
static bool find_subtables(const ckl_graph *graph, ckl_model *model) {
    const uint32_t tables = graph->arity;
    uint32_t least[CKL_MAX_CHOICES + 1], most[CKL_MAX_CHOICES] = {0};
    for (uint32_t table = 0; table <= tables; table++)
        least[table] = graph->buckets;
    for (uint32_t key = 0; key < graph->keys; key++)
        for (uint32_t table = 0; table < tables; table++) {
            least[table] = CKL_MIN(least[table], ckl_key_buckets(graph, key)[table]);
            most[table] = CKL_MAX(most[table], ckl_key_buckets(graph, key)[table]);
        }
    ckl_model split = *model;
    for (uint32_t table = 0, start = 0, equal_end = 0; table < tables; table++) {
        if (most[table] >= least[table + 1])
            return false;
        equal_end += graph->buckets / tables + (table < graph->buckets % tables);
        const bool fits = most[table] < equal_end && equal_end <= least[table + 1];
        const uint32_t end = fits ? equal_end : (most[table] + least[table + 1] + 1) / 2;
        if (end - start < LEAST_SHARE_OF_EQUAL_SUBTABLE * graph->buckets / tables)
            return false;
        split.subtable[table] = end - start;
        start = end;
    }
    *model = split;
    return true;
}

static ckl_occupancy offsets_of_tags(double tags, uint32_t keys) {
    ckl_occupancy offsets = {.range = tags};
    ckl_occupancy_throw(&offsets, keys, 1);
    return offsets;
}

/* Tags show as too few values of one bucket xor the other, whatever function makes those. */
static bool find_tags(const ckl_graph *graph, uint32_t different, uint8_t *seen, ckl_model *model) {
    if (graph->arity != 2 || graph->buckets & (graph->buckets - 1))
        return false;
    uint32_t count = 0, ascending = 0;
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t *buckets = ckl_key_buckets(graph, key), offset = buckets[0] ^ buckets[1];
        count += !seen[offset];
        seen[offset] = 1;
        ascending += buckets[0] <= buckets[1];
    }
    const ckl_occupancy untagged = offsets_of_tags(graph->buckets - 1, different);
    if (count < 2 || count > 0.9 * ckl_occupancy_mean(&untagged) || ascending == graph->keys ||
        ckl_occupancy_log_tail(&untagged, count) > log(CKL_ALARM_LEVEL))
        return false;
    double best = INFINITY;
    for (uint32_t bits = 1; 1u << bits < graph->buckets; bits++) {
        const ckl_occupancy tagged = offsets_of_tags(1u << bits, different);
        const double distance = fabs(ckl_occupancy_mean(&tagged) - count);
        if (distance < best) {
            best = distance;
            model->parameter = bits;
        }
    }
    return model->parameter;
}

/* `seen` is all zeros before and after. */
static bool repeats_a_bucket(const ckl_graph *graph, uint8_t *seen) {
    bool repeats = false;
    for (uint32_t key = 0; key < graph->keys && !repeats; key++) {
        const uint32_t *buckets = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
        for (uint32_t i = 0; i < size; i++)
            repeats |= seen[buckets[i]]++ > 0;
        for (uint32_t i = 0; i < size; i++)
            seen[buckets[i]] = 0;
    }
    return repeats;
}

static ckl_choices count_choices(const ckl_graph *graph, uint32_t width) {
    uint64_t keys[CKL_MAX_CHOICES + 1] = {0};
    ckl_choices choices = {.least = CKL_MAX_CHOICES};
    for (uint32_t key = 0; key < graph->keys; key++) {
        const uint32_t count = ckl_key_size(graph, key) / width;
        if (count < 1 || count > CKL_MAX_CHOICES)
            return (ckl_choices){0};
        keys[count]++;
        choices.least = CKL_MIN(choices.least, count);
        choices.most = CKL_MAX(choices.most, count);
    }
    uint32_t left = CKL_SHARE_ONE;
    for (uint32_t count = choices.least; count < choices.most; count++) {
        choices.share[count] = (uint32_t)(keys[count] * CKL_SHARE_ONE / graph->keys);
        left -= choices.share[count];
    }
    choices.share[choices.most] = left;
    return choices;
}

/* Names have no order, so only numbers can show a shape. */
static const ckl_layout *find_layout(const ckl_document *document, uint32_t different,
                                     uint8_t *seen, ckl_model *model) {
    const ckl_graph *graph = &document->graph;
    for (uint32_t table = 0; table < document->tables; table++)
        model->subtable[table] = document->table_size[table];
    if (document->tables)
        return &ckl_layout_partite;
    const bool has_columns =
        !document->names && graph->arity > 1 && graph->arity <= CKL_MAX_CHOICES;
    if (!document->names && find_windows(graph, model))
        return &ckl_layout_window;
    if (has_columns && find_subtables(graph, model))
        return &ckl_layout_partite;
    if (has_columns && find_segments(graph, model))
        return &ckl_layout_fuse;
    const bool has_loops = repeats_a_bucket(graph, seen);
    if (has_columns && find_tags(graph, different, seen, model))
        return &ckl_layout_tagged;
    return has_loops ? &ckl_layout_directed : &ckl_layout_distinct;
}

ckl_status ckl_recognize_model(const ckl_document *document, uint32_t slots, uint32_t different,
                               ckl_model *model, ckl_error *error) {
    const ckl_graph *graph = &document->graph;
    uint8_t *seen = ckl_alloc_zeroed(graph->buckets, sizeof *seen);
    if (!seen)
        return ckl_no_memory(error);
    *model = (ckl_model){
        .buckets = graph->buckets, .keys = graph->keys, .slots = slots, .seed = CKL_DEFAULT_SEED};
    model->layout = find_layout(document, different, seen, model);
    model->choices = count_choices(graph, ckl_model_choice_width(model));
    free(seen);
    return CKL_OK;
}

/* The fewest consecutive buckets that hold the key's. Windows may wrap around the table's end,
 * which shows as a shorter span in a table turned by half. */
static uint32_t band_of(const ckl_graph *graph, uint32_t key) {
    const uint32_t *buckets = ckl_key_buckets(graph, key);
    uint32_t least[2] = {UINT32_MAX, UINT32_MAX}, most[2] = {0, 0};
    for (uint32_t i = 0; i < ckl_key_size(graph, key); i++)
        for (uint32_t turn = 0; turn < 2; turn++) {
            const uint32_t place = (buckets[i] + turn * (graph->buckets / 2)) % graph->buckets;
            least[turn] = CKL_MIN(least[turn], place);
            most[turn] = CKL_MAX(most[turn], place);
        }
    return ckl_key_size(graph, key) ? CKL_MIN(most[0] - least[0], most[1] - least[1]) + 1 : 0;
}

/* Keys that all crowd into one part of the table have no bands, but a hash of too few bits.
 * A freely chosen bucket lies within `band` of the key's first bucket with a chance below
 * 2 band / buckets. */
static uint32_t find_band(const ckl_graph *graph, uint32_t different) {
    uint32_t band = 0, least = UINT32_MAX, most = 0;
    uint64_t widths = 0;
    double later_choices = 0;
    for (uint32_t key = 0; key < graph->keys && band <= WIDEST_BAND * graph->buckets; key++) {
        if (!ckl_key_size(graph, key))
            continue;
        const uint32_t width = band_of(graph, key);
        band = CKL_MAX(band, width);
        widths |= (uint64_t)1 << width % WIDTH_CLASSES;
        least = CKL_MIN(least, *ckl_key_buckets(graph, key));
        most = CKL_MAX(most, *ckl_key_buckets(graph, key));
        later_choices += ckl_key_size(graph, key) - 1;
    }
    const double log_chance =
        later_choices * different / graph->keys * log(2.0 * band / graph->buckets);
    const bool is_band = __builtin_popcountll(widths) >= FEWEST_WIDTHS &&
                         band <= WIDEST_BAND * graph->buckets && log_chance < log(BAND_LEVEL) &&
                         most - least >= graph->buckets / 2;
    return is_band ? band : 0;
}

ckl_oddity ckl_find_oddity(const ckl_document *document, const ckl_model *model,
                           uint32_t different) {
    const ckl_graph *graph = &document->graph;
    ckl_oddity found = {.is_structure = document->is_structure};
    if (model->layout != &ckl_layout_directed && model->layout != &ckl_layout_distinct)
        return found;
    found.band = document->names ? 0 : find_band(graph, different);
    uint32_t sizes = 0;
    for (uint32_t size = model->choices.least; size <= model->choices.most; size++)
        sizes += model->choices.share[size] > 0;
    if (model->choices.most && sizes <= MOST_SIZES_OF_A_TABLE)
        return found;
    found.fewest = found.most = ckl_widest_key(graph);
    for (uint32_t key = 0; key < graph->keys; key++)
        found.fewest = CKL_MIN(found.fewest, ckl_key_size(graph, key));
    return found;
}
