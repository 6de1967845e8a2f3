#include "base/status.h"

#include "config.h"

#include <stdarg.h>
#include <stdio.h>

const char *ckl_version(void) {
    return PACKAGE_VERSION;
}

void ckl_describe(ckl_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void ckl_error_prefix(ckl_error *error, const char *format, ...) {
    if (!error)
        return;
    const ckl_error cause = *error;
    char prefix[sizeof cause.message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    ckl_describe(error, "%s: %s", prefix, cause.message);
}
