#include "report/tool.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* POSIX puts this in no header. */
extern char **environ;

/* Files and not pipes stand for the child's streams, so that neither side can block the other. */
enum { INPUT, OUTPUT, MESSAGES, STREAMS };

static int start(const char *const *words, FILE *const *streams, pid_t *child) {
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause)
        return cause;
    for (int i = 0; i < STREAMS && !cause; i++)
        cause = posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
    if (!cause)
        cause = posix_spawnp(child, words[0], &actions, NULL, (char *const *)words, environ);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

static ckl_status read_back(FILE *stream, ckl_text *text, ckl_error *error) {
    char block[8192];
    rewind(stream);
    for (size_t length; (length = fread(block, 1, sizeof block, stream)) > 0;)
        ckl_text_append(text, block, length);
    if (ferror(stream))
        return ckl_fail(error, CKL_IO, "cannot read a temporary file: %s", strerror(errno));
    return ckl_text_status(text, error);
}

/* Both programs put the reason on the last line of their messages. */
static ckl_status complain(const char *program, int outcome, FILE *messages, ckl_error *error) {
    char line[256], last[256] = "it gave no picture and no reason";
    rewind(messages);
    while (fgets(line, sizeof line, messages))
        if (line[strspn(line, " \t\r\n")])
            snprintf(last, sizeof last, "%.*s", (int)strcspn(line, "\r\n"), line);
    if (WIFSIGNALED(outcome))
        return ckl_fail(error, CKL_IO, "%s was ended by signal %d", program, WTERMSIG(outcome));
    return ckl_fail(error, CKL_IO, "%s failed: %s", program, last + strspn(last, " \t"));
}

static ckl_status run(const char *const *words, const char *package, const ckl_text *source,
                      ckl_text *picture, ckl_error *error) {
    CKL_TRY(ckl_text_status(source, error));
    ckl_status status;
    FILE *streams[STREAMS] = {tmpfile(), tmpfile(), tmpfile()};
    if (!streams[INPUT] || !streams[OUTPUT] || !streams[MESSAGES] ||
        fputs(ckl_text_string(source), streams[INPUT]) < 0 || fflush(streams[INPUT]) != 0)
        CKL_CHECK(ckl_fail(error, CKL_IO, "cannot write a temporary file: %s", strerror(errno)));
    rewind(streams[INPUT]);
    pid_t child;
    const int cause = start(words, streams, &child);
    if (cause == ENOENT)
        CKL_CHECK(ckl_fail(error, CKL_IO, "%s is not on the PATH: install the package %s", words[0],
                           package));
    if (cause)
        CKL_CHECK(ckl_fail(error, CKL_IO, "cannot start %s, of the package %s: %s", words[0],
                           package, strerror(cause)));
    int outcome = 0;
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR)
        continue;
    const size_t before = picture->length;
    CKL_CHECK(read_back(streams[OUTPUT], picture, error));
    if (outcome != 0 || picture->length == before)
        status = complain(words[0], outcome, streams[MESSAGES], error);
done:
    for (int i = 0; i < STREAMS; i++)
        if (streams[i])
            fclose(streams[i]);
    return status;
}

ckl_status ckl_run_graphviz(const ckl_text *dot, ckl_picture_type type, ckl_text *picture,
                            ckl_error *error) {
    const char *const words[] = {"dot",
                                 type == CKL_PNG   ? "-Tpng"
                                 : type == CKL_PDF ? "-Tpdf"
                                                   : "-Tsvg",
                                 type == CKL_PNG ? "-Gdpi=120" : NULL, NULL};
    return run(words, "graphviz", dot, picture, error);
}

/* -d leaves the user's start-up file unread, so that a figure is the same for everyone. */
ckl_status ckl_run_gnuplot(const ckl_text *script, ckl_text *picture, ckl_error *error) {
    const char *const words[] = {"gnuplot", "-d", NULL};
    return run(words, "gnuplot (gnuplot-nox on a Debian server)", script, picture, error);
}
