/* What a table is for, and so what counts as its failure. */
#ifndef CKL_GRAPH_GOAL_H
#define CKL_GRAPH_GOAL_H

#include "base/options.h"

typedef enum {
    CKL_GOAL_PLACE, /* a best placement leaves no more keys than the stash holds */
    CKL_GOAL_PEEL,  /* the (slots + 1)-core is empty */
    CKL_GOAL_SOLVE, /* the rows are independent, so every right-hand side has a solution */
    CKL_GOAL_COUNT
} ckl_goal;

extern const char *const ckl_goal_names[CKL_GOAL_COUNT];

/* Refuses slots that the goal has no meaning for. */
ckl_status ckl_goal_check_slots(ckl_goal goal, uint32_t slots, ckl_error *error);

/* The goal of that name, or else placement. */
ckl_goal ckl_goal_named(const char *name);

/* The words of --goal. */
ckl_word_list ckl_goal_word;

#endif
