/* Caches the data that paints need: BRDF tables, and the glows of fluorescent materials. Each is built during
 * the first request for it, which takes about half a second. Use a store from one thread at a time. */
#pragma once

#include "scene/reflect/brdf_table.h"
#include "scene/spectral/glow.h"

/* A store owns its results, which stay valid until they are superseded and swept. A zeroed store is empty. */
typedef struct {
    struct gn_table_entry *first;
} gn_table_store;

void gn_table_store_free(gn_table_store *store);

/* On failure, these functions return NULL and point `failure` at a message that the store owns. The listener
 * receives that message once. A table's `name` is that of a sampled BRDF, or empty for GGX. */
const gn_brdf_table *gn_table_store_get(gn_table_store *store, gn_table_kind kind, const char *name,
                                        gn_listener listener, const char **failure);
const gn_glow *gn_table_store_get_glow(gn_table_store *store, const char *name, const char *illuminant,
                                       gn_listener listener, const char **failure);

/* Makes the next request that needs this file read it again. */
void gn_table_store_refresh(gn_table_store *store, const char *name);

/* Frees the entries that a refresh has superseded. */
void gn_table_store_sweep(gn_table_store *store);
