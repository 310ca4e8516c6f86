#include "scene/model_store.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "scene/blocks.h"
#include "scene/model/block_model.h"
#include "scene/model/cache.h"
#include "scene/model/source.h"
#include "scene/name_check.h"

typedef enum { WAITING, DRAFTED, READY, FAILED } entry_state;

enum { MESHES, VOXELS, QUEUE_COUNT };

static const double ABANDONED_AFTER_S = 0.5;

/* Reading is quick and must not wait behind a bake, so each of these has a thread of its own. */
static const struct {
    int queue;
    entry_state takes;
} DUTIES[] = {{MESHES, WAITING}, {MESHES, DRAFTED}, {VOXELS, WAITING}};

typedef struct entry {
    struct entry *next;
    gn_model_store *store;
    gn_model_source source;
    atomic_bool superseded;    /* No request finds this entry any more, and any work on it is cancelled. */
    bool is_taken;             /* A worker is busy with it. */
    bool requested;            /* It has been asked for since the last sweep. */
    double requested_s;        /* When that last happened, on gn_now_s's clock. */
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

/* The last complete coating of an object. */
typedef struct {
    uint32_t id;
    const gn_model *model;
    gn_coating coating;
} worn_coating;

struct gn_model_store {
    gn_listener listener;
    bool for_voxel_light;
    atomic_bool stopping;
    pthread_mutex_t mutex; /* This guards all but the entries that workers have taken. */
    pthread_cond_t wake;
    entry *queues[QUEUE_COUNT];
    worker workers[GN_COUNT(DUTIES)];
    block_entry *blocks;
    gn_table_store tables;
    gn_name_check names;
    worn_coating worn[GN_MAX_OBJECTS];
    int next_worn; /* A new object replaces this one of them. */
};

static bool is_cancelled(const entry *loading) {
    return loading->store->stopping || loading->superseded;
}

static bool report_progress(void *context, float fraction) {
    entry *loading = context;
    loading->progress = fraction;
    return !is_cancelled(loading);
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
    if (!ok && !is_cancelled(loading))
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
        while (next && (next->superseded || next->state != DUTIES[self->duty].takes))
            next = next->next;
        if (!next) {
            pthread_cond_wait(&store->wake, &store->mutex);
            continue;
        }
        next->is_taken = true;
        pthread_mutex_unlock(&store->mutex);
        const entry_state reached = advance(next, queue == VOXELS);
        pthread_mutex_lock(&store->mutex);
        next->state = reached;
        next->is_taken = false;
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

/* Addresses may be used again once something has been freed, so they no longer tell models apart. */
static void forget_coatings(gn_model_store *store) {
    for (int i = 0; i < GN_COUNT(store->worn); i++)
        store->worn[i].model = NULL;
}

/* A block entry is keyed by its voxel entry's address. It never outlives that entry, since a request for it
 * is a request for both. */
static void sweep_blocks(gn_model_store *store) {
    for (block_entry **link = &store->blocks, *each; (each = *link);) {
        if (each->requested) {
            each->requested = false;
            link = &each->next;
        } else {
            *link = each->next;
            gn_model_free(&each->model);
            free(each);
            forget_coatings(store);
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
        *link = found;
        pthread_cond_broadcast(&store->wake);
    }
    if (found) {
        found->requested = true;
        found->requested_s = gn_now_s();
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

static gn_model_status get_blocks(gn_model_store *store, const gn_scene *scene, const gn_object *object) {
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
            return get_blocks(store, scene, object);
        gn_model_status loaded = status_of(find_or_queue(store, VOXELS, &object->source));
        if (!loaded.model)
            return loaded;
    }
    return status_of(find_or_queue(store, MESHES, &object->source));
}

/* Keeps a complete coating, or puts the one that was kept in place of one that is pending. */
static gn_model_status bridge_repainting(gn_model_store *store, uint32_t id, gn_model_status status,
                                         bool is_pending) {
    worn_coating *worn = store->worn;
    while (worn < store->worn + GN_COUNT(store->worn) && (!id || worn->id != id))
        worn++;
    const bool is_known = worn < store->worn + GN_COUNT(store->worn);
    if (is_pending)
        return is_known && worn->model == status.model ? (gn_model_status){.model = worn->model,
                                                                           .is_draft = true,
                                                                           .progress = status.progress,
                                                                           .coating = worn->coating}
                                                       : (gn_model_status){.progress = status.progress};
    if (id && !is_known) {
        worn = &store->worn[store->next_worn];
        store->next_worn = (store->next_worn + 1) % GN_COUNT(store->worn);
    }
    if (id)
        *worn = (worn_coating){id, status.model, status.coating};
    return status;
}

static gn_model_status get_painted(gn_model_store *store, const gn_scene *scene, const gn_object *object) {
    gn_model_status status = get_unpainted(store, scene, object);
    if (!status.model)
        return status;
    const gn_asset *asset = &status.model->asset;
    gn_table_wait wait = {.failure =
                              gn_name_check_object(&store->names, object, &asset->mesh, store->listener)};
    if (!wait.failure)
        wait = gn_coating_load(scene, object, asset, &store->tables, store->listener, &status.coating);
    return wait.failure ? (gn_model_status){.failure = wait.failure}
                        : bridge_repainting(store, object->id, status, wait.is_pending);
}

gn_model_status gn_model_store_get(gn_model_store *store, const gn_scene *scene, const gn_object *object) {
    if (object->is_hidden)
        return (gn_model_status){.is_hidden = true};
    pthread_mutex_lock(&store->mutex);
    const gn_model_status status = get_painted(store, scene, object);
    pthread_mutex_unlock(&store->mutex);
    return status;
}

gn_model_status gn_model_store_get_blocks(gn_model_store *store, const gn_scene *scene,
                                          const gn_object *object) {
    pthread_mutex_lock(&store->mutex);
    const gn_model_status status = get_blocks(store, scene, object);
    pthread_mutex_unlock(&store->mutex);
    return status;
}

gn_models_summary gn_model_store_summarise(gn_model_store *store, const gn_scene *scene) {
    gn_models_summary summary = {0};
    for (const gn_object *object = scene->objects; object < scene->objects + scene->count; object++) {
        const gn_model_status status = gn_model_store_get(store, scene, object);
        const bool is_pending = gn_model_is_pending(&status);
        summary.is_pending |= is_pending;
        summary.progress += (is_pending ? status.progress : 1) / (float)scene->count;
        summary.failure = status.failure ? status.failure : summary.failure;
    }
    return summary;
}

static void sweep_queue(gn_model_store *store, entry **link, double now_s) {
    for (entry *each; (each = *link);) {
        if (each->state < READY && !each->requested && now_s - each->requested_s > ABANDONED_AFTER_S)
            each->superseded = true;
        if (each->superseded && !each->requested && !each->is_taken) {
            *link = each->next;
            free_entry(each);
            forget_coatings(store);
            continue;
        }
        if (each->state >= READY && !each->draft_requested)
            gn_draft_free(&each->pending.draft);
        each->requested = each->draft_requested = false;
        link = &each->next;
    }
}

void gn_model_store_sweep(gn_model_store *store) {
    pthread_mutex_lock(&store->mutex);
    sweep_blocks(store);
    for (int i = 0; i < QUEUE_COUNT; i++)
        sweep_queue(store, &store->queues[i], gn_now_s());
    if (gn_table_store_sweep(&store->tables))
        forget_coatings(store);
    pthread_mutex_unlock(&store->mutex);
}

void gn_model_store_refresh(gn_model_store *store, const char *name) {
    pthread_mutex_lock(&store->mutex);
    gn_table_store_refresh(&store->tables, name);
    for (int i = 0; i < QUEUE_COUNT; i++)
        for (entry *known = store->queues[i]; known; known = known->next)
            if (known->state >= READY && strcmp(known->source.name.text, name) == 0)
                known->superseded = true;
    pthread_mutex_unlock(&store->mutex);
}
