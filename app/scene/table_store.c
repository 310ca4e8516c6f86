#include "scene/table_store.h"

#include <stdlib.h>
#include <string.h>

#include "scene/reflect/paint.h"

typedef struct gn_table_entry {
    struct gn_table_entry *next;
    gn_table_kind kind; /* GN_TABLE_NONE marks a glow. */
    gn_path name, illuminant;
    bool finished;  /* The worker is done with the entry. */
    bool made;      /* It has succeeded. */
    bool requested; /* The entry has been asked for since the last sweep. */
    bool superseded;
    gn_brdf_table table;
    gn_glow glow;
    gn_error failure;
} entry;

void gn_table_store_free(gn_table_store *store) {
    gn_worker_destroy(&store->worker);
    for (entry *next; store->first; store->first = next) {
        next = store->first->next;
        gn_brdf_table_free(&store->first->table);
        free(store->first);
    }
}

bool gn_table_store_sweep(gn_table_store *store) {
    bool has_freed = false;
    for (entry **link = &store->first, *each; (each = *link);) {
        if (each->superseded && !each->requested) {
            *link = each->next;
            gn_brdf_table_free(&each->table);
            free(each);
            has_freed = true;
        } else {
            each->requested = false;
            link = &each->next;
        }
    }
    return has_freed;
}

static void build(void *context) {
    entry *wanted = ((gn_table_store *)context)->building;
    const char *name = wanted->name.text;
    gn_error *error = &wanted->failure;
    wanted->made =
        wanted->kind == GN_TABLE_NONE      ? gn_glow_of(name, wanted->illuminant.text, &wanted->glow, error)
        : wanted->kind == GN_TABLE_SAMPLED ? gn_brdf_table_open(name, &wanted->table, error)
                                           : gn_brdf_table_of_ggx(wanted->kind, &wanted->table, error);
}

static void finish(entry *built, gn_listener listener) {
    built->finished = true;
    if (!built->made)
        gn_tell(listener, "%s", built->failure.message);
}

/* Collects the worker's result if it has one, and gives it `wanted` if it is then idle. */
static void keep_building(gn_table_store *store, entry *wanted, gn_listener listener) {
    if (store->building && gn_worker_is_done(store->worker)) {
        finish(store->building, listener);
        store->building = NULL;
    }
    if (store->building || wanted->finished)
        return;
    if (store->worker || (store->worker = gn_worker_create(build, store, &wanted->failure))) {
        store->building = wanted;
        gn_worker_run(store->worker);
    } else {
        finish(wanted, listener);
    }
}

static const entry *request(gn_table_store *store, gn_table_kind kind, const char *name,
                            const char *illuminant, gn_listener listener, gn_table_wait *wait) {
    entry *found = store->first;
    while (found && (found->superseded || found->kind != kind || strcmp(found->name.text, name) != 0 ||
                     strcmp(found->illuminant.text, illuminant) != 0))
        found = found->next;
    if (!found && (found = gn_alloc(1, sizeof *found, NULL))) {
        found->next = store->first;
        found->kind = kind;
        store->first = found;
        if (!gn_path_set(&found->name, &found->failure, "%s", name) ||
            !gn_path_set(&found->illuminant, &found->failure, "%s", illuminant))
            finish(found, listener);
    }
    if (!found) {
        wait->failure = "out of memory";
        return NULL;
    }
    found->requested = true;
    keep_building(store, found, listener);
    if (found->finished && found->made)
        return found;
    wait->is_pending |= !found->finished;
    wait->failure = found->finished ? found->failure.message : wait->failure;
    return NULL;
}

const gn_brdf_table *gn_table_store_get(gn_table_store *store, gn_table_kind kind, const char *name,
                                        gn_listener listener, gn_table_wait *wait) {
    const entry *found = request(store, kind, name, "", listener, wait);
    return found ? &found->table : NULL;
}

const gn_glow *gn_table_store_get_glow(gn_table_store *store, const char *name, const char *illuminant,
                                       gn_listener listener, gn_table_wait *wait) {
    const entry *found = request(store, GN_TABLE_NONE, name, illuminant, listener, wait);
    return found ? &found->glow : NULL;
}

void gn_table_store_refresh(gn_table_store *store, const char *name) {
    for (entry *known = store->first; known && gn_is_material_file(name); known = known->next)
        known->superseded |= known->finished && (strcmp(known->name.text, name) == 0 ||
                                                 strcmp(known->illuminant.text, name) == 0);
}
