#include "pipeline/model_store.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "transfer/cache.h"

typedef enum { WAITING, READY, FAILED } entry_state;

typedef struct entry {
    struct entry *next;
    gn_model_store *store;
    gn_model_source source;
    bool superseded;
    _Atomic entry_state state; /* the worker fills `model` or `failure`, and then sets this */
    _Atomic float progress;
    gn_model model;
    gn_error failure;
} entry;

struct gn_model_store {
    gn_listener listener;
    gn_thread worker;
    atomic_bool stopping;
    pthread_mutex_t mutex; /* guards the list's links against the worker */
    pthread_cond_t wake;
    entry *first;
};

static bool report(void *context, float fraction) {
    entry *loading = context;
    loading->progress = fraction;
    return !loading->store->stopping;
}

static void load(entry *loading) {
    gn_bake_options options = {.stand = loading->source.stand, .progress = {report, loading}};
    gn_path path;
    bool ok = gn_model_path(loading->source.name.text, &path, &loading->failure) &&
              gn_model_load(path.text, loading->source.up, &options, loading->store->listener,
                            &loading->model, &loading->failure);
    if (!ok && !loading->store->stopping)
        gn_tell(loading->store->listener, "%s", loading->failure.message);
    loading->state = ok ? READY : FAILED;
}

static void *work(void *argument) {
    gn_model_store *store = argument;
    gn_thread_lower_priority();
    pthread_mutex_lock(&store->mutex);
    for (entry **link = &store->first; !store->stopping;) {
        entry *next = *link;
        if (!next) {
            pthread_cond_wait(&store->wake, &store->mutex);
            continue;
        }
        pthread_mutex_unlock(&store->mutex);
        load(next);
        pthread_mutex_lock(&store->mutex);
        link = &next->next;
    }
    pthread_mutex_unlock(&store->mutex);
    return NULL;
}

gn_model_store *gn_model_store_create(gn_listener listener, gn_error *error) {
    gn_model_store *store = gn_alloc(1, sizeof *store, error);
    if (!store)
        return NULL;
    store->listener = listener;
    pthread_mutex_init(&store->mutex, NULL);
    pthread_cond_init(&store->wake, NULL);
    if (!gn_thread_start(&store->worker, work, store, error))
        gn_model_store_destroy(&store);
    return store;
}

void gn_model_store_destroy(gn_model_store **store) {
    gn_model_store *old = *store;
    if (!old)
        return;
    pthread_mutex_lock(&old->mutex);
    old->stopping = true;
    pthread_cond_signal(&old->wake);
    pthread_mutex_unlock(&old->mutex);
    gn_thread_join(&old->worker);
    for (entry *next; old->first; old->first = next) {
        next = old->first->next;
        gn_model_free(&old->first->model);
        free(old->first);
    }
    pthread_cond_destroy(&old->wake);
    pthread_mutex_destroy(&old->mutex);
    free(old);
    *store = NULL;
}

gn_model_status gn_model_store_get(gn_model_store *store, const gn_model_source *source) {
    entry **link = &store->first;
    while (*link && ((*link)->superseded || !gn_model_source_equal(&(*link)->source, source)))
        link = &(*link)->next;
    entry *found = *link;
    if (!found) {
        if (!(found = gn_alloc(1, sizeof *found, NULL)))
            return (gn_model_status){.failure = "out of memory"};
        found->store = store;
        found->source = *source;
        pthread_mutex_lock(&store->mutex);
        *link = found;
        pthread_cond_signal(&store->wake);
        pthread_mutex_unlock(&store->mutex);
    }
    entry_state state = found->state;
    return (gn_model_status){state == READY ? &found->model : NULL,
                             state == FAILED ? found->failure.message : NULL, found->progress};
}

void gn_model_store_refresh(gn_model_store *store, const char *name) {
    for (entry *known = store->first; known; known = known->next)
        known->superseded |= known->state != WAITING && strcmp(known->source.name.text, name) == 0;
}
