/* The programs that render pictures. They are started without a shell, read their source on
 * standard input and answer on standard output, so they never see a user's file name. */
#ifndef CKL_REPORT_TOOL_H
#define CKL_REPORT_TOOL_H

#include "base/text.h"

/* CKL_SOURCE is the program's own input: DOT, or a gnuplot script. */
typedef enum { CKL_SVG, CKL_PNG, CKL_PDF, CKL_SOURCE } ckl_picture_type;

/* Each appends the picture. A missing program is CKL_IO, with its package in the message. */
ckl_status ckl_run_graphviz(const ckl_text *dot, ckl_picture_type type, ckl_text *picture,
                            ckl_error *error);

/* The script names its own terminal. */
ckl_status ckl_run_gnuplot(const ckl_text *script, ckl_text *picture, ckl_error *error);

#endif
