#include "graph/hash.h"

#include "base/text.h"

#include <string.h>

const ckl_hash_family *const ckl_hash_families[] = {&ckl_hash_xxh3,       &ckl_hash_tabulation,
                                                    &ckl_hash_polynomial, &ckl_hash_multiply_shift,
                                                    &ckl_hash_identity,   NULL};

ckl_status ckl_hash_family_find(const char *name, const ckl_hash_family **family,
                                ckl_error *error) {
    char known[128] = "";
    for (size_t i = 0; (*family = ckl_hash_families[i]); i++) {
        if (strcmp(name, (*family)->name) == 0)
            return CKL_OK;
        ckl_append(known, sizeof known, "%s%s", i ? ", " : "", (*family)->name);
    }
    return ckl_fail(error, CKL_INVALID, "--hash %.60s: use one of %s", name, known);
}
