#include "diagnose/sentences.h"

void ckl_say_keys(ckl_findings *findings, const ckl_document *document, const uint32_t *keys,
                  uint32_t count) {
    ckl_say(findings, "%s%s", document->lines ? "line" : "key", ckl_plural(count));
    for (uint32_t i = 0; i < CKL_MIN(count, CKL_KEYS_NAMED); i++) {
        const char *between = i + 1 == count ? " and " : ", ";
        ckl_say(findings, "%s%u", i ? between : " ",
                document->lines ? ckl_document_line(document, keys[i]) : keys[i]);
    }
    if (count > CKL_KEYS_NAMED)
        ckl_say(findings, " and %u more", count - CKL_KEYS_NAMED);
}
