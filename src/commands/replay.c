#include "commands/replay.h"

#include "store/runs.h"

const cli_flag cli_replay_flags[] = {
    {"run", "ID", "take the model of this stored run; --trial picks the graph", NULL, 0},
    {0},
};

ckl_status cli_read_or_replay(cli_call *call, cli_input_needs needs, cli_input *input,
                              ckl_error *error) {
    uint64_t run = 0;
    CKL_TRY(cli_count(call, "run", 1, INT64_MAX, &run, error));
    if (!run)
        return cli_read_input(call, needs, input, error);
    if (call->operand_count)
        return ckl_fail(error, CKL_INVALID, "give a file or --run, not both");
    char recipe[CKL_RECIPE_TEXT];
    ckl_store *store;
    CKL_TRY(
        ckl_store_open(cli_database_path(call), CKL_STORE_READ, cli_tell_of_wait, &store, error));
    const ckl_status status = ckl_store_recipe(store, (int64_t)run, recipe, error);
    ckl_store_close(store);
    CKL_TRY(status);
    return cli_read_stored_input(call, recipe, needs, input, error);
}
