/* What the tests of ckl_call share: a folder of their own, and a call in one line. */
#ifndef CKL_TESTS_CALLS_H
#define CKL_TESTS_CALLS_H

#include "base/json.h"
#include "support/testing.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *command, *options, *operand; /* the last may be NULL */
} request;

/* `result` gets the parsed JSON, or NULL. It may itself be NULL. */
static inline ckl_status ask(request asked, const ckl_graph *graph, json_t **result,
                             ckl_error *error) {
    ckl_call *call;
    const char *json = NULL;
    ckl_status status = ckl_call_new(asked.command, asked.options, &call, error);
    if (status == CKL_OK && asked.operand)
        status = ckl_call_add_operand(call, asked.operand, error);
    if (status == CKL_OK)
        status = ckl_call_run(call, graph, &json, error);
    if (result)
        *result = json ? json_loads(json, 0, NULL) : NULL;
    ckl_call_free(call);
    return status;
}

static inline void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    require(file && fputs(text, file) >= 0 && fclose(file) == 0, "cannot write %s", path);
}

static char test_folder[] = "/tmp/cuckoolab-test-XXXXXX";

static inline int enter_folder(void **state) {
    (void)state;
    return !mkdtemp(test_folder) || chdir(test_folder);
}

static inline int remove_folder(void **state) {
    (void)state;
    DIR *folder = opendir(".");
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        unlink(entry->d_name);
    return !folder || closedir(folder) || rmdir(test_folder);
}

#endif
