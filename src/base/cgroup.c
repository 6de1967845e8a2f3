/* The file `cgroup` names the process's group in each hierarchy, and `mountinfo` tells where a
 * hierarchy, or in a container just a branch of it, can be seen. A limit binds every group below
 * it, and Slurm sets its own some levels above the process. See cgroups(7) and proc(5). */
#include "base/cgroup.h"

#include "base/text.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE = 3 * PATH_MAX };

typedef struct {
    const char *file_system, *limit_file;
    const char *controller; /* NULL in version 2, where one hierarchy holds them all */
} interface;

static const interface interfaces[] = {{"cgroup2", "memory.max", NULL},
                                       {"cgroup", "memory.limit_in_bytes", "memory"}};

static FILE *open_in(const char *folder, const char *name) {
    char path[PATH_MAX];
    const bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path;
    return fits ? fopen(path, "re") : NULL;
}

/* A group with no limit has no file, or the word "max" in it. */
static uint64_t limit_of_group(const char *folder, const interface *version) {
    char line[32] = "";
    FILE *file = open_in(folder, version->limit_file);
    if (!file)
        return UINT64_MAX;
    const uint64_t limit = fgets(line, sizeof line, file) ? strtoull(line, NULL, 10) : 0;
    fclose(file);
    return limit ? limit : UINT64_MAX;
}

/* Lines are "number:controllers:group". */
static bool find_group(const char *process, const interface *version, char group[PATH_MAX]) {
    FILE *file = open_in(process, "cgroup");
    bool found = false;
    for (char line[LINE]; file && !found && fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        found = rest && (version->controller ? ckl_list_holds(controllers, version->controller)
                                             : !*controllers);
        if (found)
            snprintf(group, PATH_MAX, "%s", strsep(&rest, "\n"));
    }
    if (file)
        fclose(file);
    return found;
}

/* `mountinfo` writes a space, and the like, as a backslash and three octal digits. */
static char *unescape(char *path) {
    char *out = path;
    for (const char *in = path; *in; in++) {
        const bool is_escape = *in == '\\' && strspn(in + 1, "01234567") >= 3;
        *out++ = (char)(is_escape ? (in[1] - '0') * 64 + (in[2] - '0') * 8 + (in[3] - '0') : *in);
        in += is_escape ? 3 : 0;
    }
    *out = '\0';
    return path;
}

/* The least limit from the group up to `branch`, which is mounted at `mount_point`. */
static uint64_t limit_along_path(const interface *version, const char *group, const char *branch,
                                 const char *mount_point) {
    const size_t shared = strcmp(branch, "/") == 0 ? 0 : strlen(branch);
    const bool is_below =
        strncmp(group, branch, shared) == 0 && (group[shared] == '/' || !group[shared]);
    char folder[PATH_MAX];
    if (!is_below ||
        snprintf(folder, sizeof folder, "%s%s", mount_point, group + shared) >= (int)sizeof folder)
        return UINT64_MAX;
    uint64_t least = UINT64_MAX;
    for (;;) {
        const uint64_t limit = limit_of_group(folder, version);
        least = CKL_MIN(least, limit);
        char *slash = strrchr(folder + strlen(mount_point), '/');
        if (!slash)
            return least;
        *slash = '\0';
    }
}

/* A line is "id parent device branch mount-point ... - file-system source options". */
static uint64_t limit_through_mount(const interface *version, const char *group, char *line) {
    char *rest = strstr(line, " - ");
    if (!rest)
        return UINT64_MAX;
    rest += strlen(" - ");
    const char *file_system = strsep(&rest, " ");
    strsep(&rest, " ");
    const char *options = strsep(&rest, "\n");
    if (!options || strcmp(file_system, version->file_system) != 0 ||
        (version->controller && !ckl_list_holds(options, version->controller)))
        return UINT64_MAX;
    for (int skipped = 0; skipped < 3; skipped++)
        strsep(&line, " ");
    char *branch = strsep(&line, " "), *mount_point = strsep(&line, " ");
    if (!branch || !mount_point)
        return UINT64_MAX;
    return limit_along_path(version, group, unescape(branch), unescape(mount_point));
}

uint64_t ckl_cgroup_memory_limit(const char *process) {
    uint64_t least = UINT64_MAX;
    for (size_t i = 0; i < CKL_COUNT(interfaces); i++) {
        char group[PATH_MAX], line[LINE];
        FILE *mounts =
            find_group(process, &interfaces[i], group) ? open_in(process, "mountinfo") : NULL;
        if (!mounts)
            continue;
        while (fgets(line, sizeof line, mounts)) {
            const uint64_t limit = limit_through_mount(&interfaces[i], group, line);
            least = CKL_MIN(least, limit);
        }
        fclose(mounts);
    }
    return least;
}
