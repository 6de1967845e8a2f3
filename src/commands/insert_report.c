/* What `insert` says of a filled table. */
#include "commands/insert.h"

#include "base/memory.h"
#include "cli/output.h"
#include "commands/insert_trace.h"
#include "structure/placement/placement.h"
#include "table/distance.h"

enum { BANDS_IN_A_ROW = 5, MOST_KEYS_FOR_PEOPLE = 40 };

static json_t *ratio(uint64_t part, uint64_t whole) {
    return whole ? cli_real((double)part / (double)whole) : json_null();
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
        json_object_set_new(row, ranks[i].name, keys ? cli_integer(cost) : json_null());
    }
    return row;
}

static json_t *load_rows(const cli_filling *filling) {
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
        json_array_append_new(
            rows, json_pack("{sf so so so so so}", "load_from", (double)first / 100, "load_to",
                            cli_real(end), "keys", cli_integer(sum.keys), "accesses_per_key",
                            ratio(sum.accesses, sum.keys), "evictions_per_key",
                            ratio(sum.evictions, sum.keys), "left_out", cli_integer(sum.left_out)));
    }
    return rows;
}

static ckl_status add_distances(const ckl_engine *engine, json_t *result, ckl_error *error) {
    ckl_distances distances = {0};
    const ckl_status status = ckl_distances_measure(engine, &distances, error);
    json_t *rows = json_array();
    for (size_t distance = 0; distance < distances.length; distance++) {
        const uint64_t keys = distances.keys[distance];
        if (keys)
            json_array_append_new(rows, json_pack("{so so so}", "distance", cli_integer(distance),
                                                  "keys", cli_integer(keys), "share",
                                                  ratio(keys, engine->placed)));
    }
    json_object_set_new(result, "cut_off", cli_integer(distances.cut_off));
    json_object_set_new(result, "distances", rows);
    free(distances.keys);
    return status;
}

static json_t *left_out_row(const cli_input *input, uint32_t key, bool gave_up) {
    json_t *row = json_pack("{so}", "key", cli_integer(key));
    if (ckl_document_line(&input->document, key))
        json_object_set_new(row, "line", cli_integer(ckl_document_line(&input->document, key)));
    json_object_set_new(row, "verdict", json_string(cli_verdict(gave_up)));
    json_object_set_new(row, "buckets", cli_key_buckets_json(input, key));
    return row;
}

static ckl_status add_left_out(const cli_call *call, cli_filling *filling,
                               const ckl_placement *best, json_t *result, ckl_error *error) {
    ckl_engine *engine = &filling->engine;
    const bool for_people = cli_is_for_people(call);
    const size_t shown = CKL_MIN(engine->stashed, for_people ? MOST_KEYS_FOR_PEOPLE : SIZE_MAX);
    bool *gave_up = ckl_alloc(engine->stashed, sizeof *gave_up);
    if (!gave_up)
        return ckl_no_memory(error);
    json_t *rows = json_array();
    json_object_set_new(result, "left_out", rows);
    ckl_fill_judge(engine, best->bucket_of, gave_up);
    size_t hopeless = 0;
    for (size_t i = 0; i < engine->stashed; i++) {
        hopeless += !gave_up[i];
        if (i < shown)
            json_array_append_new(
                rows, left_out_row(&filling->input, (uint32_t)engine->stash[i].key, gave_up[i]));
    }
    free(gave_up);
    if (hopeless != best->stash)
        return ckl_fail(error, CKL_INTERNAL, "the verdicts disagree with the optimal stash");
    if (shown < engine->stashed)
        cli_note(result,
                 "These are the first %zu of the %zu keys left out: --format json or csv "
                 "lists all.",
                 shown, engine->stashed);
    return CKL_OK;
}

static void note_verdict(uint64_t stash, uint64_t optimal, json_t *result) {
    const unsigned long long extra = stash - optimal, needed = optimal;
    if (extra && !needed)
        cli_note(result, "A placement of every key exists: the strategy gave up on %llu.", extra);
    else if (extra)
        cli_note(result,
                 "No placement holds every key: the best leaves out %llu, and the strategy gave up "
                 "on %llu more.",
                 needed, extra);
    else if (needed)
        cli_note(result, "No placement holds every key, and none holds more than this one.");
}

static json_t *first_left_out(const cli_filling *filling) {
    const ckl_costs *costs = &filling->costs;
    return json_pack("{so so ss}", "insertions", cli_integer(costs->first_left_out), "load",
                     ratio(costs->first_left_out, table_slots(&filling->engine)), "verdict",
                     cli_verdict(costs->first_gave_up));
}

static void add_counts(cli_filling *filling, uint64_t optimal, json_t *result) {
    const ckl_engine *engine = &filling->engine;
    ckl_costs *costs = &filling->costs;
    const ckl_cost_sum total = costs->total;
    const uint64_t limit = engine->policy.max_moves;
    const struct {
        const char *name;
        json_t *value;
    } fields[] = {
        {"input", cli_input_json(&filling->input)},
        {"strategy", json_string(engine->policy.strategy->name)},
        {"max_moves", limit == CKL_UNLIMITED ? json_null() : cli_integer(limit)},
        {"buckets", cli_integer(engine->buckets)},
        {"slots", cli_integer(engine->slots)},
        {"keys", cli_integer(total.keys)},
        {"load", ratio(total.keys, table_slots(engine))},
        {"placed", cli_integer(engine->placed)},
        {"stash", cli_integer(engine->stashed)},
        {"optimal_stash", cli_integer(optimal)},
        {"gave_up", cli_integer(engine->stashed - optimal)},
        {"accesses_per_key", ratio(total.accesses, total.keys)},
        {"evictions_per_key", ratio(total.evictions, total.keys)},
        {"first_left_out", total.left_out ? first_left_out(filling) : json_null()},
        {"costs",
         json_pack("[oo]", cost_row("accesses", &costs->accesses, total.accesses, total.keys),
                   cost_row("evictions", &costs->evictions, total.evictions, total.keys))},
        {"by_load", load_rows(filling)},
    };
    for (size_t i = 0; i < CKL_COUNT(fields); i++)
        json_object_set_new(result, fields[i].name, fields[i].value);
}

ckl_status cli_describe_filling(const cli_call *call, cli_filling *filling, json_t *result,
                                ckl_error *error) {
    const ckl_engine *engine = &filling->engine;
    ckl_placer *placer = NULL;
    ckl_placement best = {0};
    ckl_status status;
    if (engine->stashed) {
        CKL_CHECK(ckl_placer_new(&placer, error));
        CKL_CHECK(ckl_placement_find(placer, engine->graph, engine->slots, &best, error));
    }
    add_counts(filling, best.stash, result);
    CKL_CHECK(add_distances(engine, result, error));
    CKL_CHECK(add_left_out(call, filling, &best, result, error));
    note_verdict(engine->stashed, best.stash, result);
    cli_note(result, "Figures are exact for this graph, filled in this order.");
    if (!filling->input.document.size_is_known)
        cli_note(result, "Loads count only the buckets that the file names.");
done:
    ckl_placer_free(placer);
    return status;
}
