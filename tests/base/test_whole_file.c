#include "support/testing.h"

#include "base/whole_file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char folder[] = "whole-file-XXXXXX";

static int enter_folder(void **state __attribute__((unused))) {
    return !mkdtemp(folder) || chdir(folder);
}

/* This fails if a temporary file was left behind. */
static int leave_folder(void **state __attribute__((unused))) {
    unlink("link");
    return unlink("file") || chdir("..") || rmdir(folder);
}

static void assert_holds(const char *expected) {
    char text[16] = "";
    FILE *file = fopen("file", "r");
    require(file && fgets(text, sizeof text, file), "no file");
    fclose(file);
    assert_string_equal(text, expected);
}

TEST(a_file_changes_only_at_the_commit) {
    ckl_whole_file file;
    assert_ok(ckl_whole_file_write("file", "old", 3, &error));
    for (int commits = 0; commits < 2; commits++) {
        assert_ok(ckl_whole_file_open("file", &file, &error));
        fputs("new", file.stream);
        fflush(file.stream);
        assert_holds("old");
        if (commits)
            assert_ok(ckl_whole_file_commit(&file, &error));
        ckl_whole_file_discard(&file);
    }
    assert_holds("new");
}

TEST(links_and_modes_are_kept) {
    struct stat found;
    assert_ok(ckl_whole_file_write("file", "old", 3, &error));
    require(chmod("file", 0640) == 0 && symlink("file", "link") == 0, "no link");
    assert_ok(ckl_whole_file_write("link", "linked", 6, &error));
    assert_holds("linked");
    assert_true(lstat("link", &found) == 0 && S_ISLNK(found.st_mode));
    assert_true(stat("file", &found) == 0 && (found.st_mode & 0777) == 0640);
}

TEST(failures_name_the_file) {
    assert_refused(ckl_whole_file_write("no/file", "", 0, &error), CKL_IO, "cannot write no/file");
    assert_refused(ckl_whole_file_write(".", "", 0, &error), CKL_IO, "cannot write .");
    assert_refused(ckl_whole_file_write("", "", 0, &error), CKL_INVALID, "empty");
}

static ckl_status write_file(void *context __attribute__((unused))) {
    return ckl_whole_file_write("file", "x", 1, NULL);
}

TEST(every_allocation_may_fail) {
    fail_each_allocation(write_file, NULL);
}

typedef struct {
    bool file_fails;
    off_t bytes_synced, size_at_file_sync, size_at_folder_sync; /* the sizes are those of "file" */
} sync_record;
static sync_record syncs;

/* Stands in for the system's, in this program. */
int fsync(int descriptor) { // NOLINT(readability-inconsistent-declaration-parameter-name)
    struct stat synced, named = {0};
    if (fstat(descriptor, &synced) != 0)
        return -1;
    (void)stat("file", &named);
    if (S_ISDIR(synced.st_mode)) {
        syncs.size_at_folder_sync = named.st_size;
        return 0;
    }
    syncs.bytes_synced = synced.st_size;
    syncs.size_at_file_sync = named.st_size;
    errno = EIO;
    return syncs.file_fails ? -1 : 0;
}

TEST(the_bytes_are_on_the_disk_before_they_replace_the_old_file) {
    assert_ok(ckl_whole_file_write("file", "old", 3, &error));
    syncs = (sync_record){.file_fails = true};
    assert_refused(ckl_whole_file_write("file", "newer", 5, &error), CKL_IO, "cannot write file");
    assert_holds("old");
    syncs = (sync_record){0};
    assert_ok(ckl_whole_file_write("file", "newer", 5, &error));
    assert_int_equal(syncs.bytes_synced, 5);
    assert_int_equal(syncs.size_at_file_sync, 3);
    assert_int_equal(syncs.size_at_folder_sync, 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_changes_only_at_the_commit),
        cmocka_unit_test(links_and_modes_are_kept),
        cmocka_unit_test(failures_name_the_file),
        cmocka_unit_test(every_allocation_may_fail),
        cmocka_unit_test(the_bytes_are_on_the_disk_before_they_replace_the_old_file),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
