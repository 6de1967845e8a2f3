#include "table/strategy.h"

#include "base/number.h"
#include "base/text.h"

#include <string.h>

const ckl_strategy *const ckl_strategies[] = {
    &ckl_strategy_classic,
    &ckl_strategy_look_first,
    &ckl_strategy_random_walk,
    &ckl_strategy_bfs,
    NULL,
};

const char *ckl_strategy_word(size_t index, const char **summary) {
    const ckl_strategy *strategy = ckl_strategies[index];
    if (strategy)
        *summary = strategy->summary;
    return strategy ? strategy->name : NULL;
}

ckl_status ckl_strategy_find(const char *name, const ckl_strategy **strategy, ckl_error *error) {
    char names[128] = "";
    for (size_t i = 0; (*strategy = ckl_strategies[i]); i++) {
        if (strcmp(name, (*strategy)->name) == 0)
            return CKL_OK;
        ckl_append(names, sizeof names, "%s%s", i ? ", " : "", (*strategy)->name);
    }
    return ckl_fail(error, CKL_INVALID, "--strategy %.60s: use one of %s", name, names);
}

const ckl_strategy *ckl_strategy_usual(bool is_two_choice_one_slot) {
    return is_two_choice_one_slot ? &ckl_strategy_classic : &ckl_strategy_random_walk;
}

ckl_status ckl_parse_max_moves(const char *text, uint64_t *max_moves, ckl_error *error) {
    if (strcmp(text, "unlimited") == 0)
        *max_moves = CKL_UNLIMITED;
    else if (ckl_parse_count("max-moves", text, 0, CKL_MOST_MOVES, max_moves, NULL) != CKL_OK)
        return ckl_fail(error, CKL_INVALID,
                        "--max-moves %.60s: give a whole number from 0 to %d, or unlimited", text,
                        CKL_MOST_MOVES);
    return CKL_OK;
}
