/* A way into each parser that Gnomon has written, for libFuzzer (tools/dev/fuzz) and for replaying what it
 * found.
 */
#pragma once

#include <stdint.h>

#include "core/error.h"

typedef struct {
    const char *name; /* also of its folder in tests/fuzz/seeds */
    /* Writes the bytes to a file in the current folder, and reads that. */
    bool (*read)(const uint8_t *data, size_t size, gn_error *error);
} fuzz_target;

/* Ends with one that has no name. */
extern const fuzz_target FUZZ_TARGETS[];

/* Whether the input was accepted. Aborts if it is refused without the file's name. */
bool fuzz_once(const fuzz_target *target, const uint8_t *data, size_t size);
