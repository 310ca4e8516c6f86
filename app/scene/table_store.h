/* Caches the data that paints need: BRDF tables, and the glows of fluorescent materials. Each takes about
 * half a second to build, which is done in the background while the caller keeps asking. Use a store from one
 * thread at a time. */
#pragma once

#include "core/worker.h"
#include "scene/reflect/brdf_table.h"
#include "scene/spectral/glow.h"

/* A store owns its results, which stay valid until they are superseded and swept. A zeroed store is empty. It
 * must not be moved once it has been used. */
typedef struct {
    struct gn_table_entry *first, *building;
    gn_worker *worker;
} gn_table_store;

void gn_table_store_free(gn_table_store *store);

/* Says why requests have given nothing. A zeroed one means that all have succeeded. */
typedef struct {
    bool is_pending;     /* A result is still being built. */
    const char *failure; /* The store owns this message, and the listener has received it once. */
} gn_table_wait;

/* These return NULL, and add the reason to `wait`, unless the result is ready. A table's `name` is that of a
 * sampled BRDF, or empty for GGX. */
const gn_brdf_table *gn_table_store_get(gn_table_store *store, gn_table_kind kind, const char *name,
                                        gn_listener listener, gn_table_wait *wait);
const gn_glow *gn_table_store_get_glow(gn_table_store *store, const char *name, const char *illuminant,
                                       gn_listener listener, gn_table_wait *wait);

/* Makes the next request that needs this file read it again. */
void gn_table_store_refresh(gn_table_store *store, const char *name);

/* Frees the entries that a refresh has superseded, unless they were requested since the last sweep. Returns
 * whether there were any. */
bool gn_table_store_sweep(gn_table_store *store);
