/* What `insert` says of a filled table. */
#include "commands/insert.h"

#include "base/memory.h"
#include "structure/placement/placement.h"
#include "table/distance.h"

enum { BANDS_IN_A_ROW = 5, BRIEF_KEYS = 40, BRIEF_DISTANCES = 100 };

static json_t *ratio(uint64_t part, uint64_t whole) {
    return whole ? ckl_json_real((double)part / (double)whole) : json_null();
}

static uint64_t table_slots(const ckl_engine *engine) {
    return (uint64_t)engine->buckets * engine->slots;
}

static json_t *cost_row(const char *quantity, ckl_histogram *histogram, uint64_t sum,
                        uint64_t keys) {
    static const struct {
        const char *name;
        uint32_t thousandths;
    } ranks[] = {{"p50", 500}, {"p90", 900}, {"p99", 990}, {"p999", 999}, {"worst", 1000}};
    json_t *row = json_pack("{ss so}", "quantity", quantity, "mean", ratio(sum, keys));
    for (size_t i = 0; i < CKL_COUNT(ranks); i++) {
        const uint64_t cost = ckl_histogram_quantile(histogram, ranks[i].thousandths);
        ckl_json_put(&row, ranks[i].name, keys ? ckl_json_count(cost) : json_null());
    }
    return row;
}

static json_t *load_rows(const ckl_filling *filling) {
    const ckl_costs *costs = &filling->costs;
    const double load = (double)costs->total.keys / (double)table_slots(&filling->engine);
    json_t *rows = json_array();
    for (size_t first = 0; first < CKL_LOAD_BANDS; first += BANDS_IN_A_ROW) {
        const size_t past = first + BANDS_IN_A_ROW;
        ckl_cost_sum sum = {0};
        for (size_t band = first; band < CKL_MIN(past, CKL_LOAD_BANDS); band++)
            ckl_cost_sum_add(&sum, costs->by_load + band);
        if (sum.keys == 0)
            continue;
        const double end = past < CKL_LOAD_BANDS ? CKL_MIN((double)past / 100, load) : load;
        ckl_json_push(&rows,
                      json_pack("{sf so so so so so}", "load_from", (double)first / 100, "load_to",
                                ckl_json_real(end), "keys", ckl_json_count(sum.keys),
                                "accesses_per_key", ratio(sum.accesses, sum.keys),
                                "evictions_per_key", ratio(sum.evictions, sum.keys), "left_out",
                                ckl_json_count(sum.left_out)));
    }
    return rows;
}

static ckl_status add_distances(const ckl_filling *filling, json_t **result, ckl_error *error) {
    const ckl_engine *engine = &filling->engine;
    ckl_distances distances = {0};
    const ckl_status status = ckl_distances_measure(engine, &distances, error);
    json_t *rows = json_array();
    size_t count = 0, furthest = 0;
    for (size_t distance = 0; distance < distances.length; distance++) {
        const uint64_t keys = distances.keys[distance];
        furthest = keys ? distance : furthest;
        if (keys && (count++ < BRIEF_DISTANCES || !filling->lists_briefly))
            ckl_json_push(&rows,
                          json_pack("{so so so}", "distance", ckl_json_count(distance), "keys",
                                    ckl_json_count(keys), "share", ratio(keys, engine->placed)));
    }
    ckl_json_put(result, "cut_off", ckl_json_count(distances.cut_off));
    ckl_json_put(result, "distances", rows);
    if (filling->lists_briefly && count > BRIEF_DISTANCES)
        ckl_json_note(result,
                      "These are the first %d of %zu distances, which go up to %zu: --format json "
                      "or csv lists all.",
                      BRIEF_DISTANCES, count, furthest);
    free(distances.keys);
    return status;
}

static json_t *left_out_row(const ckl_filling *filling, uint32_t key, bool gave_up) {
    const ckl_input *input = filling->input;
    json_t *row = json_pack("{so}", "key", ckl_json_count(key));
    if (ckl_document_line(&input->document, key))
        ckl_json_put(&row, "line", ckl_json_count(ckl_document_line(&input->document, key)));
    ckl_json_put(&row, "verdict", json_string(ckl_left_out_verdict(gave_up)));
    ckl_json_put(&row, "buckets", ckl_key_buckets_json(input, key));
    if (ckl_name_at(filling->key_names, key))
        ckl_json_put(&row, "name", ckl_json_string(ckl_name_at(filling->key_names, key)));
    return row;
}

static ckl_status add_left_out(ckl_filling *filling, const ckl_placement *best, json_t **result,
                               ckl_error *error) {
    ckl_engine *engine = &filling->engine;
    bool *gave_up = ckl_alloc(engine->stashed, sizeof *gave_up);
    if (!gave_up)
        return ckl_no_memory(error);
    json_t *rows = json_array();
    ckl_fill_judge(engine, best->bucket_of, gave_up);
    size_t hopeless = 0;
    for (size_t i = 0; i < engine->stashed; i++) {
        hopeless += !gave_up[i];
        if (i < BRIEF_KEYS || !filling->lists_briefly)
            ckl_json_push(&rows, left_out_row(filling, (uint32_t)engine->stash[i].key, gave_up[i]));
    }
    ckl_json_put(result, "left_out", rows);
    if (filling->lists_briefly && engine->stashed > BRIEF_KEYS)
        ckl_json_note(
            result,
            "These are the first %d of the %zu keys left out: --format json or csv lists all.",
            BRIEF_KEYS, engine->stashed);
    free(gave_up);
    if (hopeless != best->stash)
        return ckl_fail(error, CKL_INTERNAL, "the verdicts disagree with the optimal stash");
    return CKL_OK;
}

static void note_verdict(uint64_t stash, uint64_t optimal, json_t **result) {
    const unsigned long long extra = stash - optimal, needed = optimal;
    if (extra && !needed)
        ckl_json_note(result, "A placement of every key exists: the strategy gave up on %llu.",
                      extra);
    else if (extra)
        ckl_json_note(
            result,
            "No placement holds every key: the best leaves out %llu, and the strategy gave up "
            "on %llu more.",
            needed, extra);
    else if (needed)
        ckl_json_note(result, "No placement holds every key, and none holds more than this one.");
}

static json_t *first_left_out(const ckl_filling *filling) {
    const ckl_costs *costs = &filling->costs;
    return json_pack("{so so ss}", "insertions", ckl_json_count(costs->first_left_out), "load",
                     ratio(costs->first_left_out, table_slots(&filling->engine)), "verdict",
                     ckl_left_out_verdict(costs->first_gave_up));
}

static void add_counts(ckl_filling *filling, uint64_t optimal, json_t **result) {
    const ckl_engine *engine = &filling->engine;
    ckl_costs *costs = &filling->costs;
    const ckl_cost_sum total = costs->total;
    const uint64_t limit = engine->policy.max_moves;
    const struct {
        const char *name;
        json_t *value;
    } fields[] = {
        {"input", ckl_input_json(filling->input)},
        {"strategy", json_string(engine->policy.strategy->name)},
        {"max_moves", limit == CKL_UNLIMITED ? json_null() : ckl_json_count(limit)},
        {"buckets", ckl_json_count(engine->buckets)},
        {"slots", ckl_json_count(engine->slots)},
        {"keys", ckl_json_count(total.keys)},
        {"load", ratio(total.keys, table_slots(engine))},
        {"placed", ckl_json_count(engine->placed)},
        {"stash", ckl_json_count(engine->stashed)},
        {"optimal_stash", ckl_json_count(optimal)},
        {"gave_up", ckl_json_count(engine->stashed - optimal)},
        {"accesses_per_key", ratio(total.accesses, total.keys)},
        {"evictions_per_key", ratio(total.evictions, total.keys)},
        {"first_left_out", total.left_out ? first_left_out(filling) : json_null()},
        {"costs",
         json_pack("[oo]", cost_row("accesses", &costs->accesses, total.accesses, total.keys),
                   cost_row("evictions", &costs->evictions, total.evictions, total.keys))},
        {"by_load", load_rows(filling)},
    };
    for (size_t i = 0; i < CKL_COUNT(fields); i++)
        ckl_json_put(result, fields[i].name, fields[i].value);
}

ckl_status ckl_describe_filling(ckl_filling *filling, json_t **result, ckl_error *error) {
    const ckl_engine *engine = &filling->engine;
    ckl_placer *placer = NULL;
    ckl_placement best = {0};
    ckl_status status;
    if (engine->stashed) {
        CKL_CHECK(ckl_placer_new(&placer, error));
        CKL_CHECK(ckl_placement_find(placer, engine->graph, engine->slots, &best, error));
    }
    add_counts(filling, best.stash, result);
    CKL_CHECK(add_distances(filling, result, error));
    CKL_CHECK(add_left_out(filling, &best, result, error));
    note_verdict(engine->stashed, best.stash, result);
    ckl_json_note(result, "Figures are exact for this graph, filled in this order.");
    if (!filling->input->document.size_is_known)
        ckl_json_note(result, "Loads count only the buckets that the file names.");
done:
    ckl_placer_free(placer);
    return status;
}
