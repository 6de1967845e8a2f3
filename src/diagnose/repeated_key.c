#include "diagnose/repeated_key.h"

const char *ckl_repeat_effect(ckl_goal goal) {
    if (goal == CKL_GOAL_PLACE)
        return "needs one more slot in the same buckets, so that placement fails more often";
    return goal == CKL_GOAL_PEEL ? "stops peeling for every seed and table size"
                                 : "makes the rows dependent for every seed and table size";
}

ckl_status ckl_check_repeated_key(const ckl_model *model, ckl_goal goal, ckl_error *error) {
    const ckl_key_list *list = model->key_source.list;
    if (!list)
        return CKL_OK;
    ckl_repeats repeats = {0};
    ckl_status status = ckl_repeats_of_values(list->values, (uint32_t)model->keys, &repeats, error);
    const bool matters = goal == CKL_GOAL_PLACE ? repeats.repeats > 0
                                                : ckl_repeats_defeat(&repeats, goal, model->slots);
    if (status == CKL_OK && matters) {
        uint32_t again = repeats.largest + 1;
        while (repeats.first[again] != repeats.largest)
            again++;
        status = ckl_fail(error, CKL_LIMIT,
                          "the key file repeats the key of %s %u %s %u, and a repeated key "
                          "%s: remove the repeats (%u in all)",
                          list->counts_items ? "item" : "line", list->lines[repeats.largest],
                          list->counts_items ? "as item" : "on line", list->lines[again],
                          ckl_repeat_effect(goal), repeats.repeats);
    }
    ckl_repeats_release(&repeats);
    return status;
}
