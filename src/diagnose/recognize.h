/* The model that a file of positions is to be compared with.
 *
 * A file does not name its layout, and a sound fuse filter would fail every test of a plain table.
 * So the layout is read from the shape that all keys share. */
#ifndef CKL_DIAGNOSE_RECOGNIZE_H
#define CKL_DIAGNOSE_RECOGNIZE_H

#include "formats/document.h"

/* For a document with keys and a known size. `different` counts its different sets of buckets.
 * The model's choices are all 0 if some key has none, or more than a model may. Cost: linear. */
ckl_status ckl_recognize_model(const ckl_document *document, uint32_t slots, uint32_t different,
                               ckl_model *model, ckl_error *error);

#endif
