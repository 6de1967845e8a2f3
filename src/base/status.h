/* Failing with a message, and the few macros that every layer uses. */
#ifndef CKL_BASE_STATUS_H
#define CKL_BASE_STATUS_H

#include "cuckoolab.h"

/* For invariants, never for input. A release is built with NDEBUG. */
#include <assert.h>

#define CKL_PRINTF(text, first) __attribute__((format(printf, text, first)))
#define CKL_INLINE static inline __attribute__((always_inline))
#define CKL_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define CKL_MIN(a, b) ((a) < (b) ? (a) : (b))
#define CKL_MAX(a, b) ((a) > (b) ? (a) : (b))

__extension__ typedef unsigned __int128 ckl_u128;

/* Writes the error's message, unless the error is NULL. */
void ckl_describe(ckl_error *error, const char *format, ...) CKL_PRINTF(2, 3);

/* `return ckl_fail(error, CKL_INVALID, "...", ...)`. A macro, so that analysers see the status. */
#define ckl_fail(error, status, ...) (ckl_describe(error, __VA_ARGS__), (ckl_status)(status))
#define ckl_no_memory(error) ckl_fail(error, CKL_NO_MEMORY, "out of memory")
#define ckl_cancelled(error) ckl_fail(error, CKL_CANCELLED, "interrupted")

/* Puts "prefix: " before the message. */
void ckl_error_prefix(ckl_error *error, const char *format, ...) CKL_PRINTF(2, 3);

/* Passes a failure up, where there is nothing to release. */
#define CKL_TRY(call)                                                                              \
    do {                                                                                           \
        const ckl_status tried_ = (call);                                                          \
        if (tried_ != CKL_OK)                                                                      \
            return tried_;                                                                         \
    } while (0)

/* Leaves for the function's one clean-up label, `done`, with the failure in its `status`. */
#define CKL_CHECK(call)                                                                            \
    do {                                                                                           \
        status = (call);                                                                           \
        if (status != CKL_OK)                                                                      \
            goto done;                                                                             \
    } while (0)

#endif
