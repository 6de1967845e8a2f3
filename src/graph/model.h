/* A model: all that decides a graph, except the trial. It is a plain value, and may be copied.
 *
 * Models are built from settings, which are the command's flags as text. A recipe is the same
 * settings on one line, spelt in one way only: it names the model in databases and in the API. */
#ifndef CKL_GRAPH_MODEL_H
#define CKL_GRAPH_MODEL_H

#include "base/options.h"
#include "graph/choices.h"
#include "graph/keys.h"

enum { CKL_MAX_SLOTS = 255, CKL_MAX_EDGE_SIZE = 64, CKL_RECIPE_TEXT = 1280, CKL_DEFAULT_SEED = 1 };

/* Theory can speak of tables far larger than any that can be generated. */
#define CKL_MAX_MODEL_SIZE ((uint64_t)1 << 48)
#define CKL_MAX_ALL_SLOTS ((uint64_t)1 << 56)

/* It also takes far more slots with one choice, where they bound the load of the fullest bin. */
static inline uint32_t ckl_most_slots(const ckl_choices *choices) {
    return choices->most == 1 ? 1 << 24 : CKL_MAX_SLOTS;
}

typedef struct ckl_layout ckl_layout;
typedef struct ckl_hash_family ckl_hash_family;

typedef struct {
    const ckl_layout *layout;
    uint64_t buckets, keys;
    ckl_choices choices;
    uint32_t slots;
    uint64_t seed;
    uint64_t subtable[CKL_MAX_CHOICES]; /* partite: the size of each. Otherwise zeros */
    uint32_t parameter;                 /* the layout's own setting: segment, tag bits or window */
    const ckl_hash_family *hash;        /* NULL: truly random choices */
    uint32_t degree;                    /* of the polynomial family */
    ckl_keys key_source;                /* what is hashed; unused without a hash family */
} ckl_model;

typedef enum {
    CKL_SET_MODEL,
    CKL_SET_CHOICES,
    CKL_SET_SLOTS,
    CKL_SET_SEGMENT,
    CKL_SET_TAG_BITS,
    CKL_SET_WINDOW,
    CKL_SET_HASH,
    CKL_SET_DEGREE,
    CKL_SET_KEY_PATTERN,
    CKL_SET_STRIDE,
    CKL_SET_BUCKETS,
    CKL_SET_KEYS,
    CKL_SET_LOAD,
    CKL_SET_SEED,
    CKL_SETTING_COUNT
} ckl_setting;

typedef struct {
    const char *value[CKL_SETTING_COUNT]; /* NULL where not given */
    const ckl_key_list *key_list;         /* the user's own keys, which must outlive the model */
} ckl_settings;

/* The flag, without its dashes. */
const char *ckl_setting_name(ckl_setting setting);

/* Reads every setting that is among the options. */
ckl_settings ckl_settings_read(ckl_options *options, const ckl_key_list *key_list);

/* Refuses a setting that the model has no use for, such as a segment without `fuse`. */
ckl_status ckl_model_build(const ckl_settings *settings, ckl_model *model, ckl_error *error);

/* For sweeps, where a setting may suit some models only: reports such settings, a bit each. */
ckl_status ckl_model_build_leniently(const ckl_settings *settings, ckl_model *model,
                                     unsigned *unused, ckl_error *error);
ckl_status ckl_refuse_unused_settings(unsigned unused, ckl_error *error);

/* The same model at another size. Subtables become as equal as possible. */
ckl_status ckl_model_resize(ckl_model *model, uint64_t buckets, uint64_t keys, ckl_error *error);

/* Keys / (buckets x slots). */
double ckl_model_load(const ckl_model *model);

/* The buckets that one choice gives a key: 1, except in the window layout. */
uint32_t ckl_model_choice_width(const ckl_model *model);

/* The most buckets that a key lists. */
uint32_t ckl_model_edge_size(const ckl_model *model);

/* Whether this is `partite`, `directed` or `distinct`, where a key's choices do not lie near each
 * other or follow from each other. Theory is about these layouts. */
bool ckl_model_has_uniform_layout(const ckl_model *model);

/* Whether components decide placement: two buckets per key and one slot per bucket. */
bool ckl_model_is_two_choice_one_slot(const ckl_model *model);

/* Whether some two subtables differ by more than one bucket. */
bool ckl_model_is_lopsided(const ckl_model *model);

/* Whether every trial gives the same graph, as under a hash family of one function. */
bool ckl_model_has_one_graph(const ckl_model *model);

/* Whether choices may be taken as random: they are, or their keys are, or XXH3 makes them. */
bool ckl_model_mixes_well(const ckl_model *model);

/* Writes the one spelling of the model. */
void ckl_model_recipe(const ckl_model *model, char recipe[CKL_RECIPE_TEXT]);

/* A recipe made from a key file holds its digest, and needs those keys again. Otherwise
 * `key_list` is NULL. */
ckl_status ckl_model_from_recipe(const char *recipe, const ckl_key_list *key_list, ckl_model *model,
                                 ckl_error *error);

/* The same for a recipe's words. It refuses any other word that has not been read. */
ckl_status ckl_model_from_words(ckl_options *words, const ckl_key_list *key_list, ckl_model *model,
                                ckl_error *error);

/* For describing a stored run, not for making its graphs: consecutive keys stand in for a file. */
ckl_status ckl_model_like_recipe(const char *recipe, ckl_model *model, ckl_error *error);

#endif
