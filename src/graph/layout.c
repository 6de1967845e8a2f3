#include "graph/layout.h"

#include "base/text.h"

#include <string.h>

const ckl_layout *const ckl_layouts[] = {&ckl_layout_partite,
                                         &ckl_layout_directed,
                                         &ckl_layout_distinct,
                                         &ckl_layout_fuse,
                                         &ckl_layout_tagged,
                                         &ckl_layout_window,
                                         NULL};

ckl_status ckl_layout_find(const char *name, const ckl_layout **layout, ckl_error *error) {
    char known[128] = "";
    for (size_t i = 0; (*layout = ckl_layouts[i]); i++) {
        const char *alias = (*layout)->alias;
        if (strcmp(name, (*layout)->name) == 0 || (alias && strcmp(name, alias) == 0))
            return CKL_OK;
        ckl_append(known, sizeof known, "%s%s", i ? ", " : "", (*layout)->name);
        if (alias)
            ckl_append(known, sizeof known, " (or %s)", alias);
    }
    return ckl_fail(error, CKL_INVALID, "--model %.60s: use one of %s", name, known);
}
