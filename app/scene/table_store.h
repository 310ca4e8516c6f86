/* What the materials that users paint on need: a BRDF's table, or a fluorescent one's glow. Each is made when
 * first asked for, in about half a second, and lives until it is superseded and swept. Zeroed, the store is
 * empty. */
#pragma once

#include "scene/reflect/brdf_table.h"
#include "scene/spectral/glow.h"

typedef struct {
    struct gn_table_entry *first;
} gn_table_store;

void gn_table_store_free(gn_table_store *store);

/* These return NULL and a lasting `failure`, which the listener hears once. The first's `name` is that of a
 * sampled BRDF. */
const gn_brdf_table *gn_table_store_get(gn_table_store *store, gn_table_kind kind, const char *name,
                                        gn_listener listener, const char **failure);
const gn_glow *gn_table_store_get_glow(gn_table_store *store, const char *name, const char *illuminant,
                                       gn_listener listener, const char **failure);

/* Makes the next request that needs the file of this name read it again. */
void gn_table_store_refresh(gn_table_store *store, const char *name);

/* Frees what a refresh has superseded. */
void gn_table_store_sweep(gn_table_store *store);
