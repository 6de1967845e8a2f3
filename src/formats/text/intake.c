#include "formats/text/intake.h"

#include <string.h>

enum { GZIP_ID1 = 0x1f, GZIP_ID2 = 0x8b, GZIP_WRAPPER = 16 };

static bool has_input(ckl_intake *intake) {
    z_stream *zip = &intake->zip;
    if (zip->avail_in == 0 && !feof(intake->file) && !ferror(intake->file)) {
        zip->next_in = intake->waiting;
        zip->avail_in = (uInt)fread(intake->waiting, 1, sizeof intake->waiting, intake->file);
        intake->zipped_bytes += zip->avail_in;
    }
    return zip->avail_in > 0;
}

ckl_status ckl_intake_open(FILE *file, ckl_intake *intake) {
    *intake = (ckl_intake){.file = file};
    intake->is_gzip = has_input(intake) && intake->zip.avail_in >= 2 &&
                      intake->waiting[0] == GZIP_ID1 && intake->waiting[1] == GZIP_ID2;
    if (intake->is_gzip && inflateInit2(&intake->zip, GZIP_WRAPPER + MAX_WBITS) != Z_OK)
        return CKL_NO_MEMORY;
    return CKL_OK;
}

void ckl_intake_close(ckl_intake *intake) {
    if (intake->is_gzip)
        inflateEnd(&intake->zip);
    fclose(intake->file);
}

static void copy_plain(ckl_intake *intake) {
    z_stream *zip = &intake->zip;
    while (zip->avail_out > 0 && has_input(intake)) {
        const uInt length = CKL_MIN(zip->avail_in, zip->avail_out);
        memcpy(zip->next_out, zip->next_in, length);
        zip->next_in += length;
        zip->avail_in -= length;
        zip->next_out += length;
        zip->avail_out -= length;
    }
}

static bool is_padding(unsigned char byte) {
    return byte == 0 || byte == '\n' || byte == '\r';
}

/* Members may follow one another, and zeros or line ends may pad them. */
static bool finds_more(ckl_intake *intake) {
    for (; has_input(intake) && is_padding(*intake->zip.next_in); intake->zip.avail_in--)
        intake->zip.next_in++;
    return intake->zip.avail_in > 0;
}

static ckl_status unzip(ckl_intake *intake, const char **fault) {
    z_stream *zip = &intake->zip;
    while (zip->avail_out > 0 && (intake->is_in_member || finds_more(intake))) {
        *fault = "followed by other data";
        if (!intake->is_in_member && (*zip->next_in != GZIP_ID1 || inflateReset(zip) != Z_OK))
            return CKL_BAD_DATA;
        has_input(intake);
        const int code = inflate(zip, Z_NO_FLUSH);
        intake->is_in_member = code != Z_STREAM_END;
        *fault = code == Z_BUF_ERROR ? "cut short" : "damaged";
        if (code != Z_OK && code != Z_STREAM_END)
            return code == Z_MEM_ERROR ? CKL_NO_MEMORY : CKL_BAD_DATA;
    }
    return CKL_OK;
}

ckl_status ckl_intake_read(ckl_intake *intake, char *bytes, unsigned room, size_t *length,
                           const char **fault) {
    intake->zip.next_out = (Bytef *)bytes;
    intake->zip.avail_out = room;
    ckl_status status = CKL_OK;
    if (intake->is_gzip)
        status = unzip(intake, fault);
    else
        copy_plain(intake);
    *length = room - intake->zip.avail_out;
    return ferror(intake->file) ? CKL_IO : status;
}
