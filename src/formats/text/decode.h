/* From the bytes of a file to clean text. */
#ifndef CKL_FORMATS_TEXT_DECODE_H
#define CKL_FORMATS_TEXT_DECODE_H

#include "formats/text/source.h"

/* Converts the source's bytes in place. `encoding` is a name that iconv knows, or NULL. */
ckl_status ckl_source_decode(ckl_source *source, const char *encoding, ckl_error *error);

/* Refuses data that is not text, by name where its first bytes tell. */
ckl_status ckl_source_check_start(const ckl_source *source, const char *encoding, ckl_error *error);

#endif
