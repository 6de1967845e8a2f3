#include "formats/text/source.h"

#include "formats/text/span.h"

#include <stdarg.h>
#include <stdio.h>

void ckl_source_describe(const ckl_source *source, uint32_t line, ckl_error *error,
                         const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    /* A long path loses its start, so that the advice at the end survives. */
    const size_t length = strlen(source->name), cut = length > 160 ? length - 160 : 0;
    char place[24] = "";
    if (source->lists_items && line > source->has_header)
        snprintf(place, sizeof place, ", item %u", line - source->has_header);
    else if (line && !source->lists_items)
        snprintf(place, sizeof place, ", line %u", line);
    ckl_error_prefix(error, "%s%s%s", cut ? "..." : "", source->name + cut, place);
}

bool ckl_name_has_extension(const char *name, const char *extensions) {
    size_t length = strlen(name);
    if (length > 3 && strcasecmp(name + length - 3, ".gz") == 0)
        length -= 3;
    const char *dot = ckl_find_last(name, '.', length);
    return dot && ckl_span_is_among((ckl_span){dot + 1, name + length}, extensions);
}

void ckl_source_release(ckl_source *source) {
    ckl_text_free(&source->text);
}
