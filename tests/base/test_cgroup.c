/* Folders that stand for /proc/self and for the mounted hierarchies. */
#include "support/testing.h"

#include "base/cgroup.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_MADE = 64, NAME = 128 };

static char folder[] = "cgroup-XXXXXX";
static char made[MOST_MADE][NAME];
static size_t made_count;

static void remember(const char *path) {
    require(made_count < MOST_MADE, "too many files");
    snprintf(made[made_count++], NAME, "%s", path);
}

static void put(const char *path, const char *text) {
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        char parent[NAME];
        snprintf(parent, sizeof parent, "%.*s", (int)(slash - path), path);
        if (mkdir(parent, 0700) == 0)
            remember(parent);
    }
    if (access(path, F_OK) != 0)
        remember(path);
    FILE *file = fopen(path, "w");
    require(file && fputs(text, file) >= 0 && fclose(file) == 0, "cannot write %s", path);
}

TEST(a_limit_above_the_process_binds_it) {
    put("self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                          "30 22 0:26 / two rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
    put("self/cgroup", "0::/slurm/job_7/step_0/task_0\n");
    put("two/slurm/job_7/step_0/task_0/memory.max", "max\n");
    put("two/slurm/job_8/memory.max", "1000\n");
    assert_true(ckl_cgroup_memory_limit("self") == UINT64_MAX);
    put("two/slurm/job_7/step_0/memory.max", "5000\n");
    put("two/slurm/job_7/memory.max", "4000\n");
    put("two/slurm/memory.max", "6000\n");
    assert_near((double)ckl_cgroup_memory_limit("self"), 4000, 0);
}

TEST(the_first_version_has_a_hierarchy_for_memory) {
    put("self/mountinfo", "31 22 0:27 / cpu rw - cgroup cgroup rw,cpu\n"
                          "32 22 0:28 / v\\0401 rw - cgroup cgroup rw,hugetlb,memory\n"
                          "33 22 0:29 / unified rw - cgroup2 cgroup2 rw\n");
    put("self/cgroup", "5:cpu:/other\n4:hugetlb,memory:/slurm/job:7\n0::/\n");
    put("cpu/memory.limit_in_bytes", "1\n");
    put("v 1/other/memory.limit_in_bytes", "2\n");
    put("v 1/memory.limit_in_bytes", "9223372036854771712\n");
    put("v 1/slurm/job:7/memory.limit_in_bytes", "8589934592\n");
    assert_int_equal(ckl_cgroup_memory_limit("self"), 8589934592);
}

TEST(a_container_sees_only_its_own_branch) {
    put("box/memory.max", "3000\n");
    put("box/inner/memory.max", "2000\n");
    put("self/mountinfo", "30 22 0:26 /pods/a box rw - cgroup2 cgroup2 rw\n");
    put("self/cgroup", "0::/pods/a/inner\n");
    assert_int_equal(ckl_cgroup_memory_limit("self"), 2000);
    put("self/cgroup", "0::/pods/ab\n");
    assert_true(ckl_cgroup_memory_limit("self") == UINT64_MAX);
    put("self/mountinfo", "30 22 0:26 / box rw - cgroup2 cgroup2 rw\n");
    put("self/cgroup", "0::/\n");
    assert_int_equal(ckl_cgroup_memory_limit("self"), 3000);
}

TEST(missing_or_broken_files_give_no_limit) {
    assert_true(ckl_cgroup_memory_limit("absent") == UINT64_MAX);
    put("self/cgroup", "\n0\n0::/\n");
    put("self/mountinfo", "\n - \n - cgroup2\n - cgroup2 a b\n");
    assert_true(ckl_cgroup_memory_limit("self") == UINT64_MAX);
}

static int enter_folder(void **state __attribute__((unused))) {
    return !mkdtemp(folder) || chdir(folder);
}

static int leave_folder(void **state __attribute__((unused))) {
    while (made_count)
        remove(made[--made_count]);
    return chdir("..") || rmdir(folder);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_limit_above_the_process_binds_it),
        cmocka_unit_test(the_first_version_has_a_hierarchy_for_memory),
        cmocka_unit_test(a_container_sees_only_its_own_branch),
        cmocka_unit_test(missing_or_broken_files_give_no_limit),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
