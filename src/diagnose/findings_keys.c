/* Sentences on the keys and their hash: duplicates, related functions and the alarms. */
#include "diagnose/findings_keys.h"

#include "base/number.h"
#include "diagnose/repeated_key.h"
#include "graph/hash.h"
#include "graph/layout.h"

enum { GROUPS_NAMED = 5, FEWEST_TELLING_BITS = 4 };

static void say_group(ckl_findings *findings, const ckl_diagnosis *found, const ckl_repeats *groups,
                      uint32_t first) {
    const uint32_t *origin = groups == &found->sets ? found->origin : NULL;
    const uint32_t copies = groups->copies[first];
    uint32_t keys[CKL_KEYS_NAMED] = {0};
    for (uint32_t key = first, named = 0; named < CKL_MIN(copies, CKL_KEYS_NAMED); key++)
        if (groups->first[key] == first)
            keys[named++] = origin ? origin[key] : key;
    ckl_say_keys(findings, found->subject.document, keys, copies);
}

/* Names the largest group, and then the earliest of `least` keys or more. */
static void say_groups(ckl_findings *findings, const ckl_diagnosis *found,
                       const ckl_repeats *groups, uint32_t least) {
    uint32_t count = 1;
    say_group(findings, found, groups, groups->largest);
    for (uint32_t key = 0; key < groups->keys; key++)
        if (groups->copies[key] >= least && key != groups->largest && count++ < GROUPS_NAMED) {
            ckl_say(findings, "; ");
            say_group(findings, found, groups, key);
        }
    if (count > GROUPS_NAMED)
        ckl_say(findings, "; and %u more group%s", count - GROUPS_NAMED,
                ckl_plural(count - GROUPS_NAMED));
}

static void say_effect_on_goal(ckl_findings *findings, const ckl_diagnosis *found,
                               const ckl_repeats *repeats) {
    const ckl_subject *subject = &found->subject;
    const bool peels = subject->goal == CKL_GOAL_PEEL;
    if (ckl_repeats_defeat(repeats, subject->goal, subject->slots))
        ckl_say(findings, " A repeated key %s: remove the repeats.",
                ckl_repeat_effect(subject->goal));
    if (ckl_rest_shortfall(found, subject->goal))
        ckl_say(findings, " They are not the only cause: without them %s.",
                peels ? "this graph still does not peel" : "these rows are still dependent");
    else if (!peels || subject->anatomy->core.edges)
        ckl_say(findings, " They are the cause: without them %s.",
                peels ? "the graph peels" : "the rows are independent");
    else
        ckl_say(findings, " The graph peels even with the repeats.");
}

static void say_effect_of_duplicates(ckl_findings *findings, const ckl_diagnosis *found,
                                     const ckl_repeats *repeats) {
    const ckl_dissection *all = found->subject.anatomy;
    const bool cures_core = all->core.edges && !found->rest_unpeeled;
    if (found->subject.goal != CKL_GOAL_PLACE)
        say_effect_on_goal(findings, found, repeats);
    else if (all->placement.stash && !found->rest_stash)
        ckl_say(findings, " They are the cause: without the repeats every key can be placed%s.",
                cures_core ? " and the graph peels" : "");
    else if (cures_core)
        ckl_say(findings, " They alone stop peeling: without the repeats the graph peels.");
    else if (all->placement.stash)
        ckl_say(findings, " They are not the only cause: without the repeats the stash is %u.",
                found->rest_stash);
    else
        ckl_say(findings, " The table has room for the repeats.");
}

static void find_duplicates(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_repeats *duplicates = &found->duplicates;
    ckl_find(findings, "duplicate-keys", "The key file has duplicate keys: ");
    if (duplicates->groups == 1)
        ckl_say(findings, "one key occurs %u times, on ", duplicates->repeats + 1);
    else
        ckl_say(findings, "%u keys occur more than once, on %u lines in all: ", duplicates->groups,
                duplicates->groups + duplicates->repeats);
    say_groups(findings, found, duplicates, 2);
    ckl_say(findings, ".");
    say_effect_of_duplicates(findings, found, duplicates);
}

/* The bound is rounded up, to two digits. */
static void say_test(ckl_findings *findings, const ckl_diagnosis *found, const char *test,
                     const ckl_surprise *surprise) {
    const double p = exp(surprise->log_p);
    if (p < 1e-300) {
        ckl_say(findings, " (%s test, p < 1e-300).", test);
    } else {
        char bound[CKL_REAL_TEXT];
        ckl_round_real("upper", p, 2, bound);
        ckl_say(findings, " (%s test, p <= %s).", test, bound);
    }
    if (ckl_is_truly_random(found))
        ckl_say(findings, " The choices are truly random, so this is a rare draw and no fault.");
}

static void find_identical(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_surprise *test = &found->identical;
    ckl_find(findings, "identical-buckets",
             "%s have identical buckets: ", found->subject.model ? "Different keys" : "Some keys");
    say_groups(findings, found, &found->sets, found->suspect);
    if (test->statistic == CKL_LARGEST_GROUP) {
        ckl_say(findings, ". A group of %u is too large for chance", test->observed);
        say_test(findings, found, "largest-group", test);
    } else {
        ckl_say(findings, ". That is %u repeat%s, where chance gives a mean of about %.3g or less",
                test->observed, ckl_plural(test->observed), test->expected);
        say_test(findings, found, "collision", test);
    }
}

/* Without an alarm, such keys are worth a word if they make the table fail, or if nothing can be
 * tested. For two choices they are just a short cycle, which placement does not mind. */
static void find_shared(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_repeats *sets = &found->sets;
    const uint32_t first = found->origin ? found->origin[sets->largest] : sets->largest;
    const uint64_t size = ckl_key_size(&found->subject.document->graph, first);
    const uint32_t copies = sets->copies[sets->largest], slots = found->subject.slots;
    const bool overfills = copies > size * slots && size > 1;
    const bool blocks =
        ckl_repeats_defeat(sets, found->subject.goal, slots) ||
        (copies > slots && size > 2 && found->rest_core <= sets->groups + sets->repeats);
    const char *blocked =
        found->subject.goal == CKL_GOAL_SOLVE ? "makes the rows dependent" : "stops peeling";
    if (!overfills && !blocks && found->subject.document->size_is_known)
        return;
    ckl_find(findings, "shared-buckets", "Some keys share all their buckets: ");
    say_groups(findings, found, sets, overfills ? copies : 2);
    if (overfills || blocks)
        ckl_say(findings, ". That alone %s", overfills ? "overfills those buckets" : blocked);
    if (found->has_model)
        ckl_say(findings, ". Chance can do this at this size");
    if (!found->subject.model && !found->has_unknown_layout && (overfills || blocks))
        ckl_say(findings, ". See whether they are duplicate keys");
    ckl_say(findings, ".");
}

static void find_degrees(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_surprise *test = &found->degrees;
    const bool is_even = ckl_is_too_even(test);
    ckl_find(findings, "bucket-degrees",
             "Bucket degrees are too %s for the random model: ", is_even ? "even" : "uneven");
    if (test->choice)
        ckl_say(findings, "in choice %u, ", test->choice);
    if (test->statistic == CKL_USED_BUCKETS) {
        ckl_say(findings, "the keys hit %u bucket%s, where %.1f are expected", test->observed,
                ckl_plural(test->observed), test->expected);
        say_test(findings, found, "occupancy", test);
    } else {
        ckl_say(findings, "one bucket is hit %u times, where the mean is %.3g", test->observed,
                test->expected);
        say_test(findings, found, "maximum-degree", test);
    }
}

static void find_components(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_surprise *test = &found->components;
    ckl_find(findings, "component-counts", "Component counts are far from the random model: ");
    if (test->statistic == CKL_LONE_KEYS) {
        ckl_say(findings, "trees of one key number %u, where %.1f are expected", test->observed,
                test->expected);
        say_test(findings, found, "tree-count", test);
    } else {
        ckl_say(findings,
                "components with a cycle number %u, where about %.3g or fewer are expected",
                test->observed, test->expected);
        say_test(findings, found, "cycle-count", test);
    }
}

/* The lowest bits in which all the model's keys agree. Text keys have no bits of their own. */
static int constant_low_bits(const ckl_model *model) {
    const ckl_keys *keys = &model->key_source;
    if (keys->list && keys->list->is_text)
        return 0;
    const uint64_t first = ckl_keys_get(keys, model->seed, 0);
    uint64_t differ = 0;
    for (uint32_t key = 1; key < model->keys && !(differ & 1); key++)
        differ |= first ^ ckl_keys_get(keys, model->seed, key);
    return differ ? __builtin_ctzll(differ) : 0;
}

/* Whether a file's positions would all fit if each column were a subtable numbered from 0. */
static bool may_count_each_table_afresh(const ckl_diagnosis *found) {
    const ckl_graph *graph = &found->subject.document->graph;
    if (found->subject.model || found->subject.document->tables || graph->arity < 2)
        return false;
    uint32_t highest = 0;
    for (size_t end = 0; end < ckl_graph_ends(graph); end++)
        highest = CKL_MAX(highest, graph->ends[end]);
    const double subtable = (double)graph->buckets / graph->arity;
    return highest > subtable / 2 && highest < subtable + 1;
}

static void blame_hash(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_model *model = found->subject.model;
    if (ckl_is_alarm(&found->stash)) {
        ckl_find(findings, "weak-hash",
                 "Suspect the hash function, unless this graph was picked from many for failing.");
    } else if (!model) {
        ckl_find(findings, "weak-hash",
                 "If these positions are meant to be uniform over %u buckets, the hash function "
                 "does not mix these keys%s.",
                 found->subject.document->graph.buckets,
                 found->sets.repeats > found->sets.keys / 2 ? ", or most keys are duplicates" : "");
    } else {
        const int bits = constant_low_bits(model);
        ckl_find(findings, "weak-hash", "The hash function, %s, does not mix these keys",
                 model->hash->name);
        if (bits >= FEWEST_TELLING_BITS)
            ckl_say(findings, ", which all agree in their lowest %d bits", bits);
        ckl_say(findings, ". Try %s.",
                model->hash == &ckl_hash_xxh3 ? "another --trial" : "--hash xxh3");
    }
}

static void find_equal_choices(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_relation *relation = &found->relation;
    const ckl_graph *graph = &found->subject.document->graph;
    const bool is_partite = found->model.layout == &ckl_layout_partite;
    if (relation->keys == graph->keys)
        ckl_find(findings, "equal-choices", "Each key's ");
    else
        ckl_find(findings, "equal-choices", "In %u of the %u keys, the ", relation->keys,
                 graph->keys);
    if (relation->one)
        ckl_say(findings, "choices %u and %u", relation->one, relation->other);
    else
        ckl_say(findings, graph->arity == 2 ? "two choices" : "choices");
    ckl_say(
        findings,
        " are %s. So the hash functions are equal, and a key has fewer choices than it seems to. "
        "Give each function a seed of its own, and see that the seed changes its value.",
        is_partite ? "the same place in their subtables" : "the same bucket");
}

static void find_mirrored_choices(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_relation *relation = &found->relation;
    ckl_find(findings, "mirrored-choices",
             "Rows pair up as `a b` and `b a`: there are %u such pairs, as on ", relation->keys);
    ckl_say_keys(findings, found->subject.document,
                 (const uint32_t[]){relation->one, relation->other}, 2);
    ckl_say(findings,
            ". So the hash functions are related: the first gives for one key what the second "
            "gives for another, as when close seeds are xored into the key. Use unrelated seeds. "
            "If the file is a graph that lists each edge both ways, keep one of each pair.");
}

static void find_unknown_layout(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_oddity *oddity = &found->oddity;
    const ckl_surprise *degrees = &found->degrees;
    const ckl_graph *graph = &found->subject.document->graph;
    ckl_find(findings, "unknown-layout", "The rows fit no known layout.");
    if (oddity->band)
        ckl_say(findings, " Each key's buckets lie within %u consecutive ones, of %u.",
                oddity->band, graph->buckets);
    if (oddity->fewest < oddity->most)
        ckl_say(findings, " Keys have from %u to %u buckets.", oddity->fewest, oddity->most);
    else if (oddity->most)
        ckl_say(findings, " Keys have %u buckets each.", oddity->most);
    if (ckl_is_alarm(degrees) && degrees->statistic == CKL_USED_BUCKETS)
        ckl_say(findings, " The keys hit %u buckets, where uniform choices would hit %.1f.",
                degrees->observed, degrees->expected);
    else if (ckl_is_alarm(degrees))
        ckl_say(findings, " One bucket is hit %u times, where the mean is %.3g.", degrees->observed,
                degrees->expected);
    else if (!oddity->band && !oddity->most)
        ckl_say(findings, " Their cycles and components are not those of uniform choices.");
    ckl_say(findings,
            " A code or a network may well be so by design. With the layout unknown, there is no "
            "threshold, and nothing can be said of any hash function. What follows is exact.");
}

static void find_alarms(const ckl_diagnosis *found, ckl_findings *findings) {
    if (found->duplicates.repeats)
        find_duplicates(found, findings);
    if (ckl_is_alarm(&found->identical))
        find_identical(found, findings);
    else if (found->sets.repeats)
        find_shared(found, findings);
    if (found->presumes_duplicates && !ckl_doubts_hash(found)) {
        ckl_find(findings, "duplicate-keys",
                 "Nothing else is amiss, so these are most likely duplicate keys, or keys whose "
                 "whole hash values collide.");
        say_effect_of_duplicates(findings, found, &found->sets);
    }
    if (ckl_is_alarm(&found->degrees))
        find_degrees(found, findings);
    if (ckl_is_alarm(&found->components))
        find_components(found, findings);
    if (ckl_is_alarm(&found->stash)) {
        ckl_find(findings, "stash-size",
                 "A stash of %u is too large for the random model at this size and load",
                 found->stash.observed);
        say_test(findings, found, "stash-tail", &found->stash);
    }
    if (ckl_doubts_hash(found) && !ckl_is_truly_random(found))
        blame_hash(found, findings);
    if (ckl_doubts_hash(found) && may_count_each_table_afresh(found))
        ckl_say(findings,
                " But all positions lie in the first 1/%u of the table: if each column is a table "
                "of its own, give --model partite.",
                found->subject.document->graph.arity);
}

void ckl_find_relation_in_words(const ckl_diagnosis *found, ckl_findings *findings) {
    if (found->relation.kind == CKL_EQUAL_CHOICES)
        find_equal_choices(found, findings);
    else
        find_mirrored_choices(found, findings);
}

void ckl_find_in_keys(const ckl_diagnosis *found, ckl_findings *findings) {
    if (found->has_unknown_layout) {
        find_unknown_layout(found, findings);
        if (found->sets.repeats)
            find_shared(found, findings);
    } else {
        find_alarms(found, findings);
    }
}
