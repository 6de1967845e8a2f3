/* The model that a file of positions is to be compared with.
 *
 * A file does not name its layout, and a sound fuse filter would fail every test of a plain table.
 * So the layout is read from the shape that all keys share. */
#ifndef CKL_DIAGNOSE_RECOGNIZE_H
#define CKL_DIAGNOSE_RECOGNIZE_H

#include "formats/document.h"

/* For a document with keys. `different` counts its different sets of buckets.
 * The model's choices are all 0 if some key has none, or more than a model may. Cost: linear. */
ckl_status ckl_recognize_model(const ckl_document *document, uint32_t slots, uint32_t different,
                               ckl_model *model, ckl_error *error);

/* What sets rows apart from every layout that is known. Starts as {0}, which is nothing. */
typedef struct {
    uint32_t band; /* each key's buckets lie within so many consecutive ones, too few for chance */
    uint32_t fewest, most; /* buckets of a key, if their number varies more than a table's would */
    bool is_structure;     /* the file is in a format for codes and networks */
} ckl_oddity;

/* For the same document and its model. Cost: linear. */
ckl_oddity ckl_find_oddity(const ckl_document *document, const ckl_model *model,
                           uint32_t different);

#endif
