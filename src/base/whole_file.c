#include "base/whole_file.h"

#include "base/memory.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_ATTEMPTS = 100 };

static ckl_status cannot_write(const char *path, ckl_error *error) {
    return ckl_fail(error, CKL_IO, "cannot write %.300s: %s", path, strerror(errno ? errno : EIO));
}

/* The length of the path's folder, with its slash. */
static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

/* mkstemp would not do: its files ignore the umask. */
static ckl_status open_temporary(ckl_whole_file *file, ckl_error *error) {
    const int folder = folder_length(file->path);
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        ckl_text name = {0};
        ckl_text_printf(&name, "%.*s.cuckoolab-%ld-%d", folder, file->path, (long)getpid(),
                        attempt);
        CKL_TRY(ckl_text_status(&name, error));
        file->stream = fopen(name.bytes, "wxe");
        if (file->stream) {
            file->temporary = name.bytes;
            return CKL_OK;
        }
        const int cause = errno;
        ckl_text_free(&name);
        errno = cause;
        if (cause != EEXIST)
            break;
    }
    return cannot_write(file->path, error);
}

/* Such a name may lead to a plain file, but one that somebody holds open and must not lose. */
static bool names_a_descriptor(const char *path) {
    return !strncmp(path, "/dev/std", 8) || !strncmp(path, "/dev/fd/", 8) ||
           !strncmp(path, "/proc/", 6);
}

ckl_status ckl_whole_file_open(const char *path, ckl_whole_file *file, ckl_error *error) {
    *file = (ckl_whole_file){0};
    if (!*path)
        return ckl_fail(error, CKL_INVALID, "the output file's name is empty");
    struct stat old, link;
    const bool exists = stat(path, &old) == 0;
    if (exists && access(path, W_OK) != 0)
        return cannot_write(path, error);
    char target[PATH_MAX];
    const bool is_link = lstat(path, &link) == 0 && S_ISLNK(link.st_mode);
    const bool followed = is_link && !names_a_descriptor(path) && realpath(path, target);
    file->path = ckl_copy_text(followed ? target : path);
    if (!file->path)
        return ckl_no_memory(error);

    ckl_status status = CKL_OK;
    if (exists && (!S_ISREG(old.st_mode) || names_a_descriptor(path))) {
        file->stream = fopen(path, "ae");
        status = file->stream ? CKL_OK : cannot_write(path, error);
    } else {
        status = open_temporary(file, error);
        if (status == CKL_OK && exists) /* some file systems have no modes to keep */
            (void)fchmod(fileno(file->stream), old.st_mode & 0777);
    }
    if (status != CKL_OK)
        ckl_whole_file_discard(file);
    return status;
}

/* Without this a power cut could keep the rename and lose the bytes. A file system that has no way
 * to sync says EINVAL. */
static bool sync_file(FILE *stream) {
    return fsync(fileno(stream)) == 0 || errno == EINVAL;
}

/* Makes the rename last. The file is in place by now, so a failure is not the command's. */
static void sync_folder(const char *path) {
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", folder_length(path), path);
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    (void)fsync(descriptor);
    close(descriptor);
}

ckl_status ckl_whole_file_commit(ckl_whole_file *file, ckl_error *error) {
    bool written = fflush(file->stream) == 0 && !ferror(file->stream) &&
                   (!file->temporary || sync_file(file->stream));
    if (written) {
        written = fclose(file->stream) == 0;
        file->stream = NULL;
    }
    written = written && (!file->temporary || rename(file->temporary, file->path) == 0);
    const ckl_status status = written ? CKL_OK : cannot_write(file->path, error);
    if (written && file->temporary) {
        sync_folder(file->path);
        free(file->temporary);
        file->temporary = NULL;
    }
    ckl_whole_file_discard(file);
    return status;
}

void ckl_whole_file_discard(ckl_whole_file *file) {
    if (file->stream)
        fclose(file->stream);
    if (file->temporary)
        unlink(file->temporary);
    free(file->temporary);
    free(file->path);
    *file = (ckl_whole_file){0};
}

ckl_status ckl_whole_file_write(const char *path, const char *bytes, size_t length,
                                ckl_error *error) {
    ckl_whole_file file;
    CKL_TRY(ckl_whole_file_open(path, &file, error));
    fwrite(bytes, 1, length, file.stream);
    return ckl_whole_file_commit(&file, error);
}
