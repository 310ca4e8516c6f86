/* Results that are slow to make, kept under $XDG_CACHE_HOME/gnomon. An entry is named by a hash of all that
 * it depends on, so it is never out of date, and it appears atomically, so any number of programs may share
 * the folder. Deleting an entry is always safe. Thread-safe. */
#pragma once

#include <stdint.h>

#include "core/geometry/mesh.h"
#include "io/path.h"

/* Zeroed, it is the hash of nothing. */
typedef struct {
    uint64_t halves[2];
} gn_cache_key;

/* The bytes must hold no padding. */
void gn_cache_key_add(gn_cache_key *key, const void *data, size_t size);
void gn_cache_key_add_mesh(gn_cache_key *key, const gn_mesh *mesh);

/* Creates the folder, and counts as a use of the entry. */
bool gn_cache_entry(gn_cache_key key, const char *ending, gn_path *entry, gn_error *error);

#define GN_CACHE_LIMIT_BYTES ((int64_t)2 << 30)

/* Removes the entries that were used longest ago, until the rest are within the limit. The last one stays. */
void gn_cache_prune(int64_t limit_bytes);

/* For a table of a known size. Loading fails, and zeroes it, unless the entry is there and whole. A failure
 * to store costs only time, so none is reported. */
bool gn_cache_load(gn_cache_key key, void *table, size_t size);
void gn_cache_store(gn_cache_key key, const void *table, size_t size);
