#include "commands/placer.h"

#include <string.h>

static const char *placer_word(size_t index, const char **summary) {
    static const char *const names[] = {"exact", "selfless", NULL};
    *summary = NULL;
    return names[index];
}

const cli_flag cli_placer_flags[] = {
    {"placer", "NAME", "a heuristic is tried beside exact placement", placer_word, 0},
    {0},
};

ckl_status cli_read_placer(cli_call *call, bool *selfless, ckl_error *error) {
    const char *placer = cli_text(call, "placer");
    *selfless = placer && strcmp(placer, "selfless") == 0;
    if (placer && !*selfless && strcmp(placer, "exact") != 0)
        return ckl_fail(error, CKL_INVALID, "--placer %.60s: use exact or selfless", placer);
    return CKL_OK;
}
