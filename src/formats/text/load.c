#include "formats/text/load.h"

#include "base/memory.h"
#include "formats/text/decode.h"
#include "formats/text/intake.h"
#include "formats/text/span.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* What is built from a text takes a few times its room. */
enum { BLOCK = 1 << 16, BYTES_PER_BYTE = 4, FREE_MIB = 64, MOST_SWELLING = 250 };

static ckl_status cannot_read(const ckl_source *source, ckl_error *error) {
    return ckl_fail(error, CKL_IO, "cannot read %.300s: %s", source->name, strerror(errno));
}

static uint32_t last_line(const ckl_source *source) {
    const char *text = ckl_text_string(&source->text);
    return ckl_line_at(text, text + source->text.length);
}

/* Appends up to BLOCK bytes, for which the text has room. */
static ckl_status read_block(ckl_intake *intake, ckl_source *source, ckl_error *error) {
    ckl_text *text = &source->text;
    const char *fault = "";
    size_t got;
    const ckl_status status =
        ckl_intake_read(intake, text->bytes + text->length, BLOCK, &got, &fault);
    text->length += got;
    text->bytes[text->length] = '\0';
    if (status == CKL_BAD_DATA)
        return ckl_bad_line(source, last_line(source), error, "the gzip data is %s", fault);
    if (status == CKL_IO)
        return cannot_read(source, error);
    return status == CKL_OK ? CKL_OK : ckl_no_memory(error);
}

/* No table of buckets packs so well. A sparse matrix may, and can come through a pipe. */
static ckl_status check_swelling(const ckl_intake *intake, const ckl_source *source,
                                 ckl_error *error) {
    const size_t length = source->text.length;
    if (!intake->is_gzip || length < (size_t)FREE_MIB << 20 ||
        length / MOST_SWELLING <= intake->zipped_bytes)
        return CKL_OK;
    ckl_source_describe(source, 0, error,
                        "it unzips to over %d MiB and over %d times its size, which is the limit: "
                        "if that is right, pipe it through zcat",
                        FREE_MIB, MOST_SWELLING);
    return CKL_LIMIT;
}

static bool is_line_end(char byte) {
    return byte == '\n' || byte == '\r';
}

/* Checks the line that runs on into the last block, and moves `line_start` to the last line. The
 * lines between are shorter than a block. */
static ckl_status check_line_length(const ckl_source *source, size_t block_start,
                                    size_t *line_start, ckl_error *error) {
    const ckl_text *text = &source->text;
    size_t end = block_start;
    while (end < text->length && !is_line_end(text->bytes[end]))
        end++;
    if (end - *line_start > CKL_LONGEST_LINE) {
        ckl_source_describe(source, ckl_line_at(text->bytes, text->bytes + *line_start), error,
                            "the line is longer than the limit of %d MiB", CKL_LONGEST_LINE >> 20);
        return CKL_LIMIT;
    }
    if (end == text->length)
        return CKL_OK;
    *line_start = text->length;
    while (!is_line_end(text->bytes[*line_start - 1]))
        --*line_start;
    return CKL_OK;
}

/* Limits are checked block by block, so that an endless or hugely compressed input stops early. */
static ckl_status read_all(ckl_intake *intake, size_t expected, const char *encoding,
                           ckl_source *source, ckl_error *error) {
    ckl_text *text = &source->text;
    for (size_t line_start = 0;;) {
        if (text->length + BLOCK + 1 > text->capacity) {
            const size_t size = CKL_MAX(text->length, expected);
            CKL_TRY(ckl_memory_check((double)size * BYTES_PER_BYTE, source->name, error));
            CKL_TRY(ckl_reserve_large(&text->bytes, &text->capacity, text->length, size + BLOCK + 1,
                                      1, error));
        }
        const size_t start = text->length;
        CKL_TRY(read_block(intake, source, error));
        if (text->length == start)
            return CKL_OK;
        CKL_TRY(check_swelling(intake, source, error));
        if (start == 0)
            CKL_TRY(ckl_source_check_start(source, encoding, error));
        CKL_TRY(check_line_length(source, start, &line_start, error));
    }
}

ckl_status ckl_source_load(const char *path, const char *encoding, ckl_source *source,
                           ckl_error *error) {
    const bool piped = strcmp(path, "-") == 0;
    *source = (ckl_source){.name = piped ? "standard input" : path};
    const int descriptor =
        piped ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return cannot_read(source, error);
    FILE *file = fdopen(descriptor, "rb");
    if (!file) {
        const ckl_status status = cannot_read(source, error);
        close(descriptor);
        return status;
    }
    struct stat found;
    const bool has_size = fstat(descriptor, &found) == 0 && S_ISREG(found.st_mode);
    ckl_intake intake;
    const ckl_status status =
        ckl_intake_open(file, &intake) == CKL_OK
            ? read_all(&intake, has_size ? (size_t)found.st_size : 0, encoding, source, error)
            : ckl_no_memory(error);
    source->gzipped = intake.is_gzip;
    ckl_intake_close(&intake);
    CKL_TRY(status);
    CKL_TRY(ckl_source_decode(source, encoding, error));
    if (source->text.length >= UINT32_MAX && last_line(source) == UINT32_MAX)
        return ckl_fail(error, CKL_LIMIT, "%.300s: the limit is %u lines", source->name,
                        UINT32_MAX - 2);
    return CKL_OK;
}
