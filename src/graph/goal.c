#include "graph/goal.h"

#include <string.h>

const char *const ckl_goal_names[CKL_GOAL_COUNT] = {"place", "peel", "solve"};

const char *ckl_goal_word(size_t index, const char **summary) {
    static const char *const summaries[CKL_GOAL_COUNT] = {
        "every key has a slot or a place in the stash",
        "peeling places every key, as xor filters and invertible Bloom tables need",
        "the rows are independent, as retrieval structures and key-value encodings need"};
    *summary = index < CKL_GOAL_COUNT ? summaries[index] : NULL;
    return index < CKL_GOAL_COUNT ? ckl_goal_names[index] : NULL;
}

ckl_status ckl_goal_check_slots(ckl_goal goal, uint32_t slots, ckl_error *error) {
    if (goal == CKL_GOAL_SOLVE && slots != 1)
        return ckl_fail(error, CKL_INVALID,
                        "--goal solve needs --slots 1: a bucket is one variable");
    return CKL_OK;
}

ckl_goal ckl_goal_named(const char *name) {
    for (ckl_goal goal = 0; name && goal < CKL_GOAL_COUNT; goal++)
        if (strcmp(name, ckl_goal_names[goal]) == 0)
            return goal;
    return CKL_GOAL_PLACE;
}
