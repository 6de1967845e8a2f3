/* From bytes to clean UTF-8. A file's own mark decides first, then the user's word, then an XML
 * declaration. Without any, bytes that are not UTF-8 are taken for Windows-1252, and the source
 * records that guess. */
#include "formats/text/decode.h"

#include "formats/text/span.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>

typedef struct {
    const char *bytes;
    size_t length;
    const char *meaning;
} mark;

#define MARK(bytes, meaning)                                                                       \
    { bytes, sizeof(bytes) - 1, meaning }

static const char *find_mark(const ckl_text *text, const mark *marks, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (text->length >= marks[i].length &&
            !memcmp(text->bytes, marks[i].bytes, marks[i].length))
            return marks[i].meaning;
    return NULL;
}

static const char *marked_encoding(const ckl_text *text) {
    static const mark marks[] = {MARK("\xef\xbb\xbf", "UTF-8"), MARK("\xff\xfe\0\0", "UTF-32LE"),
                                 MARK("\0\0\xfe\xff", "UTF-32BE"), MARK("\xff\xfe", "UTF-16LE"),
                                 MARK("\xfe\xff", "UTF-16BE")};
    return find_mark(text, marks, CKL_COUNT(marks));
}

/* Without a mark, UTF-16 shows by the zero half of each ASCII character. */
static const char *unmarked_utf16(const ckl_text *text) {
    const size_t length = CKL_MIN(text->length, 1024) & ~(size_t)1;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < length; i += 2) {
        if (!text->bytes[i] && !text->bytes[i + 1])
            return NULL;
        zeros[0] += !text->bytes[i];
        zeros[1] += !text->bytes[i + 1];
    }
    if (CKL_MAX(zeros[0], zeros[1]) <= length / 8 || length < 4)
        return NULL;
    return zeros[1] > 8 * zeros[0] ? "UTF-16LE" : zeros[0] > 8 * zeros[1] ? "UTF-16BE" : NULL;
}

ckl_status ckl_source_check_start(const ckl_source *source, const char *encoding,
                                  ckl_error *error) {
    static const mark marks[] = {
        MARK("PK\3\4", "a zip archive or a workbook: unpack it, or save the sheet as CSV"),
        MARK("\xd0\xcf\x11\xe0", "an Excel workbook: save the sheet as CSV"),
        MARK("BZh91AY", "compressed by bzip2: pipe it through bzcat"),
        MARK("\xfd\x37zXZ", "compressed by xz: pipe it through xzcat"),
        MARK("\x28\xb5\x2f\xfd", "compressed by zstd: pipe it through zstdcat"),
        MARK("\x1f\x8b", "gzipped twice: pipe it through zcat"),
        MARK("SQLite format 3", "a database: read it with `query` and --db"),
        MARK("\x93NUMPY", "a NumPy array: write it with numpy.savetxt"),
        MARK("%PDF-", "a PDF document: give a text file")};
    const ckl_text *text = &source->text;
    const char *meaning = find_mark(text, marks, CKL_COUNT(marks));
    if (meaning)
        return ckl_bad_line(source, 0, error, "this is %s", meaning);
    if (encoding || marked_encoding(text) || unmarked_utf16(text))
        return CKL_OK;
    const char *zero = memchr(text->bytes, 0, text->length);
    if (zero)
        return ckl_bad_line(source, ckl_line_at(text->bytes, zero), error,
                            "a NUL byte: this is binary data, or text that needs --encoding");
    return CKL_OK;
}

static void find_declared_encoding(const ckl_text *text, char name[CKL_ENCODING_TEXT]) {
    const char *end = strncmp(text->bytes, "<?xml", 5) ? NULL : strchr(text->bytes, '>');
    const char *word = end ? strstr(text->bytes, "encoding") : NULL;
    /* A declaration that can be read as ASCII is not in UTF-16, whatever it says. */
    if (!word || word > end || sscanf(word, "encoding = %*1[\"']%39[A-Za-z0-9._-]", name) != 1 ||
        strncasecmp(name, "utf", 3) == 0)
        name[0] = '\0';
}

static ckl_status replace_text(ckl_source *source, ckl_text *made, ckl_error *error) {
    ckl_text_append(made, "", 0);
    ckl_text_free(&source->text);
    source->text = *made;
    return ckl_text_status(made, error);
}

static ckl_status convert(ckl_source *source, const char *encoding, bool from_flag,
                          ckl_error *error) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1 && from_flag)
        return ckl_fail(error, CKL_INVALID,
                        "--encoding %.40s: give a name from `iconv -l`, such as cp1251 or utf-16le",
                        encoding);
    if ((intptr_t)converter == -1)
        return ckl_bad_line(source, 1, error, "unknown encoding %s: give --encoding", encoding);
    ckl_text made = {0};
    char *in = source->text.bytes, block[4096], *out;
    size_t room;
    int cause = 0;
    for (size_t left = source->text.length; left && (!cause || cause == E2BIG);) {
        out = block;
        room = sizeof block;
        cause = iconv(converter, &in, &left, &out, &room) == (size_t)-1 ? errno : 0;
        ckl_text_append(&made, block, sizeof block - room);
    }
    /* Code pages with combining marks hold their last letter back until they are flushed. */
    out = block;
    room = sizeof block;
    iconv(converter, NULL, NULL, &out, &room);
    ckl_text_append(&made, block, sizeof block - room);
    iconv_close(converter);
    CKL_TRY(replace_text(source, &made, error));
    const uint32_t line = cause ? ckl_line_at(made.bytes, made.bytes + made.length) : 0;
    if (cause == EINVAL)
        return ckl_bad_line(source, line, error, "the file is cut short inside a character");
    if (cause)
        return ckl_bad_line(source, line, error, "this is not %.40s: give the right --encoding",
                            encoding);
    snprintf(source->encoding, sizeof source->encoding, "%s", encoding);
    return CKL_OK;
}

static const char *skip_utf8(const char *at, const char *end) {
    while (at < end) {
        uint64_t eight = 0x80;
        if (end - at >= 8)
            memcpy(&eight, at, 8);
        const size_t length =
            eight & 0x8080808080808080u ? ckl_utf8_length(at, (size_t)(end - at)) : 8;
        if (!length)
            break;
        at += length;
    }
    return at;
}

/* Windows-1252 is Latin-1 but for these. Unlike iconv, Windows lets its five gaps through. */
static void append_windows_1252(ckl_text *text, unsigned char byte) {
    static const uint16_t from_0x80[32] = {
        0x20ac, 0x0081, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0x008d, 0x017d, 0x008f, 0x0090, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0x009d, 0x017e, 0x0178};
    ckl_text_append_code(text, byte >= 0x80 && byte < 0xa0 ? from_0x80[byte - 0x80] : byte);
}

/* Character by character, so that a name reads the same wherever it stands. */
static ckl_status mend_utf8(ckl_source *source, ckl_error *error) {
    const char *at = source->text.bytes, *end = at + source->text.length;
    const char *bad = skip_utf8(at, end);
    if (bad == end)
        return CKL_OK;
    source->guessed_line = ckl_line_at(at, bad);
    snprintf(source->encoding, sizeof source->encoding, "Windows-1252");
    ckl_text made = {0};
    for (; bad < end; at = bad + 1, bad = skip_utf8(at, end)) {
        ckl_text_append(&made, at, (size_t)(bad - at));
        append_windows_1252(&made, (unsigned char)*bad);
    }
    ckl_text_append(&made, at, (size_t)(end - at));
    return replace_text(source, &made, error);
}

/* CR, CRLF, and the CR CR LF of a text converted twice, all become LF. */
static void unify_line_ends(ckl_text *text) {
    char *out = memchr(text->bytes, '\r', text->length);
    if (!out)
        return;
    for (const char *at = out, *end = text->bytes + text->length; at < end; at++) {
        const bool is_return = *at == '\r';
        if (is_return)
            at += at[1] == '\n' ? 1 : at[1] == '\r' && at[2] == '\n' ? 2 : 0;
        *out++ = (char)(is_return ? '\n' : *at);
    }
    *out = '\0';
    text->length = (size_t)(out - text->bytes);
}

static void drop_marks(ckl_text *text) {
    if (strncmp(text->bytes, "\uFEFF", 3) == 0) {
        text->length -= 3;
        memmove(text->bytes, text->bytes + 3, text->length + 1);
    }
    if (text->length && text->bytes[text->length - 1] == '\x1a') /* the end of a DOS file */
        text->bytes[--text->length] = '\0';
}

ckl_status ckl_source_decode(ckl_source *source, const char *encoding, ckl_error *error) {
    ckl_text *text = &source->text;
    char declared[CKL_ENCODING_TEXT];
    find_declared_encoding(text, declared);
    const char *marked = marked_encoding(text);
    const char *name = marked && !encoding ? marked : encoding;
    if (marked && encoding && strncasecmp(encoding, "utf", 3) != 0)
        return ckl_bad_line(source, 0, error, "its byte-order mark says %s: leave out --encoding",
                            marked);
    if (!name)
        name = declared[0] ? declared : unmarked_utf16(text);
    const bool converts = name && (encoding || strcmp(name, "UTF-8") != 0);
    if (converts)
        CKL_TRY(convert(source, name, encoding, error));
    drop_marks(text);
    unify_line_ends(text);
    CKL_TRY(mend_utf8(source, error));
    const char *zero = memchr(text->bytes, 0, text->length);
    if (zero)
        return ckl_bad_line(source, ckl_line_at(text->bytes, zero), error,
                            "a NUL character: the file is damaged, or is not text");
    source->ends_abruptly = text->length && text->bytes[text->length - 1] != '\n';
    ckl_text_append(text, "\n", source->ends_abruptly);
    return ckl_text_status(text, error);
}
