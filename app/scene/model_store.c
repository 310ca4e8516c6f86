#include "scene/model_store.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "scene/blocks.h"
#include "scene/model/block_model.h"
#include "scene/model/cache.h"
#include "scene/model/source.h"
#include "scene/name_check.h"

typedef enum { WAITING, DRAFTED, READY, FAILED } entry_state;

enum { MESHES, VOXELS, QUEUE_COUNT };

/* Reading is quick and must not wait behind a bake, so each of these has a thread of its own. */
static const struct {
    int queue;
    entry_state takes;
} DUTIES[] = {{MESHES, WAITING}, {MESHES, DRAFTED}, {VOXELS, WAITING}};

typedef struct entry {
    struct entry *next;
    gn_model_store *store;
    gn_model_source source;
    /* A refresh has replaced this entry, so the next sweep frees it. */
    bool superseded;
    _Atomic entry_state state; /* The worker sets this last, which publishes the results below. */
    _Atomic float progress;
    gn_model model;
    gn_pending_model pending;
    bool draft_requested; /* The draft has been handed out since the last sweep. */
    gn_voxels voxels;
    gn_error failure;
} entry;

typedef struct {
    gn_model_store *store;
    gn_thread thread;
    int duty; /* This is an index into DUTIES. */
} worker;

/* A block entry caches the block model of one voxel entry with one list of edits. */
typedef struct block_entry {
    struct block_entry *next;
    const entry *base;
    int last_edit;
    bool requested, built;
    gn_model model;
    gn_error failure;
} block_entry;

struct gn_model_store {
    gn_listener listener;
    bool for_voxel_light;
    atomic_bool stopping;
    pthread_mutex_t mutex; /* This mutex guards changes to the queues' links against the workers. */
    pthread_cond_t wake;
    entry *queues[QUEUE_COUNT];
    worker workers[GN_COUNT(DUTIES)];
    block_entry *blocks;
    gn_table_store tables;
    gn_name_check names;
};

static bool report_progress(void *context, float fraction) {
    entry *loading = context;
    loading->progress = fraction;
    return !loading->store->stopping;
}

/* Takes an entry one step further, and returns its new state. */
static entry_state advance(entry *loading, bool as_voxels) {
    const gn_model_source *source = &loading->source;
    const gn_listener listener = loading->store->listener;
    const gn_bake_options options = {.stand = source->stand,
                                     .voxels = source->voxels,
                                     .variant = source->variant.text,
                                     .progress = {.report = report_progress, .context = loading}};
    gn_error *error = &loading->failure;
    gn_path path;
    bool ok = gn_model_path(source->name.text, &path, error);
    if (ok && as_voxels)
        ok = gn_source_voxels(path.text, source->up, &options, listener, &loading->voxels, error);
    else if (ok && loading->state == DRAFTED)
        ok = gn_model_finish(path.text, &loading->pending, &options, listener, &loading->model, error);
    else if (ok)
        ok = gn_model_open(path.text, source->up, &options, listener, &loading->model, &loading->pending,
                           error);
    if (!ok && !loading->store->stopping)
        gn_tell(listener, "%s", error->message);
    return !ok ? FAILED : as_voxels || loading->model.asset.mesh.vertices ? READY : DRAFTED;
}

/* A loaded entry may be freed at any time, so the worker searches from the head and keeps no pointer to
 * one. */
static void *run_worker(void *argument) {
    const worker *self = argument;
    gn_model_store *store = self->store;
    const int queue = DUTIES[self->duty].queue;
    gn_thread_lower_priority();
    pthread_mutex_lock(&store->mutex);
    while (!store->stopping) {
        entry *next = store->queues[queue];
        while (next && next->state != DUTIES[self->duty].takes)
            next = next->next;
        if (!next) {
            pthread_cond_wait(&store->wake, &store->mutex);
            continue;
        }
        pthread_mutex_unlock(&store->mutex);
        const entry_state reached = advance(next, queue == VOXELS);
        pthread_mutex_lock(&store->mutex);
        next->state = reached;
        pthread_cond_broadcast(&store->wake);
    }
    pthread_mutex_unlock(&store->mutex);
    return NULL;
}

static void free_entry(entry *old) {
    gn_model_free(&old->model);
    gn_draft_free(&old->pending.draft);
    gn_voxels_free(&old->voxels);
    free(old);
}

gn_model_store *gn_model_store_create(gn_listener listener, bool for_voxel_light, gn_error *error) {
    gn_model_store *store = gn_alloc(1, sizeof *store, error);
    if (!store)
        return NULL;
    store->listener = listener;
    store->for_voxel_light = for_voxel_light;
    pthread_mutex_init(&store->mutex, NULL);
    pthread_cond_init(&store->wake, NULL);
    for (int i = 0; store && i < GN_COUNT(DUTIES); i++) {
        store->workers[i] = (worker){.store = store, .duty = i};
        if (!gn_thread_start(&store->workers[i].thread, run_worker, &store->workers[i], error))
            gn_model_store_destroy(&store);
    }
    return store;
}

/* A block entry is keyed by its voxel entry's address, so it must not outlive that entry. */
static void sweep_blocks(gn_model_store *store) {
    for (block_entry **link = &store->blocks, *each; (each = *link);) {
        if (each->requested && !each->base->superseded) {
            each->requested = false;
            link = &each->next;
        } else {
            *link = each->next;
            gn_model_free(&each->model);
            free(each);
        }
    }
}

void gn_model_store_destroy(gn_model_store **store) {
    gn_model_store *old = *store;
    if (!old)
        return;
    pthread_mutex_lock(&old->mutex);
    old->stopping = true;
    pthread_cond_broadcast(&old->wake);
    pthread_mutex_unlock(&old->mutex);
    while (old->blocks)
        sweep_blocks(old);
    for (int i = 0; i < GN_COUNT(DUTIES); i++)
        gn_thread_join(&old->workers[i].thread);
    for (entry **first = old->queues; first < old->queues + QUEUE_COUNT; first++)
        for (entry *next; *first; *first = next) {
            next = (*first)->next;
            free_entry(*first);
        }
    gn_name_check_free(&old->names);
    gn_table_store_free(&old->tables);
    pthread_cond_destroy(&old->wake);
    pthread_mutex_destroy(&old->mutex);
    free(old);
    *store = NULL;
}

static entry *find_or_queue(gn_model_store *store, int which, const gn_model_source *source) {
    entry **link = &store->queues[which];
    while (*link && ((*link)->superseded || !gn_model_source_equal(&(*link)->source, source)))
        link = &(*link)->next;
    entry *found = *link;
    if (!found && (found = gn_alloc(1, sizeof *found, NULL))) {
        found->store = store;
        found->source = *source;
        pthread_mutex_lock(&store->mutex);
        *link = found;
        pthread_cond_broadcast(&store->wake);
        pthread_mutex_unlock(&store->mutex);
    }
    return found;
}

static gn_model_status status_of(entry *found) {
    if (!found)
        return (gn_model_status){.failure = "out of memory"};
    entry_state state = found->state;
    found->draft_requested |= state == DRAFTED;
    return (gn_model_status){.model = state == READY     ? &found->model
                                      : state == DRAFTED ? &found->pending.draft.model
                                                         : NULL,
                             .is_draft = state == DRAFTED,
                             .failure = state == FAILED ? found->failure.message : NULL,
                             .progress = found->progress};
}

static block_entry *build_blocks(gn_model_store *store, const entry *base, const gn_scene *scene,
                                 const gn_object *object) {
    block_entry *made = gn_alloc(1, sizeof *made, NULL);
    if (!made)
        return NULL;
    *made = (block_entry){.next = store->blocks, .base = base, .last_edit = object->last_edit};
    int count = 0;
    gn_block *blocks = gn_object_blocks(scene, object, &count, &made->failure);
    made->built = (blocks && gn_block_model(&base->voxels, blocks, count, &made->model, &made->failure)) ||
                  gn_fail_in(&made->failure, object->source.name.text);
    if (made->built)
        made->model.asset.grid->quarter_turns = store->for_voxel_light;
    free(blocks);
    if (!made->built)
        gn_tell(store->listener, "%s", made->failure.message);
    return store->blocks = made;
}

gn_model_status gn_model_store_get_blocks(gn_model_store *store, const gn_scene *scene,
                                          const gn_object *object) {
    entry *base = find_or_queue(store, VOXELS, &object->source);
    gn_model_status loaded = status_of(base);
    if (!loaded.model)
        return loaded;
    block_entry *found = store->blocks;
    while (found && (found->base != base || found->last_edit != object->last_edit))
        found = found->next;
    if (!found && !(found = build_blocks(store, base, scene, object)))
        return status_of(NULL);
    found->requested = true;
    return found->built ? (gn_model_status){.model = &found->model}
                        : (gn_model_status){.failure = found->failure.message};
}

/* A voxel model's bake is queued only after its voxels have loaded. So it can be edited at once, and a bad
 * file is reported only once. */
static gn_model_status get_unpainted(gn_model_store *store, const gn_scene *scene, const gn_object *object) {
    if (gn_source_is_voxels(&object->source)) {
        if (store->for_voxel_light || object->last_edit)
            return gn_model_store_get_blocks(store, scene, object);
        gn_model_status loaded = status_of(find_or_queue(store, VOXELS, &object->source));
        if (!loaded.model)
            return loaded;
    }
    return status_of(find_or_queue(store, MESHES, &object->source));
}

gn_model_status gn_model_store_get(gn_model_store *store, const gn_scene *scene, const gn_object *object) {
    gn_model_status status = get_unpainted(store, scene, object);
    if (!status.model)
        return status;
    const gn_asset *asset = &status.model->asset;
    status.failure = gn_name_check_object(&store->names, object, &asset->mesh, store->listener);
    if (!status.failure)
        status.failure =
            gn_coating_load(scene, object, asset, &store->tables, store->listener, &status.coating);
    return status.failure ? (gn_model_status){.failure = status.failure} : status;
}

static void sweep_queue(gn_model_store *store, entry **link) {
    for (entry *each; (each = *link);) {
        if (!each->superseded) {
            if (each->state >= READY && !each->draft_requested)
                gn_draft_free(&each->pending.draft);
            each->draft_requested = false;
            link = &each->next;
            continue;
        }
        pthread_mutex_lock(&store->mutex);
        *link = each->next;
        pthread_mutex_unlock(&store->mutex);
        free_entry(each);
    }
}

void gn_model_store_sweep(gn_model_store *store) {
    sweep_blocks(store);
    for (int i = 0; i < QUEUE_COUNT; i++)
        sweep_queue(store, &store->queues[i]);
    gn_table_store_sweep(&store->tables);
}

void gn_model_store_refresh(gn_model_store *store, const char *name) {
    gn_table_store_refresh(&store->tables, name);
    for (int i = 0; i < QUEUE_COUNT; i++)
        for (entry *known = store->queues[i]; known; known = known->next)
            known->superseded |= known->state >= READY && strcmp(known->source.name.text, name) == 0;
}
