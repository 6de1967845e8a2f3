#include "cli/program.h"

int main(int count, char **arguments) {
    return cli_main(count, arguments, ckl_run_threads);
}
