#include "diagnose/randomness.h"

#include "base/memory.h"
#include "graph/layout.h"
#include "theory/bounds/bounds.h"
#include "theory/exact/stash_law.h"

#include <gsl/gsl_sf_gamma.h>
#include <string.h>

/* A larger stash is tested as if it were this one, which is cheaper and only raises p. */
enum { LARGEST_STASH_TESTED = 5 };

/* Keeps the candidate if it is the more surprising, as one of `rivals` statistics (Bonferroni). */
static void consider(ckl_surprise *best, ckl_surprise candidate, double rivals) {
    candidate.log_p += log(rivals);
    if (candidate.log_p < best->log_p)
        *best = candidate;
}

/* P(X >= count) <= E C(X, count) <= mean^count / count!, if the events are no more than
 * independent. */
static double log_moment_tail(double mean, uint32_t count) {
    return count ? count * log(mean) - gsl_sf_lnfact(count) : 0;
}

/* The better of the moment bound and Chernoff's. */
double ckl_log_upper_tail(double mean, uint32_t count) {
    if (count <= mean)
        return 0;
    return fmin(log_moment_tail(mean, count), count - mean + count * log(mean / count));
}

void ckl_occupancy_throw(ckl_occupancy *occupancy, double throws, double width) {
    const double range = occupancy->range;
    if (throws == 0)
        return;
    occupancy->balls += throws * width;
    occupancy->log_miss += throws * log1p(-fmin(width / range, 1));
    if (width < range)
        occupancy->log_overlap += throws * log1p(-width / ((range - 1) * (range - width)));
}

double ckl_occupancy_mean(const ckl_occupancy *occupancy) {
    return -occupancy->range * expm1(occupancy->log_miss);
}

/* The count has the law of a sum of independent events (Vatutin and Mikhailov 1982), so Bennett's
 * inequality holds with its true variance. The small terms outweigh rounding. */
double ckl_occupancy_log_tail(const ckl_occupancy *occupancy, double used) {
    const double range = occupancy->range, miss = exp(occupancy->log_miss);
    const double mean = ckl_occupancy_mean(occupancy), distance = fabs(used - mean) - 1e-5;
    const double variance = mean * miss +
                            range * (range - 1) * miss * miss * expm1(occupancy->log_overlap) +
                            1e-13 * mean;
    if (distance <= 0)
        return 0;
    return distance - (variance + distance) * log1p(distance / variance);
}

/* An array to free(): how many keys list each number of buckets, up to `widest`. */
static uint32_t *count_sizes(const ckl_graph *graph, uint32_t widest) {
    uint32_t *keys = ckl_alloc_zeroed((size_t)widest + 1, sizeof *keys);
    if (keys && graph->arity)
        keys[graph->arity] = graph->keys;
    for (uint32_t key = 0; keys && !graph->arity && key < graph->keys; key++)
        keys[ckl_key_size(graph, key)]++;
    return keys;
}

/* How many buckets one choice of a key can fall on, in the layouts that keep choices apart. */
static double range_of_choice(const ckl_model *model, uint32_t choice) {
    if (model->layout == &ckl_layout_partite)
        return (double)model->subtable[choice];
    const uint64_t ends = (uint64_t)(model->choices.most - 1) * model->parameter;
    return (double)(model->buckets - (model->layout == &ckl_layout_fuse ? ends : 0));
}

/* Bounds the chance that a key which lists `size` buckets lists any given ones. */
static double log_set_chance(const ckl_model *model, uint32_t size) {
    const ckl_layout *layout = model->layout;
    const double buckets = (double)model->buckets;
    if (layout == &ckl_layout_partite) {
        double sum = 0;
        for (uint32_t choice = 0; choice < size; choice++)
            sum -= log(range_of_choice(model, choice));
        return sum;
    }
    if (layout == &ckl_layout_fuse)
        return -log(range_of_choice(model, 0)) - (size - 1) * log(model->parameter);
    if (layout == &ckl_layout_tagged)
        return log(2 / (buckets * fmin(ldexp(1, (int)model->parameter), buckets)));
    if (size >= buckets)
        return 0;
    const uint32_t draws = layout == &ckl_layout_window ? size / model->parameter : size;
    return -gsl_sf_lnchoose((unsigned)model->buckets, draws);
}

/* Bounds the mean number of ways to pick `count` keys with the same buckets. */
static double log_groups(const ckl_model *model, const uint32_t *keys_of_size, uint32_t widest,
                         uint32_t count) {
    double sum = -INFINITY;
    for (uint32_t size = 1; size <= widest; size++) {
        if (keys_of_size[size] < count)
            continue;
        const double term =
            gsl_sf_lnchoose(keys_of_size[size], count) + (count - 1) * log_set_chance(model, size);
        sum = fmax(sum, term) + log1p(exp(-fabs(sum - term)));
    }
    return sum;
}

/* Whatever came before, a key repeats a set with at most the chance of a set times the number of
 * earlier keys. So the repeats lie below a sum of independent events. */
ckl_status ckl_test_identical_buckets(const ckl_model *model, const ckl_graph *graph,
                                      const ckl_repeats *sets, ckl_surprise *surprise,
                                      uint32_t *suspect, ckl_error *error) {
    *surprise = (ckl_surprise){0};
    *suspect = 2;
    if (!sets->repeats)
        return CKL_OK;
    const uint32_t widest = ckl_widest_key(graph), largest = sets->copies[sets->largest];
    uint32_t *sizes = count_sizes(graph, widest);
    if (!sizes)
        return ckl_no_memory(error);
    const double pairs = exp(log_groups(model, sizes, widest, 2));
    const double log_p = ckl_log_upper_tail(pairs, sets->repeats);
    consider(surprise, (ckl_surprise){CKL_REPEATED_SETS, log_p, sets->repeats, pairs, 0}, 2);
    if (!ckl_is_alarm(surprise)) {
        const double log_group = log_groups(model, sizes, widest, largest);
        consider(surprise, (ckl_surprise){CKL_LARGEST_GROUP, log_group, largest, 0, 0}, 2);
        for (*suspect = largest; ckl_is_alarm(surprise) && *suspect > 2; --*suspect)
            if (log_groups(model, sizes, widest, *suspect - 1) >= log(CKL_ALARM_LEVEL / 2))
                break;
    }
    free(sizes);
    return CKL_OK;
}

/* Tests the degrees that every `step`-th end gives, from `first`, as one of `pools` such tests. */
static void test_pool(const ckl_graph *graph, uint32_t first, uint32_t step, uint32_t pools,
                      const ckl_occupancy *law, uint32_t *degrees, ckl_surprise *surprise) {
    const size_t ends = ckl_graph_ends(graph), ahead = 32 * (size_t)step;
    uint32_t used = 0, busiest = 0;
    memset(degrees, 0, graph->buckets * sizeof *degrees);
    for (size_t end = first; end < ends; end += step) {
        if (end + ahead < ends)
            __builtin_prefetch(&degrees[graph->ends[end + ahead]]);
        const uint32_t degree = ++degrees[graph->ends[end]];
        used += degree == 1;
        busiest = CKL_MAX(busiest, degree);
    }
    const uint32_t choice = pools > 1 ? first + 1 : 0;
    const double mean = law->balls / law->range, rivals = 3.0 * pools;
    const double log_used = ckl_occupancy_log_tail(law, used);
    const double log_busiest = log(law->range) + ckl_log_upper_tail(mean, busiest);
    consider(surprise,
             (ckl_surprise){CKL_USED_BUCKETS, log_used, used, ckl_occupancy_mean(law), choice},
             rivals);
    consider(surprise, (ckl_surprise){CKL_BUSIEST_BUCKET, log_busiest, busiest, mean, choice},
             rivals);
}

/* In one table all choices are pooled, so that a file may list a key's buckets in any order. */
ckl_status ckl_test_degrees(const ckl_model *model, const ckl_graph *graph, ckl_surprise *surprise,
                            ckl_error *error) {
    const uint32_t widest = ckl_widest_key(graph);
    uint32_t *degrees = ckl_alloc_aligned(graph->buckets, sizeof *degrees);
    uint32_t *sizes = degrees ? count_sizes(graph, widest) : NULL;
    if (!sizes) {
        free(degrees);
        return ckl_no_memory(error);
    }
    *surprise = (ckl_surprise){0};
    if (model->layout->mixes_choices) {
        const uint32_t step = ckl_model_choice_width(model);
        ckl_occupancy law = {.range = graph->buckets};
        if (model->layout != &ckl_layout_distinct)
            ckl_occupancy_throw(&law, (double)ckl_graph_ends(graph) / step, 1);
        for (uint32_t size = 1; model->layout == &ckl_layout_distinct && size <= widest; size++)
            ckl_occupancy_throw(&law, sizes[size], size);
        test_pool(graph, 0, step, 1, &law, degrees, surprise);
    }
    for (uint32_t choice = 0; !model->layout->mixes_choices && choice < graph->arity; choice++) {
        ckl_occupancy law = {.range = range_of_choice(model, choice)};
        ckl_occupancy_throw(&law, graph->keys, 1);
        test_pool(graph, choice, graph->arity, graph->arity, &law, degrees, surprise);
    }
    free(sizes);
    free(degrees);
    return CKL_OK;
}

static bool has_plain_theory(const ckl_model *model, const ckl_graph *graph) {
    return ckl_model_has_uniform_layout(model) && graph->keys > 1 && graph->arity &&
           ckl_choices_are(&model->choices, graph->arity);
}

/* A key is a tree by itself if its buckets differ and every other key misses them all. */
static double mean_lone_keys(const ckl_model *model, double keys, uint32_t choices) {
    const double buckets = (double)model->buckets;
    double log_miss = 0, differ = 1;
    for (uint32_t i = 0; i < choices; i++) {
        double hit = choices / buckets;
        if (model->layout == &ckl_layout_partite)
            hit = 1 / range_of_choice(model, i);
        else if (model->layout == &ckl_layout_distinct)
            hit = choices / (buckets - i);
        else
            differ *= 1 - i / buckets;
        log_miss += log1p(-fmin(hit, 1));
    }
    return keys * differ * exp((keys - 1) * log_miss);
}

/* Bounds the mean number of cycles for two choices: those of k keys add at most c^k / 2k. */
static double mean_cycles(const ckl_model *model, double keys) {
    const double growth =
        model->layout == &ckl_layout_partite
            ? keys * keys / (range_of_choice(model, 0) * range_of_choice(model, 1))
            : 2 * keys / (double)(model->buckets - 1);
    return growth < 1 ? -log1p(-growth) / 2 : INFINITY;
}

ckl_surprise ckl_test_components(const ckl_model *model, const ckl_graph *graph,
                                 const ckl_census *census) {
    ckl_surprise surprise = {0};
    const uint32_t choices = graph->arity;
    if (!has_plain_theory(model, graph) || choices < 2)
        return surprise;
    /* McDiarmid's inequality: one more key makes one such tree, or spoils up to `choices`. */
    const uint32_t lone = census->small_trees[choices];
    const double mean = mean_lone_keys(model, graph->keys, choices);
    const double log_p = -2 * pow((lone - mean) / (choices + 1), 2) / graph->keys;
    consider(&surprise, (ckl_surprise){CKL_LONE_KEYS, log_p, lone, mean, 0}, 3);

    const uint32_t cyclic = census->unicyclic + census->complex;
    const double cycles = choices == 2 ? mean_cycles(model, graph->keys) : INFINITY;
    const double log_cyclic = log_moment_tail(cycles, cyclic);
    consider(&surprise, (ckl_surprise){CKL_CYCLIC_COMPONENTS, log_cyclic, cyclic, cycles, 0}, 3);
    return surprise;
}

ckl_status ckl_test_stash(const ckl_model *model, const ckl_graph *graph, uint32_t stash,
                          ckl_surprise *surprise, ckl_error *error) {
    *surprise = (ckl_surprise){0};
    if (!stash || !has_plain_theory(model, graph))
        return CKL_OK;
    ckl_model random = *model;
    random.hash = NULL;
    random.keys = graph->keys;
    const uint32_t exceeded = CKL_MIN(stash, LARGEST_STASH_TESTED) - 1;
    ckl_probability tail;
    if (!ckl_stash_law_applies(&random) ||
        ckl_stash_tail(&random, exceeded, &tail, NULL) != CKL_OK) {
        ckl_bounds bounds;
        CKL_TRY(ckl_failure_bounds(&random, exceeded, CKL_BOUNDS_QUICK, &bounds, error));
        tail.log2 = bounds.log2_upper;
    }
    consider(surprise, (ckl_surprise){CKL_STASH_SIZE, tail.log2 * M_LN2, stash, 0, 0}, 1);
    return CKL_OK;
}
