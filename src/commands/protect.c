#include "commands/protect.h"

#include "store/store.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool leads_to(const char *path, const struct stat *file) {
    struct stat found;
    return stat(path, &found) == 0 && S_ISREG(found.st_mode) && found.st_dev == file->st_dev &&
           found.st_ino == file->st_ino;
}

bool ckl_is_same_file(const char *one, const char *other) {
    struct stat file;
    return stat(other, &file) == 0 && leads_to(one, &file);
}

/* `input` may be NULL, or - for a standard input that the shell took from a file. */
static bool is_input(const char *path, const char *input) {
    struct stat file;
    if (input && strcmp(input, "-") == 0)
        return fstat(STDIN_FILENO, &file) == 0 && leads_to(path, &file);
    return input && ckl_is_same_file(path, input);
}

ckl_status ckl_protect_data(const ckl_call *call, const char *flag, const char *path,
                            ckl_error *error) {
    const char *database = ckl_option_peek(&call->options, "db");
    const bool reads_file = call->operand_count && call->command->takes_graph;
    const char *loss = NULL;
    if (reads_file && is_input(path, call->operands[0]))
        loss = "the input";
    else if (is_input(path, ckl_option_peek(&call->options, "key-file")))
        loss = "the --key-file";
    else if (ckl_is_same_file(path, database ? database : CKL_USUAL_DATABASE) ||
             ckl_store_owns_file(path))
        loss = "a run database";
    if (!loss)
        return CKL_OK;
    return ckl_fail(error, CKL_INVALID,
                    "%s would replace the data of %s, %.200s: name another file", flag, loss, path);
}
