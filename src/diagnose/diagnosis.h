/* Why a table fails: the evidence from one graph. findings.h puts it into words.
 *
 * Duplicate keys would upset every other test, so they are found first and dropped. All further
 * evidence is about the keys that are left, which are called the rest. */
#ifndef CKL_DIAGNOSE_DIAGNOSIS_H
#define CKL_DIAGNOSE_DIAGNOSIS_H

#include "diagnose/randomness.h"
#include "diagnose/recognize.h"
#include "diagnose/related.h"
#include "formats/document.h"
#include "graph/goal.h"
#include "structure/cores/cores.h"
#include "structure/placement/placement.h"
#include "structure/xor/xor.h"
#include "theory/asymptotic/threshold.h"

/* What a diagnosis needs of a graph's structure. Starts as {0}. */
typedef struct {
    ckl_census census;
    ckl_core core; /* the (slots + 1)-core: what peeling leaves */
    ckl_placement placement;
    ckl_placer *placer;  /* owns the placement's arrays */
    ckl_xor_result rows; /* of ckl_xor_find_dependent, for the goal `solve` only */
} ckl_dissection;

/* Finds the components, the core and a best placement. Cost: close to linear, but for `solve`. */
ckl_status ckl_dissection_take(const ckl_graph *graph, uint32_t slots, ckl_goal goal,
                               ckl_dissection *anatomy, ckl_error *error);
void ckl_dissection_release(ckl_dissection *anatomy);

typedef struct {
    const ckl_document *document;
    const ckl_model *model; /* NULL for a file of positions */
    uint32_t slots;
    const ckl_dissection *anatomy; /* of the document's graph */
    ckl_goal goal;
} ckl_subject;

/* How often truly random graphs of the same model fail in the same way. */
typedef struct {
    bool is_known;
    double rate;
    uint32_t trials, failures; /* 0 if the rate is exact */
} ckl_odds;

/* Starts as {0}, and ends in ckl_diagnosis_release even after a failure. */
typedef struct {
    ckl_subject subject;
    bool has_model;  /* false without keys, or without the table's size: nothing is tested */
    ckl_model model; /* the subject's, or a file's, with truly random choices and the rest's keys */

    ckl_repeats duplicates;   /* by value, among the keys of a key file */
    ckl_repeats sets;         /* by buckets, among the keys that are not known to be duplicates */
    uint32_t *origin;         /* the document's number for each key of `sets`; NULL if the same */
    uint32_t suspect;         /* the least size of a group of `sets` that chance does not explain */
    bool presumes_duplicates; /* a file's suspect groups were dropped as duplicates */

    ckl_relation relation; /* between a file's columns. If there is one, no other test is made */
    ckl_oddity oddity;
    bool has_unknown_layout; /* then there is no model, and `degrees` is only a description */

    uint32_t rest_keys, rest_stash, rest_core, rest_deficiency;
    uint32_t rest_unpeeled; /* the core's keys, and those with no bucket */
    /* The subject's goal. Where that is placement, which a fuse graph reaches, it is peeling. */
    ckl_goal explained;
    ckl_surprise identical, degrees, components, stash;

    bool has_thresholds; /* only ever for a uniform layout */
    ckl_thresholds thresholds;
    bool is_overloaded;
    bool fails_by_chance; /* the rest misses `explained`, and neither load nor hash is to blame */
    ckl_odds odds;        /* of that */
} ckl_diagnosis;

/* Cost: linear, and after a failure a bounded amount of theory or of fresh trials. */
ckl_status ckl_diagnose(const ckl_subject *subject, ckl_diagnosis *found, ckl_error *error);
void ckl_diagnosis_release(ckl_diagnosis *diagnosis);

/* Whether the choices are known to be truly random, so that there is no hash to blame. */
static inline bool ckl_is_truly_random(const ckl_diagnosis *diagnosis) {
    return diagnosis->subject.model && !diagnosis->subject.model->hash;
}

/* How far the rest is from a goal: its stash, its unpeeled keys or its rank's deficiency. */
static inline uint32_t ckl_rest_shortfall(const ckl_diagnosis *diagnosis, ckl_goal goal) {
    const uint32_t by_goal[CKL_GOAL_COUNT] = {diagnosis->rest_stash, diagnosis->rest_unpeeled,
                                              diagnosis->rest_deficiency};
    return by_goal[goal];
}

/* Whether there is an alarm that duplicates do not explain. */
bool ckl_doubts_hash(const ckl_diagnosis *diagnosis);

#endif
