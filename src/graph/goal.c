#include "graph/goal.h"

const char *const ckl_goal_names[CKL_GOAL_COUNT] = {"place", "peel"};

const char *ckl_goal_word(size_t index, const char **summary) {
    static const char *const summaries[CKL_GOAL_COUNT] = {
        "every key has a slot or a place in the stash",
        "peeling places every key, as xor filters and invertible Bloom tables need"};
    *summary = index < CKL_GOAL_COUNT ? summaries[index] : NULL;
    return index < CKL_GOAL_COUNT ? ckl_goal_names[index] : NULL;
}
