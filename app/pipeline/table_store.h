/* The tables of the BRDFs that users paint on. Each is made when first asked for, in under half a second, and
 * lives as long as the store. Zeroed, the store is empty. */
#pragma once

#include "reflect/brdf_table.h"

typedef struct {
    struct gn_table_entry *first;
} gn_table_store;

void gn_table_store_free(gn_table_store *store);

/* `name` is that of a sampled BRDF. Returns NULL and a lasting `failure`, which the listener hears once. */
const gn_brdf_table *gn_table_store_get(gn_table_store *store, gn_table_kind kind, const char *name,
                                        gn_listener listener, const char **failure);

/* Makes the next request for this name read its file again. */
void gn_table_store_refresh(gn_table_store *store, const char *name);
