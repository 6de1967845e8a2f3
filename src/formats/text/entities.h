/* The character entities of GML and Pajek: &amp;, &eacute;, &#233; and &#xE9;. */
#ifndef CKL_FORMATS_TEXT_ENTITIES_H
#define CKL_FORMATS_TEXT_ENTITIES_H

#include "formats/text/span.h"

/* Appends the text with its entities decoded. An & that starts none stays as it is. */
void ckl_append_decoded(ckl_text *out, ckl_span text);

#endif
