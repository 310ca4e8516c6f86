/* Results that are slow to make, kept under $XDG_CACHE_HOME/gnomon. An entry is named by a hash of all that
 * it depends on, so it is never out of date, and it appears atomically, so any number of programs may share
 * the folder. Deleting an entry is always safe. Thread-safe. */
#pragma once

#include <stdint.h>

#include "core/geometry/mesh.h"
#include "io/path.h"

/* A running 128-bit hash of an entry's inputs. Start from a zeroed key. */
typedef struct {
    uint64_t halves[2];
} gn_cache_key;

/* Mixes bytes into the key. They must include no struct padding, whose value is undefined. */
void gn_cache_key_add(gn_cache_key *key, const void *data, size_t size);
void gn_cache_key_add_mesh(gn_cache_key *key, const gn_mesh *mesh);

/* Writes the path of a key's entry, which need not exist. `ending` includes its dot. Creates the cache's
 * folder, and marks the entry as just used. */
bool gn_cache_entry(gn_cache_key key, const char *ending, gn_path *entry, gn_error *error);

#define GN_CACHE_LIMIT_BYTES ((int64_t)2 << 30)

/* Removes the least recently used entries until the rest are within the limit. The newest entry always
 * stays. */
void gn_cache_prune(int64_t limit_bytes);

/* Reads a table of a known size. Returns false and zeroes the table if the entry is missing or damaged. */
bool gn_cache_load(gn_cache_key key, void *table, size_t size);

/* Writes a table, and prunes the cache. A failure costs only time later, so none is reported. */
void gn_cache_store(gn_cache_key key, const void *table, size_t size);
