/* The right-hand sides that make a model's graph a random XOR system. They can never change. */
#ifndef CKL_GRAPH_PARITIES_H
#define CKL_GRAPH_PARITIES_H

#include "base/status.h"

/* Writes 0 or 1 for each of the first `keys` keys: draw 0 of the stream for parities. */
void ckl_model_parities(uint64_t seed, uint64_t trial, uint32_t keys, uint8_t *parities);

#endif
