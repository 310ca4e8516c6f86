#include "scene/table_store.h"

#include <stdlib.h>
#include <string.h>

#include "scene/reflect/paint.h"

typedef struct gn_table_entry {
    struct gn_table_entry *next;
    gn_table_kind kind; /* GN_TABLE_NONE marks a glow. */
    gn_path name, illuminant;
    bool made, superseded;
    gn_brdf_table table;
    gn_glow glow;
    gn_error failure;
} entry;

void gn_table_store_free(gn_table_store *store) {
    for (entry *next; store->first; store->first = next) {
        next = store->first->next;
        gn_brdf_table_free(&store->first->table);
        free(store->first);
    }
}

void gn_table_store_sweep(gn_table_store *store) {
    for (entry **link = &store->first, *each; (each = *link);) {
        if (each->superseded) {
            *link = each->next;
            gn_brdf_table_free(&each->table);
            free(each);
        } else {
            link = &each->next;
        }
    }
}

static bool make(entry *wanted, const char *name, const char *illuminant) {
    gn_error *error = &wanted->failure;
    return gn_path_set(&wanted->name, error, "%s", name) &&
           gn_path_set(&wanted->illuminant, error, "%s", illuminant) &&
           (wanted->kind == GN_TABLE_NONE      ? gn_glow_of(name, illuminant, &wanted->glow, error)
            : wanted->kind == GN_TABLE_SAMPLED ? gn_brdf_table_open(name, &wanted->table, error)
                                               : gn_brdf_table_of_ggx(wanted->kind, &wanted->table, error));
}

static const entry *find_or_make(gn_table_store *store, gn_table_kind kind, const char *name,
                                 const char *illuminant, gn_listener listener, const char **failure) {
    entry *found = store->first;
    while (found && (found->superseded || found->kind != kind || strcmp(found->name.text, name) != 0 ||
                     strcmp(found->illuminant.text, illuminant) != 0))
        found = found->next;
    if (!found && (found = gn_alloc(1, sizeof *found, NULL))) {
        found->next = store->first;
        found->kind = kind;
        store->first = found;
        if (!(found->made = make(found, name, illuminant)))
            gn_tell(listener, "%s", found->failure.message);
    }
    if (found && found->made)
        return found;
    *failure = found ? found->failure.message : "out of memory";
    return NULL;
}

const gn_brdf_table *gn_table_store_get(gn_table_store *store, gn_table_kind kind, const char *name,
                                        gn_listener listener, const char **failure) {
    const entry *found = find_or_make(store, kind, name, "", listener, failure);
    return found ? &found->table : NULL;
}

const gn_glow *gn_table_store_get_glow(gn_table_store *store, const char *name, const char *illuminant,
                                       gn_listener listener, const char **failure) {
    const entry *found = find_or_make(store, GN_TABLE_NONE, name, illuminant, listener, failure);
    return found ? &found->glow : NULL;
}

void gn_table_store_refresh(gn_table_store *store, const char *name) {
    for (entry *known = store->first; known && gn_is_material_file(name); known = known->next)
        known->superseded |= strcmp(known->name.text, name) == 0 || strcmp(known->illuminant.text, name) == 0;
}
