#include "pipeline/table_store.h"

#include <stdlib.h>
#include <string.h>

#include "io/path.h"

typedef struct gn_table_entry {
    struct gn_table_entry *next;
    gn_table_kind kind; /* GN_TABLE_NONE once it is superseded */
    gn_path name;
    gn_brdf_table table;
    gn_error failure;
} entry;

void gn_table_store_free(gn_table_store *store) {
    for (entry *next; store->first; store->first = next) {
        next = store->first->next;
        gn_brdf_table_free(&store->first->table);
        free(store->first);
    }
}

const gn_brdf_table *gn_table_store_get(gn_table_store *store, gn_table_kind kind, const char *name,
                                        gn_listener listener, const char **failure) {
    entry *found = store->first;
    while (found && (found->kind != kind || strcmp(found->name.text, name) != 0))
        found = found->next;
    if (!found && (found = gn_alloc(1, sizeof *found, NULL))) {
        found->next = store->first;
        found->kind = kind;
        store->first = found;
        if (!gn_path_set(&found->name, &found->failure, "%s", name) ||
            !(kind == GN_TABLE_SAMPLED ? gn_brdf_table_open(name, &found->table, &found->failure)
                                       : gn_brdf_table_of_ggx(kind, &found->table, &found->failure)))
            gn_tell(listener, "%s", found->failure.message);
    }
    if (found && found->table.halves)
        return &found->table;
    *failure = found ? found->failure.message : "out of memory";
    return NULL;
}

void gn_table_store_refresh(gn_table_store *store, const char *name) {
    for (entry *known = store->first; known; known = known->next)
        if (gn_is_merl_name(name) && strcmp(known->name.text, name) == 0)
            known->kind = GN_TABLE_NONE;
}
