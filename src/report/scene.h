/* What a drawing shows: the facts about each key and bucket, and the part that fits on a page. */
#ifndef CKL_REPORT_SCENE_H
#define CKL_REPORT_SCENE_H

#include "formats/document.h"
#include "graph/goal.h"

typedef enum {
    CKL_SHOW_ALL,
    CKL_SHOW_CYCLIC,
    CKL_SHOW_WITNESS,
    CKL_SHOW_CORE,
    CKL_SHOW_BEST /* the first of those that fits and is not empty */
} ckl_part;

/* The word for --show, or NULL from CKL_SHOW_BEST on. */
const char *ckl_part_word(size_t part, const char **summary);

/* The marks of a key or a bucket. One with neither of the first two lies in a tree. */
enum {
    CKL_IN_UNICYCLIC = 1,
    CKL_IN_COMPLEX = 2,
    CKL_IN_TWO_CORE = 4,
    CKL_IN_CORE = 8,     /* the (slots + 1)-core, which decides placement */
    CKL_IN_WITNESS = 16, /* of the goal's failure: overfull buckets, the core or dependent keys */
    CKL_IS_STASHED = 32, /* a key that one best placement leaves out */
    CKL_IS_CUT = 64,     /* a bucket with keys that belong to the part and found no room */
    CKL_IS_DRAWN = 128
};

enum { CKL_SCENE_TEXT = 320 };

/* Starts as {0}, and ends in ckl_scene_release even after a failure. */
typedef struct {
    const ckl_document *document;
    ckl_goal goal;
    uint32_t core_keys, rank; /* the rank for `solve` only */
    uint32_t slots, stash, trees, unicyclic, complex;
    uint8_t *key_marks, *bucket_marks;
    ckl_part part;
    uint32_t drawn_buckets, drawn_keys;
    char left_out[CKL_SCENE_TEXT]; /* a sentence; empty if the whole graph is drawn */
} ckl_scene;

/* `limit` is the most buckets and keys, together, to draw. A part that exceeds it gives up its
 * least cyclic and smallest components first. A drawn key always has all its buckets drawn. */
ckl_status ckl_scene_compose(const ckl_document *document, uint32_t slots, ckl_goal goal,
                             ckl_part part, uint32_t limit, ckl_scene *scene, ckl_error *error);
void ckl_scene_release(ckl_scene *scene);

/* Appends the scene as Graphviz source, with its legend. The names may be none. */
void ckl_scene_write_dot(const ckl_scene *scene, const ckl_names *key_names, const char *title,
                         ckl_text *out);

#endif
