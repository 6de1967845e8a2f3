#include "rare/anatomy.h"

#include "graph/layout.h"

#include <math.h>

#define LEAST_LOG_CHANCE (-600.0)
/* No rate fits where there are no keys, or where none can be free. These stand in. */
#define FEWEST_KEYS 0.25
#define RARELY 1e-3

ckl_anatomy ckl_anatomy_of(const ckl_model *model, uint64_t stash, ckl_goal goal) {
    const bool is_partite = model->layout == &ckl_layout_partite;
    const uint32_t choices = model->choices.most;
    ckl_anatomy table = {.buckets = (int64_t)model->buckets,
                         .keys = (int64_t)model->keys,
                         .choices = choices,
                         .slots = model->slots,
                         .stash = (int64_t)stash,
                         .goal = goal,
                         .is_distinct = model->layout == &ckl_layout_distinct && choices > 1,
                         .parts = is_partite ? choices : 1,
                         .choices_per_part = is_partite ? 1 : choices};
    for (uint32_t part = 0; part < table.parts; part++)
        table.part_size[part] = (int64_t)(is_partite ? model->subtable[part] : model->buckets);
    for (uint32_t choice = 0; choice < choices; choice++)
        table.log_tuples +=
            log((double)table.part_size[choice % table.parts] - (table.is_distinct ? choice : 0));
    return table;
}

ckl_size_box ckl_all_sizes(const ckl_anatomy *table) {
    const int64_t least_buckets = table->is_distinct ? table->choices : table->parts;
    const int64_t least_surplus = table->goal == CKL_GOAL_PLACE ? table->stash + 1
                                  : least_buckets > 1           ? table->slots + 1
                                                                : 1;
    const int64_t most_buckets = CKL_MIN(table->buckets, table->choices * table->keys);
    return (ckl_size_box){{{least_buckets, 0, least_surplus}},
                          {{most_buckets, table->choices > 1 ? most_buckets : 0, table->keys}}};
}

/* A bucket of the witness is chosen more often than it has slots. The keys that it accounts for
 * leave it this many choices short, and the surplus must bring those. */
static int64_t choices_lacking(const ckl_anatomy *table) {
    return table->slots + 1 - table->choices * ckl_keys_per_bucket(table);
}

static void lower_to(int64_t *value, int64_t most) {
    *value = CKL_MIN(*value, most);
}

static void fit_witness_to_surplus(const ckl_anatomy *table, ckl_sizes *sizes) {
    const int64_t lacking = choices_lacking(table);
    if (lacking > 0)
        lower_to(&sizes->at[CKL_WITNESS],
                 table->parts * (table->choices_per_part * sizes->at[CKL_SURPLUS] / lacking));
}

static int64_t divide_up(int64_t value, int64_t by) {
    return (value + by - 1) / by;
}

bool ckl_box_trim(const ckl_anatomy *table, ckl_size_box *box) {
    int64_t *low = box->low.at, *high = box->high.at;
    const int64_t lacking = choices_lacking(table);
    if (lacking > 0) {
        const int64_t needed =
            divide_up(lacking * divide_up(low[CKL_WITNESS], table->parts), table->choices_per_part);
        low[CKL_SURPLUS] = CKL_MAX(low[CKL_SURPLUS], needed);
    }
    const int64_t spare_keys = ckl_outer_keys(table, box->low);
    const int64_t spare_buckets = table->buckets - ckl_closure_buckets(box->low);
    if (spare_keys < 0 || spare_buckets < 0 || low[CKL_SURPLUS] > high[CKL_SURPLUS])
        return false;
    const int64_t fillable = CKL_MIN(spare_buckets, spare_keys / table->slots);
    lower_to(&high[CKL_SURPLUS], low[CKL_SURPLUS] + spare_keys);
    lower_to(&high[CKL_CHAIN], low[CKL_CHAIN] + fillable);
    lower_to(&high[CKL_WITNESS],
             low[CKL_WITNESS] + (ckl_keys_per_bucket(table) ? fillable : spare_buckets));
    fit_witness_to_surplus(table, &box->high);
    return low[CKL_WITNESS] <= high[CKL_WITNESS];
}

bool ckl_sizes_are_possible(const ckl_anatomy *table, ckl_sizes sizes) {
    return ckl_box_trim(table, &(ckl_size_box){sizes, sizes});
}

ckl_sizes ckl_box_centre(const ckl_anatomy *table, const ckl_size_box *box) {
    for (int64_t divisor = 2;; divisor *= 2) {
        ckl_sizes centre = box->low;
        for (int axis = 0; axis < CKL_AXES; axis++)
            centre.at[axis] += (ckl_box_side(box, axis) - 1) / divisor;
        fit_witness_to_surplus(table, &centre);
        if (ckl_sizes_are_possible(table, centre))
            return centre;
    }
}

void ckl_cut_for_witness(const ckl_anatomy *table, ckl_cut_poisson *law) {
    law->least = (uint64_t)table->slots + 1;
    law->most = CKL_NO_CUT;
}

void ckl_cut_for_outside(const ckl_anatomy *table, ckl_cut_poisson *law) {
    law->least = 0;
    law->most = (uint64_t)table->slots - (table->choices > 1);
}

void ckl_spread_closure(const ckl_anatomy *table, double buckets, ckl_closure *closure) {
    for (uint32_t part = 0; part < table->parts; part++) {
        closure->inside[part] = buckets / table->parts;
        closure->size[part] = (double)table->buckets / table->parts;
    }
}

double ckl_log_pinned(const ckl_anatomy *table, const ckl_closure *closure, uint32_t part,
                      bool repeats) {
    /* Each factor is at most 2^37, so a product of half of them cannot overflow. */
    double lists[2] = {table->choices_per_part, 1};
    const bool falls = table->is_distinct && !repeats;
    for (uint32_t other = 1; other < table->choices; other++)
        lists[other % 2] *=
            closure->inside[(part + other) % table->parts] - (falls ? other - 1 : 0);
    return log(lists[0]) + log(lists[1]) - table->log_tuples;
}

double ckl_pinned_chance(const ckl_anatomy *table, const ckl_closure *closure, uint32_t part) {
    return exp(fmax(ckl_log_pinned(table, closure, part, false), LEAST_LOG_CHANCE));
}

double ckl_outside_chance(const ckl_anatomy *table, const ckl_closure *closure, int64_t choice,
                          int64_t outside) {
    const int64_t part = table->parts > 1 ? choice : 0;
    const double size = closure->size[part], beyond = size - closure->inside[part];
    if (!table->is_distinct)
        return beyond / size;
    return fmin(fmax(beyond - (double)outside, 0) / (size - (double)choice), 1);
}

/* Summed choice by choice. Taking the other cases from 1 would lose a small chance. */
double ckl_free_chance(const ckl_anatomy *table, const ckl_closure *closure,
                       ckl_free_chances turns_free) {
    assert(table->choices > 0);
    for (int64_t choice = table->choices; choice >= 0; choice--) {
        double *now = turns_free[choice];
        now[0] = now[1] = 0;
        now[2] = 1;
        for (int outside = 0; outside < 2 && choice < table->choices; outside++) {
            const double *then = turns_free[choice + 1];
            const double leaves = ckl_outside_chance(table, closure, choice, outside);
            now[outside] = leaves * then[outside + 1] + (1 - leaves) * then[outside];
        }
    }
    return turns_free[0][0];
}

double ckl_outer_rate(const ckl_anatomy *table, const ckl_closure *closure, double keys,
                      ckl_cut_poisson *scratch) {
    const double buckets = (double)table->buckets;
    ckl_free_chances turns_free;
    const double free = fmax(ckl_free_chance(table, closure, turns_free),
                             RARELY / (buckets * buckets * (double)table->keys));
    double outside = 0, pinned = 0;
    ckl_cut_for_outside(table, scratch);
    for (uint32_t part = 0; scratch->most > 0 && part < table->parts; part++) {
        const double beyond = closure->size[part] - closure->inside[part];
        outside += beyond;
        pinned += beyond * ckl_pinned_chance(table, closure, part);
    }
    keys = fmax(keys, FEWEST_KEYS);
    if (pinned <= 0)
        return keys / free;
    ckl_cut_poisson_fit(scratch, outside, free * outside / pinned, keys);
    return scratch->rate * outside / pinned;
}

/* A bucket of the chain waits for D others. The chain keeps going by itself if the witness is more
 * than (D - 1) / D of the closure. Below that share, the rate of its large deviation is closure x
 * cost(share), with a convex cost. */
ckl_chain_odds ckl_chain_odds_of(const ckl_anatomy *table, ckl_sizes sizes) {
    const double waits = (double)(table->slots * (table->choices - 1));
    const double closure = (double)ckl_closure_buckets(sizes);
    const double share = (double)sizes.at[CKL_WITNESS] / closure, rest = 1 - share;
    if (waits <= 1 || waits * rest <= 1)
        return (ckl_chain_odds){.knee = 1};
    const double knee = waits * share / (waits - 1);
    const double spare = waits * rest - 1;
    const double by_witness = -(waits - 1) * log(knee) - spare, by_chain = log1p(spare) - spare;
    /* The discount is homogeneous in the two sizes, so its slopes make it up. */
    return (ckl_chain_odds){closure * (share * by_witness + rest * by_chain), by_witness, by_chain,
                            knee};
}
