#include "commands/commands.h"
#include "store/execute.h"

ckl_status cli_run_trials(const ckl_job *job, ckl_error *error) {
    return ckl_run_threads(job, error);
}

int main(int count, char **arguments) {
    return cli_main(count, arguments);
}
