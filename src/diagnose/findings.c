/* Sentences on the table: its layout, its load, luck, peeling and placement. */
#include "diagnose/findings.h"

#include "diagnose/findings_keys.h"
#include "diagnose/repeated_key.h"
#include "graph/layout.h"
#include "stats/interval.h"

#include <inttypes.h>

static void find_layout(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_model *model = &found->model;
    if (model->parameter) {
        ckl_find(findings, "layout",
                 "The positions have the shape of --model %s --%s %u, and are judged as such.",
                 model->layout->name, ckl_setting_name(model->layout->parameter), model->parameter);
    } else if (model->layout == &ckl_layout_partite && !found->subject.document->tables) {
        ckl_find(findings, "layout",
                 "Each column keeps to its own part of the table, so they are judged as subtables "
                 "of ");
        for (uint32_t i = 0; i < model->choices.most; i++)
            ckl_say(findings, "%s%" PRIu64, i ? "+" : "", model->subtable[i]);
        ckl_say(findings, " buckets.");
    }
}

/* Enough digits to show on which side of `limit` the load lies. */
static int digits_to_tell(double load, double limit) {
    int digits = 4;
    while (digits < 10 && load != limit && fabs(load - limit) < pow(10, -digits))
        digits++;
    return digits;
}

static void say_against(ckl_findings *findings, const ckl_diagnosis *found, double threshold,
                        const char *purpose) {
    const double load = ckl_model_load(&found->model), limit = threshold / found->model.slots;
    const int digits = digits_to_tell(load, limit);
    const char *side = load > limit ? "above" : "below";
    ckl_say(findings, "%.*g is %s the asymptotic threshold for %s, %.*g", digits, load,
            load == limit ? "at" : side, purpose, digits, limit);
}

static void find_load(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_model *model = &found->model;
    const double load = ckl_model_load(model);
    const bool dropped = found->rest_keys < found->subject.document->graph.keys;
    if (found->is_overloaded)
        ckl_find(findings, "overload", "The table is overloaded. ");
    else
        ckl_find(findings, "load", "%s", "");
    ckl_say(findings, "%s load ", dropped ? "Without the repeats, the" : "The");
    if (found->has_thresholds && found->subject.goal == CKL_GOAL_PEEL)
        say_against(findings, found, found->thresholds.core_appears, "peeling");
    else if (found->has_thresholds)
        say_against(findings, found, found->thresholds.placeable,
                    found->subject.goal == CKL_GOAL_SOLVE ? "solving" : "placement");
    else
        ckl_say(findings, "is %.4g", load);
    if (load > 1)
        ckl_say(findings, ": there are more keys than slots");
    else if (found->has_thresholds && found->relation.kind)
        ckl_say(findings, ", but that threshold is for unrelated functions");
    else if (found->has_thresholds && model->choices.least == 1)
        ckl_say(findings, ", since keys with one choice collide at any load");
    else if (!model->choices.most)
        ckl_say(findings, ". Thresholds are computed only for keys of 1 to %d buckets",
                CKL_MAX_CHOICES);
    else if (!found->has_thresholds && found->is_overloaded)
        ckl_say(findings,
                ", too high even for freely chosen buckets, so the %s layout is not to blame",
                model->layout->name);
    else if (!found->has_thresholds)
        ckl_say(findings, ". No threshold is offered for the %s layout: `run` measures its limit",
                model->layout->name);
    ckl_say(findings, ".");
}

static void say_odds(ckl_findings *findings, const ckl_diagnosis *found) {
    const ckl_odds *odds = &found->odds;
    static const char *const failures[CKL_GOAL_COUNT] = {"need a stash", "fail to peel",
                                                         "have dependent rows"};
    const char *fail = failures[found->explained];
    if (!odds->is_known) {
        ckl_say(findings, "`run` measures how often truly random graphs of this size %s.", fail);
    } else if (!odds->trials) {
        ckl_say(findings, "Truly random graphs of this size %s with probability %.3g (exact).",
                fail, odds->rate);
    } else {
        const ckl_interval rate = ckl_rate_interval(odds->failures, odds->trials, CKL_CONFIDENCE);
        ckl_say(findings,
                "Of %u truly random graphs of this size and layout, %u %s (95%% interval %.0f%% to "
                "%.0f%%).",
                odds->trials, odds->failures, fail, floor(100 * rate.lower),
                ceil(100 * rate.upper));
    }
}

static void say_layout_advice(ckl_findings *findings, const ckl_model *model) {
    if (model->layout == &ckl_layout_fuse) {
        const uint64_t segments = model->buckets / model->parameter;
        const uint64_t starts = segments - model->choices.most + 1;
        ckl_say(findings,
                " Keys start in only %" PRIu64 " of the %" PRIu64
                " segments, which makes a load of %.4g there: add a segment, or use shorter ones.",
                starts, segments,
                (double)model->keys / (double)(starts * model->parameter * model->slots));
    } else if (model->parameter) {
        ckl_say(findings, " Raise --%s or --buckets.", ckl_setting_name(model->layout->parameter));
    } else {
        ckl_say(findings, " Raise --buckets.");
    }
}

/* A large graph is seldom far from the usual, so without odds its layout takes the blame. */
static void find_luck(const ckl_diagnosis *found, ckl_findings *findings) {
    const bool is_usual = found->odds.is_known ? found->odds.rate >= 0.5
                                               : !ckl_model_has_uniform_layout(&found->model);
    if (is_usual)
        ckl_find(findings, "unlucky-size", "This size %s unlucky for the %s layout. ",
                 found->odds.is_known ? "is" : "may be", found->model.layout->name);
    else
        ckl_find(findings, "bad-luck", "%s looks like bad luck, which another draw should cure. ",
                 ckl_repeats_defeat(&found->duplicates, found->subject.goal, found->subject.slots)
                     ? "The failure that is left without the repeats"
                     : "This");
    say_odds(findings, found);
    if (is_usual)
        say_layout_advice(findings, &found->model);
}

static void find_peeling(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_core *core = &found->subject.anatomy->core;
    const uint32_t k = found->subject.slots + 1;
    const uint32_t bare = ckl_graph_bare_keys(&found->subject.document->graph);
    if (!core->edges && bare) {
        ckl_find(findings, "does-not-peel",
                 "The graph does not peel: its %u-core is empty, but %u key%s no bucket at all.", k,
                 bare, bare == 1 ? " has" : "s have");
        return;
    }
    if (!core->edges) {
        ckl_find(findings, "peels", "The graph peels: its %u-core is empty.", k);
        return;
    }
    ckl_find(findings, "does-not-peel",
             "The graph does not peel: its %u-core has %u key%s in %u bucket%s.", k, core->edges,
             ckl_plural(core->edges), core->vertices, ckl_plural(core->vertices));
    if (found->subject.goal == CKL_GOAL_PEEL)
        return;
    ckl_say(findings, " That matters only to builders that peel, such as xor and fuse filters.");
    if (found->rest_core && found->has_thresholds && found->model.choices.least > 2) {
        ckl_say(findings, " The load ");
        say_against(findings, found, found->thresholds.core_appears, "peeling");
        ckl_say(findings, ".");
    }
}

static void find_placement(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_placement *placement = &found->subject.anatomy->placement;
    const ckl_witness *witness = &placement->witness;
    if (!placement->stash) {
        ckl_find(findings, "placeable",
                 "A placement of every key exists. A table that fails to insert these keys has "
                 "given up after too few moves: `insert --max-moves` shows how many it needs.");
        return;
    }
    const uint64_t room = (uint64_t)witness->bucket_count * found->subject.slots;
    ckl_find(findings, "witness",
             "No placement holds every key, however many moves are allowed. The witness is %u "
             "key%s (",
             witness->key_count, ckl_plural(witness->key_count));
    ckl_say_keys(findings, found->subject.document, witness->keys, witness->key_count);
    ckl_say(findings,
            ") confined to %u bucket%s with %" PRIu64 " slot%s in all, so the stash is %u.",
            witness->bucket_count, ckl_plural(witness->bucket_count), room, ckl_plural(room),
            placement->stash);
}

static void find_rank(const ckl_diagnosis *found, ckl_findings *findings) {
    const ckl_xor_result *rows = &found->subject.anatomy->rows;
    const ckl_document *document = found->subject.document;
    if (rows->rank == document->graph.keys) {
        ckl_find(findings, "independent",
                 "The rows are independent, so every right-hand side has a solution.");
        return;
    }
    ckl_find(
        findings, "dependent",
        "The rows are dependent: their rank is %u of %u, so a random right-hand side has a "
        "solution with probability 2^-%u (exact). Each bucket occurs an even number of times in ",
        rows->rank, document->graph.keys, document->graph.keys - rows->rank);
    ckl_say_keys(findings, document, rows->refutation, rows->refutation_size);
    ckl_say(findings, ".");
}

static void put_in_words(const ckl_diagnosis *found, ckl_findings *findings) {
    if (found->relation.kind)
        ckl_find_relation_in_words(found, findings);
    if (!found->subject.document->size_is_known)
        ckl_find(
            findings, "size-unknown",
            "The file does not give the size of the table, so the load is unknown and nothing "
            "was tested against the random model: give --buckets. What follows is exact at any "
            "size.");
    if (found->has_model && !found->subject.model)
        find_layout(found, findings);
    if (!found->relation.kind)
        ckl_find_in_keys(found, findings);
    if (found->has_model)
        find_load(found, findings);
    if (found->fails_by_chance)
        find_luck(found, findings);
    if (found->subject.goal == CKL_GOAL_SOLVE)
        find_rank(found, findings);
    else
        find_peeling(found, findings);
    if (found->subject.goal == CKL_GOAL_PLACE)
        find_placement(found, findings);
}

ckl_status ckl_findings_make(const ckl_subject *subject, ckl_findings *findings, ckl_error *error) {
    ckl_diagnosis diagnosis = {0};
    const ckl_status status = ckl_diagnose(subject, &diagnosis, error);
    findings->count = 0;
    if (status == CKL_OK)
        put_in_words(&diagnosis, findings);
    ckl_diagnosis_release(&diagnosis);
    return status;
}
