/* The one place that reads a user's file. */
#ifndef CKL_FORMATS_TEXT_LOAD_H
#define CKL_FORMATS_TEXT_LOAD_H

#include "formats/text/source.h"

/* Reads the whole file, unzips it and decodes it. `path` may be "-", and must outlive the source.
 * `encoding` is a name that iconv knows, or NULL to go by the content. The source is to be released
 * even after a failure. */
ckl_status ckl_source_load(const char *path, const char *encoding, ckl_source *source,
                           ckl_error *error);

#endif
