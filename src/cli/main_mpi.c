/* cuckoolab-mpi: rank 0 is the ordinary command, with the other ranks in place of its threads. */
#include "base/cpu.h"
#include "cli/output.h"
#include "cli/program.h"
#include "runner/ranks.h"

#include <signal.h>
#include <string.h>

/* Open MPI binds a single rank to one core. The binding may be meant, so it is not undone. */
static void notice_binding(void) {
    static bool has_looked;
    if (has_looked || ckl_ranks_count() > 1)
        return;
    has_looked = true;
    const unsigned own = ckl_cpu_count(), launcher = ckl_parent_cpu_count();
    if (own < launcher)
        cli_notice("this single rank is bound to %u of %u processors: "
                   "`mpirun --bind-to none` gives its threads them all",
                   own, launcher);
}

static ckl_status run_trials(const ckl_job *job, ckl_error *error) {
    notice_binding();
    return ckl_run_ranks(job, error);
}

int main(int count, char **arguments) {
    int exit_status = 0;
    if (ckl_ranks_join(&count, &arguments) == 0) {
        for (int i = 1; i < count && ckl_ranks_count() > 1; i++)
            if (strncmp(arguments[i], "--threads", strlen("--threads")) == 0)
                cli_notice("--threads has no effect: each rank after the first is one worker");
        exit_status = cli_main(count, arguments, run_trials);
    } else {
        /* A scheduler signals every rank. Rank 0 must still hear of the batches under way. */
        signal(SIGINT, SIG_IGN);
        signal(SIGTERM, SIG_IGN);
        ckl_ranks_serve();
    }
    ckl_ranks_leave();
    return exit_status;
}
