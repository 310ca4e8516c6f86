/* Keeps blocks of bytes for later, run-length coded. The first 16 MB stay in memory, and the rest go to a
 * file with no name in the cache's folder, so a long clip needs no more memory than a short one. Use a spool
 * from one thread at a time. */
#pragma once

#include <stdint.h>

#include "core/error.h"

typedef struct gn_spool gn_spool;

/* Tells where a block is. A zeroed entry is no block. */
typedef struct {
    int64_t offset;
    size_t size;
} gn_spool_entry;

gn_spool *gn_spool_create(gn_error *error);
void gn_spool_destroy(gn_spool **spool);

bool gn_spool_put(gn_spool *spool, const void *block, size_t size, gn_spool_entry *entry, gn_error *error);

/* `size` must be the one with which the block was put. */
bool gn_spool_get(const gn_spool *spool, gn_spool_entry entry, void *block, size_t size, gn_error *error);
