/* --transpose: each row of the file becomes a bucket, and each of its labels a key. A fountain
 * code's packets, or the checks of an LDPC code, are such rows. */
#ifndef CKL_FORMATS_TRANSPOSE_H
#define CKL_FORMATS_TRANSPOSE_H

#include "formats/reader.h"

/* The options under which the file is read first. --model and --buckets are about the result. */
ckl_read_options ckl_options_before_transposing(const ckl_read_options *options);

/* Swaps the keys and buckets of the reader's document, and their names. Cost: linear. */
ckl_status ckl_transpose(ckl_reader *reader);

#endif
